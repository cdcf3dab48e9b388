//! The overlap of two sets that were sampled by the same hash.

mod covariance;
mod intervals;
mod likelihood;

use likelihood::Likeliest;
use strum::VariantArray;

use crate::{
    Confidence, Error, Estimate, Size, VennSample,
    error::{check_rate, check_universe},
    estimate::ratio,
    interval::scale_up,
};

/// How to estimate an intersection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Estimator {
    /// Uses all that is known of the sets' sizes, and stays within what is possible.
    #[default]
    MaximumLikelihood,
    /// The shared sample divided by the rate, as Theta sketches do. It is unbiased, which suits
    /// sums of many estimates, but it can exceed a set's size.
    Plain,
}

impl Estimator {
    /// Every estimator.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// What results call it.
    ///
    /// ```
    /// assert_eq!(vesica_estimate::Estimator::Plain.name(), "margin-free");
    /// ```
    pub fn name(self) -> &'static str {
        match self {
            Self::MaximumLikelihood => "maximum-likelihood",
            Self::Plain => "margin-free",
        }
    }
}

/// The counts of a sample that took each element of two sets with the same chance.
///
/// With `c` shared, and `a` and `b` in one set alone, the plain estimate is `c / rate`. With known
/// sizes `A` and `B`, the likeliest intersection `x` about solves `c / x = a / (A - x) + b / (B -
/// x) - rate`, as in Ping Li and Kenneth W. Church, "A Sketch Algorithm for Estimating Two-Way and
/// Multi-Way Associations", Computational Linguistics 33(3), 2007. Both assume that one hash
/// samples both sets, and treats each element independently.
///
/// ```
/// use vesica_estimate::{Confidence, Estimator, PairSample, Size};
///
/// let sample = PairSample::new(90, [410, 10], 0.01, [Size::Known(50_000), Size::Known(10_000)])?;
/// let plain = sample.intersection(Estimator::Plain, Confidence::default());
/// let likeliest = sample.intersection(Estimator::MaximumLikelihood, Confidence::default());
/// assert!(likeliest.high - likeliest.low < plain.high - plain.low);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PairSample {
    both: u64,
    only: [u64; 2],
    rate: f64,
    sizes: [Size; 2],
    universe: Option<u64>,
}

/// How much two sets overlap.
///
/// ```
/// use vesica_estimate::{Estimate, Overlap};
///
/// let overlap = Overlap::of_known_sizes([40.0, 20.0].map(Estimate::exact), Estimate::exact(10.0));
/// assert_eq!(overlap.to_string(), "intersection 10, union 50, Jaccard 0.2");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Overlap {
    /// The size of each set. The maximum-likelihood estimator refines that of the set which was
    /// sampled more thinly, so that the sizes, the intersection and the union add up.
    pub sizes: [Estimate; 2],
    /// The elements in both.
    pub intersection: Estimate,
    /// The elements in either.
    pub union: Estimate,
    /// The intersection as a share of the union.
    pub jaccard: Estimate,
    /// For each set, its share that lies in the other.
    pub containment: [Estimate; 2],
}

impl PairSample {
    /// A sample at `rate` with `both` shared elements, and `only[i]` in set `i` alone.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `rate` is above 0 and at most 1. [`Error::SampleExceedsSize`]
    /// or [`Error::IncompleteSample`] if the counts do not fit the sizes.
    pub fn new(both: u64, only: [u64; 2], rate: f64, sizes: [Size; 2]) -> Result<Self, Error> {
        check_rate(rate)?;
        for (size, only) in sizes.iter().zip(only) {
            let sample = both
                .checked_add(only)
                .ok_or(Error::SampleExceedsSize { sample: u64::MAX, size: size.own_sample().0 })?;
            size.check(sample, rate)?;
        }
        Ok(Self { both, only, rate, sizes, universe: None })
    }

    /// Adds that both sets lie in a universe of this many elements, which can force an overlap.
    ///
    /// # Errors
    ///
    /// [`Error::UniverseTooSmall`] if the sets cannot fit in it.
    pub fn in_universe(self, universe: u64) -> Result<Self, Error> {
        let needed = (0..2).map(|i| self.sizes[i].own_sample().0.saturating_add(self.only[1 - i]));
        check_universe(needed.max().unwrap_or(0), universe)?;
        Ok(Self { universe: Some(universe), ..self })
    }

    /// The sampled elements that both sets hold.
    pub fn shared(&self) -> u64 {
        self.both
    }

    /// The sampled elements of each set.
    pub fn sampled(&self) -> [u64; 2] {
        self.only.map(|only| self.both + only)
    }

    /// The chance that each element had of being sampled.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The size of the intersection.
    pub fn intersection(&self, estimator: Estimator, confidence: Confidence) -> Estimate {
        self.overlap(estimator, confidence).intersection
    }

    /// The intersection and all that follows from it.
    pub fn overlap(&self, estimator: Estimator, confidence: Confidence) -> Overlap {
        if self.universe.is_none() || estimator == Estimator::Plain {
            return self.overlap_within_limits(estimator, confidence);
        }
        self.overlap_if_roomy(confidence)
            .or_else(|| self.to_venn()?.fit_jointly(confidence).ok()?.summary().to_pair())
            .unwrap_or_else(|| self.overlap_within_limits(estimator, confidence))
    }

    /// The maximum-likelihood answer, unless the universe is small enough to change it.
    pub(crate) fn overlap_if_roomy(&self, confidence: Confidence) -> Option<Overlap> {
        let unbounded = Self { universe: None, ..*self };
        let overlap = unbounded.overlap_within_limits(Estimator::MaximumLikelihood, confidence);
        (overlap.union.high <= self.room()).then_some(overlap)
    }

    fn to_venn(self) -> Option<VennSample> {
        let regions = [(0b01, self.only[0]), (0b10, self.only[1]), (0b11, self.both)];
        let sample = VennSample::new(regions, self.rate, self.sizes.into()).ok()?;
        Some(sample.in_checked_universe(self.universe))
    }

    /// The universe only limits this answer, and does not inform it.
    fn overlap_within_limits(&self, estimator: Estimator, confidence: Confidence) -> Overlap {
        let sizes = self.sizes.map(|size| size.interval(confidence).within(0.0, self.room()));
        let [least, most] = self.possible();
        if least >= most && (self.rate >= 1.0 || sizes.iter().all(|size| size.exact)) {
            return Overlap::of_known_sizes(sizes, Estimate::exact(most));
        }
        if let Some(empty) = sizes.iter().position(|size| size.exact && size.value == 0.0) {
            let zero = Estimate::exact(0.0);
            let union = sizes[1 - empty];
            return Overlap {
                sizes,
                intersection: zero,
                union,
                jaccard: zero,
                containment: [zero; 2],
            };
        }
        match estimator {
            Estimator::MaximumLikelihood => {
                let fit = likelihood::maximise(self);
                let fit = Likeliest { shared: fit.shared.max(least).min(most), ..fit };
                if covariance::suits(self) {
                    return covariance::around(self, sizes, fit, confidence);
                }
                intervals::around(self, sizes, fit, confidence)
            }
            Estimator::Plain => {
                let intersection = scale_up(self.both, self.rate, confidence);
                let fit =
                    Likeliest { shared: intersection.value, sizes: sizes.map(|size| size.value) };
                Overlap { sizes, intersection, ..intervals::around(self, sizes, fit, confidence) }
            }
        }
    }

    /// Whether the other set, being known better, tells something of the size of set `i`.
    fn learns_size(&self, i: usize) -> bool {
        self.sizes[1 - i].own_rate() > self.sizes[i].own_rate()
    }

    fn room(&self) -> f64 {
        self.universe.map_or(f64::INFINITY, |universe| universe as f64)
    }

    /// The least and the most that the intersection can be, for certain.
    fn possible(&self) -> [f64; 2] {
        let seen = self.sizes.map(|size| size.own_sample().0 as f64);
        let most = |i: usize| {
            if self.sizes[i].is_known() { seen[i] - self.only[i] as f64 } else { self.room() }
        };
        [(self.both as f64).max(seen[0] + seen[1] - self.room()), most(0).min(most(1))]
    }
}

impl Overlap {
    /// What follows from an intersection when both sizes are exact.
    pub fn of_known_sizes(sizes: [Estimate; 2], intersection: Estimate) -> Self {
        let total = sizes[0].value + sizes[1].value;
        Self {
            sizes,
            intersection,
            union: intersection.map(|shared| total - shared),
            jaccard: intersection.map(|shared| ratio(shared, total - shared)),
            containment: sizes.map(|size| intersection.share_of(size.value)),
        }
    }
}
