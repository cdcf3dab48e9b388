//! The back end for any CPU, on the vectors that the compile target guarantees.

use bytemuck::cast;
use wide::{u8x16, u32x4, u64x2};

use super::Simd;

#[derive(Clone, Copy)]
pub(crate) struct Portable;

/// Which of `a` occur anywhere in `b`.
#[inline(always)]
fn matches<const N: usize>(a: [u32x4; N], b: impl Iterator<Item = u32>) -> u32 {
    let mut found = [u32x4::ZERO; N];
    for value in b.map(u32x4::splat) {
        found.iter_mut().zip(a).for_each(|(found, lanes)| *found |= lanes.simd_eq(value));
    }
    found.iter().rev().fold(0, |mask, lanes| mask << 4 | lanes.to_bitmask())
}

impl Simd for Portable {
    #[inline(always)]
    fn matches_u32(self, a: &[u32; 16], b: &[u32; 16]) -> u32 {
        matches::<4>(cast(*a), b.iter().copied())
    }

    #[inline(always)]
    fn matches_u64(self, a: &[u64; 8], b: &[u64; 8]) -> u32 {
        // SSE2 has no 64-bit comparison, so the halves are compared apart.
        let low: [u32x4; 2] = cast(a.map(|value| value as u32));
        let high: [u32x4; 2] = cast(a.map(|value| (value >> 32) as u32));
        let mut found = [u32x4::ZERO; 2];
        for &value in b {
            let halves = (u32x4::splat(value as u32), u32x4::splat((value >> 32) as u32));
            for i in 0..2 {
                found[i] |= low[i].simd_eq(halves.0) & high[i].simd_eq(halves.1);
            }
        }
        found[0].to_bitmask() | found[1].to_bitmask() << 4
    }

    #[inline(always)]
    fn below_u64(self, values: &[u64; 8], limit: u64) -> u32 {
        values.iter().rev().fold(0, |mask, &value| mask << 1 | u32::from(value < limit))
    }

    #[inline(always)]
    fn at_least_u32(self, values: &[u32; 16], least: u32) -> u32 {
        let (lanes, least) = (cast::<_, [u32x4; 4]>(*values), u32x4::splat(least));
        !lanes.iter().rev().fold(0, |mask, lanes| mask << 4 | lanes.simd_lt(least).to_bitmask())
            & 0xffff
    }

    #[inline(always)]
    fn at_least_u8(self, values: &[u8; 64], least: u8) -> u64 {
        let (lanes, least) = (cast::<_, [u8x16; 4]>(*values), u8x16::splat(least));
        let reaching = |lanes: u8x16| u64::from(lanes.max(least).simd_eq(lanes).to_bitmask());
        lanes.into_iter().rev().fold(0, |mask, lanes| mask << 16 | reaching(lanes))
    }

    #[inline(always)]
    fn popcount(self, blocks: impl Iterator<Item = [u64; 8]>) -> u64 {
        let every_byte = |byte: u8| u64x2::splat(u64::from_ne_bytes([byte; 8]));
        let mut total = u64x2::ZERO;
        for block in blocks {
            let mut bytes = u64x2::ZERO;
            for words in cast::<_, [u64x2; 4]>(block) {
                let pairs: u64x2 = words - ((words >> 1) & every_byte(0x55));
                let fours: u64x2 = (pairs & every_byte(0x33)) + ((pairs >> 2) & every_byte(0x33));
                bytes += (fours + (fours >> 4)) & every_byte(0x0f);
            }
            let shorts: u64x2 = (bytes + (bytes >> 8)) & u64x2::splat(0x00ff_00ff_00ff_00ff);
            let ints: u64x2 = shorts + (shorts >> 16);
            total += (ints + (ints >> 32)) & u64x2::splat(0xffff);
        }
        total.to_array().iter().sum()
    }

    #[inline(always)]
    fn spread_planes(self, planes: impl Iterator<Item = u64>) -> [u8; 64] {
        let bits = u8x16::from_array(std::array::from_fn(|i| 1 << (i % 8)));
        let mut counts = [u8x16::ZERO; 4];
        for word in planes {
            let spread: [u8x16; 4] = cast(word.to_le_bytes().map(|byte| [byte; 8]));
            for (count, bytes) in counts.iter_mut().zip(spread) {
                *count = *count + *count - (bytes & bits).simd_eq(bits);
            }
        }
        cast(counts)
    }
}
