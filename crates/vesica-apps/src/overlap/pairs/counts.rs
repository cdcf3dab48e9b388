//! How many hashes every two of many lists share.
//!
//! The lists are merged once into the holders of each hash. A hash with few holders adds one to each
//! pair of them. One with many becomes a bit in a row of each list, and rows are intersected.

use foldhash::HashMap;
use rayon::prelude::*;
use vesica_kernels::Kernels;

/// The lists are merged in pieces of about this many hashes, whose table stays in the cache.
const PIECE_HASHES: usize = 1 << 15;
/// The pieces' limits are taken from one hash in this many.
const SAMPLE_STEP: usize = 256;
/// A bit for every list costs as much as the pairs of holders, once one list in this many holds a hash.
const DENSE_SHARE: usize = 16;

#[derive(Debug)]
pub(super) struct SharedCounts {
    /// For each list, its counts with those after it.
    rows: Vec<Vec<u64>>,
}

/// The holders of the hashes in one range that two or more lists hold.
#[derive(Default)]
struct Holders {
    lists: Vec<u32>,
    ends: Vec<usize>,
}

impl SharedCounts {
    pub(super) fn new(lists: usize) -> Self {
        Self { rows: (1..=lists).map(|done| vec![0; lists - done]).collect() }
    }

    /// The count of lists `a` and `b`, where `a` is the earlier.
    pub(super) fn get(&self, a: usize, b: usize) -> u64 {
        self.rows[a][b - a - 1]
    }

    /// Adds what these strictly ascending lists share.
    pub(super) fn add(&mut self, lists: &[&[u64]]) {
        let pieces: Vec<_> = limits(lists)
            .par_windows(2)
            .map(|ends| Holders::new(lists, ends[0], ends[1]))
            .collect();
        let each_hash = || pieces.iter().flat_map(Holders::iter);
        let is_dense = |holders: &&[u32]| holders.len() * DENSE_SHARE >= lists.len();

        let words = each_hash().filter(is_dense).count().div_ceil(64);
        let mut bits = vec![vec![0_u64; words]; lists.len()];
        for (bit, holders) in each_hash().filter(is_dense).enumerate() {
            holders.iter().for_each(|&list| bits[list as usize][bit / 64] |= 1 << (bit % 64));
        }
        let mut later_holders = vec![Vec::new(); lists.len()];
        for mut holders in each_hash().filter(|holders| !is_dense(holders)) {
            while let [first, later @ ..] = holders
                && !later.is_empty()
            {
                later_holders[*first as usize].push(later);
                holders = later;
            }
        }

        self.rows.par_iter_mut().enumerate().for_each_init(Vec::new, |dense, (list, row)| {
            for &other in later_holders[list].iter().copied().flatten() {
                row[other as usize - list - 1] += 1;
            }
            if words > 0 {
                dense.clear();
                Kernels::detect().and_popcounts(
                    &bits[list],
                    bits[list + 1..].iter().map(Vec::as_slice),
                    dense,
                );
                row.iter_mut().zip(&*dense).for_each(|(count, dense)| *count += dense);
            }
        });
    }
}

/// Limits that cut all hashes into pieces of about the same number.
fn limits(lists: &[&[u64]]) -> Vec<u64> {
    let mut sample: Vec<u64> =
        lists.iter().copied().flatten().copied().step_by(SAMPLE_STEP).collect();
    sample.sort_unstable();
    let inner = sample.into_iter().step_by(PIECE_HASHES / SAMPLE_STEP).skip(1);
    [0].into_iter().chain(inner).chain([u64::MAX]).collect()
}

impl Holders {
    fn new(lists: &[&[u64]], start: u64, end: u64) -> Self {
        let mut numbers = HashMap::with_capacity_and_hasher(
            PIECE_HASHES.min(lists.iter().map(|list| list.len()).sum()),
            Default::default(),
        );
        let mut counts: Vec<usize> = Vec::new();
        let mut entries = Vec::new();
        for (list, hashes) in (0_u32..).zip(lists) {
            let first = hashes.partition_point(|&hash| hash < start);
            for &hash in hashes[first..].iter().take_while(|&&hash| hash < end) {
                let number = *numbers.entry(hash).or_insert(counts.len() as u32);
                counts.resize(counts.len().max(number as usize + 1), 0);
                counts[number as usize] += 1;
                entries.push((number, list));
            }
        }

        // Each count becomes the place of that hash's next holder.
        const UNSHARED: usize = usize::MAX;
        let mut holders = Self::default();
        let mut total = 0;
        for count in &mut counts {
            if *count == 1 {
                *count = UNSHARED;
            } else {
                total += std::mem::replace(count, total);
                holders.ends.push(total);
            }
        }
        holders.lists = vec![0; total];
        for (number, list) in entries {
            let next = &mut counts[number as usize];
            if *next != UNSHARED {
                holders.lists[*next] = list;
                *next += 1;
            }
        }
        holders
    }

    fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.lists[start..end])
    }
}
