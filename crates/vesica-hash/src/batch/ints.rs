//! Hashing integers.

use crate::{Backend, Isa, murmur3};

pub(crate) fn murmur3(backend: Backend, seed: u64, keys: &[i64], hashes: &mut [u64]) {
    match backend.isa() {
        // SAFETY: a `Backend` exists only for an instruction set that was detected.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512 => unsafe { avx512(seed, keys, hashes) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2 => unsafe { avx2(seed, keys, hashes) },
        #[cfg(not(target_arch = "x86_64"))]
        Isa::Avx2 | Isa::Avx512 => unreachable!("this is not x86-64"),
        // Vectors without a wide multiply are slower than none, and `black_box` keeps them out.
        Isa::Portable | Isa::Neon => hashes.iter_mut().zip(keys).for_each(|(hash, &key)| {
            *hash = std::hint::black_box(murmur3::hash_word(key as u64, seed)) >> 1
        }),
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

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn hash_each(seed: u64, keys: &[i64], hashes: &mut [u64]) {
    let hash_all = |keys: &[i64], hashes: &mut [u64]| {
        for (hash, &key) in hashes.iter_mut().zip(keys) {
            *hash = murmur3::hash_word(key as u64, seed) >> 1;
        }
    };
    let ((blocks, tail), (outputs, last)) = (keys.as_chunks::<32>(), hashes.as_chunks_mut::<32>());
    for (block, output) in blocks.iter().zip(outputs) {
        // This loop outruns memory, so it asks for the keys of the next page.
        block.iter().step_by(8).for_each(|key| super::prefetch_next_page(key));
        hash_all(block, output);
    }
    hash_all(tail, last);
}
