//! The error to expect of the exact estimator, before any sample is drawn.

use super::TwoWay;
use crate::{
    estimate::ratio,
    interval::SMALL_COUNT,
    tails::{Binomial, Distribution},
};

/// Tables that are less likely than this are left out of the sum.
const NEGLIGIBLE: f64 = 1e-9;

impl TwoWay {
    /// The variance over all permutations, for long sketches of these lengths.
    pub fn unconditional_variance(&self, shared: f64, sketch_lens: [u64; 2]) -> f64 {
        self.variance_at(shared, self.rate_for(sketch_lens))
    }

    /// The root of the mean squared error of [`TwoWay::exact`], for sketches of these lengths, if
    /// the true intersection is `shared`.
    ///
    /// The variance formula falls short where a part of the table expects few samples. There this
    /// sums over the likely samples instead, which takes some milliseconds.
    pub fn standard_error(&self, shared: f64, sketch_lens: [u64; 2]) -> f64 {
        let [f1, f2] = self.margins;
        let shared = shared.round().max(f1 + f2 - self.universe).max(0.0).min(f1.min(f2));
        let (rate, table) = (self.rate_for(sketch_lens), self.table(shared));
        if rate >= 1.0 || table.iter().all(|cell| cell * rate >= SMALL_COUNT as f64) {
            return self.variance_at(shared, rate).sqrt();
        }
        let counts = table.map(|cell| likely_counts(cell, rate));
        self.squared_error(shared, &counts, 1.0).sqrt()
    }

    /// Weighted by `chance`, over all that the last `counts.len()` cells may hold.
    fn squared_error(&self, shared: f64, counts: &[Vec<(f64, f64)>], chance: f64) -> f64 {
        let Some((own, later)) = counts.split_first() else {
            return chance * (self.exact() - shared).powi(2);
        };
        let given = |&(count, share): &(f64, f64)| {
            let mut sample = *self;
            sample.cells[3 - later.len()] = count;
            sample.squared_error(shared, later, chance * share)
        };
        own.iter().filter(|(_, share)| chance * share > NEGLIGIBLE).map(given).sum()
    }

    fn rate_for(&self, sketch_lens: [u64; 2]) -> f64 {
        let rate = |i: usize| {
            if self.margins[i] > 0.0 { ratio(sketch_lens[i] as f64, self.margins[i]) } else { 1.0 }
        };
        rate(0).min(rate(1))
    }
}

/// How many of `elements` may be sampled, each count with its chance. A wide distribution is
/// smooth, so one count in each standard deviation stands for its neighbours.
fn likely_counts(elements: f64, rate: f64) -> Vec<(f64, f64)> {
    if elements * rate == 0.0 {
        return vec![(0.0, 1.0)];
    }
    let step = (elements * rate * (1.0 - rate)).sqrt().floor().max(1.0);
    let counts = (-12..=12).map(|steps| (elements * rate).round() + step * f64::from(steps));
    let chances = counts
        .filter(|count| (0.0..=elements).contains(count))
        .map(|count| (count, Binomial { trials: elements, rate }.ln_probability(count).exp()));
    let total: f64 = chances.clone().map(|(_, chance)| chance).sum();
    chances.map(|(count, chance)| (count, chance / total)).collect()
}
