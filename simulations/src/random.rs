//! Seeded randomness, and samples of sets too large to build.

use rand_xoshiro::{
    Xoshiro256PlusPlus,
    rand_core::{Rng, SeedableRng},
};
use vesica_hash::HASH_LIMIT;
use vesica_sketch::{Hasher, Sketch};

/// A generator whose draws follow from its seed alone.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The same seed gives the same draws on every machine.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A generator for each trial. They start 2^128 draws apart, so none overlaps another, and a
    /// trial draws the same whichever thread runs it.
    pub fn streams(seed: u64, count: u64) -> Vec<Self> {
        let mut next = Self::new(seed);
        let stream = |_| {
            next.0.jump();
            next.clone()
        };
        (0..count).map(stream).collect()
    }

    /// 64 random bits.
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform above 0 and up to 1.
    pub fn share(&mut self) -> f64 {
        ((self.word() >> 11) + 1) as f64 / (1_u64 << 53) as f64
    }

    /// How many of `size` elements are sampled, each with chance `rate`.
    pub fn sampled(&mut self, size: u64, rate: f64) -> u64 {
        let mut place = 0.0;
        let mut is_within = || {
            place += 1.0 + (self.share().ln() / (-rate).ln_1p()).floor();
            place <= size as f64
        };
        (0..).take_while(|_| is_within()).count() as u64
    }

    /// Uniform from 0 up to, but not including, `limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        (self.word() % limit as u64) as usize
    }

    /// The `count` smallest of `size` random hashes, drawn in order as order statistics.
    fn smallest(&mut self, size: u64, count: usize) -> Vec<u64> {
        let (mut ln_rest, mut last) = (0.0, 0);
        let next = |drawn: u64| {
            ln_rest += self.share().ln() / (size - drawn) as f64;
            last = ((-f64::exp_m1(ln_rest) * HASH_LIMIT as f64) as u64).max(last + 1);
            last
        };
        (0..size.min(count as u64)).map(next).collect()
    }

    /// Bottom-k sketches of two random sets of these sizes that share `shared` elements.
    pub fn sketches(&mut self, sizes: [u64; 2], shared: u64, k: usize) -> [Sketch; 2] {
        let both = self.smallest(shared, k + 1);
        sizes.map(|size| {
            let mut hashes = [both.clone(), self.smallest(size - shared, k + 1)].concat();
            hashes.sort();
            bottom_k(hashes, k)
        })
    }

    /// Bottom-k sketches of random sets whose regions have these sizes, by pattern.
    pub fn venn_sketches(&mut self, regions: &[u64], k: usize) -> Vec<Sketch> {
        let smallest: Vec<Vec<u64>> =
            regions.iter().map(|&size| self.smallest(size, k + 1)).collect();
        let sketch = |set: u32| {
            let inside = smallest.iter().enumerate().filter(|(pattern, _)| pattern >> set & 1 == 1);
            let mut hashes: Vec<u64> = inside.flat_map(|(_, hashes)| hashes).copied().collect();
            hashes.sort();
            bottom_k(hashes, k)
        };
        (0..regions.len().ilog2()).map(sketch).collect()
    }
}

fn bottom_k(mut ascending: Vec<u64>, k: usize) -> Sketch {
    ascending.dedup();
    let threshold = ascending.get(k).copied().unwrap_or(HASH_LIMIT);
    ascending.truncate(k);
    Sketch::from_hashes(Hasher::default().scheme(), threshold, ascending)
        .expect("the hashes ascend")
}
