//! Hashing text or binary keys.

use crate::{Backend, Isa, murmur3};

/// The most hashes that are handed on at once.
const BATCH: usize = 64;

#[inline]
pub(crate) fn murmur3<K: AsRef<[u8]>>(
    backend: Backend,
    seed: u64,
    keys: impl Iterator<Item = K>,
    take: impl FnMut(&[u64]),
) {
    match backend.isa() {
        // SAFETY: a `Backend` exists only for an instruction set that was detected.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512 => unsafe { avx512(seed, keys, take) },
        #[cfg(not(target_arch = "x86_64"))]
        Isa::Avx512 => unreachable!("this is not x86-64"),
        // No other back end multiplies 64-bit lanes quickly enough for vectors to pay.
        Isa::Portable | Isa::Avx2 | Isa::Neon => one_by_one(
            keys,
            #[inline(always)]
            |key| murmur3::hash128(key, seed)[0] >> 1,
            take,
        ),
    }
}

/// The same into `hashes`, which has a place for each key.
pub(crate) fn murmur3_into<'a>(
    backend: Backend,
    seed: u64,
    keys: impl Iterator<Item = &'a [u8]>,
    hashes: &mut [u64],
) {
    match backend.isa() {
        Isa::Avx512 => {
            let mut filled = 0;
            murmur3(backend, seed, keys, |batch| {
                hashes[filled..][..batch.len()].copy_from_slice(batch);
                filled += batch.len();
            });
        }
        Isa::Portable | Isa::Avx2 | Isa::Neon => each_into(
            keys,
            #[inline(always)]
            |key| murmur3::hash128(key, seed)[0] >> 1,
            hashes,
        ),
    }
}

/// Out of line, so that the loop has all the registers.
#[inline(never)]
pub(crate) fn each_into<'a>(
    keys: impl Iterator<Item = &'a [u8]>,
    hash: impl Fn(&[u8]) -> u64,
    hashes: &mut [u64],
) {
    for (place, key) in hashes.iter_mut().zip(keys) {
        *place = hash(key);
    }
}

#[inline]
pub(crate) fn one_by_one<K: AsRef<[u8]>>(
    keys: impl Iterator<Item = K>,
    hash: impl Fn(&[u8]) -> u64,
    mut take: impl FnMut(&[u64]),
) {
    let (mut hashes, mut len) = ([0; BATCH], 0);
    for key in keys {
        hashes[len] = hash(key.as_ref());
        len += 1;
        if len == BATCH {
            take(&hashes);
            len = 0;
        }
    }
    take(&hashes[..len]);
}

/// Keys of under 32 bytes are gathered, and hashed on vector lanes.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512bw,avx512vl,bmi1,bmi2")]
fn avx512<K: AsRef<[u8]>>(seed: u64, keys: impl Iterator<Item = K>, mut take: impl FnMut(&[u64])) {
    use std::arch::x86_64::{__m256i, _bzhi_u32, _mm256_maskz_loadu_epi8};

    let (mut padded, mut lens, mut short) = ([[0; 4]; BATCH], [0; BATCH], 0);
    let (mut hashes, mut long_hashes, mut long) = ([0; BATCH], [0; BATCH], 0);
    for key in keys {
        let key = key.as_ref();
        if key.len() >= 32 {
            long_hashes[long] = murmur3::hash128(key, seed)[0] >> 1;
            long += 1;
            if long == BATCH {
                take(&long_hashes);
                long = 0;
            }
            continue;
        }
        super::prefetch_next_page(key.as_ptr());
        // SAFETY: the mask lets through only the key's own bytes, and any bits are valid words.
        padded[short] = unsafe {
            let mask = _bzhi_u32(u32::MAX, key.len() as u32);
            std::mem::transmute::<__m256i, [u64; 4]>(_mm256_maskz_loadu_epi8(
                mask,
                key.as_ptr().cast(),
            ))
        };
        lens[short] = key.len() as u64;
        short += 1;
        if short == BATCH {
            hash_padded(seed, &padded, &lens, &mut hashes);
            take(&hashes);
            short = 0;
        }
    }
    hash_padded(seed, &padded, &lens, &mut hashes[..short.next_multiple_of(16)]);
    take(&hashes[..short]);
    take(&long_hashes[..long]);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
fn hash_padded(seed: u64, padded: &[[u64; 4]; BATCH], lens: &[u64; BATCH], hashes: &mut [u64]) {
    for ((hash, &words), &len) in hashes.iter_mut().zip(padded).zip(lens) {
        *hash = murmur3::hash_short(words, len, seed) >> 1;
    }
}
