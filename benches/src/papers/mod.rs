//! The main results of the five papers, as curves. `cargo xtask papers` draws them.

mod associations;
mod containment;
mod filters;
mod gaps;
mod kmv;
mod top_pairs;

use anyhow::Result;
use serde_json::json;

use crate::{accuracy::error, bench::Bench};

pub(crate) const SUITES: &[crate::Suite] = &[
    ("li-church", associations::run),
    ("gb-kmv", containment::run),
    ("filters", filters::run),
    ("gaps", gaps::run),
    ("kmv", kmv::run),
];

/// One panel of a paper's figure. Its steps are evenly spaced, whatever their values.
struct Panel<'a, const CURVES: usize> {
    title: &'a str,
    x: &'a str,
    y: Axis<'a>,
    curves: [&'a str; CURVES],
}

#[derive(Clone, Copy)]
enum Axis<'a> {
    Linear(&'a str),
    Log(&'a str),
}

impl<const CURVES: usize> Panel<'_, CURVES> {
    /// Records the height of each curve at each step.
    fn record<X: ToString>(
        &self,
        bench: &mut Bench,
        points: impl IntoIterator<Item = (X, [f64; CURVES])>,
    ) {
        let (steps, heights): (Vec<_>, Vec<_>) =
            points.into_iter().map(|(x, heights)| (x.to_string(), heights.to_vec())).unzip();
        let (Axis::Linear(y) | Axis::Log(y)) = self.y;
        bench.rows.push(json!({
            "paper": bench.suite, "title": self.title, "x": self.x, "y": y,
            "log": matches!(self.y, Axis::Log(_)), "curves": self.curves[..], "steps": steps, "heights": heights,
        }));
    }
}

/// The result of `measure` at each step.
fn sweep<X: Copy, T>(steps: &[X], mut measure: impl FnMut(X) -> Result<T>) -> Result<Vec<(X, T)>> {
    steps.iter().map(|&step| Ok((step, measure(step)?))).collect()
}

/// The relative root mean squared error of each estimator, from what each gave in each trial.
fn errors<const N: usize>(trials: &[[f64; N]], truth: f64) -> [f64; N] {
    std::array::from_fn(|estimator| {
        error(trials.iter().map(|trial| trial[estimator]), truth) / truth
    })
}

/// Runs trials in parallel, each with its own seed.
fn trials<T: Send>(count: u64, trial: impl Fn(u64) -> Result<T> + Send + Sync) -> Result<Vec<T>> {
    use rayon::prelude::*;
    (0..count).into_par_iter().map(trial).collect()
}
