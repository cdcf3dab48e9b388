//! b-bit MinHash: a few bits of each minimum.

use vesica_hash::mix64;
use vesica_kernels::Kernels;

use super::{MinHash, agreement, check_permutations};
use crate::{
    Confidence, Error, Estimate, Kind, Scheme,
    envelope::{Unsealed, put_words, seal, unseal},
    error::{check_range, intact},
};

const MAX_BITS: u32 = 16;

/// A [`MinHash`] cut to 1 to 16 bits a value. It can be compared, but no longer merged.
///
/// If a share P of the places agree, the estimate is `(P - 2^-b) / (1 - 2^-b)`. It assumes sets
/// that are small beside the range of the hash. See Ping Li and Arnd Christian König, "b-Bit
/// Minwise Hashing", WWW 2010.
///
/// ```
/// use vesica_sketch::{BBitMinHash, Hasher, MinHasher};
///
/// let signature = MinHasher::new(512, Hasher::default())?.sign(["the", "grey", "owl"]);
/// let short = BBitMinHash::new(&signature, 2)?;
/// assert!(10 * short.to_bytes().len() < signature.to_bytes().len());
/// assert_eq!(short.jaccard(&short, Default::default())?.value, 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BBitMinHash {
    scheme: Scheme,
    bits: u32,
    permutations: usize,
    /// One plane for each bit, so that a word holds the same bit of 64 values. An empty set has none.
    planes: Vec<u64>,
}

impl BBitMinHash {
    /// Keeps `bits` bits of each of the signature's values.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `bits` is from 1 to 16.
    pub fn new(signature: &MinHash, bits: u32) -> Result<Self, Error> {
        check_range("b", bits.into(), 1, MAX_BITS.into())?;
        // A minimum is a small number, so it is mixed before its bits count as random.
        let mixed: Vec<u64> = (1_u64..)
            .zip(&signature.minima)
            .map(|(i, &least)| mix64(i << 32 | u64::from(least)))
            .collect();
        let word = |values: &[u64], bit: u32| {
            values.iter().rev().fold(0, |word, value| word << 1 | value >> bit & 1)
        };
        let planes = (0..if signature.is_empty_set() { 0 } else { bits })
            .flat_map(|bit| mixed.chunks(64).map(move |values| word(values, bit)));
        Ok(Self {
            scheme: signature.scheme,
            bits,
            permutations: mixed.len(),
            planes: planes.collect(),
        })
    }

    /// The bits kept of each value.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The number of values.
    pub fn permutations(&self) -> usize {
        self.permutations
    }

    /// The Jaccard similarity, corrected for chance agreement, and kept within 0 to 1.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different numbers of bits or of permutations, and
    /// [`Error::Mismatch`] if they hash their values differently.
    pub fn jaccard(&self, other: &Self, confidence: Confidence) -> Result<Estimate, Error> {
        Ok(self.unbiased_jaccard(other, confidence)?.within(0.0, 1.0))
    }

    /// The same without the limits. It can be negative, which makes it unbiased.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different numbers of bits or of permutations, and
    /// [`Error::Mismatch`] if they hash their values differently.
    pub fn unbiased_jaccard(
        &self,
        other: &Self,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        self.scheme.combine(other.scheme)?;
        if (self.bits, self.permutations) != (other.bits, other.permutations) {
            return Err(Error::Unlike("numbers of bits or of permutations"));
        } else if self.planes.is_empty() || other.planes.is_empty() {
            return Ok(Estimate::exact(0.0));
        }
        let kernels = Kernels::detect();
        let words = self.permutations.div_ceil(64);
        let differing = if self.bits == 1 {
            kernels.xor_popcount(&self.planes, &other.planes)
        } else {
            let mut differs = vec![0; words];
            for (a, b) in self.planes.chunks(words).zip(other.planes.chunks(words)) {
                differs
                    .iter_mut()
                    .zip(a.iter().zip(b))
                    .for_each(|(differs, (a, b))| *differs |= a ^ b);
            }
            kernels.popcount(&differs)
        };
        let agreeing = agreement(
            self.permutations.saturating_sub(differing as usize),
            self.permutations,
            confidence,
        )?;
        Ok(agreeing.map(|share| (share - self.chance()) / (1.0 - self.chance())))
    }

    /// The variance of the unbiased estimate, if the true similarity is `jaccard`.
    pub fn variance(&self, jaccard: f64) -> f64 {
        let agrees = self.chance() + (1.0 - self.chance()) * jaccard;
        agrees * (1.0 - agrees) / (self.permutations as f64 * (1.0 - self.chance()).powi(2))
    }

    /// The versioned, checksummed form: 52 bytes, and the bits.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(Kind::BBitMinHash, self.scheme, |bytes| {
            put_words(
                bytes,
                &[self.bits.into(), self.permutations as u64, self.planes.len() as u64],
            );
            put_words(bytes, &self.planes);
        })
    }

    /// Reads and checks what [`BBitMinHash::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { scheme, mut body, .. } = unseal(bytes, Kind::BBitMinHash)?;
        let bits = body.u64()?;
        let permutations = body.usize()?;
        let len = body.u64()?;
        intact(
            (1..=MAX_BITS.into()).contains(&bits) && check_permutations(permutations).is_ok(),
            "its shape is out of range",
        )?;
        intact(
            len == 0 || len == bits * permutations.div_ceil(64) as u64,
            "its length does not fit its shape",
        )?;
        let planes = body.words(len)?;
        body.finish().map(|()| Self { scheme, bits: bits as u32, permutations, planes })
    }

    /// The chance that unrelated values agree.
    fn chance(&self) -> f64 {
        1.0 / f64::from(1_u32 << self.bits)
    }
}
