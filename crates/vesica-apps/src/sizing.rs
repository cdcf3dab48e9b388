//! The k that a wanted error needs.

use vesica_estimate::sizing::{Pair, kmv_size};
use vesica_sketch::{Confidence, MAX_K, Sketch};

use crate::{Error, Note, Noted};

/// Stands for a set so large that no sketch comes near its size.
const ENDLESS: u64 = 1 << 60;

/// What is to be estimated.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// The intersection of sets whose sizes are not known. With 1 for both numbers, a count.
    Share {
        /// The share of the smaller set that lies in the larger.
        containment: f64,
        /// How many times larger the larger set is.
        ratio: f64,
    },
    /// The intersection of sets whose sizes are known.
    Intersection {
        /// The sets' sizes.
        sizes: [u64; 2],
        /// The smallest intersection of interest.
        shared: u64,
    },
}

/// A request for a sample size.
///
/// ```
/// use vesica_apps::sizing::Sizing;
///
/// let mut sizing = Sizing::default();
/// let for_one = sizing.size()?.result.k;
/// sizing.comparisons = 100;
/// assert!(sizing.size()?.result.k > 3 * for_one);
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sizing {
    /// The half-width of the interval, as a share of the answer. By default 1%.
    pub error: f64,
    /// By default, the size of one set.
    pub quantity: Quantity,
    /// The number of values that the sets are drawn from.
    pub universe: Option<u64>,
    /// How many estimates must be within the error at once.
    pub comparisons: u32,
    /// The chance that they all are.
    pub confidence: Confidence,
}

vesica_hash::setters!(Sizing {
    with_error(error: f64),
    with_quantity(quantity: Quantity),
    with_universe(universe: u64),
    with_comparisons(comparisons: u32),
    with_confidence(confidence: Confidence),
});

/// A sample size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The hashes to keep.
    pub k: u64,
    /// The size of a stored sketch that keeps them.
    pub bytes: u64,
}

impl Default for Sizing {
    fn default() -> Self {
        Self {
            error: 0.01,
            quantity: Quantity::Share { containment: 1.0, ratio: 1.0 },
            universe: None,
            comparisons: 1,
            confidence: Confidence::default(),
        }
    }
}

impl Sizing {
    /// The smallest sample at which the interval is, on average, as narrow as asked.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] or [`Error::Sketch`] if a number is out of range, or no sets can have
    /// these sizes.
    pub fn size(&self) -> Result<Noted<Size>, Error> {
        if !(self.error > 0.0 && self.error <= 1.0) || self.comparisons == 0 {
            return Err(Error::Invalid(
                "the error must be above 0 and at most 1, and the comparisons at least 1",
            ));
        }
        // Bonferroni's correction: the estimates share the chance of a miss.
        let miss = (1.0 - self.confidence.level()) / f64::from(self.comparisons);
        let confidence = Confidence::new(1.0 - miss)?;
        let k = match self.quantity {
            Quantity::Share { containment: 1.0, ratio: 1.0 } => {
                kmv_size(self.error / confidence.z(), 1.0)?
            }
            Quantity::Share { containment, ratio } if ratio >= 1.0 && containment <= 1.0 => {
                let smaller = ENDLESS as f64 / ratio;
                let pair = Pair::new([ENDLESS, smaller as u64], (containment * smaller) as u64)?;
                pair.k_for(self.error, confidence)?
            }
            Quantity::Share { .. } => {
                return Err(Error::Invalid(
                    "the ratio must be at least 1, and the containment at most 1",
                ));
            }
            Quantity::Intersection { sizes, shared } => {
                let pair = Pair::new(sizes, shared)?.with_known_sizes();
                let pair = self.universe.map_or(Ok(pair), |universe| pair.in_universe(universe))?;
                pair.k_for(self.error, confidence)?
            }
        };
        let k = k.min(self.universe.unwrap_or(u64::MAX)).max(1);
        let notes = if k > MAX_K as u64 { vec![Note::AboveLargestK] } else { Vec::new() };
        Ok(Noted { result: Size { k, bytes: Sketch::stored_len(k) }, notes })
    }
}
