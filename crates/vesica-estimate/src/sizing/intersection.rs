//! The k at which the interval of an intersection is as narrow as wanted.
//!
//! A variance formula promises too much where a cell is nearly empty, so this tries the real
//! interval on typical samples.

use super::{check_positive, standard_error::likely_counts};
use crate::{
    Confidence, Error, Estimator, PairSample, Size,
    error::{check_sample, check_universe},
};

/// The typical samples are the points of a lattice, with these steps along the three cells.
const SAMPLES: u64 = 89;
const STEPS: [u64; 3] = [1, 34, 25];

/// Two sets that are to be sketched.
///
/// ```
/// use vesica_estimate::{Confidence, sizing::Pair};
///
/// let pair = Pair::new([100_000, 50_000], 20_000)?;
/// let k = pair.k_for(0.05, Confidence::default())?;
/// assert!(pair.with_known_sizes().k_for(0.05, Confidence::default())? < k);
/// # Ok::<(), vesica_estimate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    sizes: [u64; 2],
    shared: u64,
    are_sizes_known: bool,
    universe: Option<u64>,
}

impl Pair {
    /// Sets of these sizes that share `shared` elements. Their sketches will not know the sizes.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if they share nothing, and [`Error::SampleExceedsSize`] if they share
    /// more than one of them has.
    pub fn new(sizes: [u64; 2], shared: u64) -> Result<Self, Error> {
        check_positive("the intersection", shared as f64)?;
        check_sample(shared, sizes[0].min(sizes[1]))?;
        Ok(Self { sizes, shared, are_sizes_known: false, universe: None })
    }

    /// The same sets, whose sketches will know their sizes.
    #[must_use]
    pub fn with_known_sizes(self) -> Self {
        Self { are_sizes_known: true, ..self }
    }

    /// The same sets in a universe, which the estimator will be told.
    ///
    /// # Errors
    ///
    /// [`Error::UniverseTooSmall`] if their union does not fit in it.
    pub fn in_universe(self, universe: u64) -> Result<Self, Error> {
        check_universe(self.sizes[0].saturating_add(self.sizes[1] - self.shared), universe)?;
        Ok(Self { universe: Some(universe), ..self })
    }

    /// The k at which half the width of the intersection's interval is, on average, the share
    /// `error` of the intersection.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `error` is above 0.
    pub fn k_for(&self, error: f64, confidence: Confidence) -> Result<u64, Error> {
        check_positive("the error", error)?;
        let mut too_small = 0;
        let mut enough = self.sizes[0].max(self.sizes[1]);
        // Three digits of k are more than the lattice can tell.
        while enough - too_small > (enough / 2000).max(1) {
            let middle = (too_small.max(1) as f64 * enough as f64).sqrt() as u64;
            let middle = middle.clamp(too_small + 1, enough - 1);
            if self.half_width(middle, confidence) <= error * self.shared as f64 {
                enough = middle;
            } else {
                too_small = middle;
            }
        }
        Ok(enough)
    }

    fn half_width(&self, k: u64, confidence: Confidence) -> f64 {
        let rate = k as f64 / self.sizes[0].max(self.sizes[1]) as f64;
        let cells = [self.shared, self.sizes[0] - self.shared, self.sizes[1] - self.shared];
        let counts = cells.map(|cell| likely_counts(cell, rate));
        let half_width = |point: u64| {
            let [both, first, second] = [0, 1, 2].map(|cell| {
                quantile(
                    &counts[cell],
                    ((point * STEPS[cell] % SAMPLES) as f64 + 0.5) / SAMPLES as f64,
                )
            });
            let sample = self.sample(both, [first, second], k, rate).ok()?;
            let found = sample.intersection(Estimator::MaximumLikelihood, confidence);
            Some((found.high - found.low) / 2.0)
        };
        let half_widths: Vec<f64> = (0..SAMPLES).filter_map(half_width).collect();
        half_widths.iter().sum::<f64>() / half_widths.len() as f64
    }

    fn sample(&self, both: u64, only: [u64; 2], k: u64, rate: f64) -> Result<PairSample, Error> {
        let sizes = [0, 1].map(|i| {
            let own_rate = k as f64 / self.sizes[i] as f64;
            if self.are_sizes_known || own_rate >= 1.0 {
                return Size::Known(self.sizes[i]);
            }
            let beyond_common = (self.sizes[i] as f64 * (own_rate - rate)).round() as u64;
            Size::Sampled { kept: both + only[i] + beyond_common, rate: own_rate }
        });
        let sample = PairSample::new(both, only, rate, sizes)?;
        self.universe.map_or(Ok(sample), |universe| sample.in_universe(universe))
    }
}

/// The count below which lies this `share` of the chances.
fn quantile(counts: &[(u64, f64)], mut share: f64) -> u64 {
    let reached = counts.iter().find(|(_, chance)| {
        share -= chance;
        share <= 0.0
    });
    reached.or(counts.last()).map_or(0, |&(count, _)| count)
}
