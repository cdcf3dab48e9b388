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
        if let (Some(first), Some(last), 17..=32) =
            (bytes.first_chunk(), bytes.last_chunk(), bytes.len())
        {
            return self.hash_two_blocks(first, last, bytes.len() as u64);
        }
        let secrets = RapidSecrets { seed: self.mixed_seed, ..DEFAULT_RAPID_SECRETS };
        rapidhash_v3_inline::<AVALANCHE, COMPACT, PROTECTED>(bytes, &secrets)
    }

    /// The crate takes a call for any key past 16 bytes, which costs as much as the hash. Most such
    /// ids have up to 32, which is a first block and a last one that may overlap it.
    #[inline(always)]
    fn hash_two_blocks(self, first: &[u8; 16], last: &[u8; 16], len: u64) -> u64 {
        const FINAL_MASK: u64 = 0xaaaa_aaaa_aaaa_aaaa;
        let [_, for_last, for_first, ..] = DEFAULT_RAPID_SECRETS.secrets;
        let halves = |wide: u128| [wide as u64, (wide >> 64) as u64];
        let product = |a: u64, b: u64| halves(u128::from(a) * u128::from(b));

        let [low, high] = halves(u128::from_le_bytes(*first));
        let [low, high] = product(low ^ for_first, high ^ self.mixed_seed);
        let state = low ^ high;
        let [low, high] = halves(u128::from_le_bytes(*last));
        let [low, high] = product(low ^ for_last ^ len, high ^ state);
        let [low, high] = product(low ^ FINAL_MASK, high ^ for_last ^ len);
        low ^ high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_gets_the_crates_hash() {
        let bytes: Vec<u8> = (0..300_u32).map(|i| (i * 151) as u8).collect();
        for len in 0..bytes.len() {
            let theirs =
                rapidhash::v3::rapidhash_v3_seeded(&bytes[..len], &RapidSecrets::seed_cpp(9));
            assert_eq!(Rapid::new(9).hash(&bytes[..len]), theirs, "{len}");
        }
    }
}
