//! Which shifted copies of a set are sketched, and how they make up a range of gaps.

use std::ops::RangeInclusive;

/// The shifted copies that a [`ShiftedSketch`](super::ShiftedSketch) keeps, for gaps up to N.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shifts {
    /// The 2λ shifts 0, 1, ..., λ - 1 and λ, 2λ, ..., λ², where λ is √N rounded up.
    #[default]
    Root = 0,
    /// The baseline: all N + 1 shifts.
    All = 1,
}

/// The gaps that are a shift of the earlier set less a shift of the later one. Each range indexes
/// [`Shifts::amounts`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Rectangle {
    pub(super) earlier: RangeInclusive<usize>,
    pub(super) later: RangeInclusive<usize>,
}

fn root(max_gap: u64) -> usize {
    max_gap.saturating_sub(1).isqrt() as usize + 1
}

impl Shifts {
    /// The largest N, which keeps the number of sketches in the low thousands.
    pub fn max_gap(self) -> u64 {
        match self {
            Self::Root => 1 << 20,
            Self::All => 1 << 11,
        }
    }

    /// The shifts, ascending.
    pub(super) fn amounts(self, max_gap: u64) -> Vec<u64> {
        let root = root(max_gap) as u64;
        match self {
            Self::Root => (0..root).chain((1..=root).map(|step| step * root)).collect(),
            Self::All => (0..=max_gap).collect(),
        }
    }

    /// Rectangles that cover each gap from `near` to `far` exactly once. From 0, two are enough.
    pub(super) fn cover(self, max_gap: u64, [near, far]: [u64; 2]) -> Vec<Rectangle> {
        let root = root(max_gap);
        let mut near = near as usize;
        let far = far as usize;
        if self == Self::All {
            return vec![Rectangle { earlier: near..=far, later: 0..=0 }];
        }
        // Row r holds the gaps r λ to r λ + λ - 1: the shift (r + 1) λ, less the shifts λ down to 1.
        let mut rectangles = Vec::new();
        while near <= far {
            let row = near / root;
            let whole_rows = (far + 1 - near) / root;
            let (rectangle, covered) = if row == root {
                (Rectangle { earlier: 2 * root - 1..=2 * root - 1, later: 0..=0 }, 1)
            } else if near.is_multiple_of(root) && whole_rows > 0 {
                let rows = whole_rows.min(root - row);
                (
                    Rectangle { earlier: root + row..=root + row + rows - 1, later: 1..=root },
                    rows * root,
                )
            } else {
                let shift = (row + 1) * root;
                let last = far.min((row + 1) * root - 1);
                (
                    Rectangle {
                        earlier: root + row..=root + row,
                        later: shift - last..=shift - near,
                    },
                    last + 1 - near,
                )
            };
            rectangles.push(rectangle);
            near += covered;
        }
        rectangles
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gaps(max_gap: u64, rectangles: &[Rectangle]) -> Vec<u64> {
        let amounts = Shifts::Root.amounts(max_gap);
        let mut gaps = Vec::new();
        for Rectangle { earlier, later } in rectangles {
            for a in &amounts[earlier.clone()] {
                gaps.extend(amounts[later.clone()].iter().map(|b| a - b));
            }
        }
        gaps.sort_unstable();
        gaps
    }

    #[test]
    fn each_gap_is_covered_exactly_once() {
        for max_gap in 0..300 {
            for far in 0..=max_gap {
                assert!(Shifts::Root.cover(max_gap, [0, far]).len() <= 2);
                for near in [0, far / 3, far.saturating_sub(1), far] {
                    let rectangles = Shifts::Root.cover(max_gap, [near, far]);
                    assert!(
                        gaps(max_gap, &rectangles).into_iter().eq(near..=far),
                        "{max_gap}: {near}..{far}"
                    );
                }
            }
        }
    }

    #[test]
    fn the_papers_decompositions() {
        let amounts = Shifts::Root.amounts(9);
        let shifts = |gaps| {
            let of = |part: &Rectangle| {
                [&part.earlier, &part.later].map(|range| amounts[range.clone()].to_vec())
            };
            Shifts::Root.cover(9, gaps).iter().map(of).collect::<Vec<_>>()
        };
        assert_eq!(amounts, [0, 1, 2, 3, 6, 9]);
        assert_eq!(shifts([5, 5]), [[vec![6], vec![1]]]);
        assert_eq!(shifts([0, 7]), [[vec![3, 6], vec![1, 2, 3]], [vec![9], vec![2, 3]]]);
    }
}
