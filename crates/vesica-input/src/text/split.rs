//! Splitting delimited text into records and cells.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::Marks;
use crate::{Problem, limits::MAX_COLUMNS, parser::Span};

/// Goes through the records of delimited text, in which every CR is followed by LF. Empty lines are
/// passed over.
///
/// Most records are read in place. One with a line end or a quote inside a cell goes through the
/// full parser.
pub(crate) struct Splitter<'a> {
    text: &'a [u8],
    delimiter: u8,
    marks: Marks<3>,
    /// The line on which the current record starts.
    pub(crate) line: u64,
    /// Where the text after it starts, and on which line.
    rest: usize,
    pub(crate) rest_line: u64,
    cells: Vec<Span>,
    is_in_place: bool,
    full: Option<Box<FullParser>>,
}

impl<'a> Splitter<'a> {
    /// Without a delimiter, each record is one cell.
    pub(crate) fn new(text: &'a [u8], delimiter: Option<u8>, first_line: u64) -> Self {
        // Text holds no NUL, so that is a delimiter which never occurs.
        let delimiter = delimiter.unwrap_or(0);
        Self {
            text,
            delimiter,
            marks: Marks::new([delimiter, b'\n', b'"'], 0),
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
    pub(crate) fn advance(&mut self) -> Result<bool, Problem> {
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
    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.text[self.rest..]
    }

    /// The current record's cells, unquoted, and the bytes that they lie in.
    #[inline]
    pub(crate) fn record(&self) -> (&[Span], &[u8]) {
        let full = self.full.as_ref().filter(|_| !self.is_in_place);
        (&self.cells, full.map_or(self.text, |full| &full.unquoted))
    }

    pub(crate) fn to_row(&self) -> Vec<Vec<u8>> {
        let (cells, bytes) = self.record();
        cells.iter().map(|&[start, end]| bytes[start..end].to_vec()).collect()
    }

    #[inline]
    fn split_in_place(&mut self) -> Option<()> {
        let (text, mut marks, mut start) = (self.text, self.marks, self.rest);
        self.cells.clear();
        while self.cells.len() < MAX_COLUMNS {
            let mut end = marks.next(text)?;
            let cell = match text[end] {
                b'"' if end == start => {
                    let closing = std::iter::from_fn(|| marks.next(text))
                        .find(|&at| text[at] != self.delimiter)?;
                    end = marks.next(text)?;
                    match text[closing..=end] {
                        [b'"', b'\n'] | [b'"', b'\r', b'\n'] => [start + 1, closing],
                        [b'"', next] if next == self.delimiter => [start + 1, closing],
                        _ => return None,
                    }
                }
                b'"' => return None,
                b'\n' if text[start..end].ends_with(b"\r") => [start, end - 1],
                _ => [start, end],
            };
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
        let full = self.full.get_or_insert_with(|| FullParser::new(self.delimiter).into());
        let len = full.read(text, &mut self.cells)?;
        self.rest += len;
        self.rest_line += memchr::memchr_iter(b'\n', &text[..len]).count() as u64;
        self.marks = Marks::new([self.delimiter, b'\n', b'"'], self.rest);
        Ok(!self.cells.is_empty())
    }
}

struct FullParser {
    reader: Reader,
    unquoted: Vec<u8>,
    ends: Vec<usize>,
}

impl FullParser {
    fn new(delimiter: u8) -> Self {
        let mut reader = ReaderBuilder::new().delimiter(delimiter).build();
        // An empty line first stops the parser from dropping a byte-order mark mid-file.
        reader.read_record(b"\n", &mut [0], &mut [0]);
        Self { reader, unquoted: vec![0; 1024], ends: vec![0; 64] }
    }

    /// Reads the first record of `text`, and returns its length.
    fn read(&mut self, text: &[u8], cells: &mut Vec<Span>) -> Result<usize, Problem> {
        let (mut len, mut filled, mut width) = (0, 0, 0);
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
            let (mut splitter, mut full) =
                (Splitter::new(&text, Some(b','), 1), FullParser::new(b','));
            let (mut at, mut cells) = (0, Vec::new());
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
                assert_eq!(splitter.to_row(), expected, "{}", text.escape_ascii());
                assert_eq!(
                    splitter.line,
                    1 + memchr::memchr_iter(b'\n', &text[..start]).count() as u64
                );
            }
        }
    }
}
