//! Counting what sketches share, and handing the counts to an estimator.

use vesica_estimate::PairSample;
use vesica_kernels::Kernels;

use super::{Sketch, rate_of};
use crate::{Backend, Confidence, Error, Estimator, Overlap};

impl<H: AsRef<[u64]>> Sketch<H> {
    /// How much the two sets overlap, by maximum likelihood, with 95% intervals.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently, and
    /// [`Error::Estimate`] if a size that was recorded cannot be right.
    pub fn overlap(&self, other: &Sketch<impl AsRef<[u64]>>) -> Result<Overlap, Error> {
        Ok(self.pair_sample(other)?.overlap(Estimator::default(), Confidence::default()))
    }

    /// The counts below the lower threshold, for another estimator, confidence or universe.
    ///
    /// # Errors
    ///
    /// Those of [`Sketch::overlap`].
    pub fn pair_sample(&self, other: &Sketch<impl AsRef<[u64]>>) -> Result<PairSample, Error> {
        self.pair_sample_on(Backend::detect(), other)
    }

    /// [`Sketch::pair_sample`] on a given back end.
    ///
    /// # Errors
    ///
    /// Those of [`Sketch::overlap`].
    pub fn pair_sample_on(
        &self,
        backend: Backend,
        other: &Sketch<impl AsRef<[u64]>>,
    ) -> Result<PairSample, Error> {
        self.scheme.combine(other.scheme)?;
        let threshold = self.threshold.min(other.threshold);
        let a = self.hashes_below(threshold);
        let b = other.hashes_below(threshold);
        let both = Kernels::new(backend).intersect_count(a, b);
        let only = [a, b].map(|hashes| (hashes.len() - both) as u64);
        Ok(PairSample::new(both as u64, only, rate_of(threshold), [self.size(), other.size()])?)
    }
}
