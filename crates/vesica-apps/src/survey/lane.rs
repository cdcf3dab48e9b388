//! One thread's hashes, on their way to the partitions that all threads share.

use vesica_kernels::Kernels;
use vesica_sketch::HASH_LIMIT;

/// Hashes go by their first bits into this many partitions, each of which sorts within the cache.
pub(super) const PARTITIONS: usize = 256;
/// The hashes that one partition spans.
pub(super) const PARTITION_WIDTH: u64 = HASH_LIMIT / PARTITIONS as u64 + 1;
/// A lane is drained at this many hashes, which still fit the second-level cache.
const FULL: usize = 1 << 14;

pub(super) fn partition_of(hash: u64) -> usize {
    (hash / PARTITION_WIDTH) as usize % PARTITIONS
}

#[derive(Default)]
pub(super) struct Lane {
    waiting: Vec<u64>,
    by_partition: Vec<u64>,
    room: Vec<u64>,
}

impl Lane {
    /// Takes the hashes below `threshold`, and says whether it is time to drain.
    pub(super) fn add(&mut self, hashes: &[u64], threshold: u64) -> bool {
        if threshold == HASH_LIMIT && !hashes.contains(&HASH_LIMIT) {
            self.waiting.extend_from_slice(hashes);
        } else {
            Kernels::detect().keep_below(hashes, threshold, &mut self.waiting);
        }
        self.waiting.len() >= FULL
    }

    /// Hands on the hashes of each partition that has any, with room to sort in.
    pub(super) fn drain(&mut self, mut take: impl FnMut(usize, &[u64], &mut Vec<u64>)) {
        let mut counts = [0; PARTITIONS];
        self.waiting.iter().for_each(|&hash| counts[partition_of(hash)] += 1);
        let mut next = [0; PARTITIONS];
        for partition in 1..PARTITIONS {
            next[partition] = next[partition - 1] + counts[partition - 1];
        }
        self.by_partition.resize(self.waiting.len(), 0);
        for hash in self.waiting.drain(..) {
            let place = &mut next[partition_of(hash)];
            self.by_partition[*place] = hash;
            *place += 1;
        }
        for partition in (0..PARTITIONS).filter(|&partition| counts[partition] > 0) {
            let end = next[partition];
            take(partition, &self.by_partition[end - counts[partition]..end], &mut self.room);
        }
    }
}
