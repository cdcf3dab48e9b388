//! Splitting delimited text into records and cells.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::{
    Problem,
    format::{reader::Span, text::Marks},
    limits::MAX_COLUMNS,
};

/// How a table marks its cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    /// Without one, each record is one cell.
    pub(super) delimiter: Option<u8>,
    pub(super) has_quotes: bool,
}

impl Dialect {
    /// Text holds no NUL, so that stands for a mark which never occurs.
    fn delimiter(self) -> u8 {
        self.delimiter.unwrap_or(0)
    }

    fn marks(self, from: usize) -> Marks<3> {
        Marks::new([self.delimiter(), b'\n', if self.has_quotes { b'"' } else { 0 }], from)
    }
}

/// The cell at `start`, and where the mark that ends it is, unless it holds a quote or a line end.
#[inline(always)]
fn cell_in_place(
    text: &[u8],
    marks: &mut Marks<3>,
    start: usize,
    delimiter: u8,
) -> Option<(Span, usize)> {
    let end = marks.next(text)?;
    match text[end] {
        b'"' if end == start => {
            let closing =
                std::iter::from_fn(|| marks.next(text)).find(|&at| text[at] != delimiter)?;
            let end = marks.next(text)?;
            let is_closed = match text[closing..=end] {
                [b'"', b'\n'] | [b'"', b'\r', b'\n'] => true,
                [b'"', next] => next == delimiter,
                _ => false,
            };
            is_closed.then_some(([start + 1, closing], end))
        }
        b'"' => None,
        b'\n' if text[start..end].ends_with(b"\r") => Some(([start, end - 1], end)),
        _ => Some(([start, end], end)),
    }
}

/// Adds the cells of one column, if every record can be read in place and is no wider than `width`.
pub(super) fn column_in_place(
    text: &[u8],
    dialect: Dialect,
    wanted: usize,
    width: usize,
    spans: &mut Vec<Span>,
) -> Option<()> {
    let mut marks = dialect.marks(0);
    let mut start = 0;
    let mut column = 0;
    while start < text.len() {
        let (cell, end) = cell_in_place(text, &mut marks, start, dialect.delimiter())?;
        if column == wanted {
            spans.push(cell);
        } else if column >= width && cell[0] < cell[1] {
            return None;
        }
        column = if text[end] == b'\n' { 0 } else { column + 1 };
        start = end + 1;
    }
    Some(())
}

/// Goes through the records of delimited text, in which every CR is followed by LF. Empty lines are
/// passed over.
///
/// Most records are read in place. One with a line end or a quote inside a cell goes through the
/// full parser.
pub(super) struct Splitter<'a> {
    text: &'a [u8],
    dialect: Dialect,
    marks: Marks<3>,
    /// The line on which the current record starts.
    pub(super) line: u64,
    /// Where the text after it starts, and on which line.
    rest: usize,
    pub(super) rest_line: u64,
    cells: Vec<Span>,
    is_in_place: bool,
    full: Option<Box<FullParser>>,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(text: &'a [u8], dialect: Dialect, first_line: u64) -> Self {
        Self {
            text,
            dialect,
            marks: dialect.marks(0),
            line: first_line,
            rest: 0,
            rest_line: first_line,
            cells: Vec::new(),
            is_in_place: true,
            full: None,
        }
    }

    /// Moves to the next record, and says whether there is one.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool, Problem> {
        while let [b'\n', ..] | [b'\r', b'\n', ..] = self.rest() {
            self.rest = self.marks.next(self.text).map_or(self.text.len(), |end| end + 1);
            self.rest_line += 1;
        }
        self.line = self.rest_line;
        if self.rest().is_empty() {
            return Ok(false);
        }
        self.is_in_place = self.split_in_place().is_some();
        if self.is_in_place { Ok(true) } else { self.split_in_full() }
    }

    /// The text after the current record.
    #[inline]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.text[self.rest..]
    }

    /// The current record's cells, unquoted, and the bytes that they lie in.
    #[inline]
    pub(super) fn record(&self) -> (&[Span], &[u8]) {
        let full = self.full.as_ref().filter(|_| !self.is_in_place);
        (&self.cells, full.map_or(self.text, |full| &full.unquoted))
    }

    pub(super) fn to_row(&self) -> Vec<Vec<u8>> {
        let (cells, bytes) = self.record();
        cells.iter().map(|&[start, end]| bytes[start..end].to_vec()).collect()
    }

    #[inline]
    fn split_in_place(&mut self) -> Option<()> {
        let text = self.text;
        let mut marks = self.marks;
        let mut start = self.rest;
        self.cells.clear();
        while self.cells.len() < MAX_COLUMNS {
            let (cell, end) = cell_in_place(text, &mut marks, start, self.dialect.delimiter())?;
            self.cells.push(cell);
            start = end + 1;
            if text[end] == b'\n' {
                (self.marks, self.rest, self.rest_line) = (marks, start, self.rest_line + 1);
                return Some(());
            }
        }
        None
    }

    #[inline(never)]
    fn split_in_full(&mut self) -> Result<bool, Problem> {
        let text = self.rest();
        let full = self.full.get_or_insert_with(|| FullParser::new(self.dialect).into());
        let len = full.read(text, &mut self.cells)?;
        self.rest += len;
        self.rest_line += memchr::memchr_iter(b'\n', &text[..len]).count() as u64;
        self.marks = self.dialect.marks(self.rest);
        Ok(!self.cells.is_empty())
    }
}

struct FullParser {
    reader: Reader,
    unquoted: Vec<u8>,
    ends: Vec<usize>,
}

impl FullParser {
    fn new(dialect: Dialect) -> Self {
        let mut reader =
            ReaderBuilder::new().delimiter(dialect.delimiter()).quoting(dialect.has_quotes).build();
        // An empty line first stops the parser from dropping a byte-order mark mid-file.
        reader.read_record(b"\n", &mut [0], &mut [0]);
        Self { reader, unquoted: vec![0; 1024], ends: vec![0; 64] }
    }

    /// Reads the first record of `text`, and returns its length.
    fn read(&mut self, text: &[u8], cells: &mut Vec<Span>) -> Result<usize, Problem> {
        let mut len = 0;
        let mut filled = 0;
        let mut width = 0;
        loop {
            let (result, read, written, ended) = self.reader.read_record(
                &text[len..],
                &mut self.unquoted[filled..],
                &mut self.ends[width..],
            );
            (len, filled, width) = (len + read, filled + written, width + ended);
            match result {
                _ if width > MAX_COLUMNS => return Err(Problem::TooManyColumns),
                ReadRecordResult::Record | ReadRecordResult::End => break,
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.unquoted.resize(2 * self.unquoted.len(), 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * self.ends.len(), 0),
            }
        }
        cells.clear();
        cells.extend(
            self.ends[..width]
                .iter()
                .scan(0, |start, &end| Some([std::mem::replace(start, end), end])),
        );
        Ok(len)
    }
}

#[cfg(test)]
mod tests {
    use vesica_hash::mix64;

    use super::*;

    #[test]
    fn records_are_those_of_the_full_parser() {
        const PIECES: [&str; 9] =
            ["a", "a long cell of a table", ",", ",", "\"", "\"q,\"", "\n", "\r\n", " "];
        for seed in 0..20_000_u64 {
            let piece = |i: u64| PIECES[(mix64(seed << 8 | i) % 9) as usize];
            let text = (0..seed % 40).map(piece).collect::<String>().into_bytes();
            let dialect = Dialect { delimiter: Some(b','), has_quotes: seed % 7 != 0 };
            let mut splitter = Splitter::new(&text, dialect, 1);
            let mut full = FullParser::new(dialect);
            let mut second_cells = Vec::new();
            let mut at = 0;
            let mut cells = Vec::new();
            loop {
                let start =
                    at + text[at..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
                at += full.read(&text[at..], &mut cells).unwrap();
                assert_eq!(splitter.advance().unwrap(), !cells.is_empty());
                if cells.is_empty() {
                    break;
                }
                let expected: Vec<_> =
                    cells.iter().map(|&[start, end]| &full.unquoted[start..end]).collect();
                second_cells.extend(expected.get(1).map(|cell| cell.to_vec()));
                assert_eq!(splitter.to_row(), expected, "{}", text.escape_ascii());
                assert_eq!(
                    splitter.line,
                    1 + memchr::memchr_iter(b'\n', &text[..start]).count() as u64
                );
            }
            let mut spans = Vec::new();
            if text.ends_with(b"\n")
                && column_in_place(&text, dialect, 1, MAX_COLUMNS, &mut spans).is_some()
            {
                assert!(spans.iter().map(|&[start, end]| &text[start..end]).eq(&second_cells));
            }
        }
    }
}
