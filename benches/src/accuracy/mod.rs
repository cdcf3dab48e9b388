//! Seeded simulations of bias, error and coverage.

mod associations;
mod gaps;
mod overlap;
mod packed;
mod plans;

use vesica_sketch::Estimate;

use crate::summary::mean;

pub(crate) const SUITES: &[crate::Suite] = &[
    ("overlap", overlap::run),
    ("packed", packed::run),
    ("associations", associations::run),
    ("plans", plans::run),
    ("gaps", gaps::run),
];

/// The root of the mean squared error.
fn error(values: impl IntoIterator<Item = f64>, truth: f64) -> f64 {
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
