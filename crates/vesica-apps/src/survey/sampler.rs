//! A large sample of one set, which all threads add to.
//!
//! Finding the k-th smallest of a million hashes takes a sort, again and again. So a small pilot
//! sketch sets the threshold instead, at 256 times its own, and the sample is sorted once. The
//! threshold depends on the set alone, and so never on the threads.

use std::sync::{
    Mutex,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use rayon::prelude::*;
use vesica_kernels::sort_distinct;
use vesica_sketch::{Builder, HASH_LIMIT, Scheme, Sketch};

use super::lane::{Lane, PARTITIONS, partition_of};
use crate::{Error, spill::lock};

/// The pilot holds this many standard deviations more than its share, so that a set of the promised
/// size is all but surely whole.
const PILOT_MARGIN: usize = 8;

const BLOCK: usize = 1024;
/// The pilot settles at each of this many steps to its size, or the threshold would lag.
const PILOT_STEPS: usize = 16;

pub(super) struct Sampler {
    /// It sees the hashes of the first partition, and counts those since it last settled.
    pilot: Mutex<(Builder, usize)>,
    pilot_k: usize,
    threshold: AtomicU64,
    partitions: Vec<Mutex<Partition>>,
    /// The hashes that may wait, repeats included, before a partition drops its repeats.
    allowance: usize,
}

/// Its hashes lie in blocks of one size, so none is moved as it grows, and those of a partition that
/// is dropped serve the others.
#[derive(Default)]
struct Partition {
    blocks: Vec<Vec<u64>>,
    len: usize,
    /// How many it had when its repeats were last dropped.
    distinct: usize,
}

impl Partition {
    fn extend(&mut self, mut hashes: &[u64]) {
        self.len += hashes.len();
        while !hashes.is_empty() {
            // A small set should not pay for whole blocks.
            let capacity = if self.blocks.is_empty() { 0 } else { BLOCK };
            match self.blocks.last_mut().filter(|block| block.len() < BLOCK) {
                Some(block) => {
                    let (fitting, rest) = hashes.split_at(hashes.len().min(BLOCK - block.len()));
                    block.extend_from_slice(fitting);
                    hashes = rest;
                }
                None => self.blocks.push(Vec::with_capacity(capacity)),
            }
        }
    }

    /// Empties it, and returns its distinct hashes below `threshold`.
    fn take_sorted(&mut self, threshold: u64, room: &mut Vec<u64>) -> Vec<u64> {
        let mut hashes = std::mem::take(self).blocks.concat();
        sort_distinct(&mut hashes, room);
        hashes.truncate(hashes.partition_point(|&hash| hash < threshold));
        hashes
    }
}

impl Sampler {
    /// Keeps all of a set of `whole_up_to` values, and about as many of a larger one.
    pub(super) fn new(whole_up_to: usize) -> Result<Self, Error> {
        let share = whole_up_to / PARTITIONS;
        let pilot_k = share + PILOT_MARGIN * share.isqrt();
        Ok(Self {
            pilot: (Builder::new(pilot_k)?, 0).into(),
            pilot_k,
            threshold: HASH_LIMIT.into(),
            partitions: (0..PARTITIONS).map(|_| Mutex::default()).collect(),
            allowance: 2 * pilot_k * PARTITIONS,
        })
    }

    pub(super) fn add(&self, lane: &mut Lane, hashes: &[u64]) {
        if lane.add(hashes, self.threshold.load(Relaxed)) {
            self.drain(lane);
        }
    }

    pub(super) fn finish(
        self,
        lanes: impl IntoIterator<Item = Lane>,
        scheme: Scheme,
    ) -> Result<Sketch, Error> {
        lanes.into_iter().for_each(|mut lane| self.drain(&mut lane));
        self.follow_pilot();
        let threshold = self.threshold.into_inner();
        let mut hashes = Vec::with_capacity(self.allowance / 2);
        // A few at a time, so that they are copied while they are still in the cache.
        for partitions in self.partitions.chunks(4 * rayon::current_num_threads()) {
            let sort = |room: &mut Vec<u64>, partition: &Mutex<Partition>| {
                lock(partition).take_sorted(threshold, room)
            };
            let sorted: Vec<_> = partitions.par_iter().map_init(Vec::new, sort).collect();
            sorted.into_iter().for_each(|partition| hashes.extend(partition));
        }
        hashes.shrink_to_fit();
        Ok(Sketch::from_hashes(scheme, threshold, hashes)?)
    }

    fn drain(&self, lane: &mut Lane) {
        lane.drain(|number, hashes, room| {
            if number == 0 {
                self.add_to_pilot(hashes);
            }
            let mut partition = lock(&self.partitions[number]);
            let threshold = self.threshold.load(Relaxed);
            let in_use = partition_of(threshold) + 1;
            if number >= in_use {
                return;
            }
            partition.extend(hashes);
            if partition.len >= (self.allowance / in_use).max(2 * partition.distinct) {
                let distinct = partition.take_sorted(threshold, room);
                partition.extend(&distinct);
                partition.distinct = distinct.len();
            }
        });
    }

    fn add_to_pilot(&self, hashes: &[u64]) {
        let is_due = {
            let (pilot, unsettled) = &mut *lock(&self.pilot);
            pilot.add_hashes(hashes);
            *unsettled += hashes.iter().filter(|&&hash| hash < pilot.threshold()).count();
            *unsettled * PILOT_STEPS >= self.pilot_k
        };
        if is_due {
            self.follow_pilot();
        }
    }

    /// Lowers the threshold, and frees the partitions above it.
    fn follow_pilot(&self) {
        let threshold = {
            let (pilot, unsettled) = &mut *lock(&self.pilot);
            pilot.settle();
            *unsettled = 0;
            pilot.threshold().saturating_mul(PARTITIONS as u64).clamp(1, HASH_LIMIT)
        };
        let before = self.threshold.fetch_min(threshold, Relaxed);
        for number in partition_of(threshold) + 1..=partition_of(before) {
            *lock(&self.partitions[number]) = Partition::default();
        }
    }
}
