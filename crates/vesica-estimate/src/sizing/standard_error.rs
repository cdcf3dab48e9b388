//! The error to expect of a two-way estimate, before any sample is drawn.

use crate::{
    Error, TwoWay,
    error::{check_sample, check_universe},
    interval::SMALL_COUNT,
    tails::{Binomial, Distribution},
    two_way::common_rate,
};

/// Samples that are less likely than this are left out of the sum.
const NEGLIGIBLE: f64 = 1e-9;

/// A count with a larger standard deviation is as good as normal.
const NORMAL_SPREAD: f64 = 100.0;

/// The root of the mean squared error of [`TwoWay::without_replacement`], for two sets that share
/// `shared` elements, and sketches of these lengths.
///
/// The variance formula falls short where a part of the table expects few samples. There this sums
/// over the likely samples instead, which takes some milliseconds.
///
/// # Errors
///
/// [`Error::SampleExceedsSize`] if `shared` is above a margin, and [`Error::UniverseTooSmall`] if
/// the sets cannot fit in the universe.
pub fn standard_error(
    shared: u64,
    margins: [u64; 2],
    universe: u64,
    sketch_lens: [u64; 2],
) -> Result<f64, Error> {
    check_sample(shared, margins[0].min(margins[1]))?;
    let union = margins[0].saturating_add(margins[1] - shared);
    check_universe(union, universe)?;
    let table = [shared, margins[0] - shared, margins[1] - shared, universe - union];
    let rate = common_rate(margins.map(|margin| margin as f64), sketch_lens);
    if rate >= 1.0 || table.iter().all(|&cell| cell as f64 * rate >= SMALL_COUNT as f64) {
        let unsampled = TwoWay::new([0; 4], margins, universe)?;
        return Ok(unsampled.unconditional_variance(shared as f64, sketch_lens).sqrt());
    }
    let mut samples = vec![([0; 4], 1.0)];
    for (cell, &elements) in table.iter().enumerate() {
        let counts = likely_counts(elements, rate);
        let extend = |(mut cells, chance): ([u64; 4], f64)| {
            counts.iter().map(move |&(count, share)| {
                cells[cell] = count;
                (cells, chance * share)
            })
        };
        samples = samples
            .into_iter()
            .flat_map(extend)
            .filter(|&(_, chance)| chance > NEGLIGIBLE)
            .collect();
    }
    let squared_error = |(cells, chance): ([u64; 4], f64)| {
        let estimate = TwoWay::new(cells, margins, universe)?.without_replacement();
        Ok(chance * (estimate - shared as f64).powi(2))
    };
    samples.into_iter().map(squared_error).sum::<Result<f64, Error>>().map(f64::sqrt)
}

/// How many of `elements` may be sampled, each count with its chance. A wide distribution is
/// smooth, so one count in each standard deviation stands for its neighbours.
pub(super) fn likely_counts(elements: u64, rate: f64) -> Vec<(u64, f64)> {
    let trials = elements as f64;
    let mean = elements as f64 * rate;
    if mean == 0.0 {
        return vec![(0, 1.0)];
    }
    let step = (mean * (1.0 - rate)).sqrt().floor().max(1.0);
    let weigh = |steps: i32| {
        let count = mean.round() + step * f64::from(steps);
        let ln_weight = match step > NORMAL_SPREAD {
            true => -0.5 * f64::from(steps * steps),
            false => Binomial { trials, rate }.ln_probability(count.clamp(0.0, trials)),
        };
        (0.0..=trials).contains(&count).then(|| (elements.min(count as u64), ln_weight.exp()))
    };
    let weights = (-12..=12).filter_map(weigh);
    let total: f64 = weights.clone().map(|(_, weight)| weight).sum();
    weights.map(|(count, weight)| (count, weight / total)).collect()
}
