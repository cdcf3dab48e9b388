//! Telling the line ends that end a record from those inside quotes.

use memchr::{memchr, memrchr};

use super::Marks;

#[derive(Clone, Copy)]
pub(super) struct Quoting {
    pub(super) delimiter: Option<u8>,
}

impl Quoting {
    /// Where the last whole record ends, and where a quote opens that `text` does not close.
    pub(super) fn last_record_end(self, text: &mut [u8]) -> (Option<usize>, Option<usize>) {
        let first_quote = memchr(b'"', text).unwrap_or(text.len());
        let mut end = memrchr(b'\n', &text[..first_quote]).map(|at| at + 1);
        let (mut marks, mut open) = (Marks::new([b'"', b'\n'], first_quote), None);
        while let Some(at) = marks.next(text) {
            match (text[at], open) {
                (b'\n', None) => end = Some(at + 1),
                (b'\n', Some(_)) => {}
                (_, None) => open = self.opening(text, at),
                // A quote at the very end may yet turn out to be doubled.
                (_, Some(_)) => match text.get(at + 1) {
                    Some(b'"') | None => _ = marks.next(text),
                    Some(_) => open = None,
                },
            }
        }
        (end, open)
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
