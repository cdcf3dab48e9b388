//! Any number of sets that were sampled by the same hash.

mod collisions;
mod fit;

use std::collections::BTreeMap;

use collisions::Collisions;
pub use fit::{Venn, VennFit};

use crate::{
    Confidence, Error, PairSample, Size,
    error::{check_rate, check_universe, require},
    interval::scale_up,
};

/// The most sets in a [`VennSample`]: one for each bit of a pattern.
pub const MAX_VENN_SETS: usize = 64;

/// The counts of a common sample, by region. Bit `i` of a region's pattern says that it lies in
/// set `i`.
#[derive(Clone, Debug, PartialEq)]
pub struct VennSample {
    regions: BTreeMap<u64, u64>,
    rate: f64,
    sizes: Vec<Size>,
    universe: Option<u64>,
    collisions: Option<Collisions>,
}

impl VennSample {
    /// A sample at `rate`, as pairs of a pattern and its count.
    pub fn new(
        regions: impl IntoIterator<Item = (u64, u64)>,
        rate: f64,
        sizes: Vec<Size>,
    ) -> Result<Self, Error> {
        let sample = Self::unchecked(regions, rate, sizes)?;
        (0..sample.sizes.len())
            .try_for_each(|set| sample.sizes[set].check(sample.sampled_of(set), rate))?;
        Ok(sample)
    }

    /// A sample of short codes, in which any two different elements share a code with this `chance`.
    ///
    /// The expected collisions are undone, and their spread widens every interval.
    pub fn with_collisions(
        regions: impl IntoIterator<Item = (u64, u64)>,
        rate: f64,
        sizes: Vec<Size>,
        chance: f64,
    ) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&chance), "the chance of a collision", "from 0 to 1", chance)?;
        // Codes are never certain, so they are never a complete sample.
        let mut sample = Self::unchecked(regions, rate.min(1.0_f64.next_down()), sizes)?;
        let mut collisions = Collisions::new(&sample.regions, chance);
        (sample.regions, sample.collisions) =
            (collisions.undo(&sample.regions, &sample.sizes), Some(collisions));
        for set in 0..sample.sizes.len() {
            let sampled = sample.sampled_of(set);
            if let Size::Sampled { kept, rate } = &mut sample.sizes[set] {
                (*kept, *rate) = (sampled.max(*kept), rate.max(sample.rate));
            }
            sample.sizes[set].check(sampled, sample.rate)?;
        }
        Ok(sample)
    }

    fn unchecked(
        counts: impl IntoIterator<Item = (u64, u64)>,
        rate: f64,
        sizes: Vec<Size>,
    ) -> Result<Self, Error> {
        check_rate(rate)?;
        let ways = sizes.len();
        require(
            (1..=MAX_VENN_SETS).contains(&ways),
            "the number of sets",
            "from 1 to 64",
            ways as f64,
        )?;
        let (mut regions, mut total) = (BTreeMap::new(), 0_u64);
        for (pattern, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
            let is_region = pattern != 0 && pattern >> (ways - 1) <= 1;
            require(is_region, "a pattern", "some of the sets, as bits", pattern as f64)?;
            total = total.saturating_add(count);
            require(total < u64::MAX, "the sample's size", "below 2^64", total as f64)?;
            *regions.entry(pattern).or_default() += count;
        }
        Ok(Self { regions, rate, sizes, universe: None, collisions: None })
    }

    /// Adds that all the sets lie in a universe of this many elements, which can force an overlap.
    pub fn in_universe(self, universe: u64) -> Result<Self, Error> {
        let total = self.sampled(|_| true);
        let needed =
            self.sizes.iter().enumerate().map(|(set, size)| {
                size.own_sample().0.saturating_add(total - self.sampled_of(set))
            });
        // A sample can also rule a universe out beyond any reasonable doubt.
        let union = scale_up(total, self.rate, Confidence::new(1.0 - 1e-9)?);
        check_universe(needed.fold(union.low as u64, u64::max), universe)?;
        Ok(Self { universe: Some(universe), ..self })
    }

    /// The chance that each element had of being sampled.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The sampled elements in the regions that `is_wanted` accepts.
    pub fn sampled(&self, is_wanted: impl Fn(u64) -> bool) -> u64 {
        self.regions
            .iter()
            .filter(|(pattern, _)| is_wanted(**pattern))
            .map(|(_, count)| count)
            .sum()
    }

    /// The sampled elements of one set.
    pub fn sampled_of(&self, set: usize) -> u64 {
        self.sampled(|pattern| set < self.sizes.len() && pattern >> set & 1 == 1)
    }

    fn pair(&self) -> Result<PairSample, Error> {
        let count = |pattern| self.regions.get(&pattern).copied().unwrap_or(0);
        let pair = PairSample::new(
            count(3),
            [count(1), count(2)],
            self.rate,
            [self.sizes[0], self.sizes[1]],
        )?;
        self.universe.map_or(Ok(pair), |universe| pair.in_universe(universe))
    }
}
