//! The hash function of a sketch.

use std::fmt;

use siphasher::sip::SipHasher13;

use crate::{Backend, Family, KeyType, Normalization, Scheme, batch, murmur3, rapid::Rapid};

/// The seed that Apache DataSketches uses unless told otherwise.
pub const DEFAULT_SEED: u64 = 9001;

/// The top of the range of hashes. As a threshold it means that nothing was left out.
pub const HASH_LIMIT: u64 = u64::MAX >> 1;

/// Maps keys to 63-bit hashes.
///
/// ```
/// use vesica_hash::Hasher;
///
/// let hasher = Hasher::default();
/// assert_eq!(hasher.hash_bytes(b"tea"), Hasher::murmur3(9001).hash_bytes(b"tea"));
/// assert_ne!(hasher.hash_int(42), hasher.hash_bytes(b"42"));
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hasher(Function);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Function {
    Murmur3 { seed: u64 },
    SipHash13 { key: [u8; 16] },
    Rapid(Rapid),
}

impl Hasher {
    /// MurmurHash3 x64-128, compatible with Apache DataSketches.
    pub const fn murmur3(seed: u64) -> Self {
        Self(Function::Murmur3 { seed })
    }

    /// SipHash-1-3 under a secret key, so that whoever chooses the input cannot steer the sample.
    ///
    /// A sketch records a fingerprint of the key, never the key.
    pub const fn siphash13(key: [u8; 16]) -> Self {
        Self(Function::SipHash13 { key })
    }

    /// rapidhash V3. It is about twice as quick as Murmur3, but Theta sketches cannot hold it.
    ///
    /// ```
    /// use vesica_hash::{DEFAULT_SEED, Family, Hasher};
    ///
    /// assert_eq!(Hasher::fast(DEFAULT_SEED).scheme().family, Family::Rapid3);
    /// ```
    pub const fn fast(seed: u64) -> Self {
        Self(Function::Rapid(Rapid::new(seed)))
    }

    /// The hasher of a family, unless that takes a secret key.
    ///
    /// ```
    /// use vesica_hash::Hasher;
    ///
    /// assert_eq!(Hasher::seeded("fast".parse()?, 7), Some(Hasher::fast(7)));
    /// # Ok::<(), vesica_hash::ParseError>(())
    /// ```
    pub fn seeded(family: Family, seed: u64) -> Option<Self> {
        match family {
            Family::Murmur3 => Some(Self::murmur3(seed)),
            Family::Rapid3 => Some(Self::fast(seed)),
            Family::SipHash13 => None,
        }
    }

    /// The hasher behind `scheme`, unless that takes a secret key.
    pub fn for_scheme(scheme: Scheme) -> Option<Self> {
        Self::seeded(scheme.family, scheme.seed)
    }

    /// This hash function, with no key type or normalisation recorded yet.
    pub fn scheme(&self) -> Scheme {
        let (family, seed) = match self.0 {
            Function::Murmur3 { seed } => (Family::Murmur3, seed),
            Function::Rapid(rapid) => (Family::Rapid3, rapid.seed),
            Function::SipHash13 { key } => (Family::SipHash13, siphash(&key, b"") >> 1),
        };
        Scheme { family, seed, keys: KeyType::Unknown, normalization: Normalization::NONE }
    }

    /// The hash of a text or binary key.
    #[inline(always)]
    pub fn hash_bytes(&self, bytes: &[u8]) -> u64 {
        match &self.0 {
            Function::Murmur3 { seed } => murmur3::hash128(bytes, *seed)[0] >> 1,
            Function::SipHash13 { key } => siphash(key, bytes) >> 1,
            Function::Rapid(rapid) => rapid.hash(bytes) >> 1,
        }
    }

    /// The hash of an integer key. Widen narrower integers first.
    #[inline]
    pub fn hash_int(&self, value: i64) -> u64 {
        match &self.0 {
            Function::Murmur3 { seed } => murmur3::hash_word(value as u64, *seed) >> 1,
            Function::SipHash13 { key } => siphash(key, &value.to_le_bytes()) >> 1,
            Function::Rapid(rapid) => rapid.hash(&value.to_le_bytes()) >> 1,
        }
    }

    /// Hashes text or binary keys, and hands the hashes to `take` in batches, in no particular order.
    ///
    /// This is quicker than [`Hasher::hash_bytes`] on each.
    #[inline]
    pub fn hash_keys(&self, keys: impl IntoIterator<Item: AsRef<[u8]>>, take: impl FnMut(&[u64])) {
        self.hash_keys_on(Backend::detect(), keys, take);
    }

    /// [`Hasher::hash_keys`] on a given back end.
    #[inline]
    pub fn hash_keys_on(
        &self,
        backend: Backend,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
        take: impl FnMut(&[u64]),
    ) {
        match self.0 {
            Function::Murmur3 { seed } => {
                batch::keys::murmur3(backend, seed, keys.into_iter(), take)
            }
            Function::Rapid(rapid) => batch::keys::one_by_one(
                keys.into_iter(),
                #[inline(always)]
                |key| rapid.hash(key) >> 1,
                take,
            ),
            Function::SipHash13 { .. } => {
                batch::keys::one_by_one(keys.into_iter(), |key| self.hash_bytes(key), take)
            }
        }
    }

    /// Fills `hashes` with those of the keys that `spans` mark in `bytes`, in no particular order.
    /// This is the quickest way to hash text.
    ///
    /// ```
    /// let hasher = vesica_hash::Hasher::default();
    /// let mut hashes = [0];
    /// hasher.hash_spans(b"green tea", &[[6, 9]], &mut hashes);
    /// assert_eq!(hashes, [hasher.hash_bytes(b"tea")]);
    /// ```
    ///
    /// # Panics
    ///
    /// If the slices differ in length, or a span is not within `bytes`.
    pub fn hash_spans(&self, bytes: &[u8], spans: &[[usize; 2]], hashes: &mut [u64]) {
        assert_eq!(spans.len(), hashes.len(), "each key needs one place for its hash");
        let keys = spans.iter().map(|&[start, end]| &bytes[start..end]);
        match self.0 {
            Function::Murmur3 { seed } => {
                batch::keys::murmur3_into(Backend::detect(), seed, keys, hashes)
            }
            Function::Rapid(rapid) => batch::keys::each_into(
                keys,
                #[inline(always)]
                |key| rapid.hash(key) >> 1,
                hashes,
            ),
            Function::SipHash13 { key: secret } => {
                batch::keys::each_into(keys, |key| siphash(&secret, key) >> 1, hashes)
            }
        }
    }

    /// Hashes each of `keys` into the same place in `hashes`.
    ///
    /// # Panics
    ///
    /// If the slices differ in length.
    pub fn hash_ints(&self, keys: &[i64], hashes: &mut [u64]) {
        self.hash_ints_on(Backend::detect(), keys, hashes);
    }

    /// [`Hasher::hash_ints`] on a given back end.
    ///
    /// # Panics
    ///
    /// If the slices differ in length.
    pub fn hash_ints_on(&self, backend: Backend, keys: &[i64], hashes: &mut [u64]) {
        assert_eq!(keys.len(), hashes.len(), "each key needs one place for its hash");
        match self.0 {
            Function::Murmur3 { seed } => batch::ints::murmur3(backend, seed, keys, hashes),
            Function::Rapid(rapid) => {
                for (hash, key) in hashes.iter_mut().zip(keys) {
                    // Vectors have no wide product, and `black_box` keeps the compiler from trying them.
                    *hash = std::hint::black_box(rapid.hash(&key.to_le_bytes())) >> 1;
                }
            }
            Function::SipHash13 { .. } => {
                hashes.iter_mut().zip(keys).for_each(|(hash, &key)| *hash = self.hash_int(key));
            }
        }
    }
}

// Out of line, to keep the inlined Murmur path small.
fn siphash(key: &[u8; 16], bytes: &[u8]) -> u64 {
    SipHasher13::new_with_key(key).hash(bytes)
}

impl Default for Hasher {
    fn default() -> Self {
        Self::murmur3(DEFAULT_SEED)
    }
}

// By hand, so that a secret key stays out of logs.
impl fmt::Debug for Hasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Scheme { family, seed, .. } = self.scheme();
        f.debug_struct("Hasher").field("family", &family).field("seed", &seed).finish()
    }
}
