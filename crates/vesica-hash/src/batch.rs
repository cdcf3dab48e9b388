//! MurmurHash3 over many integers, or many short keys, at once.
//!
//! Those hashes have no branch, so the compiler vectorises a plain loop for whichever features the
//! caller enables.

#![allow(unsafe_code)]

use crate::{Backend, Hasher, Isa, murmur3};

const CAPACITY: usize = 64;

/// Gathers text or binary keys, in order to hash them together.
///
/// With AVX-512, keys of under 32 bytes are hashed on vector lanes. No other back end multiplies
/// 64-bit lanes quickly enough for that to pay.
#[derive(Clone, Debug)]
pub struct KeyBatch {
    hasher: Hasher,
    /// The seed, if the vector path can be taken.
    vector_seed: Option<u64>,
    /// Each short key's first two words, its last two and its length.
    words: [[u64; CAPACITY]; 5],
    short_keys: usize,
    /// The other keys' hashes fill this from the end.
    hashes: [u64; CAPACITY],
    first_hashed: usize,
}

impl KeyBatch {
    /// An empty batch.
    pub fn new(hasher: Hasher, backend: Backend) -> Self {
        let vector_seed = hasher.murmur3_seed().filter(|_| backend.isa() == Isa::Avx512);
        Self {
            hasher,
            vector_seed,
            words: [[0; CAPACITY]; 5],
            short_keys: 0,
            hashes: [0; CAPACITY],
            first_hashed: CAPACITY,
        }
    }

    /// Adds a key, and says whether the batch is now full.
    ///
    /// # Panics
    ///
    /// If it was full already.
    #[inline(always)]
    pub fn push(&mut self, key: &[u8]) -> bool {
        assert!(self.short_keys < self.first_hashed, "a full batch must be drained");
        if self.vector_seed.is_none() || key.len() >= 32 {
            self.first_hashed -= 1;
            self.hashes[self.first_hashed] = self.hasher.hash_bytes(key);
            return self.short_keys == self.first_hashed;
        }
        let len = key.len();
        let ([a, b], [c, d]) = if let (Some(first), Some(last)) =
            (key.first_chunk(), key.last_chunk())
        {
            (murmur3::halves(first), murmur3::halves(last))
        } else if let (Some(&first), Some(&last)) = (key.first_chunk(), key.last_chunk()) {
            ([0; 2], [u64::from_le_bytes(first) << 8 << (8 * (15 - len)), u64::from_le_bytes(last)])
        } else {
            ([0; 2], [0, murmur3::short_word(key) << 8 << (8 * (7 - len))])
        };
        let place = self.short_keys % CAPACITY;
        self.short_keys += 1;
        self.words
            .iter_mut()
            .zip([a, b, c, d, len as u64])
            .for_each(|(column, word)| column[place] = word);
        self.short_keys == self.first_hashed
    }

    /// The hashes of the keys, in no particular order. The batch is empty afterwards.
    pub fn drain(&mut self) -> &[u64] {
        let (short_keys, first_hashed) = (
            std::mem::take(&mut self.short_keys),
            std::mem::replace(&mut self.first_hashed, CAPACITY),
        );
        #[cfg(target_arch = "x86_64")]
        if let Some(seed) = self.vector_seed {
            // SAFETY: there is a `vector_seed` only if a `Backend` for AVX-512 was shown.
            unsafe {
                avx512_short(
                    seed,
                    &self.words,
                    &mut self.hashes[first_hashed - short_keys..first_hashed],
                )
            };
        }
        &self.hashes[first_hashed - short_keys..]
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
fn avx512_short(seed: u64, [a, b, c, d, lens]: &[[u64; CAPACITY]; 5], hashes: &mut [u64]) {
    for (i, hash) in (0..CAPACITY).zip(hashes) {
        *hash = murmur3::hash_short([a[i], b[i]], [c[i], d[i]], lens[i], seed) >> 1;
    }
}

pub(crate) fn murmur3_ints(backend: Backend, seed: u64, keys: &[i64], hashes: &mut [u64]) {
    match backend.isa() {
        // SAFETY: a `Backend` exists only for an instruction set that was detected.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx512 => unsafe { avx512(seed, keys, hashes) },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        Isa::Avx2 => unsafe { avx2(seed, keys, hashes) },
        // Vectors without a wide multiply are slower than none, and `black_box` keeps them out.
        _ => hashes.iter_mut().zip(keys).for_each(|(hash, &key)| {
            *hash = std::hint::black_box(murmur3::hash_word(key as u64, seed)) >> 1
        }),
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
fn avx512(seed: u64, keys: &[i64], hashes: &mut [u64]) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // This loop outruns memory, so it asks for the keys of the next page. A prefetch cannot fault.
    keys.iter().step_by(8).for_each(|key| {
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(key).wrapping_add(512).cast())
    });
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
    for (hash, &key) in hashes.iter_mut().zip(keys) {
        *hash = murmur3::hash_word(key as u64, seed) >> 1;
    }
}
