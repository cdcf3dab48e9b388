//! Any number of sets that were sampled by the same hash.

mod collisions;
mod fit;
mod joint;
mod likeliest;
mod limits;
mod simplex;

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
///
/// Each region's count is taken as binomial in its size and the rate. The fit finds the sizes of
/// the regions that make all counts likeliest, among those that add up to each known size.
///
/// ```
/// use vesica_estimate::{Estimator, Size, VennSample};
///
/// let sizes = vec![Size::Known(5000), Size::Sampled { kept: 30, rate: 0.01 }];
/// let sample = VennSample::new([(0b01, 40), (0b10, 20), (0b11, 10)], 0.01, sizes)?;
/// let fit = sample.fit(Estimator::default(), Default::default())?;
/// assert!(fit.count(|pattern| pattern == 0b01).contains(4000.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct VennSample {
    regions: BTreeMap<u64, u64>,
    rate: f64,
    sizes: Vec<Size>,
    universe: Option<u64>,
    collisions: Option<Collisions>,
    /// Samples of fewer and fewer of the sets, at higher and higher rates.
    denser: Vec<Layer>,
}

/// The sample that some of the sets have in common.
#[derive(Clone, Debug, PartialEq)]
struct Layer {
    /// Those sets, as bits.
    sets: u64,
    rate: f64,
    regions: BTreeMap<u64, u64>,
}

/// The elements in the regions that `is_wanted` accepts.
fn total_of(regions: &BTreeMap<u64, u64>, is_wanted: impl Fn(u64) -> bool) -> u64 {
    regions.iter().filter(|(pattern, _)| is_wanted(**pattern)).map(|(_, count)| count).sum()
}

/// Adds up the counts of each pattern, all of which must be among `sets`.
fn tally(
    counts: impl IntoIterator<Item = (u64, u64)>,
    sets: u64,
) -> Result<BTreeMap<u64, u64>, Error> {
    let mut regions = BTreeMap::new();
    let mut total = 0_u64;
    for (pattern, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
        let is_region = pattern != 0 && pattern & !sets == 0;
        require(is_region, "a pattern", "some of the sets, as bits", pattern as f64)?;
        total = total.saturating_add(count);
        require(total < u64::MAX, "the sample's size", "below 2^64", total as f64)?;
        *regions.entry(pattern).or_default() += count;
    }
    Ok(regions)
}

/// The pattern of the elements that lie in all of `ways` sets.
fn all_of(ways: usize) -> u64 {
    u64::MAX >> (MAX_VENN_SETS - ways)
}

impl VennSample {
    /// A sample at `rate`, as pairs of a pattern and its count.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if the rate, the number of sets or a pattern is out of range.
    /// [`Error::SampleExceedsSize`] or [`Error::IncompleteSample`] if the counts do not fit the
    /// sizes.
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
    ///
    /// # Errors
    ///
    /// Those of [`VennSample::new`], and [`Error::OutOfRange`] unless `chance` is from 0 to 1.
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
        let regions = tally(counts, all_of(ways))?;
        Ok(Self { regions, rate, sizes, universe: None, collisions: None, denser: Vec::new() })
    }

    /// Adds the sample that only some of the `sets`, given as bits, have in common at a higher
    /// `rate`. Its counts include those of the samples before it. At rate 1 the sets are whole,
    /// and what they share is certain.
    ///
    /// ```
    /// use vesica_estimate::{Confidence, Estimator, Size, VennSample};
    ///
    /// let sizes = vec![Size::Known(400), Size::Known(500), Size::Sampled { kept: 1000, rate: 0.001 }];
    /// let sample = VennSample::new([(0b100, 999), (0b111, 1)], 0.001, sizes)?
    ///     .with_denser(0b011, 1.0, [(0b001, 100), (0b010, 200), (0b011, 300)])?;
    /// let venn = sample.fit(Estimator::default(), Confidence::default())?.summary();
    /// assert_eq!(venn.intersection.high, 300.0);
    /// # Ok::<(), vesica_estimate::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless the sets are among those of the last sample added, and the rate
    /// is above its rate. [`Error::SampleExceedsSize`] and [`Error::IncompleteSample`] if the counts
    /// do not fit the sets' sizes.
    pub fn with_denser(
        mut self,
        sets: u64,
        rate: f64,
        regions: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self, Error> {
        check_rate(rate)?;
        let last = self.denser.last();
        let last_sets = last.map_or(all_of(self.sizes.len()), |layer| layer.sets);
        let last_rate = last.map_or(self.rate, |layer| layer.rate);
        let is_nested = sets != 0 && sets & !last_sets == 0;
        require(is_nested, "the denser sets", "among those of the sample before", sets as f64)?;
        require(rate > last_rate, "the denser rate", "above that of the sample before", rate)?;
        let regions = tally(regions, sets)?;
        for (set, size) in self.sizes.iter().enumerate().filter(|(set, _)| sets >> set & 1 == 1) {
            size.check(total_of(&regions, |pattern| pattern >> set & 1 == 1), rate)?;
        }
        self.denser.push(Layer { sets, rate, regions });
        match self.universe {
            Some(universe) => self.in_universe(universe),
            None => Ok(self),
        }
    }

    /// Adds that all the sets lie in a universe of this many elements, which can force an overlap.
    ///
    /// # Errors
    ///
    /// [`Error::UniverseTooSmall`] if the sets cannot fit in it.
    pub fn in_universe(self, universe: u64) -> Result<Self, Error> {
        let total = self.sampled(|_| true);
        let needed =
            self.sizes.iter().enumerate().map(|(set, size)| {
                size.own_sample().0.saturating_add(total - self.sampled_of(set))
            });
        // A sample can also rule a universe out beyond any reasonable doubt.
        let union = scale_up(total, self.rate, Confidence::new(1.0 - 1e-9)?);
        let seen = self.denser.iter().map(|layer| {
            let outside = self.sampled(|pattern| pattern & layer.sets == 0);
            total_of(&layer.regions, |_| true).saturating_add(outside)
        });
        check_universe(needed.chain(seen).fold(union.low as u64, u64::max), universe)?;
        Ok(self.in_checked_universe(Some(universe)))
    }

    pub(crate) fn in_checked_universe(self, universe: Option<u64>) -> Self {
        Self { universe, ..self }
    }

    /// The chance that each element had of being sampled.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The sampled elements in the regions that `is_wanted` accepts.
    pub fn sampled(&self, is_wanted: impl Fn(u64) -> bool) -> u64 {
        total_of(&self.regions, is_wanted)
    }

    /// The sampled elements of one set.
    pub fn sampled_of(&self, set: usize) -> u64 {
        self.sampled(|pattern| set < self.sizes.len() && pattern >> set & 1 == 1)
    }

    fn room(&self) -> f64 {
        self.universe.map_or(f64::INFINITY, |universe| universe as f64)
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
