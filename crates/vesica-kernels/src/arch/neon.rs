//! The NEON back end.
//!
//! Arm has no instruction that gathers one bit from each lane. So a mask is made by narrowing the
//! lanes to bytes, giving each byte the weight of its bit, and adding those up.

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{Simd, portable::Portable};

/// It needs no proof, since this module is compiled only for targets that always have NEON.
#[derive(Clone, Copy)]
pub(crate) struct Neon;

/// The bytes 1, 2, 4 and so on to 128.
const BIT_WEIGHTS: u64 = 0x8040_2010_0804_0201;

/// A bit for each of 16 lanes that are all ones or all zeros.
#[inline(always)]
fn mask_32(lanes: [uint32x4_t; 4]) -> u32 {
    let [a, b, c, d]: [uint16x8_t; 4] = cast(lanes);
    // SAFETY: the target has NEON.
    unsafe {
        let bytes = vuzp1q_u8(cast(vuzp1q_u16(a, b)), cast(vuzp1q_u16(c, d)));
        let bits = vandq_u8(bytes, cast([BIT_WEIGHTS; 2]));
        u32::from(vaddv_u8(vget_low_u8(bits))) | u32::from(vaddv_u8(vget_high_u8(bits))) << 8
    }
}

/// The same for 8 wider lanes.
#[inline(always)]
fn mask_64(lanes: [uint64x2_t; 4]) -> u32 {
    let [a, b, c, d]: [uint32x4_t; 4] = cast(lanes);
    // SAFETY: the target has NEON.
    unsafe {
        let bytes = vmovn_u16(vuzp1q_u16(cast(vuzp1q_u32(a, b)), cast(vuzp1q_u32(c, d))));
        vaddv_u8(vand_u8(bytes, cast(BIT_WEIGHTS))).into()
    }
}

impl Simd for Neon {
    #[inline(always)]
    fn matches_u32(self, a: &[u32; 16], b: &[u32; 16]) -> u32 {
        // SAFETY: the target has NEON.
        let found = |lanes| unsafe {
            b.iter().fold(vdupq_n_u32(0), |found, &value| {
                vorrq_u32(found, vceqq_u32(lanes, vdupq_n_u32(value)))
            })
        };
        mask_32(cast::<_, [uint32x4_t; 4]>(*a).map(found))
    }

    #[inline(always)]
    fn matches_u64(self, a: &[u64; 8], b: &[u64; 8]) -> u32 {
        // SAFETY: the target has NEON.
        let found = |lanes| unsafe {
            b.iter().fold(vdupq_n_u64(0), |found, &value| {
                vorrq_u64(found, vceqq_u64(lanes, vdupq_n_u64(value)))
            })
        };
        mask_64(cast::<_, [uint64x2_t; 4]>(*a).map(found))
    }

    #[inline(always)]
    fn below_u64(self, values: &[u64; 8], limit: u64) -> u32 {
        // SAFETY: the target has NEON.
        let below = |lanes| unsafe { vcltq_u64(lanes, vdupq_n_u64(limit)) };
        mask_64(cast::<_, [uint64x2_t; 4]>(*values).map(below))
    }

    #[inline(always)]
    fn at_least_u32(self, values: &[u32; 16], least: u32) -> u32 {
        // SAFETY: the target has NEON.
        let reaching = |lanes| unsafe { vcgeq_u32(lanes, vdupq_n_u32(least)) };
        mask_32(cast::<_, [uint32x4_t; 4]>(*values).map(reaching))
    }

    #[inline(always)]
    fn at_least_u8(self, values: &[u8; 64], least: u8) -> u64 {
        // SAFETY: the target has NEON.
        unsafe {
            let bits = |lanes| vandq_u8(vcgeq_u8(lanes, vdupq_n_u8(least)), cast([BIT_WEIGHTS; 2]));
            let [a, b, c, d] = cast::<_, [uint8x16_t; 4]>(*values).map(bits);
            // Three rounds of adding neighbours leave one byte for each eight.
            let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
            cast(vget_low_u8(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    fn popcount(self, blocks: impl Iterator<Item = [u64; 8]>) -> u64 {
        // SAFETY: the target has NEON.
        unsafe {
            let mut total = vdupq_n_u64(0);
            for block in blocks {
                let [a, b, c, d] = cast::<_, [uint8x16_t; 4]>(block).map(|lanes| vcntq_u8(lanes));
                let bytes = vaddq_u8(vaddq_u8(a, b), vaddq_u8(c, d));
                total = vpadalq_u32(total, vpaddlq_u16(vpaddlq_u8(bytes)));
            }
            vaddvq_u64(total)
        }
    }

    /// This makes no mask, so the portable code is as good.
    #[inline(always)]
    fn spread_planes(self, planes: impl Iterator<Item = u64>) -> [u8; 64] {
        Portable.spread_planes(planes)
    }
}
