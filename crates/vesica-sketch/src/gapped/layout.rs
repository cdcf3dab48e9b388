//! How the number line is cut into blocks.

use std::ops::Range;

use crate::{Error, Hasher, error::check_range};

/// The largest N, at which a block's length still fits an `i64`.
pub(super) const MAX_GAP: u64 = 1 << 59;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub(super) max_gap: u64,
    pub(super) seed: u64,
}

/// The values of one block and of the N places after it, as places in an ascending list.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub(super) block: i64,
    pub(super) places: Range<usize>,
    /// Where the values of the block itself end.
    pub(super) own_end: usize,
}

impl Stretch {
    pub(super) fn count(&self) -> u64 {
        self.places.len() as u64
    }
}

impl Layout {
    pub(super) fn new(max_gap: u64, seed: u64) -> Result<Self, Error> {
        check_range("the largest gap", max_gap, 0, MAX_GAP)?;
        Ok(Self { max_gap, seed })
    }

    pub(super) fn check_same(self, other: Self) -> Result<Self, Error> {
        if self == other { Ok(self) } else { Err(Error::Unlike("largest gaps or seeds")) }
    }

    /// 4.5 N. Shorter blocks keep more values twice over, and longer ones make fewer clusters.
    fn block_len(self) -> i64 {
        (9 * self.max_gap as i64 / 2).max(2)
    }

    pub(super) fn block_of(self, value: i64) -> i64 {
        value.div_euclid(self.block_len())
    }

    pub(super) fn hash(self, block: i64) -> u64 {
        Hasher::murmur3(self.seed).hash_int(block)
    }

    /// Every stretch that holds any of some ascending values, in order.
    pub(super) fn stretches(self, values: &[i64]) -> impl Iterator<Item = Stretch> {
        let block_len = i128::from(self.block_len());
        let max_gap = i128::from(self.max_gap);
        let mut start = 0;
        let mut last_block = None;
        std::iter::from_fn(move || {
            let first = *values.get(start)?;
            let own = self.block_of(first);
            let is_in_reach = i128::from(first) - i128::from(own) * block_len < max_gap;
            let block = if is_in_reach && last_block != Some(own - 1) { own - 1 } else { own };
            let end_below = |from: usize, limit: i128| {
                from + values[from..].iter().take_while(|&&value| i128::from(value) < limit).count()
            };
            let limit = (i128::from(block) + 1) * block_len;
            let own_end = end_below(start, limit);
            let stretch =
                Stretch { block, places: start..end_below(own_end, limit + max_gap), own_end };
            start = own_end;
            last_block = Some(block);
            Some(stretch)
        })
    }
}
