//! Counting the values that a column shares with each of many others.

use rayon::prelude::*;
use vesica_kernels::prefetch;

use super::Column;

/// A parent is ruled out if a sample as poor as that of its sketch has less than this chance.
const MISS_CHANCE: f64 = 1e-9;
/// This many hashes are looked up together, so that their cache misses overlap.
const LOOKED_UP_TOGETHER: usize = 64;

/// What the sketches show of a child in a parent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) parent: usize,
    /// The child's values that the parent's sketch could hold, and those that it does hold.
    pub(super) sampled: u32,
    pub(super) shared: u32,
}

impl Sample {
    /// The share that is held. With no value sampled, nothing speaks against all.
    pub(super) fn containment(self) -> f64 {
        if self.sampled == 0 { 1.0 } else { f64::from(self.shared) / f64::from(self.sampled) }
    }

    /// Whether the true containment may reach `least`, by Chernoff's bound.
    pub(super) fn may_reach(self, least: f64) -> bool {
        let seen = self.containment();
        seen >= least || f64::from(self.sampled) * divergence(seen, least) < -MISS_CHANCE.ln()
    }
}

/// The Kullback-Leibler divergence of one coin from another, in nats.
pub(super) fn divergence(seen: f64, expected: f64) -> f64 {
    let term =
        |seen: f64, expected: f64| if seen > 0.0 { seen * (seen / expected).ln() } else { 0.0 };
    term(seen, expected) + term(1.0 - seen, 1.0 - expected)
}

/// For each hash, the parents whose sketches hold it.
pub(super) struct Postings<'a> {
    columns: &'a [Column],
    hashes: Vec<u64>,
    holders: Vec<u32>,
    /// Where the hashes with each value of the top bits start.
    starts: Vec<usize>,
    shift: u32,
    /// The parents whose sketches leave values out.
    sampled: Vec<usize>,
}

impl<'a> Postings<'a> {
    pub(super) fn new(columns: &'a [Column], parents: &[usize]) -> Self {
        let of_parent = |&parent: &usize| {
            columns[parent].sketch.hashes().iter().map(move |&hash| (hash, parent as u32))
        };
        let mut postings: Vec<(u64, u32)> = parents.iter().flat_map(of_parent).collect();
        postings.par_sort_unstable();
        let (hashes, holders): (Vec<u64>, Vec<u32>) = postings.into_iter().unzip();
        let bits = hashes.len().max(2).ilog2();
        let shift = u64::BITS - bits;
        let mut starts = vec![0; (1 << bits) + 1];
        hashes.iter().for_each(|hash| starts[(hash >> shift) as usize + 1] += 1);
        (1..starts.len()).for_each(|slot| starts[slot] += starts[slot - 1]);
        let sampled =
            parents.iter().copied().filter(|&parent| !columns[parent].is_whole()).collect();
        Self { columns, hashes, holders, starts, shift, sampled }
    }

    /// Room for [`Self::samples`] to count in.
    pub(super) fn counters(&self) -> Vec<u32> {
        vec![0; self.columns.len()]
    }

    /// The parents that share a value with `child`, or that may though their sketches do not show it.
    pub(super) fn samples(&self, child: usize, counters: &mut [u32]) -> Vec<Sample> {
        let column = &self.columns[child];
        let mut met = Vec::new();
        for hashes in column.sketch.hashes().chunks(LOOKED_UP_TOGETHER) {
            self.warm_up(hashes);
            for &hash in hashes {
                for &parent in self.holders_of(hash) {
                    if counters[parent as usize] == 0 {
                        met.push(parent as usize);
                    }
                    counters[parent as usize] += 1;
                }
            }
        }
        let is_unseen = |parent: &usize| {
            counters[*parent] == 0 && column.tally.may_meet(&self.columns[*parent].tally)
        };
        met.extend(self.sampled.iter().copied().filter(is_unseen));
        let sample = |parent: usize| {
            let sketch = &self.columns[parent].sketch;
            let is_whole = self.columns[parent].is_whole();
            let sampled = if is_whole {
                column.sketch.hashes()
            } else {
                column.sketch.hashes_below(sketch.threshold())
            };
            Sample {
                parent,
                sampled: sampled.len() as u32,
                shared: std::mem::take(&mut counters[parent]),
            }
        };
        met.into_iter().map(sample).filter(|sample| sample.parent != child).collect()
    }

    fn warm_up(&self, hashes: &[u64]) {
        let starts = || hashes.iter().map(|hash| &self.starts[(hash >> self.shift) as usize]);
        starts().for_each(prefetch);
        for &start in starts().filter(|&&start| start < self.hashes.len()) {
            prefetch(&self.hashes[start]);
            prefetch(&self.holders[start]);
        }
    }

    fn holders_of(&self, hash: u64) -> &[u32] {
        let slot = (hash >> self.shift) as usize;
        let start = self.starts[slot];
        let near = &self.hashes[start..self.starts[slot + 1]];
        let first = near.partition_point(|&other| other < hash);
        let len = near[first..].partition_point(|&other| other == hash);
        &self.holders[start + first..][..len]
    }
}
