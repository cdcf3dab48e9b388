//! From a key to its list of sets.
//!
//! Keys are uniform within each power of two, but sampling thins out the higher ones. So each
//! power of two is a zone, cut into equal buckets of a few keys. A bucket is found by arithmetic,
//! and an entry stores only the bits of its key that the bucket does not imply. Its list follows
//! at once, so that a lookup touches one offset and one stretch of memory.
//!
//! ```text
//! key:      | 0 ... 0 1 | bucket | remainder |      the place of the leading 1 is the zone
//!
//! offsets:  | zone 0's buckets | zone 1's | ... | the end |      each of `offset_bits` bits
//!              |     '------------------.
//!              v                        v
//! entries:  | entry | entry | entry | entry | ...                 packed bits, in order of key
//!
//! entry:    | remainder | length, in Elias gamma | is complete | list |
//!                                                  '-- only from `buffer_len` sets up
//! ```

mod read;
mod write;

use rkyv::{Archive, Deserialize, Serialize};
use vesica_hash::HASH_LIMIT;

pub(super) use self::{
    read::{Dictionary, Entry},
    write::DictionaryWriter,
};
use crate::{
    coding::{ListShape, gamma_bits, width_of},
    names,
};

const ENTRIES: usize = names::SECTIONS;
const OFFSETS: usize = names::SECTIONS + 1;

/// Whole hashes have this many bits.
pub(super) const HASH_BITS: u32 = 63;
const ZONES: usize = 64;

/// How a dictionary is coded.
#[derive(Archive, Clone, Debug, Deserialize, Serialize)]
pub(super) struct Coding {
    pub(super) sets: u32,
    /// A key is this many leading bits of a hash.
    pub(super) key_bits: u32,
    /// Lists this long say whether they are complete. In an exact segment all are, and none says.
    pub(super) buffer_len: Option<u32>,
    /// For each zone, 0 if it is empty, or else 1 + log2 of its buckets.
    zone_bits: [u8; ZONES],
    offset_bits: u32,
}

impl Coding {
    pub(super) fn new(sets: u32, key_bits: u32, buffer_len: Option<u32>) -> Self {
        Self { sets, key_bits, buffer_len, zone_bits: [0; ZONES], offset_bits: 0 }
    }

    /// `hash` without the bits that are not stored.
    #[inline]
    pub(super) fn truncate(&self, hash: u64) -> u64 {
        hash >> self.dropped_bits() << self.dropped_bits()
    }

    /// The bits of an entry, without its key.
    pub(super) fn list_bits(&self, len: u64) -> u64 {
        gamma_bits(len) + u64::from(self.is_flagged(len)) + self.shape().bits(len)
    }

    /// Chooses the buckets for the keys of `census`, and returns the most bytes that they take.
    pub(super) fn fit(&mut self, census: &Census) -> u64 {
        let keys_a_bucket = self.keys_a_bucket(census);
        let mut bits = census.list_bits;
        for (zone, &keys) in census.keys.iter().enumerate().filter(|(_, keys)| **keys > 0) {
            self.zone_bits[zone] =
                width_of((keys as f64 / keys_a_bucket) as u64).clamp(1, zone.max(1) as u32) as u8;
            bits += keys * u64::from(self.remainder_bits(zone));
        }
        self.offset_bits = width_of(bits);
        let offsets = (self.first_buckets()[ZONES] + 1) * u64::from(self.offset_bits);
        8 * (bits.div_ceil(64) + offsets.div_ceil(64))
    }

    /// An exact index spends a few bits an entry on shorter buckets, for speed. It spends most
    /// where lists are shorter than keys, since finding a key is then most of a query's work.
    fn keys_a_bucket(&self, census: &Census) -> f64 {
        const IF_SAMPLED: f64 = 8.0;
        const IF_EXACT: f64 = 3.0;
        const IF_LISTS_ARE_SHORT: f64 = 1.5;
        let key_bits = census.keys.iter().sum::<u64>() * u64::from(self.key_bits);
        match self.buffer_len {
            Some(_) => IF_SAMPLED,
            None if census.list_bits < key_bits => IF_LISTS_ARE_SHORT,
            None => IF_EXACT,
        }
    }

    fn is_valid(&self) -> bool {
        (1..=HASH_BITS).contains(&self.key_bits)
            && self.offset_bits < 48
            && self
                .zone_bits
                .iter()
                .enumerate()
                .all(|(zone, &bits)| usize::from(bits) <= zone.clamp(1, 48))
    }

    fn dropped_bits(&self) -> u32 {
        HASH_BITS - self.key_bits
    }

    #[inline]
    fn shape(&self) -> ListShape {
        // Bitmaps are scored fastest, but are the smallest form only from about one set in four, so
        // a budget allows fewer of them.
        ListShape::new(self.sets.into(), if self.buffer_len.is_none() { 20 } else { 5 })
    }

    #[inline]
    fn is_flagged(&self, len: u64) -> bool {
        self.buffer_len.is_some_and(|least| len >= least.into())
    }

    #[inline]
    fn remainder_bits(&self, zone: usize) -> u32 {
        (zone as u32).saturating_sub(self.zone_bits[zone].into())
    }

    fn first_buckets(&self) -> [u64; ZONES + 1] {
        let mut first = [0; ZONES + 1];
        (0..ZONES)
            .for_each(|zone| first[zone + 1] = first[zone] + (1 << self.zone_bits[zone] >> 1));
        first
    }

    #[inline]
    fn zone_of(&self, hash: u64) -> usize {
        width_of((hash & HASH_LIMIT) >> self.dropped_bits()) as usize
    }

    #[inline]
    fn zone(&self, number: usize, first_buckets: &[u64; ZONES + 1]) -> Zone {
        Zone {
            least_key: 1 << number >> 1,
            first_bucket: first_buckets[number],
            dropped_bits: self.dropped_bits(),
            remainder_bits: self.remainder_bits(number),
        }
    }
}

/// The keys whose leading 1 is in one place.
struct Zone {
    least_key: u64,
    first_bucket: u64,
    dropped_bits: u32,
    remainder_bits: u32,
}

impl Zone {
    /// A hash's key, without the zone's leading 1.
    #[inline(always)]
    fn within(&self, hash: u64) -> u64 {
        ((hash & HASH_LIMIT) >> self.dropped_bits) ^ self.least_key
    }

    #[inline(always)]
    fn holds(&self, hash: u64) -> bool {
        self.within(hash) < self.least_key.max(1)
    }

    /// A hash's bucket, counted from the start of the dictionary.
    #[inline(always)]
    fn bucket(&self, hash: u64) -> u64 {
        self.first_bucket + (self.within(hash) >> self.remainder_bits)
    }

    #[inline(always)]
    fn remainder(&self, hash: u64) -> u64 {
        self.within(hash) & ((1 << self.remainder_bits) - 1)
    }

    /// The truncated hash of an entry.
    fn hash(&self, bucket: u64, remainder: u64) -> u64 {
        let within = (bucket - self.first_bucket) << self.remainder_bits | remainder;
        (self.least_key | within) << self.dropped_bits
    }
}

/// What a dictionary will hold.
pub(super) struct Census {
    keys: [u64; ZONES],
    list_bits: u64,
}

impl Census {
    pub(super) fn new() -> Self {
        Self { keys: [0; ZONES], list_bits: 0 }
    }

    pub(super) fn add(&mut self, coding: &Coding, hash: u64, len: usize) {
        self.keys[coding.zone_of(hash)] += 1;
        self.list_bits += coding.list_bits(len as u64);
    }
}
