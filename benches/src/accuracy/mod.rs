//! Seeded simulations of bias, error and coverage.

mod associations;
mod gaps;
mod overlap;
mod packed;
mod plans;
mod rankings;
mod retrieval;

use anyhow::Result;
use vesica_simulations::Finding;
use vesica_sketch::Estimate;

use crate::{bench::Bench, summary::mean};

pub(crate) const SUITES: &[crate::Suite] = &[
    ("functions", |bench| simulate(bench, vesica_simulations::functions, 4000)),
    ("overlap", overlap::run),
    ("venn", |bench| simulate(bench, vesica_simulations::venn, 4000)),
    ("sizes", |bench| simulate(bench, vesica_simulations::sizes, 400)),
    ("packed", packed::run),
    ("associations", associations::run),
    ("plans", plans::run),
    ("gaps", gaps::run),
    ("bursts", |bench| simulate(bench, vesica_simulations::bursts, 1500)),
    ("retrieval", retrieval::run),
    ("rankings", rankings::run),
];

/// Runs a suite that needs no real data. A quick run has a tenth of the `trials`.
fn simulate(bench: &mut Bench, suite: fn(u64) -> Result<Vec<Finding>>, trials: u64) -> Result<()> {
    for Finding { work, detail, figure, unit, target } in suite(bench.pick(trials, trials / 10))? {
        bench.row(work, [detail, String::new()], figure, unit, target);
    }
    Ok(())
}

/// The root of the mean squared error.
pub(crate) fn error(values: impl IntoIterator<Item = f64>, truth: f64) -> f64 {
    mean(values.into_iter().map(|value| (value - truth).powi(2))).sqrt()
}

/// The bias, in standard errors of the mean.
fn bias(values: &[f64], truth: f64) -> f64 {
    let noise = error(values.iter().copied(), truth) / (values.len() as f64).sqrt();
    if noise > 0.0 { (mean(values.iter().copied()) - truth) / noise } else { 0.0 }
}

/// The percentage of intervals that hold the truth.
fn coverage(estimates: impl IntoIterator<Item = Estimate>, truth: f64) -> f64 {
    100.0 * mean(estimates.into_iter().map(|estimate| estimate.contains(truth).into()))
}
