//! Gapped intersections: how many pairs `(a, b)` of two sets of integers have `b - a` in a range.
//!
//! [`Positions`] counts exactly. [`BlockSketch`] estimates and merges, [`WeightedBlockSketch`] errs
//! less on bursts, and [`ShiftedSketch`] is that of Chen, Qin and Wang.
//!
//! ```
//! use vesica_sketch::gapped::{Gaps, Positions};
//!
//! let (a, b) = (Positions::new(vec![1, 3, 4, 7]), Positions::new(vec![2, 5, 6, 8]));
//! assert_eq!(a.pairs(&b, Gaps::point(1)), 3);
//! assert_eq!(a.pairs(&b, Gaps::new(0, 7)?), 11);
//! # Ok::<(), vesica_sketch::Error>(())
//! ```

mod block;
mod block_pairs;
mod bursts;
mod exact;
mod indexes;
mod layout;
mod profile;
mod sample;
mod shifted;
mod shifts;
mod weighted;

pub use block::BlockSketch;
pub use exact::{Positions, pairs_in_sorted};
pub use indexes::{BlockIndex, ShiftedIndex};
pub use shifted::ShiftedSketch;
pub use shifts::Shifts;
pub use weighted::WeightedBlockSketch;

use crate::Error;

/// A range of differences `b - a`, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gaps {
    low: i64,
    high: i64,
}

impl Gaps {
    /// From `low` to `high`. Either may be negative.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyRange`] if `low` is above `high`.
    pub fn new(low: i64, high: i64) -> Result<Self, Error> {
        if low <= high { Ok(Self { low, high }) } else { Err(Error::EmptyRange { low, high }) }
    }

    /// Exactly `gap`.
    pub fn point(gap: i64) -> Self {
        Self { low: gap, high: gap }
    }

    /// The smallest difference.
    pub fn low(self) -> i64 {
        self.low
    }

    /// The largest difference.
    pub fn high(self) -> i64 {
        self.high
    }

    /// The longest distance, in either direction.
    pub fn reach(self) -> u64 {
        self.low.unsigned_abs().max(self.high.unsigned_abs())
    }

    /// Checks that a sketch made for gaps up to `max_gap` can answer these.
    ///
    /// # Errors
    ///
    /// [`Error::GapTooLong`] if it cannot.
    pub fn check(self, max_gap: u64) -> Result<(), Error> {
        if self.reach() <= max_gap {
            Ok(())
        } else {
            Err(Error::GapTooLong { gap: self.reach(), max_gap })
        }
    }

    /// The distances at which b is not before a, and those at which it is.
    fn sides(self) -> [Option<[u64; 2]>; 2] {
        [
            (self.high >= 0).then(|| [self.low.max(0), self.high].map(i64::unsigned_abs)),
            (self.low < 0).then(|| [self.high.min(-1), self.low].map(i64::unsigned_abs)),
        ]
    }
}
