//! Sampling every group in one pass, on all cores.

use std::sync::{
    Mutex,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use rayon::prelude::*;
use vesica_input::{Problem, SetReader};
use vesica_sketch::DEFAULT_K;

use super::shard::{NO_VALUE, Shard};
use crate::{
    sketching::Keep,
    spill::lock,
    survey::{BUDGET, MOST_WHOLE},
};

/// Threads seldom want the same one of so many, and each one's groups are nearer the cache.
const SHARDS: usize = 64;
/// The values of k that a shared budget chooses among: the powers of two between the limits.
const CHOICES: usize = (MOST_WHOLE / DEFAULT_K).ilog2() as usize + 1;

pub(super) struct Sampler<'a> {
    reader: &'a SetReader,
    shards: Vec<Mutex<Shard>>,
    k: AtomicUsize,
    /// If k is to follow the budget, the hashes that each shard would hold at each choice.
    needs: Option<Mutex<[[usize; CHOICES]; SHARDS]>>,
}

/// One thread's rows, by shard.
pub(super) struct Lane {
    keys: Vec<u8>,
    rows: [Vec<Row>; SHARDS],
    /// The groups of one shard's rows, where it has them already.
    groups: Vec<Option<u32>>,
}

struct Row {
    key_hash: u64,
    hash: u64,
    key: std::ops::Range<usize>,
}

impl Default for Lane {
    fn default() -> Self {
        Self { keys: Vec::new(), rows: [const { Vec::new() }; SHARDS], groups: Vec::new() }
    }
}

impl<'a> Sampler<'a> {
    /// With nothing said of what to keep, k is the largest at which all groups fit the budget. More
    /// rows can only lower that, so it does not depend on their order.
    pub(super) fn new(reader: &'a SetReader, keep: Option<Keep>) -> Self {
        let k = match keep {
            Some(Keep::Smallest(k)) => k,
            Some(Keep::All) => usize::MAX,
            None => MOST_WHOLE,
        };
        let shards = (0..SHARDS).map(|_| Mutex::default()).collect();
        Self {
            reader,
            shards,
            k: k.into(),
            needs: keep.is_none().then(|| Mutex::new([[0; CHOICES]; SHARDS])),
        }
    }

    /// The hash of a row's value, which may be empty.
    #[inline]
    pub(super) fn hash(&self, value: &[u8]) -> Result<u64, Problem> {
        if value.is_empty() { Ok(NO_VALUE) } else { self.reader.hash_value(value) }
    }

    #[inline]
    pub(super) fn add(&self, lane: &mut Lane, key: &[u8], hash: u64) {
        // A blank row is no group.
        if key.is_empty() && hash == NO_VALUE {
            return;
        }
        let key_hash = self.reader.hasher.hash_bytes(key);
        let start = lane.keys.len();
        lane.keys.extend_from_slice(key);
        lane.rows[key_hash as usize % SHARDS].push(Row {
            key_hash,
            hash,
            key: start..lane.keys.len(),
        });
    }

    pub(super) fn drain(&self, lane: &mut Lane) {
        for (number, rows) in lane.rows.iter_mut().enumerate().filter(|(_, rows)| !rows.is_empty())
        {
            let mut shard = lock(&self.shards[number]);
            // In a loop of their own, the lookups' cache misses overlap.
            lane.groups.clear();
            lane.groups.extend(rows.iter().map(|row| shard.find(row.key_hash)));
            for (row, &found) in rows.drain(..).zip(&lane.groups) {
                let group =
                    found.unwrap_or_else(|| shard.insert(row.key_hash, &lane.keys[row.key]));
                shard.add(group, row.hash);
            }
            if shard.is_due() {
                self.settle(number, &mut shard);
            }
        }
        lane.keys.clear();
    }

    pub(super) fn finish(self) -> Vec<Shard> {
        let first_k = self.k.load(Relaxed);
        self.shards
            .par_iter()
            .enumerate()
            .for_each(|(number, shard)| self.settle(number, &mut lock(shard)));
        let k = self.k.into_inner();
        let finish = |shard: Mutex<Shard>| {
            let mut shard = std::mem::take(&mut *lock(&shard));
            if k < first_k {
                shard.settle(k);
            }
            shard.freeze();
            shard
        };
        self.shards.into_par_iter().map(finish).collect()
    }

    fn settle(&self, number: usize, shard: &mut Shard) {
        shard.settle(self.k.load(Relaxed));
        let Some(needs) = &self.needs else { return };
        let need = |choice: usize| {
            (0..shard.len()).map(|group| shard.sample(group).len().min(DEFAULT_K << choice)).sum()
        };
        let own = std::array::from_fn(need);
        let mut needs = lock(needs);
        needs[number] = own;
        let fits =
            |&choice: &usize| needs.iter().map(|shard| shard[choice]).sum::<usize>() <= BUDGET;
        self.k.fetch_min(DEFAULT_K << (0..CHOICES).rfind(fits).unwrap_or(0), Relaxed);
    }
}
