//! rapidhash, version 3, as its reference implementation seeds it.

use rapidhash::v3::{DEFAULT_RAPID_SECRETS, RapidSecrets, rapidhash_v3_inline};

/// A seed, and what the hash mixes it into before its first key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rapid {
    pub(crate) seed: u64,
    mixed_seed: u64,
}

impl Rapid {
    pub(crate) const fn new(seed: u64) -> Self {
        Self { seed, mixed_seed: RapidSecrets::seed_cpp(seed).seed }
    }

    #[inline(always)]
    pub(crate) fn hash(self, bytes: &[u8]) -> u64 {
        const AVALANCHE: bool = true;
        const COMPACT: bool = true;
        const PROTECTED: bool = false;
        let secrets = RapidSecrets { seed: self.mixed_seed, ..DEFAULT_RAPID_SECRETS };
        rapidhash_v3_inline::<AVALANCHE, COMPACT, PROTECTED>(bytes, &secrets)
    }
}
