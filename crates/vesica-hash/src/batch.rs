//! MurmurHash3 over many integers at once.
//!
//! The hash of one word has no branch, so one loop serves every back end: the compiler vectorises
//! it for whichever features the caller enables.

#![allow(unsafe_code)]

use crate::{Backend, murmur3};

pub(crate) fn murmur3_ints(backend: Backend, seed: u64, keys: &[i64], hashes: &mut [u64]) {
    match backend.isa() {
        // SAFETY: a `Backend` exists only for an instruction set that was detected.
        #[cfg(target_arch = "x86_64")]
        crate::Isa::Avx512 => unsafe { avx512(seed, keys, hashes) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        crate::Isa::Avx2 => unsafe { avx2(seed, keys, hashes) },
        _ => hash_each(seed, keys, hashes),
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
fn avx512(seed: u64, keys: &[i64], hashes: &mut [u64]) {
    hash_each(seed, keys, hashes);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2(seed: u64, keys: &[i64], hashes: &mut [u64]) {
    hash_each(seed, keys, hashes);
}

#[inline(always)]
fn hash_each(seed: u64, keys: &[i64], hashes: &mut [u64]) {
    for (hash, &key) in hashes.iter_mut().zip(keys) {
        *hash = murmur3::hash_word(key as u64, seed) >> 1;
    }
}
