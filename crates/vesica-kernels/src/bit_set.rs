//! A set of small integers, one bit each.

use std::ops::Index;

use bitvec::{slice::BitSlice, vec::BitVec};
use wide::u64x8;

use crate::{Kernels, generic::ones};

#[cfg(all(target_endian = "big", not(target_pointer_width = "64")))]
compile_error!("a `BitSlice` would see the halves of each 64-bit word in the wrong order");

const WORD_BITS: usize = u64::BITS as usize;
const LINE_BITS: usize = 8 * size_of::<u64x8>();

/// A set of integers below a fixed capacity, which is a multiple of 64.
///
/// The kernels see it as aligned [words](BitSet::words). For anything else, it lends itself as a
/// [`BitSlice`], and converts to and from [`bitvec`]'s types.
///
/// ```
/// use vesica_kernels::{BitSet, bitvec::prelude::*};
///
/// let mut set = BitSet::from(bits![0, 1, 1, 0]);
/// set.as_mut_bitslice()[10..12].fill(true);
/// assert!(set[2] && !set[3]);
/// assert_eq!(set.iter().collect::<Vec<_>>(), [1, 2, 10, 11]);
/// assert_eq!(BitVec::from(set).count_ones(), 4);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BitSet {
    /// Each is a cache line, so that no vector load spans two.
    lines: Vec<u64x8>,
    words: usize,
}

impl BitSet {
    /// An empty set with room for `0..capacity`.
    pub fn new(capacity: usize) -> Self {
        Self {
            lines: vec![u64x8::ZERO; capacity.div_ceil(LINE_BITS)],
            words: capacity.div_ceil(WORD_BITS),
        }
    }

    /// Adds `value`, and says whether it was new.
    ///
    /// # Panics
    ///
    /// If the set has no room for `value`.
    #[inline]
    pub fn insert(&mut self, value: usize) -> bool {
        // The miners' inner loops are made of this, and `BitSlice::replace` is slower.
        let word = &mut self.words_mut()[value / WORD_BITS];
        let bit = 1 << (value % WORD_BITS);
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
        Self::view(words).get(value).is_some_and(|bit| *bit)
    }

    /// The bits set in borrowed words, ascending.
    #[inline]
    pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
        // `BitSlice::iter_ones` searches afresh for each bit, and takes many times as long.
        let in_word = |(i, &word)| ones(word).map(move |bit| WORD_BITS * i + bit);
        words.iter().enumerate().flat_map(in_word)
    }

    /// Borrowed words, such as those of a memory map, as bits.
    ///
    /// ```
    /// assert_eq!(vesica_kernels::BitSet::view(&[0, 0b100]).first_one(), Some(66));
    /// ```
    #[inline]
    pub fn view(words: &[u64]) -> &BitSlice {
        BitSlice::from_slice(bytemuck::cast_slice(words))
    }

    /// Borrowed words as bits that can be changed.
    ///
    /// ```
    /// let mut words = [0; 2];
    /// vesica_kernels::BitSet::view_mut(&mut words).set(66, true);
    /// assert_eq!(words, [0, 0b100]);
    /// ```
    #[inline]
    pub fn view_mut(words: &mut [u64]) -> &mut BitSlice {
        BitSlice::from_slice_mut(bytemuck::cast_slice_mut(words))
    }

    /// One bit for each value that there is room for. See [`BitSet`] for an example.
    #[inline]
    pub fn as_bitslice(&self) -> &BitSlice {
        Self::view(self.words())
    }

    /// The same bits, to be changed.
    #[inline]
    pub fn as_mut_bitslice(&mut self) -> &mut BitSlice {
        Self::view_mut(self.words_mut())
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

    #[inline]
    fn words_mut(&mut self) -> &mut [u64] {
        &mut bytemuck::cast_slice_mut(&mut self.lines)[..self.words]
    }
}

/// Whether the set holds a value. It panics if the set has no room for it.
impl Index<usize> for BitSet {
    type Output = bool;

    #[inline]
    fn index(&self, value: usize) -> &bool {
        &self.as_bitslice()[value]
    }
}

impl AsRef<BitSlice> for BitSet {
    fn as_ref(&self) -> &BitSlice {
        self.as_bitslice()
    }
}

impl From<&BitSlice> for BitSet {
    fn from(bits: &BitSlice) -> Self {
        let mut set = Self::new(bits.len());
        set.as_mut_bitslice()[..bits.len()].copy_from_bitslice(bits);
        set
    }
}

impl From<BitVec> for BitSet {
    fn from(bits: BitVec) -> Self {
        bits.as_bitslice().into()
    }
}

impl From<BitSet> for BitVec {
    fn from(set: BitSet) -> Self {
        set.as_bitslice().to_bitvec()
    }
}

/// The capacity grows to hold the values.
///
/// ```
/// use vesica_kernels::BitSet;
///
/// let (a, b) = (BitSet::from_iter([1, 70]), BitSet::from_iter([70, 900]));
/// assert_eq!(Vec::from_iter((&a | &b).iter()), [1, 70, 900]);
/// assert_eq!(Vec::from_iter((&a & &b).iter()), [70]);
/// assert_eq!(Vec::from_iter((&a - &b).iter()), [1]);
/// ```
impl FromIterator<usize> for BitSet {
    fn from_iter<I: IntoIterator<Item = usize>>(values: I) -> Self {
        let mut set = Self::default();
        set.extend(values);
        set
    }
}

/// The capacity grows to hold the values.
impl Extend<usize> for BitSet {
    fn extend<I: IntoIterator<Item = usize>>(&mut self, values: I) {
        for value in values {
            self.words = self.words.max(value / WORD_BITS + 1);
            self.lines.resize(self.lines.len().max(value / LINE_BITS + 1), u64x8::ZERO);
            self.insert(value);
        }
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $combine:expr) => {
        /// The result has the larger capacity.
        impl std::ops::$operator for &BitSet {
            type Output = BitSet;

            fn $method(self, other: Self) -> BitSet {
                let line = |set: &BitSet, at: usize| set.lines.get(at).copied().unwrap_or_default();
                let lines = 0..self.lines.len().max(other.lines.len());
                BitSet {
                    lines: lines.map(|at| $combine(line(self, at), line(other, at))).collect(),
                    words: self.words.max(other.words),
                }
            }
        }
    };
}

operator!(BitAnd, bitand, |a: u64x8, b: u64x8| a & b);
operator!(BitOr, bitor, |a: u64x8, b: u64x8| a | b);
operator!(Sub, sub, |a: u64x8, b: u64x8| a & !b);
