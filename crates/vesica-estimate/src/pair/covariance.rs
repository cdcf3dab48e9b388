//! Intervals for a pair from the covariance of its three cells, where all are well sampled.

use super::{Likeliest, Overlap, PairSample};
use crate::{Confidence, Estimate, estimate::ratio, interval::Spread};

/// From this count in each cell, using both sizes gains more than exact tails would.
pub(super) const AMPLE_COUNT: u64 = 20;

/// A number for the elements in both sets, in the first alone, and in the second alone.
type Cells = [f64; 3];

const SHARED: Cells = [1.0, 0.0, 0.0];
const UNION: Cells = [1.0, 1.0, 1.0];
const SETS: [Cells; 2] = [[1.0, 1.0, 0.0], [1.0, 0.0, 1.0]];

/// With two known sizes there is one unknown, which has a better interval of its own.
pub(super) fn suits(sample: &PairSample) -> bool {
    sample.both.min(sample.only[0]).min(sample.only[1]) >= AMPLE_COUNT
        && !sample.sizes.iter().all(|size| size.is_known())
}

/// `sizes` are the sets' own estimates.
pub(super) fn around(
    sample: &PairSample,
    sizes: [Estimate; 2],
    fit: Likeliest,
    confidence: Confidence,
) -> Overlap {
    let covariance = Covariance::new(sample, fit);
    let count = |cells, value| covariance.spread(cells).around(value, confidence);
    let share = |of: Cells, whole: f64| {
        let share = ratio(fit.shared, whole);
        let slopes = [0, 1, 2].map(|cell| (SHARED[cell] - share * of[cell]) / whole);
        covariance.spread(slopes).around(share, confidence).within(0.0, 1.0)
    };
    let sizes = [0, 1].map(|i| match sample.learns_size(i) {
        true => count(SETS[i], fit.sizes[i]).within(sample.sizes[i].kept(), sample.room()),
        false => sizes[i],
    });
    let [least, most] = sample.possible();
    Overlap {
        sizes,
        intersection: count(SHARED, fit.shared)
            .within(least, most.min(sizes[0].high).min(sizes[1].high)),
        union: count(UNION, fit.union()).within(sizes[0].low.max(sizes[1].low), sample.room()),
        jaccard: share(UNION, fit.union()),
        containment: [0, 1].map(|i| share(SETS[i], fit.sizes[i])),
    }
}

/// The cells' variances in the common sample, and what the sets' own samples add to it.
struct Covariance {
    rate: f64,
    variances: Cells,
    /// The share of each set's variance in the common sample that its own sample removes.
    gains: [f64; 2],
}

impl Covariance {
    fn new(sample: &PairSample, fit: Likeliest) -> Self {
        let cells = [fit.shared, fit.sizes[0] - fit.shared, fit.sizes[1] - fit.shared];
        let per_element = |rate: f64| (1.0 - rate) / rate;
        let common = per_element(sample.rate);
        Self {
            rate: sample.rate,
            variances: cells.map(|cell| cell * common),
            gains: sample.sizes.map(|size| 1.0 - per_element(size.own_rate()) / common),
        }
    }

    /// The spread of the sum of the cells, each times its slope.
    fn spread(&self, slopes: Cells) -> Spread {
        let [both, first, second] = self.variances;
        // The regression of the sum on the two sizes. The sizes account for that part of it.
        let [with_a, with_b] = [
            self.gains[0] * (slopes[0] * both + slopes[1] * first) / (both + first),
            self.gains[1] * (slopes[0] * both + slopes[2] * second) / (both + second),
        ];
        let b_on_a = self.gains[0] * both / (both + first);
        let a_on_b = self.gains[1] * both / (both + second);
        let determinant = 1.0 - b_on_a * a_on_b;
        let by_a = (with_a - b_on_a * with_b) / determinant;
        let by_b = (with_b - a_on_b * with_a) / determinant;
        let residuals = [slopes[0] - by_a - by_b, slopes[1] - by_a, slopes[2] - by_b];

        let mut spread = Spread::default();
        for cell in 0..3 {
            spread.variance += slopes[cell] * self.variances[cell] * residuals[cell];
            spread.allow_for(residuals[cell] / self.rate);
        }
        spread
    }
}
