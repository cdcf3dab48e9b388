//! Working out a delimited table's delimiter from its first rows.

use std::collections::BTreeMap;

use super::split::{Dialect, Splitter};
use crate::{
    Problem, Remark,
    format::{
        header::{names_column, title_rows},
        reader::Request,
    },
    space::trim,
};

/// In order of preference, when the rows do not tell them apart.
const DELIMITERS: [u8; 4] = [b'\t', b',', b';', b'|'];
const SAMPLE_ROWS: usize = 100;

/// The delimiter that Excel's `sep=;` line declares, and that line's length.
pub(super) fn sep_line(text: &[u8]) -> Option<(u8, usize)> {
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
pub(super) fn commonest_delimiter(text: &[u8], has_quotes: bool) -> Option<u8> {
    let rows_split = |delimiter: u8| {
        let mut splitter =
            Splitter::new(text, Dialect { delimiter: Some(delimiter), has_quotes }, 1);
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
pub(super) fn guess_delimiter(text: &[u8], has_quotes: bool, request: &Request<'_>) -> Option<u8> {
    let Request { wanted, options, notes, .. } = *request;
    let finds_title = options.skip_rows.is_none() && !options.no_header;
    let score = |delimiter: u8| {
        memchr::memchr(delimiter, text)?;
        let Ok(sample) = Sample::new(text, Dialect { delimiter: Some(delimiter), has_quotes }, 1)
        else {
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
pub(super) struct Sample<'a> {
    pub(super) rows: Vec<Vec<Vec<u8>>>,
    /// The line on which each starts.
    pub(super) lines: Vec<u64>,
    /// The text after each, and the line on which that starts.
    pub(super) rests: Vec<(&'a [u8], u64)>,
}

impl<'a> Sample<'a> {
    pub(super) fn new(text: &'a [u8], dialect: Dialect, first_line: u64) -> Result<Self, Problem> {
        let mut sample = Self { rows: Vec::new(), lines: Vec::new(), rests: Vec::new() };
        let mut splitter = Splitter::new(text, dialect, first_line);
        while sample.rows.len() < SAMPLE_ROWS && splitter.advance()? {
            let row = splitter.to_row();
            if row.iter().any(|cell| !trim(cell).is_empty()) {
                sample.rows.push(row);
                sample.lines.push(splitter.line);
                sample.rests.push((splitter.rest(), splitter.rest_line));
            }
        }
        Ok(sample)
    }

    /// The commonest number of cells, and how many rows have it.
    pub(super) fn usual_width(&self) -> (usize, usize) {
        let mut rows_by_width = BTreeMap::new();
        self.rows.iter().for_each(|row| *rows_by_width.entry(row.len()).or_default() += 1);
        rows_by_width.into_iter().max_by_key(|&(_, rows)| rows).unwrap_or_default()
    }
}
