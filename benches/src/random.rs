//! Seeded randomness, and samples of sets too large to build.

use rand_xoshiro::{
    Xoshiro256PlusPlus,
    rand_core::{Rng, SeedableRng},
};
use vesica_hash::HASH_LIMIT;
use vesica_sketch::{Hasher, Sketch};

#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A generator for each trial. They start 2^128 draws apart, so none overlaps another, and a
    /// trial draws the same whichever thread runs it.
    pub(crate) fn streams(seed: u64, count: u64) -> Vec<Self> {
        let mut next = Self::new(seed);
        let stream = |_| {
            next.0.jump();
            next.clone()
        };
        (0..count).map(stream).collect()
    }

    pub(crate) fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        (self.word() % limit as u64) as usize
    }

    /// The `count` smallest of `size` random hashes, drawn in order as order statistics.
    fn smallest(&mut self, size: u64, count: usize) -> Vec<u64> {
        let (mut ln_rest, mut last) = (0.0, 0);
        let next = |drawn: u64| {
            ln_rest += (((self.word() >> 11) + 1) as f64 / (1_u64 << 53) as f64).ln()
                / (size - drawn) as f64;
            last = ((-f64::exp_m1(ln_rest) * HASH_LIMIT as f64) as u64).max(last + 1);
            last
        };
        (0..size.min(count as u64)).map(next).collect()
    }

    /// Bottom-k sketches of two random sets of these sizes that share `shared` elements.
    pub(crate) fn sketches(&mut self, sizes: [u64; 2], shared: u64, k: usize) -> [Sketch; 2] {
        let both = self.smallest(shared, k + 1);
        sizes.map(|size| {
            let mut hashes = [both.clone(), self.smallest(size - shared, k + 1)].concat();
            hashes.sort();
            hashes.dedup();
            let threshold = hashes.get(k).copied().unwrap_or(HASH_LIMIT);
            hashes.truncate(k);
            Sketch::from_hashes(Hasher::default().scheme(), threshold, hashes)
                .expect("the hashes ascend")
        })
    }
}
