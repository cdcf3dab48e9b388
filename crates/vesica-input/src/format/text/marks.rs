//! Finding the bytes that give text its structure.

use wide::{i8x16, u8x16};

/// Goes through the places of some bytes in one text, which each call is given.
///
/// Values are short, so one mask over 64 bytes is much cheaper than one search for each value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Marks<const N: usize> {
    wanted: [u8; N],
    next_block: usize,
    mask: u64,
}

impl<const N: usize> Marks<N> {
    #[inline(always)]
    pub(crate) fn new(wanted: [u8; N], from: usize) -> Self {
        Self { wanted, next_block: from, mask: 0 }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self, text: &[u8]) -> Option<usize> {
        while self.mask == 0 {
            let rest = text.get(self.next_block..)?;
            self.mask =
                rest.first_chunk().map_or_else(|| self.in_tail(rest), |block| self.in_block(block));
            self.next_block += 64;
        }
        let at = self.next_block - 64 + self.mask.trailing_zeros() as usize;
        self.mask &= self.mask - 1;
        Some(at)
    }

    #[inline(always)]
    fn in_block(self, block: &[u8; 64]) -> u64 {
        let mut mask = 0;
        for (index, &lanes) in block.as_chunks().0.iter().enumerate() {
            let is = |byte| u8x16::from_array(lanes).simd_eq(u8x16::splat(byte));
            let found = self.wanted.iter().fold(u8x16::ZERO, |found, &byte| found | is(byte));
            mask |= u64::from(found.to_bitmask()) << (16 * index);
        }
        mask
    }

    #[cold]
    fn in_tail(self, tail: &[u8]) -> u64 {
        tail.iter().rev().fold(0, |mask, byte| mask << 1 | u64::from(self.wanted.contains(byte)))
    }
}

/// Where each line starts, and where its LF is.
#[inline]
pub(crate) fn line_spans(text: &[u8]) -> impl Iterator<Item = [usize; 2]> {
    let mut marks = Marks::new([b'\n'], 0);
    let mut start = 0;
    std::iter::from_fn(
        #[inline(always)]
        move || marks.next(text).map(|end| [std::mem::replace(&mut start, end + 1), end]),
    )
}

/// Fills `spans`, which is empty, with the same for all lines, if no line is empty and every other
/// byte is graphic ASCII. Ids mostly are, and need no further look. Otherwise it soon gives up.
pub(crate) fn tidy_line_spans(text: &[u8], spans: &mut Vec<[usize; 2]>) -> bool {
    /// Room is made for every byte of this many to end a line.
    const STRETCH: usize = 1024;
    let mut found = [[0; 2]; STRETCH];
    for (number, stretch) in text.chunks(STRETCH).enumerate() {
        let start = spans.last().map_or(0, |[_, end]| end + 1);
        let Some(count) = find_tidy_lines(stretch, number * STRETCH, start, &mut found) else {
            spans.clear();
            return false;
        };
        spans.extend_from_slice(&found[..count]);
    }
    true
}

/// The lines that end in a stretch at `offset`, the first of which began at `start`. It returns how
/// many there are. It is out of line so that its loop stays in registers.
#[inline(never)]
fn find_tidy_lines(
    stretch: &[u8],
    offset: usize,
    mut start: usize,
    spans: &mut [[usize; 2]],
) -> Option<usize> {
    let mut count = 0;
    for (number, block) in stretch.chunks(64).enumerate() {
        let mut mask = not_graphic(block);
        while mask != 0 {
            let at = mask.trailing_zeros() as usize;
            let end = offset + 64 * number + at;
            if block.get(at) != Some(&b'\n') || end == start {
                return None;
            }
            spans[count] = [start, end];
            count += 1;
            start = end + 1;
            mask &= mask - 1;
        }
    }
    Some(count)
}

/// A bit for each of up to 64 bytes that is a space, is below one, or is past ASCII.
#[inline(always)]
fn not_graphic(block: &[u8]) -> u64 {
    // As signed numbers, the bytes past ASCII are below a space too.
    const FIRST_GRAPHIC: i8 = b'!' as i8;
    let Some(block) = block.first_chunk::<64>() else {
        return block
            .iter()
            .rev()
            .fold(0, |mask, byte| mask << 1 | u64::from(byte.cast_signed() < FIRST_GRAPHIC));
    };
    let mut mask = 0;
    for (index, &lanes) in block.as_chunks().0.iter().enumerate() {
        let found =
            wide::bytemuck::cast::<[u8; 16], i8x16>(lanes).simd_lt(i8x16::splat(FIRST_GRAPHIC));
        mask |= u64::from(found.to_bitmask()) << (16 * index);
    }
    mask
}
