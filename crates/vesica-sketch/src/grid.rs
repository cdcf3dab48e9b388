//! Hashes as floating-point codes. Sets of every size share one grid, at the same relative precision.

use vesica_hash::HASH_LIMIT;

/// With more, an exponent and a mantissa would not fit in 32 bits.
pub(crate) const MAX_BITS: u32 = 26;

/// The cells that keep this many bits after a hash's leading one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Grid(pub(crate) u32);

impl Grid {
    /// Fine enough that under 0.1% of the entries which fit in `bytes` match by chance.
    pub(crate) fn for_bytes(bytes: usize) -> Self {
        Self((bytes.ilog2() + 9).min(MAX_BITS))
    }

    /// The cell of a hash. Codes are in the order of their hashes.
    pub(crate) fn code(self, hash: u64) -> u32 {
        let shift = self.shift(hash);
        (shift << self.0) + (hash >> shift) as u32
    }

    /// The first hash of a cell.
    pub(crate) fn start(self, code: u32) -> u64 {
        let shift = (code >> self.0).saturating_sub(1);
        u64::from(code - (shift << self.0)) << shift
    }

    /// `threshold` lowered to the start of its cell, unless it leaves nothing out.
    pub(crate) fn align(self, threshold: u64) -> u64 {
        if threshold == HASH_LIMIT { threshold } else { self.start(self.code(threshold)) }
    }

    /// The first code that an aligned threshold leaves out.
    pub(crate) fn end(self, threshold: u64) -> u32 {
        self.code(threshold) + u32::from(threshold == HASH_LIMIT)
    }

    /// The distinct codes of ascending hashes, below an aligned threshold.
    pub(crate) fn codes(self, hashes: impl Iterator<Item = u64>, threshold: u64) -> Vec<u32> {
        let mut codes: Vec<u32> =
            hashes.take_while(|&hash| hash < threshold).map(|hash| self.code(hash)).collect();
        codes.dedup();
        codes
    }

    /// The chance that two hashes below `threshold` share a cell.
    pub(crate) fn collision_chance(self, threshold: u64) -> f64 {
        let shift = self.shift(threshold);
        let width = (1_u64 << shift) as f64;
        let range = threshold as f64;
        let octave = width * f64::from(1_u32 << self.0);
        // Each lower octave has half the hashes, in cells half as wide.
        if shift == 0 {
            1.0 / range
        } else {
            width * (range - octave + octave / 3.0) / (range * range)
        }
    }

    fn shift(self, hash: u64) -> u32 {
        (hash >> self.0 | 1).ilog2()
    }
}
