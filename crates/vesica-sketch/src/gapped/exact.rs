//! Exact counts, in time linear in the lists whatever the range.

use std::ops::{BitAnd, BitOr, Sub};

use super::Gaps;
use crate::kmv::merge_sorted;

/// A set of integers, such as a word's places or the times of an event.
///
/// ```
/// use vesica_sketch::gapped::Positions;
///
/// let (a, b) = (Positions::from_iter([3, 1, 3]), Positions::from_iter([3, 5]));
/// assert_eq!((&a | &b).values(), [1, 3, 5]);
/// assert_eq!((&a & &b).values(), [3]);
/// assert_eq!((&a - &b).values(), [1]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Positions(Vec<i64>);

impl Positions {
    /// The values may come in any order. A repeated one counts once.
    pub fn new(mut values: Vec<i64>) -> Self {
        values.sort_unstable();
        values.dedup();
        Self(values)
    }

    /// The values, ascending.
    pub fn values(&self) -> &[i64] {
        &self.0
    }

    /// The pairs of an `a` from this set and a `b` from `other` whose `b - a` is among `gaps`.
    pub fn pairs(&self, other: &Self, gaps: Gaps) -> u64 {
        pairs_in_sorted(&self.0, &other.0, gaps)
    }
}

impl FromIterator<i64> for Positions {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::new(values.into_iter().collect())
    }
}

impl Extend<i64> for Positions {
    fn extend<I: IntoIterator<Item = i64>>(&mut self, values: I) {
        *self = &*self | &Self::from_iter(values);
    }
}

impl BitOr for &Positions {
    type Output = Positions;

    fn bitor(self, other: Self) -> Positions {
        Positions(merge_sorted(&self.0, &other.0).0)
    }
}

impl BitAnd for &Positions {
    type Output = Positions;

    fn bitand(self, other: Self) -> Positions {
        self.0.iter().copied().filter(|value| other.0.binary_search(value).is_ok()).collect()
    }
}

impl Sub for &Positions {
    type Output = Positions;

    fn sub(self, other: Self) -> Positions {
        self.0.iter().copied().filter(|value| other.0.binary_search(value).is_err()).collect()
    }
}

/// [`Positions::pairs`] for two ascending lists, in which a value that repeats counts each time.
///
/// ```
/// use vesica_sketch::gapped::{Gaps, pairs_in_sorted};
///
/// assert_eq!(pairs_in_sorted(&[0, 0, 0], &[5, 5, 99], Gaps::new(0, 60)?), 6);
/// # Ok::<(), vesica_sketch::Error>(())
/// ```
///
/// # Panics
///
/// Perhaps, if a list does not ascend, or a value lies within 2^63 of the limits of `i128`.
pub fn pairs_in_sorted<T: Copy + Into<i128>>(a: &[T], b: &[T], gaps: Gaps) -> u64 {
    let total = |gap| total_ranks(a, b, gap, |_, _| {});
    total(gaps.high.into()) - total(i128::from(gaps.low) - 1)
}

/// The number of pairs with `b - a <= gap`.
///
/// The last call of `record` for each index of `a` gives that number for the values up to it.
#[inline]
pub(super) fn total_ranks<T: Copy + Into<i128>>(
    a: &[T],
    b: &[T],
    gap: i128,
    mut record: impl FnMut(usize, u64),
) -> u64 {
    let mut i = 0;
    let mut j = 0;
    let mut total = 0;
    while i < a.len() && j < b.len() {
        // Which side advances is a coin toss, so it must not be a branch.
        let passes = b[j].into() - gap <= a[i].into();
        total += if passes { 0 } else { j as u64 };
        record(i, total);
        i += usize::from(!passes);
        j += usize::from(passes);
    }
    for i in i..a.len() {
        total += j as u64;
        record(i, total);
    }
    total
}
