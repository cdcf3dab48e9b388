//! Measures of association. With the margins known, each is a function of the intersection alone.

use super::table;
use crate::{Estimate, estimate::ratio};

/// How strongly two sets go together.
///
/// ```
/// use vesica_estimate::{Estimate, Measures};
///
/// let measures = Measures::new(Estimate::exact(10.0), [40.0, 10.0], 1000.0);
/// assert_eq!((measures.jaccard.value, measures.cosine.value), (0.25, 0.5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Measures {
    /// The intersection over the union.
    pub jaccard: Estimate,
    /// The intersection over the geometric mean of the sizes.
    pub cosine: Estimate,
    /// The intersection over the mean of the sizes.
    pub dice: Estimate,
    /// Pointwise mutual information, in bits. To stay finite, an empty intersection counts as
    /// half an element, or half of what independence would give if that is less.
    pub pmi: Estimate,
    /// The log-likelihood ratio G², against independence.
    pub log_likelihood_ratio: Estimate,
    /// Pearson's chi-square, against independence.
    pub chi_square: Estimate,
}

impl Measures {
    /// The measures of two sets of these sizes, within a universe, that share `shared` elements.
    pub fn new(shared: Estimate, margins: [f64; 2], universe: f64) -> Self {
        let [f1, f2] = margins;
        let by_chance = f1 * ratio(f2, universe);
        let expected = table(by_chance, margins, universe);
        let statistic = |term: fn(f64, f64) -> f64| {
            let at = |shared| {
                let cells = table(shared, margins, universe).into_iter().zip(expected);
                cells
                    .filter(|&(_, expected)| expected > 0.0)
                    .map(|(cell, expected)| term(cell, expected))
                    .sum::<f64>()
                    .max(0.0)
            };
            // The statistic falls to 0 at independence and rises on either side.
            let ends = shared.map(at);
            let low = if !shared.exact && shared.contains(by_chance) { 0.0 } else { ends.low };
            Estimate { low, ..ends }
        };
        let least_counted = by_chance.min(1.0) / 2.0;
        Self {
            jaccard: shared.map(|shared| ratio(shared, f1 + f2 - shared)),
            cosine: shared.share_of((f1 * f2).sqrt()),
            dice: shared.share_of(f1.midpoint(f2)),
            pmi: shared.map(|shared| {
                if by_chance > 0.0 { (shared.max(least_counted) / by_chance).log2() } else { 0.0 }
            }),
            log_likelihood_ratio: statistic(|cell, expected| {
                if cell > 0.0 { 2.0 * cell * ((cell - expected) / expected).ln_1p() } else { 0.0 }
            }),
            chi_square: statistic(|cell, expected| (cell - expected).powi(2) / expected),
        }
    }
}
