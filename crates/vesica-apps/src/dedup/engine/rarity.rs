//! One order of all shingles, the rarest first.
//!
//! If two sets share enough, then in any one order they share one of the first few of each. With the
//! rarest first, few other sets have those. Any order loses no pair, so rough counts will do.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use vesica_index::Threshold;

pub(super) struct Rarity(Vec<AtomicU32>);

/// One of a set's first shingles in that order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lead {
    pub(super) shingle: u64,
    /// At least the number of the counted sets that have it.
    pub(super) count: u32,
    /// The shingles from this one on.
    pub(super) rest: u32,
}

impl Rarity {
    /// For about so many shingles in all.
    pub(super) fn new(shingles: usize, room: usize) -> Self {
        const SLOTS_A_SHINGLE: usize = 2;
        let slots = shingles
            .saturating_mul(SLOTS_A_SHINGLE)
            .min(room / size_of::<u32>())
            .clamp(1, u32::MAX as usize);
        Self((0..slots).map(|_| AtomicU32::new(0)).collect())
    }

    pub(super) fn add(&self, set: &[u64]) {
        set.iter().for_each(|&shingle| _ = self.slot(shingle).fetch_add(1, Relaxed));
    }

    /// The first shingles of a set: enough that one is in any part of it that reaches `threshold`.
    pub(super) fn leads(&self, set: &[u64], threshold: Threshold) -> Vec<Lead> {
        let len = (set.len() + 1)
            .saturating_sub(threshold.least_of(set.len() as u64) as usize)
            .min(set.len());
        let mut ranked: Vec<(u32, u64)> =
            set.iter().map(|&shingle| (self.slot(shingle).load(Relaxed), shingle)).collect();
        if len < ranked.len() {
            ranked.select_nth_unstable(len);
            ranked.truncate(len);
        }
        ranked.sort_unstable();
        let lead =
            |(place, (count, shingle))| Lead { shingle, count, rest: (set.len() - place) as u32 };
        ranked.into_iter().enumerate().map(lead).collect()
    }

    fn slot(&self, shingle: u64) -> &AtomicU32 {
        // A caller's own hashes may be small numbers.
        let spread = vesica_hash::mix64(shingle) >> u32::BITS;
        &self.0[((spread * self.0.len() as u64) >> u32::BITS) as usize]
    }
}

/// The size of the largest set that can be like one of `size`, if they share at most `rest`.
pub(super) fn largest_partner(size: u32, rest: u32, threshold: Threshold) -> u32 {
    // Jaccard is at most rest / (size + partner - rest). The margin allows for rounding.
    const MARGIN: f64 = 1e-3;
    (f64::from(rest) / threshold.value() + f64::from(rest) - f64::from(size) + MARGIN) as u32
}
