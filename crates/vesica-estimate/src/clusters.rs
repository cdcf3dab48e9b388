//! A total that is sampled in clusters of unequal weight.

use crate::{
    Confidence, Error, Estimate,
    error::{check_rate, require},
};

/// The weights of the clusters that a sample met.
///
/// The total is the sampled weight over the rate, and its variance is `(1 - rate) / rate²` times
/// the sum of the squared weights. It assumes that each cluster is sampled independently.
///
/// ```
/// let mut clusters = vesica_estimate::Clusters::default();
/// [3, 1, 8].into_iter().for_each(|weight| clusters.add(weight));
/// assert_eq!(clusters.total(0.5, Default::default())?.value, 24.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `rate` is above 0 and at most 1.
    pub fn total(&self, rate: f64, confidence: Confidence) -> Result<Estimate, Error> {
        self.total_allowing_for(1.0, rate, confidence)
    }

    /// The same, where a cluster that was missed may weigh as much as `heaviest`.
    ///
    /// ```
    /// use vesica_estimate::{Clusters, Confidence};
    ///
    /// let (nothing, level) = (Clusters::default(), Confidence::default());
    /// assert!(nothing.total_allowing_for(50.0, 0.01, level)?.high > 49.0 * nothing.total(0.01, level)?.high);
    /// # Ok::<(), vesica_estimate::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `rate` is above 0 and at most 1.
    pub fn total_allowing_for(
        &self,
        heaviest: f64,
        rate: f64,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        check_rate(rate)?;
        if rate >= 1.0 {
            return Ok(Estimate::exact(self.sum));
        }
        let extra = self.heaviest.max(heaviest).max(1.0);
        let sum = Gamma {
            mean: self.sum / rate,
            variance: (1.0 - rate) * self.sum_of_squares / (rate * rate),
        };
        let high = sum.and(extra, rate).quantile(confidence.z());
        Ok(Estimate::between(sum.mean, sum.quantile(-confidence.z()).max(self.sum), high))
    }
}

/// The gamma distribution that has the mean and the variance of an estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Gamma {
    mean: f64,
    variance: f64,
}

impl Gamma {
    /// With one more cluster, which had this chance of being sampled.
    fn and(self, weight: f64, chance: f64) -> Self {
        let scaled = weight / chance;
        Self {
            mean: self.mean + scaled,
            variance: self.variance + (1.0 - chance) * scaled * scaled,
        }
    }

    /// Wilson and Hilferty's approximation, at the normal quantile `z`.
    fn quantile(self, z: f64) -> f64 {
        if self.mean == 0.0 {
            return 0.0;
        }
        let spread = self.variance / (9.0 * self.mean * self.mean);
        self.mean * (1.0 - spread + z * spread.sqrt()).max(0.0).powi(3)
    }
}

/// A cluster, and the chance that it had of being sampled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cluster {
    weight: f64,
    chance: f64,
}

impl Cluster {
    /// [`UnevenClusters`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `chance` is above 0 and at most 1, and `weight` is a finite
    /// number from 0 up.
    pub fn new(weight: f64, chance: f64) -> Result<Self, Error> {
        check_rate(chance)?;
        require(
            weight >= 0.0 && weight.is_finite(),
            "a weight",
            "finite and not negative",
            weight,
        )?;
        Ok(Self { weight, chance })
    }

    /// Whichever of the two would add more to the variance of an estimate.
    #[must_use]
    pub fn riskier(self, other: Self) -> Self {
        let risk = |cluster: Self| cluster.weight / cluster.chance * (1.0 - cluster.chance).sqrt();
        if risk(other) > risk(self) { other } else { self }
    }
}

/// Clusters that were each sampled with a chance of their own.
///
/// ```
/// use vesica_estimate::{Cluster, Confidence, UnevenClusters};
///
/// let mut clusters = UnevenClusters::default();
/// clusters.add(Cluster::new(500.0, 1.0)?);
/// clusters.add(Cluster::new(2.0, 0.1)?);
/// let total = clusters.total(Cluster::new(2.0, 0.1)?, Confidence::default());
/// assert_eq!((total.value, total.low), (520.0, 502.0));
/// # Ok::<(), vesica_estimate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UnevenClusters {
    sampled: f64,
    /// The weight of the clusters that were sure to be sampled, and the estimate of the others.
    certain: f64,
    uncertain: Gamma,
    riskiest: Option<Cluster>,
}

impl UnevenClusters {
    /// Adds one sampled cluster.
    #[inline]
    pub fn add(&mut self, cluster: Cluster) {
        self.sampled += cluster.weight;
        if cluster.chance >= 1.0 {
            self.certain += cluster.weight;
        } else {
            self.uncertain = self.uncertain.and(cluster.weight, cluster.chance);
            self.riskiest =
                Some(self.riskiest.map_or(cluster, |riskiest| riskiest.riskier(cluster)));
        }
    }

    /// The weight that was sampled.
    pub fn sum(&self) -> f64 {
        self.sampled
    }

    /// Horvitz and Thompson's unbiased total, with the interval of [`Clusters::total`]. Its upper
    /// end allows for one more cluster like `unseen`, or like the riskiest seen if that is more.
    pub fn total(&self, unseen: Cluster, confidence: Confidence) -> Estimate {
        let extra = self.riskiest.map_or(unseen, |riskiest| riskiest.riskier(unseen));
        let low = self.certain + self.uncertain.quantile(-confidence.z());
        let high =
            self.certain + self.uncertain.and(extra.weight, extra.chance).quantile(confidence.z());
        Estimate::between(self.certain + self.uncertain.mean, low.max(self.sampled), high)
    }
}
