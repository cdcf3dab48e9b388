//! The AVX-512 back end.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Simd;
use crate::{Backend, Isa};

/// Proof that the CPU has AVX-512: only [`run`] makes one.
#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

#[inline]
pub(crate) fn run<R>(backend: Backend, work: impl FnOnce(Avx512) -> R) -> R {
    #[target_feature(
        enable = "avx512f,avx512dq,avx512bw,avx512vl,avx512vpopcntdq,bmi1,bmi2,popcnt"
    )]
    fn enabled<R>(work: impl FnOnce(Avx512) -> R) -> R {
        work(Avx512(()))
    }
    assert_eq!(backend.isa(), Isa::Avx512);
    // SAFETY: a `Backend` for `Isa::Avx512` exists only if these features were detected.
    unsafe { enabled(work) }
}

impl Simd for Avx512 {
    #[inline(always)]
    fn matches_u32(self, a: &[u32; 16], b: &[u32; 16]) -> u32 {
        let mut found = 0;
        for &value in b {
            // SAFETY: `self` proves AVX-512.
            found |= unsafe { _mm512_cmpeq_epi32_mask(cast(*a), _mm512_set1_epi32(value as i32)) };
        }
        found.into()
    }

    #[inline(always)]
    fn matches_u64(self, a: &[u64; 8], b: &[u64; 8]) -> u32 {
        let mut found = 0;
        for &value in b {
            // SAFETY: `self` proves AVX-512.
            found |= unsafe { _mm512_cmpeq_epi64_mask(cast(*a), _mm512_set1_epi64(value as i64)) };
        }
        found.into()
    }

    #[inline(always)]
    fn below_u64(self, values: &[u64; 8], limit: u64) -> u32 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmplt_epu64_mask(cast(*values), _mm512_set1_epi64(limit as i64)).into() }
    }

    #[inline(always)]
    fn at_least_u32(self, values: &[u32; 16], least: u32) -> u32 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmpge_epu32_mask(cast(*values), _mm512_set1_epi32(least as i32)).into() }
    }

    #[inline(always)]
    fn at_least_u8(self, values: &[u8; 64], least: u8) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmpge_epu8_mask(cast(*values), _mm512_set1_epi8(least as i8)) }
    }

    #[inline(always)]
    fn popcount(self, blocks: impl Iterator<Item = [u64; 8]>) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let mut total = _mm512_setzero_si512();
            for block in blocks {
                total = _mm512_add_epi64(total, _mm512_popcnt_epi64(cast(block)));
            }
            _mm512_reduce_add_epi64(total) as u64
        }
    }

    #[inline(always)]
    fn spread_planes(self, planes: impl Iterator<Item = u64>) -> [u8; 64] {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let mut counts = _mm512_setzero_si512();
            let one = _mm512_set1_epi8(1);
            for word in planes {
                counts = _mm512_add_epi8(counts, counts);
                counts = _mm512_mask_add_epi8(counts, word, counts, one);
            }
            cast(counts)
        }
    }
}
