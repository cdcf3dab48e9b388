//! What is known of one set's size.

use crate::{
    Confidence, Error, Estimate,
    error::{check_rate, check_sample, require},
    interval::scale_up,
};

/// What is known of a set's size.
///
/// ```
/// use vesica_estimate::{Confidence, Size};
///
/// let size = Size::Sampled { kept: 400, rate: 0.01 }.estimate(Confidence::default())?;
/// assert!(size.value == 40_000.0 && size.contains(42_000.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Size {
    /// The exact number of elements.
    Known(u64),
    /// Only the set's own sample, which may be denser than the one it shares with another set.
    Sampled {
        /// The elements kept.
        kept: u64,
        /// The chance that each had of being kept.
        rate: f64,
    },
}

impl Size {
    /// The size, with its interval.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless a sample's rate is above 0 and at most 1.
    pub fn estimate(self, confidence: Confidence) -> Result<Estimate, Error> {
        check_rate(self.own_sample().1)?;
        Ok(self.interval(confidence))
    }

    pub(crate) fn interval(self, confidence: Confidence) -> Estimate {
        let (kept, rate) = self.own_sample();
        scale_up(kept, rate, confidence)
    }

    pub(crate) fn value(self) -> f64 {
        let (kept, rate) = self.own_sample();
        kept as f64 / rate
    }

    /// A known size is a sample at rate 1.
    pub(crate) fn own_sample(self) -> (u64, f64) {
        match self {
            Self::Known(size) => (size, 1.0),
            Self::Sampled { kept, rate } => (kept, rate),
        }
    }

    pub(crate) fn is_known(self) -> bool {
        self.own_sample().1 >= 1.0
    }

    /// The elements that the set is sure to have.
    pub(crate) fn kept(self) -> f64 {
        self.own_sample().0 as f64
    }

    pub(crate) fn own_rate(self) -> f64 {
        self.own_sample().1
    }

    /// Checks that a common sample at `rate` could hold `sample` elements of this set.
    pub(crate) fn check(self, sample: u64, rate: f64) -> Result<(), Error> {
        let (size, own_rate) = self.own_sample();
        check_rate(own_rate)?;
        require(own_rate >= rate, "a set's own rate", "at least the common rate", own_rate)?;
        check_sample(sample, size)?;
        if rate >= 1.0 && sample < size {
            Err(Error::IncompleteSample { sample, size })
        } else {
            Ok(())
        }
    }
}
