//! The level of an interval.

use std::f64::consts::{PI, SQRT_2};

use crate::{Error, error::require, solve};

/// How often an interval should include the truth. The default is 95%.
///
/// ```
/// let strict = vesica_estimate::Confidence::new(0.99)?;
/// assert!((strict.z() - 2.576).abs() < 1e-3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confidence {
    level: f64,
    z: f64,
}

impl Confidence {
    /// A two-sided level, strictly between 0 and 1.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for any other level.
    pub fn new(level: f64) -> Result<Self, Error> {
        require(level > 0.0 && level < 1.0, "the confidence", "between 0 and 1", level)?;
        if level == Self::default().level {
            return Ok(Self::default());
        }
        let z = solve::newton(0.0, 10.0, 2.0, 1e-13, |z| {
            let outside = libm::erfc(z / SQRT_2);
            let density = (2.0 / PI).sqrt() * (-z * z / 2.0).exp();
            ((outside / (1.0 - level)).ln(), -density / outside)
        });
        Ok(Self { level, z })
    }

    /// The level, such as 0.95.
    pub fn level(self) -> f64 {
        self.level
    }

    /// The half-width of a normal interval, in standard errors.
    pub fn z(self) -> f64 {
        self.z
    }

    /// The chance of missing on one side.
    pub(crate) fn tail(self) -> f64 {
        (1.0 - self.level) / 2.0
    }
}

impl Default for Confidence {
    fn default() -> Self {
        Self { level: 0.95, z: 1.959_963_984_540_054 }
    }
}
