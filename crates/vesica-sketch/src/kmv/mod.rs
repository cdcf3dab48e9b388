//! The KMV sketch: the hashes of a set that lie below a threshold.

#[cfg(feature = "rkyv")]
mod archived;
mod builder;
mod compare;
mod format;
mod ops;

pub use builder::Builder;
pub(crate) use ops::merge_sorted;
use vesica_estimate::Size;
use vesica_hash::HASH_LIMIT;

use crate::{
    Confidence, Error, Estimate, Scheme,
    error::{check_range, intact},
};

/// The number of hashes kept unless told otherwise: about 1.6% error on a count, in 32 KiB.
pub const DEFAULT_K: usize = 4096;

/// The most hashes that a bottom-k sketch may be asked to keep.
pub const MAX_K: usize = 1 << 26;

/// A frozen sample of a set: its sorted hashes below a threshold, and its size if known.
///
/// The same type serves bottom-k sampling, where the threshold is the first hash left out, and
/// sampling at a fixed threshold.
///
/// A count is the hashes kept over the share of all hashes that lie below the threshold. It is
/// unbiased, with a relative error of about `1 / √k`, provided that nobody chose the values by
/// their hashes. See Beyer, Haas, Reinwald, Sismanis and Gemulla, "On Synopses for Distinct-Value
/// Estimation Under Multiset Operations", SIGMOD 2007.
///
/// ```
/// use vesica_sketch::Sketch;
///
/// let monday: Sketch = ["ada", "bo", "cy"].into_iter().collect();
/// let tuesday: Sketch = ["bo", "cy", "di"].into_iter().collect();
/// assert_eq!(monday.overlap(&tuesday)?.jaccard.value, 0.5);
/// assert_eq!(monday.union(&tuesday)?.count().value, 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "rkyv",
    derive(rkyv::Archive, rkyv::Deserialize, rkyv::Serialize),
    rkyv(bytecheck(verify))
)]
pub struct Sketch<H = Vec<u64>> {
    #[cfg_attr(feature = "rkyv", rkyv(with = crate::archive::SchemeAsBytes))]
    scheme: Scheme,
    threshold: u64,
    k: Option<usize>,
    /// Only when the sketch is not complete, so that a set has one representation.
    size: Option<u64>,
    hashes: H,
}

/// A sketch that borrows its hashes, from a [`Sketch`] or from stored bytes.
pub type SketchView<'a> = Sketch<&'a [u64]>;

/// The share of all hashes that lie below `threshold`.
pub fn rate_of(threshold: u64) -> f64 {
    // Rounding must not make an incomplete sample look complete.
    let most = if threshold >= HASH_LIMIT { 1.0 } else { 1.0_f64.next_down() };
    (threshold as f64 / HASH_LIMIT as f64).min(most)
}

/// The threshold below which a share `rate` of all hashes lie.
///
/// # Errors
///
/// [`Error::Estimate`] unless `rate` is above 0 and at most 1.
pub fn threshold_for(rate: f64) -> Result<u64, Error> {
    Size::Sampled { kept: 0, rate }.estimate(Confidence::default())?;
    Ok(((rate * HASH_LIMIT as f64) as u64).clamp(1, HASH_LIMIT))
}

pub(crate) fn check_k(k: usize) -> Result<(), Error> {
    check_range("k", k as u64, 1, MAX_K as u64)
}

impl Sketch {
    /// A sketch of hashes that were made elsewhere. They must ascend, and lie below `threshold`.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if they do not, or `threshold` is not from 1 to [`HASH_LIMIT`].
    pub fn from_hashes(scheme: Scheme, threshold: u64, hashes: Vec<u64>) -> Result<Self, Error> {
        Self { scheme, threshold, k: None, size: None, hashes }.validated()
    }
}

impl<H: AsRef<[u64]>> Sketch<H> {
    /// How the values were hashed.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The hashes kept, ascending.
    pub fn hashes(&self) -> &[u64] {
        self.hashes.as_ref()
    }

    /// The number of hashes kept.
    pub fn entries(&self) -> usize {
        self.hashes().len()
    }

    /// Every hash of the set below this was kept.
    pub fn threshold(&self) -> u64 {
        self.threshold
    }

    /// The chance that an element had of being kept.
    pub fn rate(&self) -> f64 {
        rate_of(self.threshold)
    }

    /// The limit on the hashes kept, if there is one.
    pub fn k(&self) -> Option<usize> {
        self.k
    }

    /// Whether the sketch holds the whole set.
    pub fn is_complete(&self) -> bool {
        self.threshold == HASH_LIMIT
    }

    /// Whether the set is certainly empty. A sample that kept nothing need not be.
    pub fn is_empty_set(&self) -> bool {
        self.known_size() == Some(0)
    }

    /// The set's exact size, if it is known.
    pub fn known_size(&self) -> Option<u64> {
        if self.is_complete() { Some(self.hashes().len() as u64) } else { self.size }
    }

    /// What is known of the set's size, in the terms of `vesica-estimate`.
    pub fn size(&self) -> Size {
        let sampled = Size::Sampled { kept: self.hashes().len() as u64, rate: self.rate() };
        self.known_size().map_or(sampled, Size::Known)
    }

    /// The number of distinct values, with a 95% interval.
    pub fn count(&self) -> Estimate {
        self.count_at(Confidence::default())
    }

    /// The number of distinct values, with an interval at any confidence.
    #[expect(clippy::missing_panics_doc, reason = "every sketch has a valid rate")]
    pub fn count_at(&self, confidence: Confidence) -> Estimate {
        self.size().estimate(confidence).expect("a threshold is at least 1, so its rate is valid")
    }

    /// Records the set's exact size, which sharpens every overlap.
    ///
    /// ```
    /// let mut builder = vesica_sketch::Builder::new(16)?;
    /// (0..1000).for_each(|id| builder.add_int(id));
    /// assert!(builder.finish().with_size(1000)?.count().exact);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if the sketch holds more than that, or is whole and holds another
    /// number.
    pub fn with_size(self, size: u64) -> Result<Self, Error> {
        let kept = self.hashes().len() as u64;
        check_range("the size", size, kept, if self.is_complete() { kept } else { u64::MAX })?;
        Ok(Self { size: (!self.is_complete()).then_some(size), ..self })
    }

    /// A borrowed view.
    pub fn view(&self) -> SketchView<'_> {
        self.holding(self.hashes())
    }

    /// An owned copy.
    pub fn to_sketch(&self) -> Sketch {
        self.holding(self.hashes().to_vec())
    }

    /// The hashes below `threshold`.
    pub fn hashes_below(&self, threshold: u64) -> &[u64] {
        let hashes = self.hashes();
        if threshold >= self.threshold {
            return hashes;
        }
        &hashes[..hashes.partition_point(|&hash| hash < threshold)]
    }

    fn holding<T>(&self, hashes: T) -> Sketch<T> {
        Sketch {
            scheme: self.scheme,
            threshold: self.threshold,
            k: self.k,
            size: self.size,
            hashes,
        }
    }

    fn validated(self) -> Result<Self, Error> {
        let hashes = self.hashes();
        intact((1..=HASH_LIMIT).contains(&self.threshold), "its threshold is out of range")?;
        intact(hashes.is_sorted_by(|a, b| a < b), "its hashes repeat or are out of order")?;
        intact(hashes.last() < Some(&self.threshold), "a hash is not below its threshold")?;
        let k_fits = |k| check_k(k).is_ok() && hashes.len() <= k;
        intact(self.k.is_none_or(k_fits), "its k does not fit its hashes")?;
        let size_fits = |size| !self.is_complete() && size >= hashes.len() as u64;
        intact(self.size.is_none_or(size_fits), "its size does not fit its hashes")?;
        Ok(self)
    }
}
