//! Seeded simulations of bias, error and coverage, on made-up data that is even, skewed or bursty.
//!
//! Each suite returns findings. `cargo xtask accuracy` prints them, and the tests here hold a run of
//! fewer trials to the same targets.

#![forbid(unsafe_code)]

mod functions;
mod gaps;
pub mod random;
mod sizes;
pub mod summary;
mod tally;
mod venn;

use anyhow::Result;
pub use functions::run as functions;
pub use gaps::run as bursts;
use rayon::prelude::*;
pub use sizes::run as sizes;
pub use venn::run as venn;

use crate::random::Random;

/// What a figure should be.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// It is only reported.
    None,
    /// This or more.
    AtLeast(f64),
    /// This or less.
    AtMost(f64),
}

/// One row of a suite's table.
#[derive(Clone, Debug)]
pub struct Finding {
    /// What was measured.
    pub work: String,
    /// More figures, or the cell that gave this one.
    pub detail: String,
    /// What the target applies to.
    pub figure: f64,
    /// Printed after the figure.
    pub unit: &'static str,
    /// What the figure should be.
    pub target: Target,
}

/// The outcome of each of `count` trials, which have random streams of their own.
fn trials<T: Send>(
    seed: u64,
    count: u64,
    trial: impl Fn(Random) -> Result<T> + Send + Sync,
) -> Result<Vec<T>> {
    Random::streams(seed, count).into_par_iter().map(trial).collect()
}

/// The worst of some figures, each with the name of its cell.
struct Worst {
    finding: Finding,
    cells: usize,
}

impl Worst {
    fn new(work: impl Into<String>, unit: &'static str, target: Target) -> Self {
        let figure =
            if matches!(target, Target::AtLeast(_)) { f64::INFINITY } else { f64::NEG_INFINITY };
        Self {
            finding: Finding { work: work.into(), detail: String::new(), figure, unit, target },
            cells: 0,
        }
    }

    fn add(&mut self, figure: f64, cell: impl FnOnce() -> String) {
        let is_worse = match self.finding.target {
            Target::AtLeast(_) => figure < self.finding.figure,
            Target::AtMost(_) | Target::None => figure > self.finding.figure,
        };
        if is_worse || figure.is_nan() {
            self.finding.figure = figure;
            self.finding.detail = cell();
        }
        self.cells += 1;
    }

    fn finish(self) -> Finding {
        Finding {
            work: format!("{}: worst of {} cells", self.finding.work, self.cells),
            ..self.finding
        }
    }
}
