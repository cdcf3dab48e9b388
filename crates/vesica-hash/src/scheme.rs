//! How a set's values became hashes. Two sets can be compared only if this agrees.

use std::{fmt, ops::BitOr, str::FromStr};

use strum::VariantArray;

use crate::{Normalization, ParseError};

/// A hash function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
#[non_exhaustive]
pub enum Family {
    /// MurmurHash3 x64-128.
    Murmur3 = 1,
    /// Keyed SipHash-1-3.
    SipHash13 = 2,
    /// rapidhash V3.
    Rapid3 = 3,
}

/// How keys were turned into bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyType {
    /// Not recorded, as in a Theta file. Combines with any other.
    Unknown = 0,
    /// The bytes of the text.
    Text = 1,
    /// Eight little-endian bytes.
    Int = 2,
    /// Some keys of each type.
    Mixed = 3,
}

/// Everything that decides which hash a value gets.
///
/// ```
/// use vesica_hash::{Hasher, KeyType};
///
/// let of_text = Hasher::default().scheme().with_keys(KeyType::Text);
/// assert!(of_text.combine(of_text.with_keys(KeyType::Int)).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scheme {
    /// The hash function.
    pub family: Family,
    /// Its seed, or the fingerprint of its secret key.
    pub seed: u64,
    /// How keys became bytes.
    pub keys: KeyType,
    /// Which spellings were folded.
    pub normalization: Normalization,
}

/// The way in which two schemes differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    /// Different hash functions.
    #[error("the hash functions differ ({0} and {1})")]
    Family(Family, Family),
    /// Different seeds or secret keys.
    #[error("the seeds differ ({0} and {1})")]
    Seed(u64, u64),
    /// Different key types.
    #[error("the key types differ ({0} and {1})")]
    Keys(KeyType, KeyType),
    /// Different normalisations.
    #[error("the normalisations differ ({0} and {1})")]
    Normalization(Normalization, Normalization),
}

impl Scheme {
    /// The length of [`Scheme::to_bytes`].
    pub const BYTES: usize = 11;

    /// The same scheme with another key type.
    #[must_use]
    pub fn with_keys(self, keys: KeyType) -> Self {
        Self { keys, ..self }
    }

    /// The same scheme with another normalisation.
    #[must_use]
    pub fn with_normalization(self, normalization: Normalization) -> Self {
        Self { normalization, ..self }
    }

    /// The scheme of a result drawn from both, or how they differ.
    ///
    /// # Errors
    ///
    /// The first [`Mismatch`] of family, seed, normalisation or key type.
    pub fn combine(self, other: Self) -> Result<Self, Mismatch> {
        if self.family != other.family {
            Err(Mismatch::Family(self.family, other.family))
        } else if self.seed != other.seed {
            Err(Mismatch::Seed(self.seed, other.seed))
        } else if other.says_nothing_of_values() {
            Ok(self)
        } else if self.says_nothing_of_values() {
            Ok(other)
        } else if self.normalization != other.normalization {
            Err(Mismatch::Normalization(self.normalization, other.normalization))
        } else if self.keys == other.keys || other.keys == KeyType::Unknown {
            Ok(self)
        } else if self.keys == KeyType::Unknown {
            Ok(other)
        } else {
            Err(Mismatch::Keys(self.keys, other.keys))
        }
    }

    fn says_nothing_of_values(self) -> bool {
        self.keys == KeyType::Unknown && self.normalization == Normalization::NONE
    }

    /// The stored form: seed, family, key type, normalisation.
    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        bytes[..8].copy_from_slice(&self.seed.to_le_bytes());
        bytes[8..].copy_from_slice(&[self.family as u8, self.keys as u8, self.normalization.0]);
        bytes
    }

    /// Reads the stored form, unless it holds a code that this version does not know.
    pub fn from_bytes(bytes: [u8; Self::BYTES]) -> Option<Self> {
        let [seed @ .., family, keys, folds] = bytes;
        Some(Self {
            seed: u64::from_le_bytes(seed),
            family: Family::VARIANTS.iter().copied().find(|&known| known as u8 == family)?,
            keys: *KeyType::BY_CODE.get(usize::from(keys))?,
            normalization: (folds <= Normalization::ALL.0).then_some(Normalization(folds))?,
        })
    }
}

impl KeyType {
    const BY_CODE: [Self; 4] = [Self::Unknown, Self::Text, Self::Int, Self::Mixed];
}

/// The key type of a set that holds keys of both operands' types.
impl BitOr for KeyType {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self::BY_CODE[self as usize | other as usize]
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Murmur3 => "murmur3",
            Self::SipHash13 => "siphash13",
            Self::Rapid3 => "fast",
        })
    }
}

impl fmt::Display for KeyType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unknown => "unknown",
            Self::Text => "text",
            Self::Int => "int",
            Self::Mixed => "mixed",
        })
    }
}

/// Reads `text` or `int`, the two that can be asked for.
impl FromStr for KeyType {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let known = [Self::Text, Self::Int].into_iter().find(|keys| keys.to_string() == name);
        known.ok_or(ParseError::new("the choices are text and int"))
    }
}

/// Reads `murmur3` or `fast`, the two that need no secret key.
impl FromStr for Family {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let known =
            [Self::Murmur3, Self::Rapid3].into_iter().find(|family| family.to_string() == name);
        known.ok_or(ParseError::new("the choices are murmur3 and fast"))
    }
}
