//! Building a sketch from a stream.

use vesica_hash::HASH_LIMIT;
use vesica_kernels::{Backend, Kernels};

use super::{DEFAULT_K, Sketch, check_k, ops::merge_sorted, threshold_for};
use crate::{Error, Family, Hasher, KeyType, Mismatch, Normalization, Scheme};

/// Integers are hashed this many at a time, which keeps their hashes in the first-level cache.
const BATCH: usize = 256;

/// Fewer candidates than this are not worth a sort.
const MIN_PENDING: usize = 512;

/// The slots for recent hashes. They hold a few hundred with few collisions.
const RECENT_SLOTS: usize = 4096;

/// Collects values into a [`Sketch`].
///
/// Nearly every value costs a hash and a comparison. The few that pass the threshold wait in a
/// buffer, and are sorted in together. A bottom-k builder holds about 24 bytes per k.
///
/// ```
/// let mut builder = vesica_sketch::Builder::new(1024)?;
/// builder.add_ints(&Vec::from_iter(0..100_000));
/// assert!(builder.finish().count().contains(100_000.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    hasher: Hasher,
    backend: Backend,
    /// The sample as of the last time that `pending` was sorted in.
    settled: Sketch,
    pending: Vec<u64>,
    pending_limit: usize,
    /// Hashes that were sorted in, by their low bits. It is empty until values repeat often.
    recent: Vec<u64>,
    added: u64,
    smallest_repeat: u64,
}

impl Builder {
    /// Keeps the `k` smallest hashes.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `k` is from 1 to [`MAX_K`](crate::MAX_K).
    pub fn new(k: usize) -> Result<Self, Error> {
        check_k(k)?;
        Ok(Self::start(Some(k), HASH_LIMIT))
    }

    /// Keeps each value with chance `rate`, however many that makes.
    ///
    /// # Errors
    ///
    /// [`Error::Estimate`] unless `rate` is above 0 and at most 1.
    pub fn with_rate(rate: f64) -> Result<Self, Error> {
        Ok(Self::start(None, threshold_for(rate)?))
    }

    /// Keeps every hash, so that every answer is exact.
    pub fn exact() -> Self {
        Self::start(None, HASH_LIMIT)
    }

    fn start(k: Option<usize>, threshold: u64) -> Self {
        let hasher = Hasher::default();
        Self {
            hasher,
            backend: Backend::detect(),
            settled: Sketch {
                scheme: hasher.scheme(),
                threshold,
                k,
                size: None,
                hashes: Vec::new(),
            },
            pending: Vec::new(),
            pending_limit: MIN_PENDING,
            recent: Vec::new(),
            added: 0,
            smallest_repeat: HASH_LIMIT,
        }
    }

    /// Hashes with `hasher`.
    ///
    /// # Panics
    ///
    /// If a value was already added.
    #[must_use]
    pub fn hasher(mut self, hasher: Hasher) -> Self {
        assert_eq!(self.added, 0, "the hasher must be chosen before any value is added");
        let Scheme { keys, normalization, .. } = self.settled.scheme;
        self.settled.scheme = hasher.scheme().with_keys(keys).with_normalization(normalization);
        Self { hasher, ..self }
    }

    /// Records the key type, which otherwise follows from the values added.
    #[must_use]
    pub fn keys(mut self, keys: KeyType) -> Self {
        self.note_keys(keys);
        self
    }

    /// Records that the caller folds values this way before adding them.
    #[must_use]
    pub fn normalization(mut self, normalization: Normalization) -> Self {
        self.settled.scheme.normalization = normalization;
        self
    }

    /// Runs on a given back end. The sketch is the same on all.
    #[must_use]
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// How the values are hashed.
    pub fn scheme(&self) -> Scheme {
        self.settled.scheme
    }

    /// No hash at or above this will be kept. It falls each time that the builder settles.
    ///
    /// ```
    /// let mut builder = vesica_sketch::Builder::new(1)?;
    /// builder.add_hashes(&[30, 10, 20]);
    /// builder.settle();
    /// assert_eq!(builder.threshold(), 20);
    /// # Ok::<(), vesica_sketch::Error>(())
    /// ```
    pub fn threshold(&self) -> u64 {
        self.settled.threshold
    }

    /// Adds a text or binary value. The empty value is skipped, as DataSketches skips it.
    #[inline]
    pub fn add(&mut self, value: impl AsRef<[u8]>) {
        let value = value.as_ref();
        if !value.is_empty() {
            self.note_keys(KeyType::Text);
            self.add_hash(self.hasher.hash_bytes(value));
        }
    }

    /// Adds an integer. It is a different value from its text.
    #[inline]
    pub fn add_int(&mut self, value: i64) {
        self.note_keys(KeyType::Int);
        self.add_hash(self.hasher.hash_int(value));
    }

    /// Adds many integers, on the vector path.
    pub fn add_ints(&mut self, values: &[i64]) {
        if self.scheme().family == Family::Rapid3 {
            return self.add_ints_fast(values);
        }
        let mut hashes = [0; BATCH];
        for batch in values.chunks(BATCH) {
            self.note_keys(KeyType::Int);
            self.hasher.hash_ints_on(self.backend, batch, &mut hashes[..batch.len()]);
            self.add_hashes(&hashes[..batch.len()]);
        }
    }

    /// Adds a hash that this builder's hasher made.
    #[inline]
    pub fn add_hash(&mut self, hash: u64) {
        self.added += 1;
        if hash < self.settled.threshold {
            self.add_candidate(hash);
        }
    }

    /// No vector has the fast hash's wide product, so each hash is tested while it is in a register.
    fn add_ints_fast(&mut self, values: &[i64]) {
        let hasher = Hasher::fast(self.scheme().seed);
        self.note_keys(if values.is_empty() { KeyType::Unknown } else { KeyType::Int });
        self.added += values.len() as u64;
        let mut add = |value: i64| {
            let hash = hasher.hash_int(value);
            if hash < self.settled.threshold {
                self.add_candidate(hash);
            }
        };
        let (blocks, tail) = values.as_chunks::<4>();
        blocks.iter().for_each(|block| block.iter().copied().for_each(&mut add));
        tail.iter().copied().for_each(add);
    }

    /// Out of line, so that the caller's loop holds little more than the hash.
    #[cold]
    #[inline(never)]
    fn add_candidate(&mut self, hash: u64) {
        self.pending.push(hash);
        self.settle_if_full();
    }

    /// Adds hashes that this builder's hasher made.
    pub fn add_hashes(&mut self, hashes: &[u64]) {
        self.added += hashes.len() as u64;
        for batch in hashes.chunks(BATCH) {
            Kernels::new(self.backend).keep_below(batch, self.settled.threshold, &mut self.pending);
            self.settle_if_full();
        }
    }

    /// Takes in all that another builder was given, as when threads share one input.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn absorb(&mut self, mut other: Self) -> Result<(), Error> {
        let ours = self.settled.scheme;
        let theirs = other.settled.scheme;
        ours.with_keys(KeyType::Unknown).combine(theirs.with_keys(KeyType::Unknown))?;
        // `combine` forgives a scheme that is silent on its values, but a builder's never is.
        if ours.normalization != theirs.normalization {
            return Err(Mismatch::Normalization(ours.normalization, theirs.normalization).into());
        }
        other.settle();
        self.note_keys(theirs.keys);
        self.added += other.added;
        self.smallest_repeat = self.smallest_repeat.min(other.smallest_repeat);
        self.settled.threshold = self.settled.threshold.min(other.settled.threshold);
        self.settled.k = self.settled.k.into_iter().chain(other.settled.k).min();
        self.settle();
        self.merge_in(&other.settled.hashes);
        Ok(())
    }

    /// Sorts in the values that are waiting. Threads can do this before one absorbs the rest.
    #[inline(never)]
    pub fn settle(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        self.drop_recent(&mut pending);
        let candidates = pending.len();
        pending.sort_unstable();
        pending.dedup_by(|a, b| {
            if a == b {
                self.smallest_repeat = self.smallest_repeat.min(*a);
            }
            a == b
        });
        if self.recent.is_empty() && candidates - pending.len() > MIN_PENDING / 8 {
            self.recent = vec![HASH_LIMIT; RECENT_SLOTS];
        }
        self.merge_in(&pending);
        pending.clear();
        self.pending = pending;
        self.pending_limit = self.settled.hashes.len().max(MIN_PENDING);
    }

    /// The sketch of the values added.
    pub fn finish(mut self) -> Sketch {
        self.settle();
        self.settled
    }

    /// The sketch of values that had no repeats, so that their number is the set's size.
    ///
    /// A repeat within the sample is an error. One outside it cannot be seen.
    ///
    /// # Errors
    ///
    /// [`Error::Repeat`] if a value in the sample was added twice.
    pub fn finish_distinct(mut self) -> Result<Sketch, Error> {
        self.settle();
        if self.smallest_repeat < self.settled.threshold {
            return Err(Error::Repeat);
        }
        self.settled.with_size(self.added)
    }

    /// In a column of few values every hash passes the threshold, and this spares it the sort.
    fn drop_recent(&mut self, pending: &mut Vec<u64>) {
        if self.recent.is_empty() {
            return;
        }
        let mut smallest_repeat = self.smallest_repeat;
        pending.retain(|&hash| {
            let last = std::mem::replace(&mut self.recent[hash as usize % RECENT_SLOTS], hash);
            if last == hash {
                smallest_repeat = smallest_repeat.min(hash);
            }
            last != hash
        });
        self.smallest_repeat = smallest_repeat;
    }

    #[inline]
    fn note_keys(&mut self, keys: KeyType) {
        if self.settled.scheme.keys != keys {
            self.settled.scheme.keys = self.settled.scheme.keys | keys;
        }
    }

    #[inline]
    fn settle_if_full(&mut self) {
        if self.pending.len() >= self.pending_limit {
            self.settle();
        }
    }

    fn merge_in(&mut self, sorted: &[u64]) {
        if !sorted.is_empty() {
            let (merged, first_shared) = merge_sorted(&self.settled.hashes, sorted);
            self.smallest_repeat =
                self.smallest_repeat.min(merged.get(first_shared).map_or(HASH_LIMIT, |&hash| hash));
            self.settled.hashes = merged;
        }
        self.settled.trim();
    }
}

/// Adds text or binary values. They are hashed in batches, which is quicker than [`Builder::add`].
impl<V: AsRef<[u8]>> Extend<V> for Builder {
    fn extend<I: IntoIterator<Item = V>>(&mut self, values: I) {
        let hasher = self.hasher;
        let before = self.added;
        let values = values.into_iter().filter(|value| !value.as_ref().is_empty());
        hasher.hash_keys_on(self.backend, values, |hashes| self.add_hashes(hashes));
        self.note_keys(if self.added > before { KeyType::Text } else { KeyType::Unknown });
    }
}

/// It keeps [`DEFAULT_K`] hashes.
impl Default for Builder {
    fn default() -> Self {
        Self::start(Some(DEFAULT_K), HASH_LIMIT)
    }
}

/// The sketch of text or binary values, with [`DEFAULT_K`] hashes.
impl<V: AsRef<[u8]>> FromIterator<V> for Sketch {
    fn from_iter<I: IntoIterator<Item = V>>(values: I) -> Self {
        let mut builder = Builder::default();
        builder.extend(values);
        builder.finish()
    }
}
