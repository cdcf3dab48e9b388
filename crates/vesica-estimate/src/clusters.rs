//! A total that is sampled in clusters of unequal weight.

use crate::{Confidence, Error, Estimate, error::check_rate};

/// The weights of the clusters that a sample met.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clusters {
    sum: f64,
    sum_of_squares: f64,
    heaviest: f64,
}

impl Clusters {
    /// Adds one sampled cluster.
    #[inline]
    pub fn add(&mut self, weight: u64) {
        let weight = weight as f64;
        self.sum += weight;
        self.sum_of_squares += weight * weight;
        self.heaviest = self.heaviest.max(weight);
    }

    /// The weight that was sampled.
    pub fn sum(&self) -> f64 {
        self.sum
    }

    /// The total weight, if each cluster was sampled with chance `rate`. The estimate is unbiased.
    ///
    /// The interval is Fay and Feuer's, from gamma distributions with the sample's mean and
    /// variance. Its upper end allows for one more cluster, as heavy as the heaviest seen.
    pub fn total(&self, rate: f64, confidence: Confidence) -> Result<Estimate, Error> {
        check_rate(rate)?;
        if rate >= 1.0 {
            return Ok(Estimate::exact(self.sum));
        }
        // Wilson and Hilferty's approximation of a gamma quantile.
        let quantile = |mean: f64, variance: f64, z: f64| {
            let spread = (1.0 - rate) * variance / (9.0 * mean * mean);
            if mean > 0.0 {
                mean * (1.0 - spread + z * spread.sqrt()).max(0.0).powi(3) / rate
            } else {
                0.0
            }
        };
        let extra = self.heaviest.max(1.0);
        let low = quantile(self.sum, self.sum_of_squares, -confidence.z());
        let high = quantile(self.sum + extra, self.sum_of_squares + extra * extra, confidence.z());
        Ok(Estimate::between(self.sum / rate, low.max(self.sum), high))
    }
}
