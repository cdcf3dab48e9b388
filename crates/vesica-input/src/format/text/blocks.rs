//! Cutting text into blocks of whole records. This is the only serial step of reading.

use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr};

use crate::{
    Error, Problem,
    format::reader::Request,
    limits::MAX_RECORD_BYTES,
    stream::{Bytes, Origin, decode},
};

/// Small enough that a block is still in the cache when it is parsed.
const BLOCK_BYTES: usize = 256 << 10;

/// Whole records, the last of which ends with a line end.
#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) text: Vec<u8>,
    pub(crate) first_line: u64,
}

pub(crate) struct Blocks {
    reader: Bytes,
    file: String,
    /// Text that was read and not yet handed out.
    carry: Vec<u8>,
    line: u64,
    at_end: bool,
    /// Whether a CR without an LF is data, in a text that has LFs.
    keeps_returns: bool,
}

impl Blocks {
    /// The decoded text, after the lines that the user skips.
    pub(crate) fn open(
        origin: Origin,
        keeps_returns: bool,
        request: &Request<'_>,
    ) -> Result<Self, Error> {
        let keeps_returns = keeps_returns && origin.head().contains(&b'\n');
        let reader =
            origin.into_stream().and_then(|stream| decode(stream, request.options, request.notes));
        let mut blocks = Self {
            reader: reader.map_err(|problem| request.placed(problem))?,
            file: request.notes.file.clone(),
            carry: Vec::new(),
            line: 1,
            at_end: false,
            keeps_returns,
        };
        blocks.skip_to(request.options.skip_rows.unwrap_or(0).saturating_add(1))?;
        Ok(blocks)
    }

    /// Makes `text`, which starts on `line`, the next thing read.
    pub(crate) fn put_back(&mut self, text: &[u8], line: u64) {
        self.carry.splice(..0, text.iter().copied());
        self.line = line;
    }

    fn skip_to(&mut self, line: u64) -> Result<(), Error> {
        while self.line < line
            && let Some(block) = self.next_lines()?
        {
            let last_skipped = usize::try_from(line - block.first_line - 1).unwrap_or(usize::MAX);
            if let Some(end) = memchr_iter(b'\n', &block.text).nth(last_skipped) {
                self.put_back(&block.text[end + 1..], line);
            }
        }
        Ok(())
    }

    /// The next block, where each line is a record.
    pub(crate) fn next_lines(&mut self) -> Result<Option<Block>, Error> {
        self.next_records(|block, _| Ok(memrchr(b'\n', &block.text).map(|at| at + 1)))
    }

    /// The next block. `last_end` is told whether the file ends with the text that it gets, and
    /// says where the last whole record ends.
    pub(crate) fn next_records(
        &mut self,
        mut last_end: impl FnMut(&mut Block, bool) -> Result<Option<usize>, Error>,
    ) -> Result<Option<Block>, Error> {
        let mut block = Block { text: std::mem::take(&mut self.carry), first_line: self.line };
        // What was put back may be a block already, and must not grow with each look.
        if block.text.len() < BLOCK_BYTES / 2 {
            self.read_more(&mut block.text)?;
        }
        let end = loop {
            match last_end(&mut block, self.at_end)? {
                Some(end) => break end,
                None if self.at_end => return Ok(None),
                None if block.text.len() > MAX_RECORD_BYTES => {
                    return Err(self.error(Problem::RecordTooLong, &[]));
                }
                None => self.read_more(&mut block.text)?,
            }
        };
        self.carry = block.text[end..].to_vec();
        block.text.truncate(end);
        self.line += count_lines(&block.text);
        Ok(Some(block))
    }

    /// Appends to `text`. Afterwards every line in it ends with LF or CRLF.
    fn read_more(&mut self, text: &mut Vec<u8>) -> Result<(), Error> {
        if self.at_end {
            return Ok(());
        }
        // Doubling keeps a long record linear in time.
        let start = text.len();
        let wanted =
            start.clamp(BLOCK_BYTES, (MAX_RECORD_BYTES + 1).saturating_sub(start).max(BLOCK_BYTES));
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
            if !self.keeps_returns {
                replace_lone_returns(&mut text[fresh..]);
            }
        }
        Ok(())
    }

    fn error(&self, problem: Problem, text_before: &[u8]) -> Error {
        problem.at(&self.file, Some(self.line + count_lines(text_before)))
    }
}

pub(crate) fn count_lines(text: &[u8]) -> u64 {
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
