//! Choosing the best of many noisy estimates, whose top is otherwise mostly luck.
//!
//! The rows are chosen by their lower limits, at a level that allows for the number of candidates
//! (Benjamini and Yekutieli's, 2005). Then the rows that are returned cover as often as one row
//! chosen in advance would. A row that the sample puts clearly below enough rivals is left out.

use vesica_sketch::{Confidence, Estimate};

use crate::{Error, Note};

/// A stricter level than this is lost to rounding.
const LEAST_MISS: f64 = 1e-13;

/// The level of the lower limits, for the `top` of this many `candidates`.
pub(crate) fn selective(
    confidence: Confidence,
    top: usize,
    candidates: f64,
) -> Result<Confidence, Error> {
    let share = (top as f64 / candidates).min(1.0);
    let miss = ((1.0 - confidence.level()) * share).max(LEAST_MISS);
    Ok(Confidence::new(confidence.level().max(1.0 - miss))?)
}

/// Choosing favours estimates that are too high, so only the lower limit needs the stricter level.
pub(crate) fn with_low_of(ordinary: Estimate, selective: Estimate) -> Estimate {
    if ordinary.exact {
        ordinary
    } else {
        Estimate::between(ordinary.value, selective.low, ordinary.high)
    }
}

/// The best scores that the candidates seem to have, whether or not the sample can vouch for them.
#[derive(Clone, Debug)]
pub(crate) struct Rivals {
    top: usize,
    scores: Vec<f64>,
    bar: f64,
}

impl Rivals {
    pub(crate) fn new(top: usize) -> Self {
        Self { top, scores: Vec::new(), bar: f64::NEG_INFINITY }
    }

    pub(crate) fn add(&mut self, score: f64) {
        if score > self.bar {
            self.scores.push(score);
        }
        if self.scores.len() / 2 > self.top {
            self.settle();
        }
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        other.scores.iter().for_each(|&score| self.add(score));
    }

    fn settle(&mut self) {
        self.scores.sort_unstable_by(|a, b| b.total_cmp(a));
        self.scores.truncate(self.top);
        if self.scores.len() == self.top {
            self.bar = self.scores.last().copied().unwrap_or(self.bar);
        }
    }

    /// Leaves out the rows whose highest possible score is below the best. Says so if too few are left.
    pub(crate) fn sift<T>(
        mut self,
        rows: &mut Vec<T>,
        highest: impl Fn(&T) -> f64,
    ) -> Option<Note> {
        self.settle();
        rows.retain(|row| highest(row) >= self.bar);
        (rows.len() < self.scores.len())
            .then_some(Note::RankingUnsupported { shown: rows.len(), asked: self.top })
    }
}

/// An estimate that rests on `hits` sampled things, as if one of them had been luck.
pub(crate) fn shrunken(estimate: f64, hits: f64) -> f64 {
    if hits > 0.0 { hits + (estimate - hits).max(0.0) * (hits - 1.0) / (hits + 1.0) } else { 0.0 }
}
