//! One input file, and which of its lines are dropped.

use std::io::Write;

use vesica_input::{Format, Location, Monitor, Options, Records, Source, Stop};

use super::compress::inner_extension_of;
use crate::Error;

pub(super) struct Shard<'a> {
    pub(super) source: &'a Source,
    pub(super) options: Options,
    pub(super) format: Format,
    /// Whether it is read as lines, and the first is a JSON object.
    pub(super) starts_with_object: bool,
    /// The line of the first document. Those before it are a title and a header.
    first_line: u64,
    /// A bit for each line up to that of the last document, whose own lines run on to the end.
    dropped: Vec<u64>,
    last_line: u64,
}

impl<'a> Shard<'a> {
    /// `documents` has the line of each, and whether it is kept.
    pub(super) fn new(
        source: &'a Source,
        options: &Options,
        documents: impl Iterator<Item = (u64, bool)>,
    ) -> Result<Self, Error> {
        let refused = |why| Err(Error::CannotWrite { name: source.name.clone(), why });
        if source.location.column.as_ref().is_some_and(|column| column.contains("[]")) {
            return refused(
                "the elements of a list cannot be dropped from their rows; name a column with one text a row",
            );
        }
        let mut options = options.clone();
        options.no_trim = false;
        // A look at the start is no progress, and its guesses have been noted already.
        let mut quiet = options.clone();
        quiet.monitor = Monitor::default();
        let mut records = Records::open(&source.location, &quiet)?;
        let format = records.format();
        let mut starts_with_object = false;
        if format == Format::Lines {
            let first = records.peek(1)?;
            let first = first.iter().next().unwrap_or_default();
            starts_with_object = first.starts_with(b"{")
                && serde_json::from_slice::<&serde_json::value::RawValue>(first).is_ok();
            let is_named_json = inner_extension_of(&source.location.path) == "json";
            if is_named_json && !starts_with_object && matches!(first, [b'[' | b'{', ..]) {
                return refused(
                    "dropping lines would break this JSON; save one object a line, and name a field as FILE:FIELD",
                );
            }
        }

        let mut shard = Self {
            source,
            options,
            format,
            starts_with_object,
            first_line: u64::MAX,
            dropped: Vec::new(),
            last_line: 0,
        };
        for (line, is_kept) in documents {
            shard.first_line = shard.first_line.min(line);
            let runs_on = !shard.is_kept(shard.last_line);
            shard.dropped.resize((line / 64 + 1) as usize, 0);
            let between = if runs_on { shard.last_line + 1..line } else { line..line };
            for line in between.chain((!is_kept).then_some(line)) {
                shard.dropped[(line / 64) as usize] |= 1 << (line % 64);
            }
            shard.last_line = line;
        }
        Ok(shard)
    }

    /// Whether a line, or a row of Parquet, is part of no dropped document.
    pub(super) fn is_kept(&self, line: u64) -> bool {
        let line = line.min(self.last_line);
        self.dropped.get((line / 64) as usize).is_none_or(|word| word >> (line % 64) & 1 == 0)
    }

    /// Copies the kept lines as they are, but as UTF-8.
    pub(super) fn copy_lines(
        &self,
        with_header: bool,
        out: &mut (dyn Write + Send),
    ) -> Result<(), Error> {
        let is_wanted = |line| self.is_kept(line) && (with_header || line >= self.first_line);
        self.lines(&self.options.monitor)?.map_in_order(
            |parser, batch| {
                Ok(parser
                    .text(batch)
                    .map(|(first, text)| select(text, first, is_wanted))
                    .unwrap_or_default())
            },
            |kept| out.write_all(&kept).map_err(Error::Output),
        )
    }

    /// The lines before the first document.
    fn header(&self) -> Result<Vec<u8>, Error> {
        let mut header = Vec::new();
        let read = self.lines(&Monitor::default())?.map_in_order(
            |parser, batch| {
                let (first, text) = parser.text(batch).unwrap_or_default();
                Ok((first < self.first_line)
                    .then(|| select(text, first, |line| line < self.first_line)))
            },
            |lines| lines.map(|lines| header.extend(lines)).ok_or(Stop::Refused),
        );
        if let Err(Stop::Input(error)) = read {
            return Err(error.into());
        }
        Ok(header.trim_ascii().to_vec())
    }

    pub(super) fn lines(&self, monitor: &Monitor) -> Result<Records, Error> {
        let mut as_lines = Options::default();
        as_lines.encoding = self.options.encoding;
        as_lines.format = Some(Format::Lines);
        as_lines.monitor = monitor.clone();
        Ok(Records::open(&Location::file(&self.source.location.path), &as_lines)?)
    }
}

/// Whether tables have the same columns in the same order and dialect, so that their lines can follow
/// one another.
pub(super) fn have_one_header(shards: &[Shard<'_>]) -> Result<bool, Error> {
    let [first, others @ ..] = shards else { return Ok(true) };
    let header = if others.is_empty() { Vec::new() } else { first.header()? };
    for other in others {
        if other.header()? != header {
            return Ok(false);
        }
    }
    Ok(true)
}

fn select(text: &[u8], first_line: u64, is_wanted: impl Fn(u64) -> bool) -> Vec<u8> {
    let mut selected = Vec::with_capacity(text.len());
    let mut start = 0;
    for (line, end) in (first_line..).zip(memchr::memchr_iter(b'\n', text)) {
        if is_wanted(line) {
            selected.extend(&text[start..=end]);
        }
        start = end + 1;
    }
    selected
}
