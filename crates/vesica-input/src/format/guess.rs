//! Telling a file's format from its content, its name and what is asked of it.

use std::path::Path;

use super::reader::Request;
use crate::{Format, Problem, Remark, monitor::Notes, stream::Origin};

pub(super) fn format_of(origin: &Origin, request: &Request<'_>) -> Result<Format, Problem> {
    let head = origin.head();
    let options = request.options;
    if let Some(format) = options.format {
        return Ok(format);
    }
    let by_content = match head {
        [b'P', b'A', b'R', b'1', next @ 0..=0x15, ..] if !b"\r\n".contains(next) => {
            Some(Format::Parquet)
        }
        [b'P', b'K', 3, 4, ..] => Some(Format::Xlsx),
        _ => None,
    };
    let by_use = || match (request.wanted.is_some() || options.assume_table, options.delimiter) {
        (true, None) if first_mark(head) == Some(b'{') => Format::JsonLines,
        (false, None) => Format::Lines,
        _ => Format::Csv,
    };
    let format = by_content.or_else(|| Format::of_path(origin.path())).unwrap_or_else(by_use);
    check_plain_json(origin.path(), format, head, request.notes)?;
    Ok(format)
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
