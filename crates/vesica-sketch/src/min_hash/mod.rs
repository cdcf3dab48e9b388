//! MinHash: the least value of a set under each of k hash functions.

#[cfg(feature = "rkyv")]
mod archived;
mod b_bit;

pub use b_bit::BBitMinHash;
use vesica_estimate::marked_count;
use vesica_hash::mix64;
use vesica_kernels::Kernels;

use crate::{
    Confidence, Error, Estimate, Hasher, KeyType, Kind, Scheme,
    envelope::{Unsealed, seal, unseal},
    error::{check_range, intact},
};

/// Makes [`MinHash`] signatures. Each value is hashed once, and then permuted on vector lanes.
///
/// [`MinHash`] has an example.
#[derive(Clone, Debug)]
pub struct MinHasher {
    hasher: Hasher,
    multipliers: Vec<u32>,
}

/// A signature. Two sets agree in each place with a chance equal to their Jaccard similarity.
///
/// The minima have 32 bits, which is ample for sets of up to some ten million values.
///
/// The estimate is the share of the k places that agree, with the variance `J (1 - J) / k`. It
/// assumes that the k hash functions are independent. See Andrei Broder, "On the Resemblance and
/// Containment of Documents", 1997.
///
/// ```
/// use vesica_sketch::{Hasher, MinHasher};
///
/// let signer = MinHasher::new(256, Hasher::default())?;
/// let [a, b] = [["the", "grey", "owl"], ["the", "grey", "cat"]].map(|words| signer.sign(words));
/// assert!(a.jaccard(&b, Default::default())?.contains(0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "rkyv",
    derive(rkyv::Archive, rkyv::Deserialize, rkyv::Serialize),
    rkyv(bytecheck(verify), derive(Debug))
)]
pub struct MinHash {
    #[cfg_attr(feature = "rkyv", rkyv(with = crate::archive::SchemeAsBytes))]
    scheme: Scheme,
    minima: Vec<u32>,
}

impl MinHasher {
    /// The most hash functions in a signature.
    pub const MAX_PERMUTATIONS: usize = 1 << 20;

    /// For signatures of `permutations` values.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `permutations` is from 1 to [`MinHasher::MAX_PERMUTATIONS`].
    pub fn new(permutations: usize, hasher: Hasher) -> Result<Self, Error> {
        check_permutations(permutations)?;
        let seed = mix64(hasher.scheme().seed);
        let multiplier = |i| mix64(seed.wrapping_add(i)) as u32 | 1;
        Ok(Self { hasher, multipliers: (1..=permutations as u64).map(multiplier).collect() })
    }

    /// The signature of text or binary values. Empty ones are skipped.
    pub fn sign(&self, values: impl IntoIterator<Item = impl AsRef<[u8]>>) -> MinHash {
        let values = values.into_iter().filter(|value| !value.as_ref().is_empty());
        let mut hashes = Vec::new();
        self.hasher.hash_keys(values, |batch| hashes.extend(batch));
        self.sign_hashes(&hashes, KeyType::Text)
    }

    /// The signature of values, of the type `keys`, that are already hashed.
    pub fn sign_hashes(&self, hashes: &[u64], keys: KeyType) -> MinHash {
        let mut minima = vec![u32::MAX; self.multipliers.len()];
        Kernels::detect().lower_minima(hashes, &self.multipliers, &mut minima);
        MinHash { scheme: self.hasher.scheme().with_keys(keys), minima }
    }
}

impl MinHash {
    /// The least value under each hash function.
    pub fn minima(&self) -> &[u32] {
        &self.minima
    }

    /// Whether the set is empty.
    pub fn is_empty_set(&self) -> bool {
        self.minima.iter().all(|&least| least == u32::MAX)
    }

    /// The signature of the union.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different numbers of permutations, and [`Error::Mismatch`]
    /// if they hash their values differently.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        let minima = self.minima.iter().zip(&other.minima).map(|(&a, &b)| a.min(b)).collect();
        Ok(Self { scheme: self.common_scheme(other)?, minima })
    }

    /// The intersection as a share of the union.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different numbers of permutations, and [`Error::Mismatch`]
    /// if they hash their values differently.
    pub fn jaccard(&self, other: &Self, confidence: Confidence) -> Result<Estimate, Error> {
        self.common_scheme(other)?;
        jaccard_of(&self.minima, &other.minima, confidence)
    }

    /// The size of the intersection, given both sets' sizes.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different numbers of permutations, and [`Error::Mismatch`]
    /// if they hash their values differently.
    pub fn intersection(
        &self,
        other: &Self,
        sizes: [u64; 2],
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        let [a, b] = sizes.map(|size| size as f64);
        Ok(self
            .jaccard(other, confidence)?
            .map(|jaccard| jaccard / (1.0 + jaccard) * (a + b))
            .within(0.0, a.min(b)))
    }

    /// The versioned, checksummed form: 36 bytes, and 4 for each permutation.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(Kind::MinHash, self.scheme, |bytes| {
            bytes.extend((self.minima.len() as u64).to_le_bytes());
            bytes.extend(self.minima.iter().flat_map(|least| least.to_le_bytes()));
        })
    }

    /// Reads and checks what [`MinHash::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { scheme, mut body, .. } = unseal(bytes, Kind::MinHash)?;
        let len = body.usize()?;
        intact(check_permutations(len).is_ok(), "its length is out of range")?;
        let minima = body
            .bytes(4 * len)?
            .as_chunks()
            .0
            .iter()
            .map(|&least| u32::from_le_bytes(least))
            .collect();
        body.finish().map(|()| Self { scheme, minima })
    }

    fn common_scheme(&self, other: &Self) -> Result<Scheme, Error> {
        if self.minima.len() != other.minima.len() {
            return Err(Error::Unlike("numbers of permutations"));
        }
        Ok(self.scheme.combine(other.scheme)?)
    }
}

fn jaccard_of<T: Copy + Eq + Into<u32>>(
    a: &[T],
    b: &[T],
    confidence: Confidence,
) -> Result<Estimate, Error> {
    if a.len() != b.len() {
        return Err(Error::Unlike("numbers of permutations"));
    }
    let is_empty_set = |minima: &[T]| minima.iter().all(|&least| least.into() == u32::MAX);
    if is_empty_set(a) || is_empty_set(b) {
        return Ok(Estimate::exact(0.0));
    }
    agreement(a.iter().zip(b).filter(|(a, b)| a == b).count(), a.len(), confidence)
}

fn check_permutations(permutations: usize) -> Result<(), Error> {
    check_range(
        "the number of permutations",
        permutations as u64,
        1,
        MinHasher::MAX_PERMUTATIONS as u64,
    )
}

/// The chance of agreeing, given independent trials.
fn agreement(agreeing: usize, trials: usize, confidence: Confidence) -> Result<Estimate, Error> {
    // Draws from so large a population are as good as independent.
    const POPULATION: u64 = 1 << 44;
    Ok(marked_count(agreeing as u64, trials as u64, POPULATION, confidence)?
        .share_of(POPULATION as f64))
}
