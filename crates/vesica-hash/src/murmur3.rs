//! MurmurHash3 x64-128, with the 64-bit seed that Apache DataSketches gives it.

use crate::mix64;

const C1: u64 = 0x87c3_7b91_1142_53d5;
const C2: u64 = 0x4cf5_ad43_2745_937f;

/// Both halves of the hash of `bytes`.
#[inline(always)]
pub fn hash128(bytes: &[u8], seed: u64) -> [u64; 2] {
    let (blocks, tail) = bytes.as_chunks::<16>();
    let [mut h1, mut h2] =
        blocks.iter().fold([seed; 2], |state, block| absorb(state, halves(block)));
    match tail.split_first_chunk::<8>() {
        Some((low, high)) => {
            h1 ^= scramble_low(u64::from_le_bytes(*low));
            h2 ^= scramble_high(last_bytes(bytes, high.len()));
        }
        None => h1 ^= scramble_low(last_bytes(bytes, tail.len())),
    }
    finish(h1, h2, bytes.len() as u64)
}

/// The first half of the hash of `word`'s 8 little-endian bytes.
#[inline(always)]
pub fn hash_word(word: u64, seed: u64) -> u64 {
    finish(seed ^ scramble_low(word), seed, 8)[0]
}

/// The first half of the hash of a key of under 32 bytes, given as words that are padded with zeros.
/// It has no branch, so that it vectorises.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn hash_short([a, b, c, d]: [u64; 4], len: u64, seed: u64) -> u64 {
    let [h1, h2] = absorb([seed; 2], [a, b]);
    let (h1, h2) = if len >= 16 {
        (h1 ^ scramble_low(c), h2 ^ scramble_high(d))
    } else {
        (seed ^ scramble_low(a), seed ^ scramble_high(b))
    };
    finish(h1, h2, len)[0]
}

#[inline(always)]
fn halves(block: &[u8; 16]) -> [u64; 2] {
    let block = u128::from_le_bytes(*block);
    [block as u64, (block >> 64) as u64]
}

#[inline(always)]
fn absorb([h1, h2]: [u64; 2], [low, high]: [u64; 2]) -> [u64; 2] {
    let h1 = (h1 ^ scramble_low(low))
        .rotate_left(27)
        .wrapping_add(h2)
        .wrapping_mul(5)
        .wrapping_add(0x52dc_e729);
    let h2 = (h2 ^ scramble_high(high))
        .rotate_left(31)
        .wrapping_add(h1)
        .wrapping_mul(5)
        .wrapping_add(0x3849_5ab5);
    [h1, h2]
}

/// The 16 bits by which a Theta sketch identifies its seed.
pub fn seed_hash(seed: u64) -> u16 {
    hash_word(seed, 0) as u16
}

/// The last `count < 8` bytes as a little-endian word.
#[inline(always)]
fn last_bytes(bytes: &[u8], count: usize) -> u64 {
    match bytes.last_chunk::<8>() {
        // One overlapping load avoids a branch on the length. Two shifts allow a total of 64.
        Some(word) => u64::from_le_bytes(*word) >> 8 >> (56 - 8 * count),
        None => short_word(bytes),
    }
}

/// Under 8 bytes as a little-endian word, from overlapping loads.
#[inline(always)]
fn short_word(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&first), Some(&last)) => {
            u64::from(u32::from_le_bytes(first))
                | u64::from(u32::from_le_bytes(last)) << (8 * (len - 4))
        }
        _ if len == 0 => 0,
        _ => [0, len / 2, len - 1]
            .iter()
            .fold(0, |word, &at| word | u64::from(bytes[at]) << (8 * at)),
    }
}

#[inline(always)]
fn scramble_low(word: u64) -> u64 {
    word.wrapping_mul(C1).rotate_left(31).wrapping_mul(C2)
}

#[inline(always)]
fn scramble_high(word: u64) -> u64 {
    word.wrapping_mul(C2).rotate_left(33).wrapping_mul(C1)
}

#[inline(always)]
fn finish(h1: u64, h2: u64, len: u64) -> [u64; 2] {
    let h1 = (h1 ^ len).wrapping_add(h2 ^ len);
    let h2 = (h2 ^ len).wrapping_add(h1);
    let h1 = mix64(h1);
    let h2 = mix64(h2);
    let first = h1.wrapping_add(h2);
    [first, h2.wrapping_add(first)]
}
