//! Telling the line ends that end a record from those inside quotes, and a stray quote from one
//! that is meant.

use memchr::{memchr, memchr_iter, memrchr};

use crate::{
    Error, Problem, Remark,
    format::text::{Block, Marks, count_lines},
    monitor::Notes,
};

/// This many lines after a quote show whether it swallows rows.
const TELLING_LINES: usize = 8;

pub(super) struct Quoting {
    delimiter: Option<u8>,
    /// Whether the user has left it open what quotes mean.
    is_guessed: bool,
    /// The number of columns, once the header has been read.
    width: Option<usize>,
    notes: Notes,
    has_noted: bool,
}

#[derive(Default)]
struct Scan {
    /// Where the last whole record ends.
    end: Option<usize>,
    /// Where a quote opens that the text does not close.
    open: Option<usize>,
    /// The first quote that spans lines and closes in mid-field.
    stray: Option<usize>,
    /// The first quote that is honoured, though the lines in it look like rows.
    doubtful: Option<usize>,
    /// The quotes that are taken as characters.
    literal: Vec<usize>,
}

impl Quoting {
    pub(super) fn new(delimiter: Option<u8>, is_guessed: bool, notes: &Notes) -> Self {
        Self { delimiter, is_guessed, width: None, notes: notes.clone(), has_noted: false }
    }

    /// From now on, looks out for quotes that swallow rows of this width.
    pub(super) fn watch(&mut self, width: usize) {
        self.width = Some(width);
    }

    /// Where the last whole record of a block ends. A cell with a stray quote is quoted properly,
    /// so that any parser reads it as this scan does.
    pub(super) fn last_end(
        &mut self,
        block: &mut Block,
        at_end: bool,
    ) -> Result<Option<usize>, Error> {
        let mut scan = self.scan(&mut block.text, at_end);
        let line_of = |at: usize| block.first_line + count_lines(&block.text[..at]);
        let Some(end) = scan.end else {
            return match scan.open {
                Some(at) if at_end => {
                    Err(Problem::UnclosedQuote.at(&self.notes.file, Some(line_of(at))))
                }
                _ => Ok(None),
            };
        };
        scan.literal.retain(|&at| at < end);
        if self.width.is_some() && !self.has_noted {
            let remark = match (scan.literal.first(), scan.stray, scan.doubtful) {
                (_, Some(at), _) => Some(Remark::StrayQuote { line: line_of(at) }),
                (Some(&at), ..) => Some(Remark::QuoteAsCharacter { line: line_of(at) }),
                (.., Some(at)) => Some(Remark::QuoteInDoubt { line: line_of(at) }),
                (None, None, None) => None,
            };
            self.has_noted = remark.is_some();
            remark.into_iter().for_each(|remark| self.notes.add(remark));
        }
        Ok(Some(end + self.quote_cells(&mut block.text, &scan.literal)))
    }

    fn scan(&self, text: &mut [u8], at_end: bool) -> Scan {
        let first_quote = memchr(b'"', text).unwrap_or(text.len());
        let end = memrchr(b'\n', &text[..first_quote]).map(|at| at + 1);
        let mut scan = Scan { end, ..Scan::default() };
        let mut spans_lines = false;
        let mut marks = Marks::new([b'"', b'\n'], first_quote);
        while let Some(at) = marks.next(text) {
            match (text[at], scan.open) {
                (b'\n', None) => scan.end = Some(at + 1),
                (b'\n', Some(_)) if spans_lines => {}
                (b'\n', Some(open)) => match self.swallows_rows(text, open, at_end) {
                    None => break,
                    // TSV is often written without any quoting. CSV hardly ever is.
                    Some(true) if self.delimiter == Some(b'\t') => {
                        scan.literal.push(open);
                        scan.open = None;
                        marks = Marks::new([b'"', b'\n'], self.end_of_cell(text, open));
                    }
                    Some(swallows) => {
                        spans_lines = true;
                        scan.doubtful = scan.doubtful.or(swallows.then_some(open));
                    }
                },
                (_, None) => (scan.open, spans_lines) = (self.opening(text, at), false),
                // A quote at the very end may yet turn out to be doubled.
                (_, Some(_)) if matches!(text.get(at + 1), Some(b'"') | None) => {
                    _ = marks.next(text)
                }
                (_, Some(open)) => {
                    if spans_lines && !self.ends_field(&text[at + 1..]) {
                        scan.stray.get_or_insert(open);
                    }
                    scan.open = None;
                }
            }
        }
        scan
    }

    /// Whether the line of the quote at `open`, and those up to the next quote, would each be a
    /// whole row if quotes were characters. It is `None` if the text ends too soon to tell.
    fn swallows_rows(&self, text: &[u8], open: usize, at_end: bool) -> Option<bool> {
        let (Some(delimiter), Some(width @ 2..), true) =
            (self.delimiter, self.width, self.is_guessed)
        else {
            return Some(false);
        };
        let start = memrchr(b'\n', &text[..open]).map_or(0, |end| end + 1);
        let mut lines = text[start..].split_inclusive(|&byte| byte == b'\n');
        for place in 0..=TELLING_LINES {
            let Some(line) = lines.next().filter(|line| line.ends_with(b"\n")) else {
                return at_end.then_some(true);
            };
            // A line that starts with a tab is likelier indented text than a row.
            let is_row = memchr_iter(delimiter, line).count() + 1 == width
                && (place == 0 || line[0] != delimiter);
            let has_doubled_quote = memchr::memmem::find(line, b"\"\"").is_some();
            if !is_row || has_doubled_quote {
                return Some(false);
            }
            if place > 0 && line.contains(&b'"') {
                break;
            }
        }
        Some(true)
    }

    fn end_of_cell(&self, text: &[u8], start: usize) -> usize {
        let is_end = |&byte: &u8| byte == b'\r' || byte == b'\n' || Some(byte) == self.delimiter;
        text[start..].iter().position(is_end).map_or(text.len(), |len| start + len)
    }

    /// Quotes the cells that start at these places, and returns how much the text grew.
    fn quote_cells(&self, text: &mut Vec<u8>, starts: &[usize]) -> usize {
        if starts.is_empty() {
            return 0;
        }
        let old = std::mem::take(text);
        let mut copied = 0;
        for &start in starts {
            let end = self.end_of_cell(&old, start);
            text.extend(&old[copied..start]);
            text.push(b'"');
            for &byte in &old[start..end] {
                text.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 }));
            }
            text.push(b'"');
            copied = end;
        }
        text.extend(&old[copied..]);
        text.len() - old.len()
    }

    fn ends_field(&self, after_quote: &[u8]) -> bool {
        let next = after_quote.iter().find(|&&byte| byte != b' ' || self.delimiter == Some(b' '));
        next.is_none_or(|&byte| byte == b'\r' || byte == b'\n' || Some(byte) == self.delimiter)
    }

    /// Where the field starts, if this quote opens one. A quote that follows spaces is moved in
    /// front of them, where the CSV parser will see it as this scan does.
    #[inline]
    fn opening(&self, text: &mut [u8], at: usize) -> Option<usize> {
        let is_padding = |&&byte: &&u8| byte == b' ' && Some(byte) != self.delimiter;
        let start = at - text[..at].iter().rev().take_while(is_padding).count();
        let opens =
            start == 0 || text[start - 1] == b'\n' || Some(text[start - 1]) == self.delimiter;
        if opens && start < at {
            text.swap(start, at);
        }
        opens.then_some(start)
    }
}
