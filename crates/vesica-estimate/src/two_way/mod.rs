//! Li and Church's two-way estimators: a sample of a universe whose size and margins are known.

mod measures;
mod solvers;

pub use measures::Measures;

use crate::{
    Confidence, Error, Estimate,
    error::{check_sample, check_universe},
    estimate::ratio,
    interval::{SMALL_COUNT, marked, score_interval},
};

/// A sample contingency table for two sets, with the sets' sizes and the universe's.
///
/// An intersection `x` fixes the whole table: `x`, `A - x`, `B - x` and `D - A - B + x`. The
/// estimate is the `x` that maximises the product, over the four cells, of the ways to choose the
/// sampled count from the whole one. It assumes a sample of the universe drawn at random without
/// replacement. See Ping Li and Kenneth W. Church, "A Sketch Algorithm for Estimating Two-Way and
/// Multi-Way Associations", Computational Linguistics 33(3), 2007.
///
/// ```
/// let table = vesica_estimate::TwoWay::new([20, 40, 40, 800], [100, 100], 1000)?;
/// assert_eq!(table.without_replacement(), 51.0);
/// assert_eq!(table.independence(), 10.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoWay {
    /// In both, in the first alone, in the second alone, in neither.
    cells: [f64; 4],
    margins: [f64; 2],
    universe: f64,
}

impl TwoWay {
    /// `cells` counts the sampled elements in both sets, the first alone, the second alone and
    /// neither.
    ///
    /// # Errors
    ///
    /// [`Error::SampleExceedsSize`] if a set's cells pass its margin, and
    /// [`Error::UniverseTooSmall`] if the sets and the last cell cannot fit in the universe.
    pub fn new(cells: [u64; 4], margins: [u64; 2], universe: u64) -> Result<Self, Error> {
        let [both, first, second, neither] = cells;
        check_sample(both.saturating_add(first), margins[0])?;
        check_sample(both.saturating_add(second), margins[1])?;
        let needed = margins[0].saturating_add(second).max(margins[1].saturating_add(first));
        check_universe(needed.saturating_add(neither), universe)?;
        Ok(Self {
            cells: cells.map(|n| n as f64),
            margins: margins.map(|n| n as f64),
            universe: universe as f64,
        })
    }

    /// The share of the universe that was sampled.
    pub fn rate(&self) -> f64 {
        if self.universe > 0.0 { self.cells.iter().sum::<f64>() / self.universe } else { 1.0 }
    }

    /// The intersection that independent sets would have. It ignores the sample.
    pub fn independence(&self) -> f64 {
        self.margins[0] * ratio(self.margins[1], self.universe)
    }

    /// The shared sample scaled up. It ignores the margins, and is unbiased.
    pub fn margin_free(&self) -> f64 {
        self.universe * ratio(self.cells[0], self.cells.iter().sum())
    }

    /// The same table with one more element in each cell that has room for it.
    ///
    /// This trades a little bias for much less error where the sample is tiny.
    #[must_use]
    pub fn smoothed(&self) -> Self {
        (0..4).fold(*self, |table, cell| {
            let mut grown = table;
            grown.cells[cell] += 1.0;
            let [least, most] = grown.possible();
            if least <= most { grown } else { table }
        })
    }

    /// The variance of the maximum-likelihood estimate, given the sample's size, if the true
    /// intersection is `shared`.
    pub fn variance(&self, shared: f64) -> f64 {
        self.variance_at(shared, self.rate())
    }

    /// The variance over all permutations, for long sketches of these lengths.
    pub fn unconditional_variance(&self, shared: f64, sketch_lens: [u64; 2]) -> f64 {
        self.variance_at(shared, common_rate(self.margins, sketch_lens))
    }

    /// The exact maximum-likelihood estimate, with its interval.
    pub fn estimate(&self, confidence: Confidence) -> Estimate {
        let [least, most] = self.possible();
        if least >= most {
            return Estimate::exact(most);
        }
        let shared = self.without_replacement();
        if self.cells.iter().all(|&cell| cell >= SMALL_COUNT as f64) {
            // Half of what one more element in the smallest cell would change.
            let smallest = self.table(shared).into_iter().fold(f64::INFINITY, f64::min);
            let correction = 0.5 * self.harmonic(shared) / smallest / self.rate();
            return score_interval(
                shared,
                [least, most],
                confidence,
                |x| self.variance(x),
                correction,
            );
        }
        // The sample of one row or column of the table has an exact interval. The shortest is best.
        let [both, first, second, neither] = self.cells;
        let [f1, f2] = self.margins;
        let within = |hits: f64, others: f64, size: f64| {
            marked(hits as u64, (hits + others) as u64, size, confidence)
        };
        let interval = if f1.min(f2) <= self.universe - f1.max(f2) {
            within(both, if f1 <= f2 { first } else { second }, f1.min(f2))
        } else {
            let outside =
                within(neither, if f1 <= f2 { first } else { second }, self.universe - f1.max(f2));
            outside.map(|neither| neither + f1 + f2 - self.universe)
        };
        interval.within(least, most).centred_on(shared)
    }

    /// The measures of association, each with an interval.
    pub fn measures(&self, confidence: Confidence) -> Measures {
        Measures::new(self.estimate(confidence), self.margins, self.universe)
    }

    /// The least and the most that the intersection can be.
    fn possible(&self) -> [f64; 2] {
        let ([both, first, second, neither], [f1, f2]) = (self.cells, self.margins);
        [both.max(neither + f1 + f2 - self.universe), (f1 - first).min(f2 - second)]
    }

    fn table(&self, shared: f64) -> [f64; 4] {
        table(shared, self.margins, self.universe)
    }

    fn harmonic(&self, shared: f64) -> f64 {
        harmonic(self.table(shared))
    }

    fn variance_at(&self, shared: f64, rate: f64) -> f64 {
        let harmonic = self.harmonic(shared);
        if harmonic > 0.0 { (1.0 / rate - 1.0) * harmonic } else { 0.0 }
    }
}

/// The share of the universe that sketches of these lengths both know about.
pub(crate) fn common_rate(margins: [f64; 2], sketch_lens: [u64; 2]) -> f64 {
    let rate =
        |i: usize| if margins[i] > 0.0 { ratio(sketch_lens[i] as f64, margins[i]) } else { 1.0 };
    rate(0).min(rate(1))
}

/// The whole table that follows from its first cell.
pub(crate) fn table(shared: f64, [f1, f2]: [f64; 2], universe: f64) -> [f64; 4] {
    [shared, f1 - shared, f2 - shared, universe - f1 - f2 + shared]
}

/// The reciprocal of the Fisher information that a whole table has about its first cell.
pub(crate) fn harmonic(table: [f64; 4]) -> f64 {
    1.0 / table.iter().map(|&cell| if cell > 0.0 { 1.0 / cell } else { f64::INFINITY }).sum::<f64>()
}

/// Broder's estimate of the Jaccard similarity, from the fronts of two permuted lists.
///
/// It looks only at the k smallest ids of the union, k being the length of the shorter front, and
/// so wastes about half of the sample. The fronts must ascend.
///
/// It is the share of those k that both fronts hold. See Andrei Broder, "On the Resemblance and
/// Containment of Documents", 1997.
///
/// ```
/// assert_eq!(vesica_estimate::broder_resemblance(&[1, 2, 5, 9], &[2, 3, 5, 8]), 0.5);
/// ```
pub fn broder_resemblance(a: &[u64], b: &[u64]) -> f64 {
    let k = a.len().min(b.len());
    let mut i = 0;
    let mut j = 0;
    let mut shared = 0;
    for _ in 0..k {
        let left = a[i];
        let right = b[j];
        shared += usize::from(left == right);
        i += usize::from(left <= right);
        j += usize::from(right <= left);
    }
    ratio(shared as f64, k as f64)
}

/// The variance of [`broder_resemblance`] on fronts of length `k`, for sets with this Jaccard
/// similarity and a union of this size.
///
/// The k ids are drawn from the union without replacement, so it is `J (1 - J) / k`, times
/// `(union - k) / (union - 1)`. It is 0 once `k` covers the union, and infinite if `k` is 0 before that.
///
/// ```
/// assert_eq!(vesica_estimate::broder_variance(0.5, 101, 1), 0.25);
/// assert_eq!(vesica_estimate::broder_variance(0.5, 100, 100), 0.0);
/// ```
pub fn broder_variance(jaccard: f64, union: u64, k: u64) -> f64 {
    match k {
        _ if k >= union => 0.0,
        0 => f64::INFINITY,
        _ => jaccard * (1.0 - jaccard) / k as f64 * (union - k) as f64 / (union - 1) as f64,
    }
}
