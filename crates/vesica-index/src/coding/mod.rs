//! Integers and sorted lists as streams of bits.

mod bits;
mod list;

pub(crate) use bits::{BitReader, BitWriter, gamma_bits, width_of};
pub(crate) use list::{List, ListShape};
