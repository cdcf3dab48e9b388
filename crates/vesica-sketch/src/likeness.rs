//! Telling bytes that are meant as a sketch from ids and digests.

use vesica_hash::{DEFAULT_SEED, murmur3::seed_hash};

use crate::{
    envelope::MAGIC,
    theta::{self, families},
};

/// Digests and ids come in these lengths, or are shorter than the first.
const DIGEST_BYTES: [usize; 3] = [32, 48, 64];

/// How surely some bytes are a sketch, whole or not, of Vesica or of a library like it.
///
/// ```
/// use vesica_sketch::{Builder, Likeness};
///
/// let stored = Builder::exact().finish().to_bytes();
/// assert_eq!(Likeness::of(&stored[..20]), Likeness::Certain);
/// assert_eq!(Likeness::of(b"an ordinary id"), Likeness::None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// They start as no sketch does.
    None,
    /// They start as a sketch does, as about one digest in 50,000 will.
    Possible,
    /// They are a whole Theta sketch of another seed, or start as another family of sketches
    /// does and have the length of no digest.
    Likely,
    /// Forty bits or more of their start are those of a sketch.
    Certain,
}

impl Likeness {
    /// The likeness of `bytes`.
    pub fn of(bytes: &[u8]) -> Self {
        let has_usual_seed = bytes.get(6..8) == Some(&seed_hash(DEFAULT_SEED).to_le_bytes());
        let is_digest = bytes.len() < DIGEST_BYTES[0] || DIGEST_BYTES.contains(&bytes.len());
        if bytes.starts_with(&MAGIC) {
            Self::Certain
        } else if theta::is_theta(bytes) {
            match crate::Sketch::from_theta(bytes, DEFAULT_SEED) {
                _ if has_usual_seed => Self::Certain,
                Ok(_) | Err(crate::Error::ThetaSeed { .. }) => Self::Likely,
                Err(_) => Self::Possible,
            }
        } else if families::name_of(bytes).is_none() {
            Self::None
        } else if has_usual_seed {
            Self::Certain
        } else if !is_digest || families::is_short_hll(bytes) {
            Self::Likely
        } else {
            Self::Possible
        }
    }
}
