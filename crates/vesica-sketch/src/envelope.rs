//! What every stored sketch starts and ends with: magic, version, kind, scheme and checksum.
//!
//! The magic, the version's place and the checksum are the same in every version, so that a newer
//! file can be told from a damaged one.
//!
//! ```text
//! 0       8         10     11   13     21       22         23      24            end - 4
//! | magic | version | kind | 00 | seed | family | key type | folds | the body ... | CRC-32 |
//! ```

use std::fmt;

use strum::VariantArray;

use crate::{Error, Scheme, error::intact, theta};

/// The format version of a stored sketch. Block and shifted sketches also have a version 2, which
/// adds the profile of their bursts.
pub const FORMAT_VERSION: u16 = Version::V1 as u16;

/// A format version. [`unseal`] gives none that is newer than [`Kind::newest_version`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    V1 = 1,
    V2 = 2,
}

/// Not text, and changed by any tool that rewrites line ends.
pub(crate) const MAGIC: [u8; 8] = *b"\x89VSK\r\n\x1a\n";

/// Stands in for a size that is not known.
pub(crate) const UNKNOWN_SIZE: u64 = u64::MAX;

/// A kind of stored sketch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
#[non_exhaustive]
pub enum Kind {
    /// Apache DataSketches' compact Theta.
    Theta = 0,
    /// A [`Sketch`](crate::Sketch).
    Kmv = 1,
    /// A [`PackedSketch`](crate::PackedSketch).
    Packed = 2,
    /// A [`CountedSketch`](crate::CountedSketch).
    Counted = 3,
    /// A [`MinHash`](crate::MinHash).
    MinHash = 4,
    /// A [`BBitMinHash`](crate::BBitMinHash).
    BBitMinHash = 5,
    /// A [`BlockSketch`](crate::gapped::BlockSketch).
    Blocks = 6,
    /// A [`ShiftedSketch`](crate::gapped::ShiftedSketch).
    Shifted = 7,
    /// A [`WeightedBlockSketch`](crate::gapped::WeightedBlockSketch).
    WeightedBlocks = 8,
}

impl Kind {
    /// Every kind that this release reads.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// Whether this kind samples a set by hash, so that [`AnySketch`](crate::AnySketch) reads it.
    ///
    /// ```
    /// use vesica_sketch::Kind;
    ///
    /// assert!(Kind::Packed.samples_a_set() && !Kind::MinHash.samples_a_set());
    /// ```
    pub fn samples_a_set(self) -> bool {
        match self {
            Self::Theta | Self::Kmv | Self::Packed | Self::Counted => true,
            Self::MinHash
            | Self::BBitMinHash
            | Self::Blocks
            | Self::Shifted
            | Self::WeightedBlocks => false,
        }
    }

    fn newest_version(self) -> Version {
        match self {
            Self::Blocks | Self::Shifted => Version::V2,
            Self::Theta
            | Self::Kmv
            | Self::Packed
            | Self::Counted
            | Self::MinHash
            | Self::BBitMinHash
            | Self::WeightedBlocks => Version::V1,
        }
    }

    /// Whether a file that starts with `head` is meant as a sketch, whole or not.
    pub fn is_sketch(head: &[u8]) -> bool {
        let is_cut_magic = head.len() < MAGIC.len() && !head.is_empty() && MAGIC.starts_with(head);
        is_cut_magic || head.starts_with(&MAGIC[..4]) || theta::is_theta(head)
    }

    /// The kind of sketch in `bytes`.
    ///
    /// # Errors
    ///
    /// [`Error::NotASketch`] or [`Error::OtherFamily`] if the bytes are in no format that is read
    /// here, [`Error::Damaged`] if they were cut or changed, and [`Error::NewerVersion`] or
    /// [`Error::FromLaterRelease`] if a later release wrote them.
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        if theta::is_theta(bytes) { Ok(Self::Theta) } else { Ok(open(bytes)?.0) }
    }

    /// The format version of the sketch in `bytes`, by its own format's numbering.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`].
    pub fn version_of(bytes: &[u8]) -> Result<u16, Error> {
        match Self::of(bytes)? {
            Self::Theta => Ok(bytes[1].into()),
            _ => Ok(u16::from_le_bytes([bytes[8], bytes[9]])),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Theta => "theta",
            Self::Kmv => "kmv",
            Self::Packed => "packed",
            Self::Counted => "counted",
            Self::MinHash => "minhash",
            Self::BBitMinHash => "b-bit minhash",
            Self::Blocks => "blocks",
            Self::Shifted => "shifted",
            Self::WeightedBlocks => "weighted blocks",
        })
    }
}

/// Wraps what `body` writes. The body starts at a multiple of 8.
pub(crate) fn seal(kind: Kind, scheme: Scheme, body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    seal_as(kind.newest_version(), kind, scheme, body)
}

pub(crate) fn seal_as(
    version: Version,
    kind: Kind,
    scheme: Scheme,
    body: impl FnOnce(&mut Vec<u8>),
) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.extend((version as u16).to_le_bytes());
    bytes.extend([kind as u8, 0, 0]);
    bytes.extend(scheme.to_bytes());
    body(&mut bytes);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// A stored sketch whose envelope has been checked.
pub(crate) struct Unsealed<'a> {
    pub(crate) version: Version,
    pub(crate) scheme: Scheme,
    pub(crate) body: Reader<'a>,
}

pub(crate) fn unseal(bytes: &[u8], expected: Kind) -> Result<Unsealed<'_>, Error> {
    if theta::is_theta(bytes) {
        return Err(Error::WrongKind { expected, found: Kind::Theta });
    }
    let (found, unsealed) = open(bytes)?;
    if found == expected { Ok(unsealed) } else { Err(Error::WrongKind { expected, found }) }
}

fn open(bytes: &[u8]) -> Result<(Kind, Unsealed<'_>), Error> {
    if !Kind::is_sketch(bytes) {
        return Err(theta::families::name_of(bytes).map_or(Error::NotASketch, Error::OtherFamily));
    }
    let (covered, checksum) = bytes.split_last_chunk().ok_or(CUT_SHORT)?;
    let is_whole = crc32fast::hash(covered) == u32::from_le_bytes(*checksum);
    intact(is_whole, "its checksum does not match, so it was cut or changed")?;
    let mut reader = Reader(covered);
    intact(reader.array()? == MAGIC, "its magic number is wrong")?;
    let version = match u16::from_le_bytes(reader.array()?) {
        0 => return Err(Error::Damaged("its format version is 0")),
        1 => Version::V1,
        2 => Version::V2,
        newer => return Err(Error::NewerVersion(newer)),
    };
    // The checksum holds, so a code that this release does not know was written on purpose.
    let code = reader.array()?;
    intact(code != [Kind::Theta as u8, 0, 0], "its kind is 0")?;
    let kind = Kind::ALL.iter().find(|&&kind| [kind as u8, 0, 0] == code);
    let &kind = kind.ok_or(Error::FromLaterRelease("kind"))?;
    if version > kind.newest_version() {
        return Err(Error::NewerVersion(version as u16));
    }
    let scheme = Scheme::from_bytes(reader.array()?).ok_or(Error::FromLaterRelease("hashing"))?;
    Ok((kind, Unsealed { version, scheme, body: reader }))
}

const CUT_SHORT: Error = Error::Damaged("it is cut short");

/// Little-endian fields, taken from the front.
pub(crate) struct Reader<'a>(pub(crate) &'a [u8]);

impl<'a> Reader<'a> {
    pub(crate) fn bytes(&mut self, len: usize) -> Result<&'a [u8], Error> {
        self.0.split_off(..len).ok_or(CUT_SHORT)
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        self.bytes(N)?.try_into().map_err(|_| CUT_SHORT)
    }

    pub(crate) fn u64(&mut self) -> Result<u64, Error> {
        self.array().map(u64::from_le_bytes)
    }

    /// A word that a range check will follow, so it may saturate.
    pub(crate) fn usize(&mut self) -> Result<usize, Error> {
        Ok(self.u64()?.try_into().unwrap_or(usize::MAX))
    }

    /// The bytes of `count` words. They exist before anything is allocated for them.
    pub(crate) fn word_bytes(&mut self, count: u64) -> Result<&'a [u8], Error> {
        self.bytes(usize::try_from(count.saturating_mul(8)).map_err(|_| CUT_SHORT)?)
    }

    pub(crate) fn words(&mut self, count: u64) -> Result<Vec<u64>, Error> {
        Ok(decode_words(self.word_bytes(count)?))
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        intact(self.0.is_empty(), "bytes follow its end")
    }
}

pub(crate) fn decode_words(bytes: &[u8]) -> Vec<u64> {
    bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect()
}

pub(crate) fn put_words(bytes: &mut Vec<u8>, words: &[u64]) {
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
}
