//! The compact Theta format of Apache DataSketches.

pub(crate) mod families;
mod read;
mod write;

/// A version of the compact Theta format that can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ThetaVersion {
    /// Whole hashes. Every DataSketches release reads it.
    #[default]
    V3,
    /// Bit-packed differences, about a quarter smaller.
    V4,
}

const COMPACT_FAMILY: u8 = 3;

const BIG_ENDIAN: u8 = 0x01;
const READ_ONLY: u8 = 0x02;
const EMPTY: u8 = 0x04;
const COMPACT: u8 = 0x08;
const ORDERED: u8 = 0x10;
const SINGLE_ITEM: u8 = 0x20;

/// Java keeps a resize factor in the top two bits of the first byte.
const PREAMBLE_WORDS: u8 = 0x3f;

pub(crate) fn is_theta(head: &[u8]) -> bool {
    matches!(head, [words, 1..=8, COMPACT_FAMILY, ..] if (1..=3).contains(&(words & PREAMBLE_WORDS)))
}
