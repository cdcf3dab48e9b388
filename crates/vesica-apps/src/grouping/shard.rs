//! The samples of the groups whose keys hash alike.
//!
//! A group has no allocation of its own. Rows go to one log, which is sorted into the groups'
//! samples whenever it has grown as large as they are.

use foldhash::HashMap;
use vesica_kernels::sort_distinct;
use vesica_sketch::HASH_LIMIT;

/// Stands for the value of a row that has a group and no value. It passes no threshold.
pub(super) const NO_VALUE: u64 = u64::MAX;
/// A shorter log is not worth a sort.
const LEAST_LOG: usize = 1 << 16;

#[derive(Debug, Default)]
pub(super) struct Shard {
    /// The number of each group, by the hash of its key.
    numbers: HashMap<u64, u32>,
    keys: Packed<u8>,
    samples: Packed<u64>,
    /// One for each group, as far as any has left a hash out.
    thresholds: Vec<u64>,
    logged_groups: Vec<u32>,
    logged_hashes: Vec<u64>,
}

/// Many slices, back to back.
#[derive(Debug, Default)]
struct Packed<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T: Copy> Packed<T> {
    fn push(&mut self, slice: &[T]) {
        self.items.extend_from_slice(slice);
        self.ends.push(self.items.len());
    }

    /// It is empty past the last.
    fn get(&self, place: usize) -> &[T] {
        let Some(&end) = self.ends.get(place) else { return &[] };
        &self.items[place.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }
}

impl Shard {
    pub(super) fn len(&self) -> usize {
        self.keys.ends.len()
    }

    pub(super) fn key(&self, group: usize) -> &[u8] {
        self.keys.get(group)
    }

    /// The hashes as of the last [`Shard::settle`], ascending.
    pub(super) fn sample(&self, group: usize) -> &[u64] {
        self.samples.get(group)
    }

    pub(super) fn threshold(&self, group: usize) -> u64 {
        self.thresholds.get(group).copied().unwrap_or(HASH_LIMIT)
    }

    #[inline]
    pub(super) fn find(&self, key_hash: u64) -> Option<u32> {
        self.numbers.get(&key_hash).copied()
    }

    /// The number of a group, which is made if it is new.
    pub(super) fn insert(&mut self, key_hash: u64, key: &[u8]) -> u32 {
        *self.numbers.entry(key_hash).or_insert_with(|| {
            self.keys.push(key);
            self.keys.ends.len() as u32 - 1
        })
    }

    #[inline]
    pub(super) fn add(&mut self, group: u32, hash: u64) {
        if hash < self.threshold(group as usize) {
            self.logged_groups.push(group);
            self.logged_hashes.push(hash);
        }
    }

    pub(super) fn is_due(&self) -> bool {
        self.logged_hashes.len() >= LEAST_LOG.max(self.samples.items.len()).max(self.len())
    }

    /// Sorts in the log, and cuts each sample to its `k` smallest hashes.
    pub(super) fn settle(&mut self, k: usize) {
        let logged = self.take_log();
        let mut samples = Packed::default();
        samples.items.reserve(self.samples.items.len() + logged.items.len());
        let mut sample = Vec::new();
        let mut room = Vec::new();
        for group in 0..self.len() {
            sample.clear();
            sample.extend_from_slice(self.samples.get(group));
            if !logged.get(group).is_empty() {
                sample.extend_from_slice(logged.get(group));
                sort_distinct(&mut sample, &mut room);
            }
            if let Some(&first_left_out) = sample.get(k) {
                self.thresholds.resize(self.thresholds.len().max(group + 1), HASH_LIMIT);
                self.thresholds[group] = first_left_out;
                sample.truncate(k);
            }
            samples.push(&sample);
        }
        samples.items.shrink_to_fit();
        self.samples = samples;
    }

    /// Frees what only adding needs.
    pub(super) fn freeze(&mut self) {
        self.numbers = HashMap::default();
    }

    /// The logged hashes, by group.
    fn take_log(&mut self) -> Packed<u64> {
        let groups = std::mem::take(&mut self.logged_groups);
        let mut next = vec![0; self.len()];
        groups.iter().for_each(|&group| next[group as usize] += 1);
        let mut total = 0;
        next.iter_mut().for_each(|count| total += std::mem::replace(count, total));
        let mut items = vec![0; total];
        for (group, hash) in groups.into_iter().zip(std::mem::take(&mut self.logged_hashes)) {
            items[next[group as usize]] = hash;
            next[group as usize] += 1;
        }
        Packed { items, ends: next }
    }
}
