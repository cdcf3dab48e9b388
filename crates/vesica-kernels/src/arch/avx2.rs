//! The AVX2 back end.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::Simd;
use crate::{Backend, Isa};

/// Proof that the CPU has AVX2: only [`run`] makes one.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

#[inline]
pub(crate) fn run<R>(backend: Backend, work: impl FnOnce(Avx2) -> R) -> R {
    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    fn enabled<R>(work: impl FnOnce(Avx2) -> R) -> R {
        work(Avx2(()))
    }
    assert_eq!(backend.isa(), Isa::Avx2);
    // SAFETY: a `Backend` for `Isa::Avx2` exists only if these features were detected.
    unsafe { enabled(work) }
}

impl Avx2 {
    #[inline(always)]
    fn mask_32(self, [low, high]: [__m256i; 2]) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe { (_mm256_movemask_ps(cast(low)) | _mm256_movemask_ps(cast(high)) << 8) as u32 }
    }

    #[inline(always)]
    fn mask_64(self, [low, high]: [__m256i; 2]) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe { (_mm256_movemask_pd(cast(low)) | _mm256_movemask_pd(cast(high)) << 4) as u32 }
    }
}

impl Simd for Avx2 {
    #[inline(always)]
    fn matches_u32(self, a: &[u32; 16], b: &[u32; 16]) -> u32 {
        let a: [__m256i; 2] = cast(*a);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut found = [_mm256_setzero_si256(); 2];
            for &value in b {
                let value = _mm256_set1_epi32(value as i32);
                found[0] = _mm256_or_si256(found[0], _mm256_cmpeq_epi32(a[0], value));
                found[1] = _mm256_or_si256(found[1], _mm256_cmpeq_epi32(a[1], value));
            }
            self.mask_32(found)
        }
    }

    #[inline(always)]
    fn matches_u64(self, a: &[u64; 8], b: &[u64; 8]) -> u32 {
        let a: [__m256i; 2] = cast(*a);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut found = [_mm256_setzero_si256(); 2];
            for &value in b {
                let value = _mm256_set1_epi64x(value as i64);
                found[0] = _mm256_or_si256(found[0], _mm256_cmpeq_epi64(a[0], value));
                found[1] = _mm256_or_si256(found[1], _mm256_cmpeq_epi64(a[1], value));
            }
            self.mask_64(found)
        }
    }

    #[inline(always)]
    fn below_u64(self, values: &[u64; 8], limit: u64) -> u32 {
        let [low, high]: [__m256i; 2] = cast(*values);
        // SAFETY: `self` proves AVX2.
        unsafe {
            // The comparison is signed, so both sides have their top bit flipped.
            let flip = _mm256_set1_epi64x(i64::MIN);
            let limit = _mm256_set1_epi64x(limit as i64 ^ i64::MIN);
            self.mask_64([
                _mm256_cmpgt_epi64(limit, _mm256_xor_si256(low, flip)),
                _mm256_cmpgt_epi64(limit, _mm256_xor_si256(high, flip)),
            ])
        }
    }

    #[inline(always)]
    fn at_least_u32(self, values: &[u32; 16], least: u32) -> u32 {
        let [low, high]: [__m256i; 2] = cast(*values);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let least = _mm256_set1_epi32(least as i32);
            self.mask_32([
                _mm256_cmpeq_epi32(_mm256_max_epu32(low, least), low),
                _mm256_cmpeq_epi32(_mm256_max_epu32(high, least), high),
            ])
        }
    }

    #[inline(always)]
    fn at_least_u8(self, values: &[u8; 64], least: u8) -> u64 {
        let mut mask = 0;
        for (index, half) in cast::<_, [__m256i; 2]>(*values).into_iter().enumerate() {
            // SAFETY: `self` proves AVX2.
            let reaching = unsafe {
                let raised = _mm256_max_epu8(half, _mm256_set1_epi8(least as i8));
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(raised, half))
            };
            mask |= u64::from(reaching as u32) << (32 * index);
        }
        mask
    }

    #[inline(always)]
    fn popcount(self, blocks: impl Iterator<Item = [u64; 8]>) -> u64 {
        let by_nibble: __m256i =
            cast::<[u8; 32], _>(std::array::from_fn(|i| (i % 16).count_ones() as u8));
        // SAFETY: `self` proves AVX2.
        unsafe {
            let zero = _mm256_setzero_si256();
            let nibble = _mm256_set1_epi8(0x0f);
            let mut total = zero;
            for block in blocks {
                let mut bytes = zero;
                for half in cast::<_, [__m256i; 2]>(block) {
                    let low = _mm256_and_si256(half, nibble);
                    let high = _mm256_and_si256(_mm256_srli_epi16::<4>(half), nibble);
                    bytes = _mm256_add_epi8(bytes, _mm256_shuffle_epi8(by_nibble, low));
                    bytes = _mm256_add_epi8(bytes, _mm256_shuffle_epi8(by_nibble, high));
                }
                total = _mm256_add_epi64(total, _mm256_sad_epu8(bytes, zero));
            }
            cast::<_, [u64; 4]>(total).iter().sum()
        }
    }

    #[inline(always)]
    fn spread_planes(self, planes: impl Iterator<Item = u64>) -> [u8; 64] {
        let byte_of_lane: [__m256i; 2] = cast::<[u8; 64], _>(std::array::from_fn(|i| i as u8 / 8));
        let bit_of_lane: __m256i = cast([0x8040_2010_0804_0201_u64; 4]);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut counts = [_mm256_setzero_si256(); 2];
            for word in planes {
                let word = _mm256_set1_epi64x(word as i64);
                for (count, byte) in counts.iter_mut().zip(byte_of_lane) {
                    let bits = _mm256_and_si256(_mm256_shuffle_epi8(word, byte), bit_of_lane);
                    *count = _mm256_sub_epi8(
                        _mm256_add_epi8(*count, *count),
                        _mm256_cmpeq_epi8(bits, bit_of_lane),
                    );
                }
            }
            cast(counts)
        }
    }
}
