//! Li and Church's sketch: the front of a list of permuted ids.

use vesica_estimate::{MAX_WAYS, MultiWay, TwoWay};
use vesica_hash::Permutation;
use vesica_kernels::Kernels;

use crate::{Error, error::check_range};

/// The smallest permuted ids of a set drawn from `0..D`, and the set's size.
///
/// Sketches of different lengths compare freely: together they give a complete sample of the ids
/// up to where the first of them runs out.
///
/// This is the sketch of Ping Li and Kenneth W. Church, "A Sketch Algorithm for Estimating Two-Way
/// and Multi-Way Associations", Computational Linguistics 33(3), 2007.
///
/// ```
/// use vesica_sketch::{Permutation, PostingsSketch};
///
/// let shuffle = Permutation::new(100_000, 1);
/// let evens = PostingsSketch::new((0..100_000).step_by(2), 500, shuffle)?;
/// let tens = PostingsSketch::new((0..100_000).step_by(10), 500, shuffle)?;
/// assert!(evens.two_way(&tens)?.estimate(Default::default()).contains(10_000.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PostingsSketch {
    front: Vec<u64>,
    margin: u64,
    permutation: Permutation,
}

impl PostingsSketch {
    /// Keeps the `k` ids that come first under `permutation`. They may come in any order, and repeat.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if an id lies outside the permutation's range.
    pub fn new(
        ids: impl IntoIterator<Item = u64>,
        k: usize,
        permutation: Permutation,
    ) -> Result<Self, Error> {
        let most = permutation.universe().saturating_sub(1);
        let permute = |id| {
            permutation.apply(id).ok_or(Error::OutOfRange {
                name: "an id",
                least: 0,
                most,
                found: id,
            })
        };
        let mut front = ids.into_iter().map(permute).collect::<Result<Vec<_>, _>>()?;
        front.sort_unstable();
        front.dedup();
        let margin = front.len() as u64;
        front.truncate(k);
        front.shrink_to_fit();
        Ok(Self { front, margin, permutation })
    }

    /// The front of a list of `margin` ids that are already permuted. It must ascend.
    ///
    /// # Errors
    ///
    /// [`Error::NotAscending`] if it does not, and [`Error::OutOfRange`] if the front or the margin
    /// does not fit that range.
    pub fn from_front(
        front: Vec<u64>,
        margin: u64,
        permutation: Permutation,
    ) -> Result<Self, Error> {
        if !front.is_sorted_by(|a, b| a < b) {
            return Err(Error::NotAscending);
        }
        let after = front.last().map_or(Some(permutation.universe()), |&last| {
            permutation.universe().checked_sub(last.saturating_add(1))
        });
        let found = front.last().copied().unwrap_or(0);
        let most = permutation.universe().saturating_sub(1);
        let after = after.ok_or(Error::OutOfRange { name: "an id", least: 0, most, found })?;
        check_range("the margin", margin, front.len() as u64, front.len() as u64 + after)?;
        Ok(Self { front, margin, permutation })
    }

    /// The permuted ids kept, ascending.
    pub fn front(&self) -> &[u64] {
        &self.front
    }

    /// The size of the whole set.
    pub fn margin(&self) -> u64 {
        self.margin
    }

    /// The permutation of the ids.
    pub fn permutation(&self) -> Permutation {
        self.permutation
    }

    /// The sample contingency table of two sets.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the sketches have different permutations.
    pub fn two_way(&self, other: &Self) -> Result<TwoWay, Error> {
        let sampled = Self::sample_size(&[self, other])?;
        let a = self.below(sampled);
        let b = other.below(sampled);
        let [both, a, b] =
            [Kernels::detect().intersect_count(a, b), a.len(), b.len()].map(|count| count as u64);
        let cells = [both, a - both, b - both, sampled - (a + b - both)];
        Ok(TwoWay::new(cells, [self.margin, other.margin], self.permutation.universe())?)
    }

    /// The sample contingency table of up to [`MAX_WAYS`] sets.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the sketches have different permutations, and [`Error::OutOfRange`] if
    /// there are none, or too many.
    pub fn multi_way(sketches: &[&Self]) -> Result<MultiWay, Error> {
        check_range("the number of sets", sketches.len() as u64, 1, MAX_WAYS as u64)?;
        let (sampled, mut cells) = (Self::sample_size(sketches)?, vec![0; 1 << sketches.len()]);
        let lists: Vec<_> = sketches.iter().map(|sketch| sketch.below(sampled)).collect();
        crate::regions::count(&lists)
            .into_iter()
            .for_each(|(pattern, count)| cells[pattern as usize] = count);
        cells[0] = sampled - cells.iter().sum::<u64>();
        let margins: Vec<_> = sketches.iter().map(|sketch| sketch.margin).collect();
        Ok(MultiWay::new(&cells, &margins, sketches[0].permutation.universe())?)
    }

    /// How many of the first permuted ids every one of the sketches knows about: the paper's D_s.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the sketches have different permutations.
    pub fn sample_size(sketches: &[&Self]) -> Result<u64, Error> {
        if sketches.windows(2).any(|pair| pair[0].permutation != pair[1].permutation) {
            return Err(Error::Unlike("permutations"));
        }
        let known = |sketch: &&Self| match sketch.front.last() {
            _ if sketch.front.len() as u64 == sketch.margin => sketch.permutation.universe(),
            last => last.map_or(0, |last| last + 1),
        };
        Ok(sketches.iter().map(known).min().unwrap_or(0))
    }

    /// The permuted ids below `end`.
    pub fn below(&self, end: u64) -> &[u64] {
        &self.front[..self.front.partition_point(|&id| id < end)]
    }
}
