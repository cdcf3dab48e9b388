//! Finding the bytes that give text its structure.

use wide::u8x16;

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
