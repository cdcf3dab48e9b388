//! A seeded shuffle of `0..len` that needs no table.

use crate::mix64;

/// More than the four that theory asks for, because tiny ranges mix slowly.
const ROUNDS: u64 = 8;

/// A pseudo-random one-to-one map of `0..len` onto itself, in constant memory.
///
/// It is a Feistel network on the next even number of bits, repeated until the result is in range.
///
/// ```
/// let shuffle = vesica_hash::Permutation::new(1000, 7);
/// assert_eq!(shuffle.apply(3).and_then(|image| shuffle.invert(image)), Some(3));
/// assert_eq!(shuffle.apply(1000), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Permutation {
    len: u64,
    seed: u64,
}

impl Permutation {
    /// The permutation of `0..len` that `seed` picks.
    pub const fn new(len: u64, seed: u64) -> Self {
        Self { len, seed }
    }

    /// The size of the range.
    pub const fn universe(&self) -> u64 {
        self.len
    }

    /// The seed that picked it. Two permutations are the same if their seeds and ranges are.
    pub const fn seed(&self) -> u64 {
        self.seed
    }

    /// Where `value` goes, or `None` if it is outside the range.
    pub fn apply(&self, value: u64) -> Option<u64> {
        self.walk(value, |halves| {
            (0..ROUNDS)
                .fold(halves, |[left, right], round| [right, left ^ self.scramble(right, round)])
        })
    }

    /// The value that goes to `image`, or `None` if that is outside the range.
    pub fn invert(&self, image: u64) -> Option<u64> {
        self.walk(image, |halves| {
            (0..ROUNDS)
                .rev()
                .fold(halves, |[left, right], round| [right ^ self.scramble(left, round), left])
        })
    }

    fn walk(&self, start: u64, rounds: impl Fn([u64; 2]) -> [u64; 2]) -> Option<u64> {
        if start >= self.len {
            return None;
        }
        let bits = self.half_bits();
        let step = |value: &u64| {
            let [left, right] = rounds([value >> bits, value & ((1 << bits) - 1)]);
            Some(left << bits | right)
        };
        std::iter::successors(step(&start), step).find(|&value| value < self.len)
    }

    fn half_bits(&self) -> u32 {
        (u64::BITS - self.len.saturating_sub(1).leading_zeros()).div_ceil(2).max(3)
    }

    fn scramble(&self, half: u64, round: u64) -> u64 {
        mix64(mix64(!self.seed).wrapping_add(round << 32 | half)) >> (64 - self.half_bits())
    }
}
