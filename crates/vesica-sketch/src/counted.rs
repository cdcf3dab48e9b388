//! The AKMV sketch of Beyer and others: a KMV sketch whose hashes have counters.

use std::collections::BTreeMap;

use vesica_hash::HASH_LIMIT;

use crate::{
    Confidence, Error, Estimate, Kind, Scheme, Sketch,
    envelope::{Unsealed, put_words, seal, unseal},
    error::intact,
    kmv::check_k,
    rate_of,
};

/// A sample of a multiset that follows insertions and deletions.
///
/// An entry whose counter falls to 0 stays, since the threshold can never rise again. Deleting
/// most of a set therefore leaves a thin sample, and the intervals show it.
///
/// A count is the entries above 0, over the rate. This is the AKMV synopsis of Beyer, Haas,
/// Reinwald, Sismanis and Gemulla, "On Synopses for Distinct-Value Estimation Under Multiset
/// Operations", SIGMOD 2007.
///
/// ```
/// use vesica_sketch::{CountedSketch, Hasher};
///
/// let hasher = Hasher::default();
/// let mut stock = CountedSketch::new(1024, hasher.scheme())?;
/// stock.extend([1, 1, 2].map(|item| hasher.hash_int(item)));
/// stock.delete(hasher.hash_int(1))?;
/// stock.delete(hasher.hash_int(2))?;
/// assert_eq!(stock.count().value, 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountedSketch {
    scheme: Scheme,
    k: usize,
    threshold: u64,
    counters: BTreeMap<u64, u64>,
}

impl CountedSketch {
    /// An empty multiset that keeps `k` hashes, which are made as `scheme` says.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `k` is from 1 to [`MAX_K`](crate::MAX_K).
    pub fn new(k: usize, scheme: Scheme) -> Result<Self, Error> {
        check_k(k)?;
        Ok(Self { scheme, k, threshold: HASH_LIMIT, counters: BTreeMap::new() })
    }

    /// Adds one copy of the value with this hash.
    #[inline]
    pub fn insert(&mut self, hash: u64) {
        if hash < self.threshold {
            let counter = self.counters.entry(hash).or_default();
            *counter = counter.saturating_add(1);
            self.trim();
        }
    }

    /// Takes away one copy of the value with this hash.
    ///
    /// If the sample shows that there is none, nothing changes and that is an error. For a value
    /// outside the sample it cannot be told.
    ///
    /// # Errors
    ///
    /// [`Error::NeverAdded`] if the sample shows that there is no copy.
    #[inline]
    pub fn delete(&mut self, hash: u64) -> Result<(), Error> {
        if hash < self.threshold {
            *self
                .counters
                .get_mut(&hash)
                .filter(|counter| **counter > 0)
                .ok_or(Error::NeverAdded)? -= 1;
        }
        Ok(())
    }

    /// Every copy in either: the counters add.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn multiset_union(&self, other: &Self) -> Result<Self, Error> {
        self.combine(other, u64::saturating_add)
    }

    /// The copies in both: the smaller counter.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn multiset_intersection(&self, other: &Self) -> Result<Self, Error> {
        self.combine(other, u64::min)
    }

    /// The copies left when those of `other` are taken away. A value with more copies here stays,
    /// which it would not in [`Sketch::difference`].
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn multiset_difference(&self, other: &Self) -> Result<Self, Error> {
        self.combine(other, u64::saturating_sub)
    }

    /// A copy that keeps at most `k` hashes.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `k` is from 1 to [`MAX_K`](crate::MAX_K).
    pub fn with_k(&self, k: usize) -> Result<Self, Error> {
        check_k(k)?;
        let mut sketch = Self { k, ..self.clone() };
        sketch.trim();
        Ok(sketch)
    }

    /// The number of distinct values present. The estimate is unbiased, and the interval is 95%.
    pub fn count(&self) -> Estimate {
        self.to_sketch().count()
    }

    /// The same with an interval at any confidence.
    pub fn count_at(&self, confidence: Confidence) -> Estimate {
        self.to_sketch().count_at(confidence)
    }

    /// The plain sketch of the values present.
    #[expect(clippy::missing_panics_doc, reason = "the counters keep a sketch's invariants")]
    pub fn to_sketch(&self) -> Sketch {
        let present = self.counters().filter(|&(_, copies)| copies > 0).map(|(hash, _)| hash);
        let sketch = Sketch::from_hashes(self.scheme, self.threshold, present.collect());
        sketch
            .and_then(|sketch| sketch.with_k(self.k))
            .expect("the hashes ascend below the threshold")
    }

    /// The hashes with their counters, ascending.
    pub fn counters(&self) -> impl Iterator<Item = (u64, u64)> {
        self.counters.iter().map(|(&hash, &copies)| (hash, copies))
    }

    /// The number of hashes kept.
    pub fn entries(&self) -> usize {
        self.counters.len()
    }

    /// How the values are hashed.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The limit on the hashes kept.
    pub fn k(&self) -> usize {
        self.k
    }

    /// Hashes from this up are outside the sample.
    pub fn threshold(&self) -> u64 {
        self.threshold
    }

    /// The chance that a value has of being in the sample.
    pub fn rate(&self) -> f64 {
        rate_of(self.threshold)
    }

    /// The versioned, checksummed form: 52 bytes, and 16 for each entry.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(Kind::Counted, self.scheme, |bytes| {
            put_words(bytes, &[self.threshold, self.k as u64, self.counters.len() as u64]);
            self.counters().for_each(|(hash, copies)| put_words(bytes, &[hash, copies]));
        })
    }

    /// Reads and checks what [`CountedSketch::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { scheme, mut body, .. } = unseal(bytes, Kind::Counted)?;
        let threshold = body.u64()?;
        let k = body.usize()?;
        let count = body.u64()?;
        let words = body.words(count.saturating_mul(2))?;
        body.finish()?;
        Sketch::from_hashes(scheme, threshold, words.iter().step_by(2).copied().collect())?;
        intact(check_k(k).is_ok() && count <= k as u64, "its k does not fit its hashes")?;
        let counters = words.as_chunks().0.iter().map(|&[hash, copies]| (hash, copies)).collect();
        Ok(Self { scheme, k, threshold, counters })
    }

    fn combine(&self, other: &Self, operation: fn(u64, u64) -> u64) -> Result<Self, Error> {
        let threshold = self.threshold.min(other.threshold);
        let copies = |sketch: &Self, hash| sketch.counters.get(&hash).copied().unwrap_or(0);
        let hashes = self.counters.range(..threshold).chain(other.counters.range(..threshold));
        let counters = hashes
            .map(|(&hash, _)| (hash, operation(copies(self, hash), copies(other, hash))))
            .collect();
        let mut result = Self {
            scheme: self.scheme.combine(other.scheme)?,
            k: self.k.min(other.k),
            threshold,
            counters,
        };
        result.trim();
        Ok(result)
    }

    fn trim(&mut self) {
        while self.counters.len() > self.k {
            self.threshold = self.counters.pop_last().map_or(self.threshold, |(hash, _)| hash);
        }
    }
}

/// Adds one copy of the value with each hash.
impl Extend<u64> for CountedSketch {
    fn extend<I: IntoIterator<Item = u64>>(&mut self, hashes: I) {
        hashes.into_iter().for_each(|hash| self.insert(hash));
    }
}
