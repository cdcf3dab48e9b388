//! A set of small integers, one bit each.

use wide::u64x8;

use crate::{Kernels, generic::ones};

/// A set of integers below a fixed capacity.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BitSet {
    /// Each is a cache line, so that no vector load spans two.
    lines: Vec<u64x8>,
    words: usize,
}

impl BitSet {
    /// An empty set with room for `0..capacity`.
    pub fn new(capacity: usize) -> Self {
        Self { lines: vec![u64x8::ZERO; capacity.div_ceil(512)], words: capacity.div_ceil(64) }
    }

    /// Adds `value`, and says whether it was new.
    ///
    /// # Panics
    ///
    /// If the set has no room for `value`.
    #[inline]
    pub fn insert(&mut self, value: usize) -> bool {
        let words: &mut [u64] = &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.words];
        let (word, bit) = (&mut words[value / 64], 1 << (value % 64));
        let was_absent = *word & bit == 0;
        *word |= bit;
        was_absent
    }

    /// Whether the set holds `value`.
    #[inline]
    pub fn contains(&self, value: usize) -> bool {
        Self::test(self.words(), value)
    }

    /// Whether bit `value` is set in borrowed words.
    #[inline]
    pub fn test(words: &[u64], value: usize) -> bool {
        words.get(value / 64).is_some_and(|word| word >> (value % 64) & 1 == 1)
    }

    /// The bits set in borrowed words, ascending.
    #[inline]
    pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
        words.iter().enumerate().flat_map(|(i, &word)| ones(word).map(move |bit| 64 * i + bit))
    }

    /// The number of values.
    pub fn count(&self) -> u64 {
        Kernels::detect().popcount(self.words())
    }

    /// The number of values that both sets hold.
    pub fn intersection_count(&self, other: &Self) -> u64 {
        Kernels::detect().and_popcount(self.words(), other.words())
    }

    /// The values, ascending.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        Self::ones(self.words())
    }

    /// The words: value `i` is bit `i % 64` of word `i / 64`.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &bytemuck::cast_slice(&self.lines)[..self.words]
    }
}
