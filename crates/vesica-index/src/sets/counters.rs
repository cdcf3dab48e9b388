//! Counting, for the sets of one segment, how many of the query's lists they are in.
//!
//! A query with at most 255 lists counts in bytes, which leaves more of the cache to the names.

use vesica_kernels::{BitSet, Counter, Kernels};

use crate::coding::List;

/// With no more sets than this for each list, even sorting the lists costs more than counting every set.
const FEW_SETS_A_LIST: usize = 128;
/// Counting every set on vector lanes costs about as much as following up one set in so many.
const SETS_FOR_ONE_FOLLOW_UP: u64 = 8;
/// If fewer than one set in so many is wanted, most need not be ranked.
const SETS_FOR_ONE_WANTED: usize = 8;

/// Lists of a few ids, one after another. Copying those costs less than keeping track of each list.
#[derive(Debug, Default)]
pub(super) struct ShortLists {
    ids: Vec<u32>,
    len: usize,
}

impl ShortLists {
    pub(super) fn clear(&mut self) {
        self.ids.clear();
        self.len = 0;
    }

    /// The number of lists.
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Adds a list if it is short, and says whether it was.
    #[inline(always)]
    pub(super) fn take(&mut self, list: &List<'_>) -> bool {
        let Some(ids) = list.plain() else { return false };
        ids.for_each(|id| self.ids.push(id));
        self.len += 1;
        true
    }

    fn ids_below(&self, limit: usize) -> impl Iterator<Item = usize> {
        self.ids.iter().map(|&id| id as usize).filter(move |&id| id < limit)
    }
}

/// Counters that are all 0 between queries.
#[derive(Debug, Default)]
pub(super) struct Counters<C> {
    counts: Vec<C>,
    /// The ids whose counter may not be 0, unless `dense_len` covers them.
    touched: Vec<u32>,
    dense_len: usize,
}

impl<C: Counter> Counters<C> {
    /// Sets every counter to 0, with room for `ids`.
    pub(super) fn reset(&mut self, ids: usize) {
        self.counts[..self.dense_len].fill(C::default());
        self.touched.drain(..).for_each(|id| self.counts[id as usize] = C::default());
        self.dense_len = 0;
        if self.counts.len() < ids {
            self.counts = vec![C::default(); ids];
        }
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> u32 {
        self.counts[id as usize].into()
    }

    /// The ids that [`Counters::add`] has met.
    pub(super) fn touched(&self) -> &[u32] {
        &self.touched
    }

    /// Counts the ids of a list that lie from `first` up to `limit`.
    #[inline]
    pub(super) fn add(&mut self, list: &List<'_>, first: usize, limit: usize) {
        let counts = &mut self.counts[..limit];
        let mut len = self.touched.len();
        self.touched.resize(len + limit.min(list.count as usize) + 1, 0);
        let touched = &mut self.touched[..];
        list.for_each_below(limit, |id| {
            // Whether a set is new is a coin toss, so it must not be a branch.
            if let Some(next) = touched.get_mut(len).filter(|_| id >= first) {
                *next = id as u32;
                len += usize::from(counts[id].into() == 0);
                counts[id] = counts[id].plus(1);
            }
        });
        self.touched.truncate(len);
    }

    /// Counts every id below `limit` in every list. Bitmaps are summed on vector lanes.
    pub(super) fn add_all(&mut self, lists: &[List<'_>], limit: usize) {
        let counts = &mut self.counts[..limit];
        let mut bitmaps = Vec::new();
        for list in lists {
            match list.bitmap() {
                Some(bitmap) => bitmaps.push(bitmap),
                None => list.for_each_below(limit, |id| counts[id] = counts[id].plus(1)),
            }
        }
        Kernels::detect().add_columns(&bitmaps, counts);
        self.dense_len = limit;
    }

    /// Appends the ids that [`Counters::add_all`] found in at least `need` lists.
    pub(super) fn at_least(&self, need: u32, ids: &mut Vec<u32>) {
        Kernels::detect().find_at_least(&self.counts[..self.dense_len], need, ids);
    }

    /// Finds the ids below `limit` that are in at least `need` lists, and their counts. `need` is
    /// above 0. An id that `enough` others beat may be left out.
    ///
    /// Such a set must be in one of the shortest lists: those that are left when the `need - 1`
    /// longest are put aside. If these name few sets, only those sets are followed up.
    pub(super) fn find(
        &mut self,
        short: &ShortLists,
        lists: &mut [List<'_>],
        need: u32,
        enough: usize,
        limit: usize,
        ids: &mut Vec<u32>,
    ) {
        let all = short.len() + lists.len();
        if all < need as usize {
            return;
        }
        let has_few_sets = limit <= FEW_SETS_A_LIST * all;
        if !has_few_sets {
            lists.sort_unstable_by_key(|list| list.count);
        }
        let (shortest, rest) = lists.split_at(lists.len().saturating_sub(need as usize - 1));
        let named = || short.ids.len() as u64 + shortest.iter().map(|list| list.count).sum::<u64>();
        if has_few_sets || SETS_FOR_ONE_FOLLOW_UP * named() > limit as u64 {
            short.ids_below(limit).for_each(|id| self.counts[id] = self.counts[id].plus(1));
            self.add_all(lists, limit);
            self.collect_best(all as u32, need, enough, ids);
        } else {
            for id in short.ids_below(limit) {
                if self.counts[id].into() == 0 {
                    self.touched.push(id as u32);
                }
                self.counts[id] = self.counts[id].plus(1);
            }
            shortest.iter().for_each(|list| self.add(list, 0, limit));
            ids.extend(&self.touched);
            self.follow_up(rest, need, limit, ids);
        }
    }

    /// After [`Counters::add_all`], lowers a bar until `enough` ids pass it, or it reaches `need`.
    fn collect_best(&self, lists: u32, need: u32, enough: usize, ids: &mut Vec<u32>) {
        // A pass over the counters is cheap beside ranking all that it finds, so the bar starts high.
        let mut bar = if enough < self.dense_len / SETS_FOR_ONE_WANTED { lists / 2 } else { 0 };
        loop {
            self.at_least(bar.max(need), ids);
            if ids.len() >= enough || bar <= need {
                return;
            }
            ids.clear();
            bar = bar / 3 * 2;
        }
    }

    /// Counts `ids`, and no others, in the rest of the lists, and keeps those that reach `need`.
    fn follow_up(&mut self, rest: &[List<'_>], need: u32, limit: usize, ids: &mut Vec<u32>) {
        let counts = &mut self.counts[..limit];
        for (done, list) in rest.iter().enumerate() {
            match list.bitmap() {
                Some(bitmap) => ids.iter().for_each(|&id| {
                    let id = id as usize;
                    counts[id] = counts[id].plus(BitSet::test(bitmap, id).into());
                }),
                None => list.for_each_below(limit, |id| {
                    counts[id] = counts[id].plus((counts[id].into() > 0).into())
                }),
            }
            // Dropping the hopeless is worth it only where it costs less than the list did.
            let to_come = (rest.len() - done - 1) as u32;
            if list.count as usize >= ids.len() / 2 {
                keep(ids, |id| counts[id as usize].into() + to_come >= need);
            }
            if ids.is_empty() {
                break;
            }
        }
        keep(ids, |id| counts[id as usize].into() >= need);
    }
}

/// `retain` without a branch.
#[inline]
pub(super) fn keep(ids: &mut Vec<u32>, is_kept: impl Fn(u32) -> bool) {
    let mut len = 0;
    for index in 0..ids.len() {
        let id = ids[index];
        ids[len] = id;
        len += usize::from(is_kept(id));
    }
    ids.truncate(len);
}
