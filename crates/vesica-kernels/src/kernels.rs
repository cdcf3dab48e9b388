//! The public face of the kernels. Each call dispatches once.

use crate::{
    Backend, Counter,
    arch::{Simd, dispatch},
    generic::{
        filter,
        intersect::{Count, intersect},
        min_hash, popcount,
    },
};

/// The kernels of one back end. All back ends give the same answers.
///
/// ```
/// for kernels in vesica_kernels::Kernels::available() {
///     let mut shared = Vec::new();
///     kernels.intersect_into(&[1_u64, 4, 9], &[4, 9, 16], &mut shared);
///     assert_eq!(shared, [4, 9]);
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernels(Backend);

impl Kernels {
    /// The kernels of [`Backend::detect`].
    pub fn detect() -> Self {
        Self(Backend::detect())
    }

    /// The kernels of a given back end.
    pub fn new(backend: Backend) -> Self {
        Self(backend)
    }

    /// The kernels of every back end this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Backend::available().map(Self)
    }

    /// The back end in use.
    pub fn backend(self) -> Backend {
        self.0
    }

    /// The number of set bits.
    pub fn popcount(self, words: &[u64]) -> u64 {
        dispatch!(self.0, |simd| popcount::combined(simd, words, words, |word, _| word))
    }

    /// The number of bits set in both, over the length of the shorter.
    pub fn and_popcount(self, a: &[u64], b: &[u64]) -> u64 {
        dispatch!(self.0, |simd| popcount::combined(simd, a, b, |a, b| a & b))
    }

    /// Appends to `counts` the [`Kernels::and_popcount`] of `words` with each of `others`.
    pub fn and_popcounts<'a>(
        self,
        words: &[u64],
        others: impl Iterator<Item = &'a [u64]>,
        counts: &mut Vec<u64>,
    ) {
        dispatch!(self.0, |simd| {
            for other in others {
                counts.push(popcount::combined(simd, words, other, |a, b| a & b));
            }
        });
    }

    /// The number of bits that differ, over the length of the shorter.
    pub fn xor_popcount(self, a: &[u64], b: &[u64]) -> u64 {
        dispatch!(self.0, |simd| popcount::combined(simd, a, b, |a, b| a ^ b))
    }

    /// Adds to `counts[i]` the number of `columns` that have bit `i` set. A count wraps around.
    pub fn add_columns<C: Counter>(self, columns: &[&[u64]], counts: &mut [C]) {
        C::add_columns(self.0, columns, counts);
    }

    /// Appends the values below `limit` to `kept`, in order.
    pub fn keep_below(self, values: &[u64], limit: u64, kept: &mut Vec<u64>) {
        dispatch!(self.0, |simd| filter::keep_below(simd, values, limit, kept));
    }

    /// Appends the indices of the values that are at least `least` to `places`, in order.
    pub fn find_at_least<C: Counter>(self, values: &[C], least: u32, places: &mut Vec<u32>) {
        C::find_at_least(self.0, values, least, places);
    }

    /// Lowers `minima[i]` to the least value that hash function `i` gives any of `hashes`.
    ///
    /// That function multiplies bits 0 to 31, made odd, by `multipliers[i]`, and XORs in bits 31 to 62.
    pub fn lower_minima(self, hashes: &[u64], multipliers: &[u32], minima: &mut [u32]) {
        dispatch!(self.0, |_| min_hash::lower_minima(hashes, multipliers, minima));
    }

    /// How many values two strictly ascending slices share.
    ///
    /// Other input gives a meaningless count, but is safe.
    pub fn intersect_count<T: Element>(self, a: &[T], b: &[T]) -> usize {
        T::count(self, a, b)
    }

    /// Appends the values that two strictly ascending slices share to `shared`, in order.
    pub fn intersect_into<T: Element>(self, a: &[T], b: &[T], shared: &mut Vec<T>) {
        T::collect(self, a, b, shared);
    }

    /// Keeps those of some strictly ascending `values` that `other`, which ascends too, holds.
    pub fn retain_shared<T: Element>(self, values: &mut Vec<T>, other: &[T]) {
        self.intersect_into(&std::mem::take(values), other, values);
    }
}

/// An integer type that can be intersected: `u32` or `u64`.
pub trait Element: sealed::Intersect {}

mod sealed {
    use super::Kernels;

    pub trait Intersect: Sized {
        fn count(kernels: Kernels, a: &[Self], b: &[Self]) -> usize;
        fn collect(kernels: Kernels, a: &[Self], b: &[Self], shared: &mut Vec<Self>);
    }
}

macro_rules! element {
    ($type:ty, $matches:ident) => {
        impl Element for $type {}

        impl sealed::Intersect for $type {
            fn count(kernels: Kernels, a: &[Self], b: &[Self]) -> usize {
                dispatch!(kernels.0, |simd| {
                    let mut count = Count(0);
                    intersect(
                        a,
                        b,
                        #[inline(always)]
                        |a, b| simd.$matches(a, b),
                        &mut count,
                    );
                    count.0
                })
            }

            fn collect(kernels: Kernels, a: &[Self], b: &[Self], shared: &mut Vec<Self>) {
                dispatch!(kernels.0, |simd| {
                    intersect(
                        a,
                        b,
                        #[inline(always)]
                        |a, b| simd.$matches(a, b),
                        shared,
                    )
                });
            }
        }
    };
}

element!(u32, matches_u32);
element!(u64, matches_u64);
