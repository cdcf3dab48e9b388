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

pub(super) struct Sampler {
    /// It sees the hashes of the first partition.
    pilot: Mutex<Builder>,
    threshold: AtomicU64,
    partitions: Vec<Mutex<Partition>>,
    /// The hashes that may wait, repeats included, before a partition drops its repeats.
    allowance: usize,
}

#[derive(Default)]
struct Partition {
    hashes: Vec<u64>,
    /// How many it had when its repeats were last dropped.
    distinct: usize,
}

impl Sampler {
    /// Keeps all of a set of `whole_up_to` values, and about as many of a larger one.
    pub(super) fn new(whole_up_to: usize) -> Result<Self, Error> {
        let share = whole_up_to / PARTITIONS;
        let pilot_k = share + PILOT_MARGIN * share.isqrt();
        Ok(Self {
            pilot: Builder::new(pilot_k)?.into(),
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
        lock(&self.pilot).settle();
        self.follow_pilot();
        let threshold = self.threshold.into_inner();
        let sort = |room: &mut Vec<u64>, partition: Mutex<Partition>| {
            let mut hashes = std::mem::take(&mut lock(&partition).hashes);
            sort_distinct(&mut hashes, room);
            hashes.truncate(hashes.partition_point(|&hash| hash < threshold));
            hashes
        };
        let sorted: Vec<_> = self.partitions.into_par_iter().map_init(Vec::new, sort).collect();
        let mut hashes = Vec::with_capacity(sorted.iter().map(Vec::len).sum());
        sorted.into_iter().for_each(|partition| hashes.extend(partition));
        Ok(Sketch::from_hashes(scheme, threshold, hashes)?)
    }

    fn drain(&self, lane: &mut Lane) {
        lane.drain(|number, hashes, room| {
            if number == 0 {
                lock(&self.pilot).add_hashes(hashes);
                self.follow_pilot();
            }
            let mut partition = lock(&self.partitions[number]);
            let threshold = self.threshold.load(Relaxed);
            let in_use = partition_of(threshold) + 1;
            if number >= in_use {
                return;
            }
            partition.hashes.extend_from_slice(hashes);
            if partition.hashes.len() >= (self.allowance / in_use).max(2 * partition.distinct) {
                partition.hashes.retain(|&hash| hash < threshold);
                sort_distinct(&mut partition.hashes, room);
                partition.distinct = partition.hashes.len();
            }
        });
    }

    /// Lowers the threshold, and frees the partitions above it.
    fn follow_pilot(&self) {
        let threshold =
            lock(&self.pilot).threshold().saturating_mul(PARTITIONS as u64).clamp(1, HASH_LIMIT);
        let before = self.threshold.fetch_min(threshold, Relaxed);
        for number in partition_of(threshold) + 1..=partition_of(before) {
            *lock(&self.partitions[number]) = Partition::default();
        }
    }
}
