//! Cutting text into batches of whole records. This is the only serial step of reading.

use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr};

use super::quoting::{Quoting, Scan};
use crate::{
    Batch, Error, Problem, limits::MAX_RECORD_BYTES, monitor::Notes, note::Remark, stream::Reader,
};

/// Small enough that a batch is still in the cache when it is parsed.
const BATCH_BYTES: usize = 256 << 10;

pub(crate) struct Chunks {
    reader: Reader,
    notes: Notes,
    /// Text that was read and not yet handed out.
    carry: Vec<u8>,
    line: u64,
    at_end: bool,
    /// Set for a table, where a line end inside quotes ends no record.
    quoting: Option<Quoting>,
    has_stray_quote: bool,
}

impl Chunks {
    pub(crate) fn new(reader: Reader, notes: &Notes) -> Self {
        Self {
            reader,
            notes: notes.clone(),
            has_stray_quote: false,
            carry: Vec::new(),
            line: 1,
            at_end: false,
            quoting: None,
        }
    }

    pub(crate) fn respect_quotes(&mut self, delimiter: Option<u8>) {
        self.quoting = Some(Quoting { delimiter });
    }

    /// Makes `text`, which starts on `line`, the next thing read.
    pub(crate) fn put_back(&mut self, text: &[u8], line: u64) {
        self.carry.splice(..0, text.iter().copied());
        self.line = line;
    }

    pub(crate) fn skip_lines(&mut self, count: u64) -> Result<(), Error> {
        let (target, mut batch) = (self.line.saturating_add(count), Batch::default());
        while self.line < target && self.next(&mut batch)? {
            let last_skipped = usize::try_from(target - batch.first_line - 1).unwrap_or(usize::MAX);
            if let Some(end) = memchr_iter(b'\n', &batch.bytes).nth(last_skipped) {
                self.put_back(&batch.bytes[end + 1..], target);
            }
        }
        Ok(())
    }

    pub(crate) fn next(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        let text = &mut batch.bytes;
        text.clear();
        text.append(&mut self.carry);
        let end = loop {
            self.read_more(text)?;
            let scan = match self.quoting {
                Some(quoting) => quoting.scan(text),
                None => Scan { end: memrchr(b'\n', text).map(|at| at + 1), ..Scan::default() },
            };
            if let Some(at) =
                scan.stray.filter(|_| !std::mem::replace(&mut self.has_stray_quote, true))
            {
                let line = self.line + count_lines(&text[..at]);
                self.notes.add(Remark::StrayQuote { line });
            }
            match (scan.end, scan.open) {
                (Some(end), _) => break end,
                (None, Some(at)) if self.at_end => {
                    return Err(self.error(Problem::UnclosedQuote, &text[..at]));
                }
                _ if self.at_end => return Ok(false),
                _ if text.len() > MAX_RECORD_BYTES => {
                    return Err(self.error(Problem::RecordTooLong, &[]));
                }
                _ => {}
            }
        };
        self.carry.extend(&text[end..]);
        text.truncate(end);
        batch.first_line = self.line;
        self.line += count_lines(text);
        Ok(true)
    }

    /// Appends to `text`. Afterwards every line in it ends with LF or CRLF.
    fn read_more(&mut self, text: &mut Vec<u8>) -> Result<(), Error> {
        if self.at_end {
            return Ok(());
        }
        // Doubling keeps a long record linear in time.
        let start = text.len();
        let wanted =
            start.clamp(BATCH_BYTES, (MAX_RECORD_BYTES + 1).saturating_sub(start).max(BATCH_BYTES));
        text.reserve_exact(wanted + 1);
        let read = self.reader.by_ref().take(wanted as u64).read_to_end(text);
        self.at_end = read.map_err(|error| self.error(error.into(), text))? < wanted;
        if self.at_end {
            // DOS marked the end of a file with Ctrl-Z.
            text.pop_if(|last| *last == 0x1a);
            if text.last().is_some_and(|&last| last != b'\n') {
                text.push(b'\n');
            }
        }
        let fresh = start.saturating_sub(1).min(text.len());
        if memchr::memchr2(0, b'\r', &text[fresh..]).is_some() {
            if let Some(at) = memchr(0, text) {
                return Err(self.error(Problem::Nul, &text[..at]));
            }
            replace_lone_returns(&mut text[fresh..]);
        }
        Ok(())
    }

    fn error(&self, problem: Problem, text_before: &[u8]) -> Error {
        problem.at(&self.notes.file, Some(self.line + count_lines(text_before)))
    }
}

fn count_lines(text: &[u8]) -> u64 {
    memchr_iter(b'\n', text).count() as u64
}

/// Turns each CR that no LF follows into LF. A CR at the very end waits for the next read.
fn replace_lone_returns(text: &mut [u8]) {
    let is_lone = |byte: u8, next: u8| (byte == b'\r') & (next != b'\n');
    // CRLF files are the common case, and this test of them is vectorised.
    if text.iter().zip(&text[1..]).fold(false, |any, (&byte, &next)| any | is_lone(byte, next)) {
        for at in 1..text.len() {
            if is_lone(text[at - 1], text[at]) {
                text[at - 1] = b'\n';
            }
        }
    }
}
