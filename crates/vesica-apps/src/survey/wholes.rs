//! The hashes of the sets that are known whole, for a larger set to stream past.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use vesica_kernels::sort_distinct;

/// With this many bits of filter a hash, one stranger in 16 gets as far as the search.
const FILTER_BITS_A_HASH: usize = 16;
/// A small filter would let more through, and save nothing.
const LEAST_FILTER_BITS: usize = 1 << 16;
const HASH_BITS: u32 = 63;

pub(super) struct Wholes {
    hashes: Vec<u64>,
    /// A bit for each value of a hash's first bits.
    filter: Vec<u64>,
    shift: u32,
    /// For each word of the filter, the place of its first hash.
    starts: Vec<usize>,
}

/// Which of the hashes one set has been seen to hold.
pub(super) struct Meeting<'a> {
    wholes: &'a Wholes,
    is_met: Vec<AtomicBool>,
}

impl Wholes {
    pub(super) fn new<'a>(sets: impl Iterator<Item = &'a [u64]>) -> Self {
        let mut hashes: Vec<u64> = sets.flatten().copied().collect();
        if !hashes.is_sorted_by(|a, b| a < b) {
            sort_distinct(&mut hashes, &mut Vec::new());
        }
        let bits = (FILTER_BITS_A_HASH * hashes.len()).max(LEAST_FILTER_BITS).next_power_of_two();
        let shift = HASH_BITS - bits.ilog2();
        let mut filter = vec![0; bits / 64];
        let mut starts = vec![0; bits / 64];
        for (place, &hash) in hashes.iter().enumerate().rev() {
            let bit = (hash >> shift) as usize;
            filter[bit / 64] |= 1 << (bit % 64);
            starts[bit / 64] = place;
        }
        Self { hashes, filter, shift, starts }
    }

    pub(super) fn meeting(&self) -> Meeting<'_> {
        Meeting { wholes: self, is_met: self.hashes.iter().map(|_| false.into()).collect() }
    }
}

impl Meeting<'_> {
    pub(super) fn add(&self, hashes: &[u64]) {
        let Wholes { hashes: known, filter, shift, starts } = self.wholes;
        for &hash in hashes {
            let bit = (hash >> shift) as usize;
            if filter[bit / 64] >> (bit % 64) & 1 == 0 {
                continue;
            }
            let start = starts[bit / 64];
            let place = start + known[start..].iter().take_while(|&&other| other < hash).count();
            if known.get(place) == Some(&hash) {
                self.is_met[place].store(true, Relaxed);
            }
        }
    }

    /// The hashes that were met, ascending.
    pub(super) fn finish(self) -> Vec<u64> {
        let marked = self.wholes.hashes.iter().zip(self.is_met);
        marked.filter_map(|(&hash, is_met)| is_met.into_inner().then_some(hash)).collect()
    }
}
