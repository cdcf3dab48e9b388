//! Intervals for a single count, and for functions of a few independent ones.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::{
    Confidence, Error, Estimate,
    error::{check_rate, check_sample},
    solve,
    tails::{Binomial, Distribution, Hypergeometric},
};

/// Below this count, normal approximations cover too seldom and exact tails take over.
pub(crate) const SMALL_COUNT: u64 = 50;

/// The size of a set, given how many of its elements were kept when each had chance `rate`.
///
/// The estimate is unbiased, both for a fixed threshold and for a bottom-k sample whose rate is
/// the first hash left out.
///
/// It is `kept / rate`, and assumes that hashes are independent and uniform. For bottom-k it is
/// that of Beyer, Haas, Reinwald, Sismanis and Gemulla, "On Synopses for Distinct-Value Estimation
/// Under Multiset Operations", SIGMOD 2007.
///
/// ```
/// let size = vesica_estimate::distinct_count(50, 0.1, Default::default())?;
/// assert_eq!(size.value, 500.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `rate` is above 0 and at most 1.
pub fn distinct_count(kept: u64, rate: f64, confidence: Confidence) -> Result<Estimate, Error> {
    check_rate(rate)?;
    Ok(scale_up(kept, rate, confidence))
}

/// How many of `population` elements are marked, given `hits` marked ones among `draws` taken at
/// random without replacement.
///
/// It is `hits * population / draws`, and its interval comes from the hypergeometric distribution.
///
/// ```
/// let marked = vesica_estimate::marked_count(30, 100, 1000, Default::default())?;
/// assert!(marked.value == 300.0 && marked.low > 200.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::SampleExceedsSize`] unless `hits <= draws <= population`.
pub fn marked_count(
    hits: u64,
    draws: u64,
    population: u64,
    confidence: Confidence,
) -> Result<Estimate, Error> {
    check_sample(hits, draws)?;
    check_sample(draws, population)?;
    Ok(marked(hits, draws, population as f64, confidence))
}

pub(crate) fn scale_up(kept: u64, rate: f64, confidence: Confidence) -> Estimate {
    let count = kept as f64;
    if rate >= 1.0 {
        return Estimate::exact(count);
    }
    // The score interval, with a continuity correction.
    let spread = confidence.z() * (1.0 - rate).sqrt();
    let limit = |side: f64| {
        let corrected = (count + side / 2.0).max(0.0);
        (side * spread / 2.0 + (spread * spread / 4.0 + corrected).sqrt()).powi(2) / rate
    };
    let mut limits = [limit(-1.0).max(count), limit(1.0)];
    if kept < SMALL_COUNT {
        let most = 4.0 * limits[1] + 4.0 / rate;
        limits = exact_limits(count, most, limits, confidence, |trials| Binomial { trials, rate });
    }
    Estimate::between(count / rate, limits[0], limits[1])
}

pub(crate) fn marked(hits: u64, draws: u64, population: f64, confidence: Confidence) -> Estimate {
    let count = hits as f64;
    let n = draws as f64;
    if n >= population {
        return Estimate::exact(count);
    } else if draws == 0 {
        return Estimate::between(0.0, 0.0, population);
    } else if hits > draws - hits {
        // Tails are summed over the rarer kind.
        return marked(draws - hits, draws, population, confidence).map(|rest| population - rest);
    }
    let most = population - (n - count);
    let z2 = confidence.z().powi(2) * (1.0 - n / population);
    let limit = |side: f64| {
        let corrected = (count + side / 2.0).max(0.0);
        let spread = (z2 * (corrected * (1.0 - corrected / n) + z2 / 4.0)).sqrt();
        (population * (corrected + z2 / 2.0 + side * spread) / (n + z2)).clamp(count, most)
    };
    let mut limits = [limit(-1.0), limit(1.0)];
    if hits < SMALL_COUNT {
        let given = |marked| Hypergeometric { population, marked, draws: n };
        limits = exact_limits(count, most, limits, confidence, given);
    }
    Estimate::between(population * count / n, limits[0], limits[1])
}

/// The sizes in `count..=most` at which `count` just enters each tail, found from `rough` ones.
fn exact_limits<D: Distribution>(
    count: f64,
    most: f64,
    rough: [f64; 2],
    confidence: Confidence,
    given: impl Fn(f64) -> D,
) -> [f64; 2] {
    let ln_tail = confidence.tail().ln();
    let width = (rough[1] - rough[0]).max(1.0);
    let slope = -2.5 * confidence.z().powi(2) / width;
    let tolerance = 1e-4 * width;
    let too_small = |size| ln_tail - given(size).ln_at_least(count);
    let too_large = |size| given(size).ln_at_most(count) - ln_tail;

    let low = if count == 0.0 || (rough[0] < 2.0 * count && too_small(count) <= 0.0) {
        count
    } else {
        solve::secant(count, rough[1], rough[0], slope, tolerance.min(1e-3 * rough[0]), too_small)
    };
    let high = solve::secant(count, most, rough[1], slope, tolerance, too_large);
    // Sizes are whole numbers, so rounding outwards also absorbs the solver's tolerance.
    [low.floor().max(count), (high + tolerance).ceil().min(most)]
}

/// Solves |estimate - x| = z sd(x) + correction on each side, within `least..=most`.
pub(crate) fn score_interval(
    estimate: f64,
    [least, most]: [f64; 2],
    confidence: Confidence,
    variance: impl Fn(f64) -> f64,
    correction: f64,
) -> Estimate {
    let limit = |side: f64| {
        // With large counts the variance changes slowly, so a few rounds settle it.
        (0..3).fold(estimate, |x, _| {
            (estimate + side * (confidence.z() * variance(x).sqrt() + correction))
                .max(least)
                .min(most)
        })
    };
    Estimate::between(estimate, limit(-1.0), limit(1.0))
}

/// How an estimate that is nearly a weighted sum of sampled counts can err.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spread {
    pub(crate) variance: f64,
    /// The most by which one more sampled element would lower the estimate, and raise it.
    pub(crate) fall: f64,
    pub(crate) rise: f64,
}

impl Spread {
    /// Takes in a kind of element, one more of which would change the estimate by `influence`.
    pub(crate) fn allow_for(&mut self, influence: f64) {
        self.fall = self.fall.max(-influence);
        self.rise = self.rise.max(influence);
    }

    /// The normal interval, with room on each side for elements that the sample missed. For a
    /// single Poisson count its upper limit is close to the exact one, even at a count of 0.
    pub(crate) fn around(self, value: f64, confidence: Confidence) -> Estimate {
        self.reaching(value, [confidence.z(); 2], confidence)
    }

    /// The same, where the normal part reaches this many standard errors below and above.
    pub(crate) fn reaching(
        self,
        value: f64,
        [below, above]: [f64; 2],
        level: Confidence,
    ) -> Estimate {
        let z_squared = level.z().powi(2);
        let reach = |errors: f64, influence: f64| {
            let variance = errors * errors * self.variance.max(0.0);
            (variance + z_squared * influence * influence).sqrt()
                + influence * (z_squared + 2.0) / 3.0
        };
        Estimate::between(value, value - reach(below, self.fall), value + reach(above, self.rise))
    }
}

/// The interval of a function of independent estimates.
///
/// Each input is moved to each of its limits, and the effects add in quadrature. That misses a
/// product of two inputs near zero, so the first two are also moved together.
pub(crate) fn propagate<const N: usize>(
    inputs: [Estimate; N],
    function: impl Fn([f64; N]) -> f64,
) -> Estimate {
    let centre = inputs.map(|input| input.value);
    let value = function(centre);
    if inputs.iter().all(|input| input.exact) {
        return Estimate::exact(value);
    }
    let moved = |moves: &[(usize, f64)], share: f64| {
        let mut point = centre;
        moves.iter().for_each(|&(i, limit)| point[i] += share * (limit - centre[i]));
        function(point)
    };
    let mut below = 0.0;
    let mut above = 0.0;
    for (i, input) in inputs.iter().enumerate() {
        let [a, b] = [input.low, input.high].map(|limit| moved(&[(i, limit)], 1.0) - value);
        below += a.min(b).min(0.0).powi(2);
        above += a.max(b).max(0.0).powi(2);
    }
    let mut low = value - f64::sqrt(below);
    let mut high = value + f64::sqrt(above);
    for first in [inputs[0].low, inputs[0].high] {
        for second in [inputs[1].low, inputs[1].high] {
            let corner = moved(&[(0, first), (1, second)], FRAC_1_SQRT_2);
            (low, high) = (low.min(corner), high.max(corner));
        }
    }
    Estimate::between(value, low, high)
}
