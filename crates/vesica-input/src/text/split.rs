//! Splitting a batch into lines, or into the cells of delimited records.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use wide::u8x16;

use crate::{Problem, limits::MAX_COLUMNS};

/// The place of every LF.
///
/// Values are short, so one mask over 64 bytes is much cheaper than one search for each line.
#[inline]
pub(crate) fn line_ends(text: &[u8]) -> impl Iterator<Item = usize> {
    let (mut next_block, mut mask) = (0, 0_u64);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while mask == 0 {
                let rest = text.get(next_block..)?;
                mask = match rest.first_chunk::<64>() {
                    Some(block) => block.as_chunks().0.iter().rev().fold(0, |mask, lanes| {
                        mask << 16
                            | u64::from(
                                u8x16::from_array(*lanes).simd_eq(u8x16::splat(b'\n')).to_bitmask(),
                            )
                    }),
                    None => rest
                        .iter()
                        .rev()
                        .fold(0, |mask, &byte| mask << 1 | u64::from(byte == b'\n')),
                };
                next_block += 64;
            }
            let at = next_block - 64 + mask.trailing_zeros() as usize;
            mask &= mask - 1;
            Some(at)
        },
    )
}

/// Goes through the records of delimited text. Empty lines are passed over.
pub(crate) struct Splitter<'a> {
    reader: Reader,
    /// The text after the current record.
    pub(crate) rest: &'a [u8],
    /// The line on which the current record starts.
    pub(crate) line: u64,
    /// The current record's cells, unquoted and back to back.
    pub(crate) cells: Vec<u8>,
    bounds: Vec<usize>,
    width: usize,
}

impl<'a> Splitter<'a> {
    /// Without a delimiter, each record is one cell.
    pub(crate) fn new(text: &'a [u8], delimiter: Option<u8>, first_line: u64) -> Self {
        // Text holds no NUL, so that is a delimiter which never occurs.
        let mut reader = ReaderBuilder::new().delimiter(delimiter.unwrap_or(0)).build();
        // An empty line first stops the parser from dropping a byte-order mark mid-file.
        reader.read_record(b"\n", &mut [0], &mut [0]);
        reader.set_line(first_line);
        Self {
            reader,
            rest: text,
            line: first_line,
            cells: vec![0; 1024],
            bounds: vec![0; 64],
            width: 0,
        }
    }

    /// Moves to the next record, and says whether there is one.
    pub(crate) fn advance(&mut self) -> Result<bool, Problem> {
        let line_ends = self.rest.iter().take_while(|&&byte| byte == b'\n' || byte == b'\r');
        self.line = self.rest_line() + line_ends.filter(|&&byte| byte == b'\n').count() as u64;
        let mut filled = 0;
        self.width = 0;
        loop {
            let ends = &mut self.bounds[1 + self.width..];
            let (result, read, written, ended) =
                self.reader.read_record(self.rest, &mut self.cells[filled..], ends);
            self.rest = &self.rest[read..];
            filled += written;
            self.width += ended;
            match result {
                _ if self.width > MAX_COLUMNS => return Err(Problem::TooManyColumns),
                ReadRecordResult::Record => return Ok(true),
                ReadRecordResult::End => return Ok(false),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.cells.resize(2 * self.cells.len(), 0),
                ReadRecordResult::OutputEndsFull => self.bounds.resize(2 * self.bounds.len(), 0),
            }
        }
    }

    /// The line on which `rest` starts.
    pub(crate) fn rest_line(&self) -> u64 {
        self.reader.line()
    }

    pub(crate) fn bounds(&self) -> &[usize] {
        &self.bounds[..=self.width]
    }

    pub(crate) fn to_row(&self) -> Vec<Vec<u8>> {
        self.bounds().windows(2).map(|cell| self.cells[cell[0]..cell[1]].to_vec()).collect()
    }
}
