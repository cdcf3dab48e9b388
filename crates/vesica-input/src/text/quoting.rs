//! Telling the line ends that end a record from those inside quotes.

use memchr::{memchr, memrchr};

use super::Marks;

#[derive(Clone, Copy)]
pub(super) struct Quoting {
    pub(super) delimiter: Option<u8>,
}

#[derive(Default)]
pub(super) struct Scan {
    /// Where the last whole record ends.
    pub(super) end: Option<usize>,
    /// Where a quote opens that the text does not close.
    pub(super) open: Option<usize>,
    /// The first quote that spans lines and closes in mid-field, and so was probably not meant to open.
    pub(super) stray: Option<usize>,
}

impl Quoting {
    pub(super) fn scan(self, text: &mut [u8]) -> Scan {
        let first_quote = memchr(b'"', text).unwrap_or(text.len());
        let end = memrchr(b'\n', &text[..first_quote]).map(|at| at + 1);
        let (mut scan, mut spans_lines) = (Scan { end, ..Scan::default() }, false);
        let mut marks = Marks::new([b'"', b'\n'], first_quote);
        while let Some(at) = marks.next(text) {
            match (text[at], scan.open) {
                (b'\n', None) => scan.end = Some(at + 1),
                (b'\n', Some(_)) => spans_lines = true,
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

    fn ends_field(self, after_quote: &[u8]) -> bool {
        let next = after_quote.iter().find(|&&byte| byte != b' ' || self.delimiter == Some(b' '));
        next.is_none_or(|&byte| byte == b'\r' || byte == b'\n' || Some(byte) == self.delimiter)
    }

    /// Where the field starts, if this quote opens one. A quote that follows spaces is moved in
    /// front of them, where the CSV parser will see it as this scan does.
    #[inline]
    fn opening(self, text: &mut [u8], at: usize) -> Option<usize> {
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
