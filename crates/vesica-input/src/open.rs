//! Telling what a file holds, and choosing its reader.

use std::{io::Read, path::Path};

use base64::{Engine, engine::general_purpose::STANDARD};
use vesica_hash::Normalization;
use vesica_sketch::Kind;

use crate::{
    Error, Format, Location, Monitor, Options, Problem, Records,
    batches::Batches,
    clean::survey,
    monitor::Notes,
    note::Remark,
    parser::Syntax,
    records::Opened,
    stream::{Rereadable, Stream},
    text::{self, Chunks},
    typed,
};

/// What a file turned out to hold.
#[derive(Debug)]
pub enum Input {
    /// The bytes of a saved sketch, Vesica's or Theta.
    Sketch(Vec<u8>),
    /// Lines or table rows.
    Records(Box<Records>),
}

impl Input {
    /// Opens a file. A sketch is known by its content, whatever its name.
    pub fn open(location: &Location, options: &Options) -> Result<Self, Error> {
        let notes = Notes { file: location.file_label(), monitor: options.monitor.clone() };
        let placed = |problem: Problem| problem.at(&notes.file, None);
        let stream = Stream::open(&location.path, &options.monitor).map_err(placed)?;
        let is_base64 = options.format.is_none() && is_base64_sketch(&stream.head);
        if is_base64 || Kind::is_sketch(&stream.head) {
            return match location.column {
                Some(_) => Err(placed(Problem::Sketch)),
                None => read_sketch(stream, is_base64).map(Self::Sketch).map_err(placed),
            };
        }
        let format = format_of(location, options, &stream.head);
        if options.format.is_none() {
            check_plain_json(&location.path, format, &stream.head, &notes).map_err(placed)?;
        }
        open_records(location, format, stream, options, &notes)
            .map(|records| Self::Records(records.into()))
    }
}

impl Records {
    /// Opens a file of values. A saved sketch is an error.
    pub fn open(location: &Location, options: &Options) -> Result<Self, Error> {
        match Input::open(location, options)? {
            Input::Records(records) => Ok(*records),
            Input::Sketch(_) => Err(Problem::Sketch.at(location.file_label(), None)),
        }
    }
}

fn open_records(
    location: &Location,
    format: Format,
    stream: Stream,
    options: &Options,
    notes: &Notes,
) -> Result<Records, Error> {
    let column = location.column.as_deref();
    let placed = |problem: Problem| problem.at(&notes.file, None);
    let needs_survey = [Normalization::DATE, Normalization::NUMBER]
        .iter()
        .any(|&fold| options.normalization.contains(fold));
    let needs_seeking = matches!(format, Format::Parquet | Format::Xlsx);
    let needs_field_list = format == Format::JsonLines && column.is_none();
    if !(needs_survey || needs_seeking || needs_field_list) {
        return Records::new(open_text(stream, format, column, options, notes)?, options, notes);
    }

    let file = Rereadable::new(&location.path, !(needs_seeking && stream.was_compressed), stream)
        .map_err(placed)?;
    let open = |progress| {
        Records::new(
            open_file(file.path(), format, column, options, notes, progress)?,
            options,
            notes,
        )
    };
    let mut records = open(&options.monitor)?;
    if needs_survey {
        records.set_conventions(survey(open(&Monitor::default())?)?);
    }
    records.keep_alive(file);
    Ok(records)
}

fn open_file(
    path: &Path,
    format: Format,
    column: Option<&str>,
    options: &Options,
    notes: &Notes,
    progress: &Monitor,
) -> Result<Opened, Error> {
    let placed = |problem: Problem| problem.at(&notes.file, None);
    let text = |progress: &Monitor| {
        open_text(Stream::open(path, progress).map_err(placed)?, format, column, options, notes)
    };
    match format {
        Format::Parquet | Format::Xlsx => {
            let opened = typed::open(path, format, column, options, notes).map_err(placed)?;
            progress.advance(path.metadata().map_or(0, |metadata| metadata.len()));
            Ok(opened)
        }
        Format::JsonLines if column.is_none() => {
            // A field may first appear on the last line, so listing them takes a pass of its own.
            let columns = text::json::field_names(text(&Monitor::default())?.source, notes)?;
            Ok(Opened { syntax: Syntax::json(&columns), columns: Some(columns), ..text(progress)? })
        }
        _ => text(progress),
    }
}

fn open_text(
    stream: Stream,
    format: Format,
    column: Option<&str>,
    options: &Options,
    notes: &Notes,
) -> Result<Opened, Error> {
    let reader =
        text::decode(stream, options, notes).map_err(|problem| problem.at(&notes.file, None))?;
    let mut chunks = Chunks::new(reader, notes);
    chunks.skip_lines(options.skip_rows.unwrap_or(0))?;
    match (format, column) {
        (Format::Lines, None) => Ok(Opened {
            source: Batches::Text(chunks),
            syntax: Syntax::Lines,
            columns: None,
            chosen: Some(0),
        }),
        (Format::Lines, Some(wanted)) => {
            Err(Problem::NoSuchColumn { wanted: wanted.into(), found: Vec::new() }
                .at(&notes.file, None))
        }
        (Format::JsonLines, _) => text::json::open(chunks, column, notes),
        _ => {
            let tab = (format == Format::Tsv).then_some(b'\t');
            text::open_table(chunks, options.delimiter.or(tab), column, options, notes)
        }
    }
}

fn format_of(location: &Location, options: &Options, head: &[u8]) -> Format {
    let by_content = match head {
        [b'P', b'A', b'R', b'1', 0..=0x15, ..] if head[4] != b'\n' && head[4] != b'\r' => {
            Some(Format::Parquet)
        }
        [b'P', b'K', 3, 4, ..] => Some(Format::Xlsx),
        _ => None,
    };
    let known = options.format.or(by_content).or_else(|| Format::of_path(&location.path));
    known.unwrap_or_else(|| {
        let is_object = first_mark(head) == Some(b'{');
        match (location.column.is_some() || options.assume_table, options.delimiter) {
            (true, None) if is_object => Format::JsonLines,
            (false, None) => Format::Lines,
            _ => Format::Csv,
        }
    })
}

fn first_mark(head: &[u8]) -> Option<u8> {
    head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start().first().copied()
}

/// The lines of a `.json` file are rarely the values that were meant.
fn check_plain_json(
    path: &Path,
    format: Format,
    head: &[u8],
    notes: &Notes,
) -> Result<(), Problem> {
    const ADVICE: &str = "save one object a line, and name a field as FILE:FIELD";
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_named_json = name.split('.').skip(1).any(|part| part.eq_ignore_ascii_case("json"));
    match (format, first_mark(head).filter(|_| is_named_json)) {
        (Format::Lines, Some(b'[' | b'{')) => {
            notes.add(Remark::JsonAsLines);
        }
        (Format::Csv, Some(b'[')) => {
            return Err(Problem::malformed("JSON Lines", format!("it is a list; {ADVICE}")));
        }
        _ => {}
    }
    Ok(())
}

/// Whether `head` is nothing but Base64, perhaps quoted or wrapped, that starts as a sketch does.
fn is_base64_sketch(head: &[u8]) -> bool {
    let letters = base64_letters(head);
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
    // Encoders wrap at 64 or 76 columns. Shorter lines are a list of values.
    let mut lines = head.trim_ascii().rsplit(|&byte| byte == b'\n').skip(1);
    letters.len() >= 12
        && letters.iter().all(is_letter)
        && lines.all(|line| line.len() >= 60)
        && STANDARD.decode(&letters[..8]).is_ok_and(|start| Kind::is_sketch(&start))
}

fn base64_letters(text: &[u8]) -> Vec<u8> {
    let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text);
    text.iter().copied().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'"').collect()
}

fn read_sketch(stream: Stream, is_base64: bool) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    stream.into_reader().read_to_end(&mut bytes)?;
    if !is_base64 {
        return Ok(bytes);
    }
    STANDARD.decode(base64_letters(&bytes)).map_err(|cause| Problem::malformed("Base64", cause))
}
