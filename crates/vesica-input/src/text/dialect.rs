//! Working out a delimited table's delimiter and header from its first rows.

use std::collections::BTreeMap;

use super::{Chunks, Splitter};
use crate::{
    Batch, Error, Options, Problem,
    batches::Batches,
    clean::trim,
    columns::{find_column, name_columns, names_column, note_header, title_rows},
    monitor::Notes,
    note::Remark,
    parser::Syntax,
    records::Opened,
};

/// In order of preference, when the rows do not tell them apart.
const DELIMITERS: [u8; 4] = [b'\t', b',', b';', b'|'];
const SAMPLE_ROWS: usize = 100;

pub(crate) fn open_table(
    mut chunks: Chunks,
    given_delimiter: Option<u8>,
    wanted: Option<&str>,
    options: &Options,
    notes: &Notes,
) -> Result<Opened, Error> {
    let placed = |problem: Problem| problem.at(&notes.file, None);
    if let Some(byte) = given_delimiter.filter(|byte| b"\"\r\n".contains(byte)) {
        return Err(placed(Problem::bad_value(&[byte], "a possible delimiter")));
    }
    let mut head = Batch::default();
    chunks.next(&mut head)?;
    let (declared, declaration_len) = sep_line(&head.bytes).unzip();
    let text = &head.bytes[declaration_len.unwrap_or(0)..];
    let finds_title = options.skip_rows.is_none() && !options.no_header;
    let delimiter = given_delimiter.or(declared).or_else(|| match options.lists {
        true => commonest_delimiter(text),
        false => guess_delimiter(text, wanted, finds_title, notes),
    });

    // Read the head again, now that quotes can be told from text.
    if !head.bytes.is_empty() {
        chunks.put_back(text, head.first_line + u64::from(declared.is_some()));
    }
    chunks.respect_quotes(delimiter);
    let sample = loop {
        let more = chunks.next(&mut head)?;
        let sample = Sample::new(&head.bytes, delimiter, head.first_line).map_err(placed)?;
        if !more || !sample.rows.is_empty() {
            break sample;
        }
    };

    let titles =
        if finds_title { title_rows(&sample.rows, sample.usual_width().0, wanted) } else { 0 };
    let columns = match sample.rows.get(titles) {
        None => Vec::new(),
        Some(_) if options.no_header => {
            chunks.put_back(&head.bytes, head.first_line);
            let least = if options.lists && delimiter.is_some() { 2 } else { 0 };
            (1..=sample.rows.iter().map(Vec::len).fold(least, usize::max))
                .map(|n| n.to_string())
                .collect()
        }
        Some(header) => {
            let place = &sample.places[titles];
            chunks.put_back(place.rest, place.rest_line);
            note_header(header, place.line, titles > 0, wanted, notes);
            name_columns(header.iter().map(Vec::as_slice))
        }
    };
    let chosen =
        wanted.map(|wanted| find_column(&columns, wanted, notes)).transpose().map_err(placed)?;
    Ok(Opened {
        source: Batches::Text(chunks),
        syntax: Syntax::Delimited(delimiter),
        columns: Some(columns),
        chosen,
    })
}

/// The delimiter that Excel's `sep=;` line declares, and that line's length.
fn sep_line(text: &[u8]) -> Option<(u8, usize)> {
    let line = text.split_inclusive(|&byte| byte == b'\n').next()?;
    match *line.strip_prefix(b"\"").unwrap_or(line) {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ref rest @ ..]
            if !b"\"\r\n".contains(&delimiter) =>
        {
            let is_whole = delimiter.is_ascii()
                && rest.iter().all(|byte| *byte == delimiter || b"\"\r\n".contains(byte));
            is_whole.then_some((delimiter, line.len()))
        }
        _ => None,
    }
}

/// The delimiter that splits the most rows.
fn commonest_delimiter(text: &[u8]) -> Option<u8> {
    let rows_split = |delimiter: u8| {
        let mut splitter = Splitter::new(text, Some(delimiter), 1);
        let splits =
            std::iter::from_fn(|| splitter.advance().ok()?.then(|| splitter.record().0.len() > 1));
        splits.filter(|&is_split| is_split).count()
    };
    let counted = DELIMITERS.into_iter().rev().map(|delimiter| (rows_split(delimiter), delimiter));
    counted
        .filter(|&(rows, _)| rows > 0)
        .max_by_key(|&(rows, _)| rows)
        .map(|(_, delimiter)| delimiter)
}

/// The delimiter that splits the header and gives rows of the most even width, if any does.
fn guess_delimiter(
    text: &[u8],
    wanted: Option<&str>,
    finds_title: bool,
    notes: &Notes,
) -> Option<u8> {
    let score = |delimiter: u8| {
        memchr::memchr(delimiter, text)?;
        let Ok(sample) = Sample::new(text, Some(delimiter), 1) else {
            // Too many columns: choosing this delimiter gets that reported.
            return Some((true, usize::MAX, 0));
        };
        let (width, even_rows) = sample.usual_width();
        let header = sample.rows.get(if finds_title {
            title_rows(&sample.rows, width, wanted)
        } else {
            0
        })?;
        let has_title = !std::ptr::eq(header, &sample.rows[0]);
        let is_table = header.len() > 1 && (width > 1 || !has_title);
        let percent_even = if width > 1 { 100 * even_rows / sample.rows.len() } else { 0 };
        is_table.then(|| (names_column(header, width, wanted), percent_even, header.len()))
    };
    let mut scores: Vec<_> = DELIMITERS
        .into_iter()
        .filter_map(|delimiter| Some((score(delimiter)?, delimiter)))
        .collect();
    scores.sort_by_key(|&(score, _)| std::cmp::Reverse(score));
    let &(best, delimiter) = scores.first()?;
    if scores.get(1).is_some_and(|(second, _)| (second.0, second.1) == (best.0, best.1)) {
        notes.add(Remark::GuessedDelimiter(delimiter.into()));
    }
    Some(delimiter)
}

/// The first rows that are not blank.
struct Sample<'a> {
    rows: Vec<Vec<Vec<u8>>>,
    places: Vec<Place<'a>>,
}

struct Place<'a> {
    line: u64,
    rest: &'a [u8],
    rest_line: u64,
}

impl<'a> Sample<'a> {
    fn new(text: &'a [u8], delimiter: Option<u8>, first_line: u64) -> Result<Self, Problem> {
        let mut sample = Self { rows: Vec::new(), places: Vec::new() };
        let mut splitter = Splitter::new(text, delimiter, first_line);
        while sample.rows.len() < SAMPLE_ROWS && splitter.advance()? {
            let row = splitter.to_row();
            if row.iter().any(|cell| !trim(cell).is_empty()) {
                sample.rows.push(row);
                sample.places.push(Place {
                    line: splitter.line,
                    rest: splitter.rest(),
                    rest_line: splitter.rest_line,
                });
            }
        }
        Ok(sample)
    }

    /// The commonest number of cells, and how many rows have it.
    fn usual_width(&self) -> (usize, usize) {
        let mut rows_by_width = BTreeMap::new();
        self.rows.iter().for_each(|row| *rows_by_width.entry(row.len()).or_default() += 1);
        rows_by_width.into_iter().max_by_key(|&(_, rows)| rows).unwrap_or_default()
    }
}
