//! From a query's lists in one segment to the sets that might match.

use vesica_kernels::Counter;

use super::{
    counters::{Counters, ShortLists, keep},
    dictionary::Entry,
    rank::{Candidate, Outline, Tally},
    score::Evidence,
    segment::SetSegment,
};
use crate::coding::List;

/// A search returns no more sets than this on the strength of their size alone.
const MAX_COPIES_BY_SIZE: usize = 4;

/// What a segment holds of a query.
#[derive(Debug, Default)]
pub(super) struct QueryLists<'a> {
    /// What the dictionary gave.
    pub(super) entries: Vec<Entry<'a>>,
    /// The lists that name every set which holds their element.
    pub(super) complete: Vec<List<'a>>,
    /// In an exact search, the shortest of those are here instead.
    pub(super) short: ShortLists,
}

impl QueryLists<'_> {
    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.complete.clear();
        self.short.clear();
    }

    /// Whether no set's count can pass 255.
    pub(super) fn are_few(&self) -> bool {
        self.entries.len().max(self.complete.len() + self.short.len()) <= u8::MAX.into()
    }
}

/// What a set must reach.
pub(super) struct Goal {
    /// No score reaches the threshold with a smaller overlap. `need` is for an overlap that is exact.
    pub(super) least: f64,
    pub(super) need: u32,
    /// A set that this many others beat on overlap is not wanted.
    pub(super) enough: usize,
    /// The size of a query that is known whole.
    pub(super) whole_size: Option<u64>,
    /// The size of a query that is itself a sample.
    pub(super) sampled_size: Option<u64>,
}

#[derive(Debug, Default)]
pub(super) struct Gatherer<C> {
    /// Each set's matches in complete lists, and in sampled ones.
    certain: Counters<C>,
    matched: Counters<C>,
    ids: Vec<u32>,
}

impl<C: Counter> Gatherer<C> {
    /// Lists the candidates in the tally, and leaves in its sample only what no complete list gave.
    pub(super) fn gather(
        &mut self,
        segment: &SetSegment,
        lists: &mut QueryLists<'_>,
        goal: &Goal,
        tally: &mut Tally,
    ) {
        let is_exact = goal.sampled_size.is_none() && segment.is_exact();
        self.ids.clear();
        tally.copy = None;
        self.certain.reset(segment.ids() as usize);
        if is_exact {
            let need = goal.need.max(1);
            let large_enough = segment.sizes.count_while(|size| size >= need.into());
            self.certain.find(
                &lists.short,
                &mut lists.complete,
                need,
                goal.enough,
                large_enough,
                &mut self.ids,
            );
            tally.sample.clear();
            tally.rest = 0;
        } else {
            self.count_sample(segment, lists, goal, tally);
            if let Some(size) = goal.whole_size {
                self.add_copies(
                    segment,
                    Outline { size, certain: lists.complete.len() as u64 },
                    tally,
                );
            }
        }
        if goal.need == 0 {
            self.ids = (0..segment.ids()).collect();
        }
        tally.candidates.clear();
        tally.candidates.extend(self.ids.iter().map(|&id| {
            let matched = if is_exact { 0 } else { self.matched.get(id) };
            Candidate { id, certain: self.certain.get(id), matched }
        }));
    }

    /// Lists the sets that nothing tells apart from the query, however little of it was sampled.
    fn add_copies(&mut self, segment: &SetSegment, outline: Outline, tally: &mut Tally) {
        let mut copies = Vec::new();
        for (threshold, ids) in segment.ids_of_size(outline.size) {
            let sampled = tally.sample.partition_point(|&hash| hash < threshold) as u64;
            let is_alike = |&id: &u32| {
                u64::from(self.certain.get(id)) == outline.certain
                    && u64::from(self.matched.get(id)) >= sampled
            };
            // With no element to go on, the size alone says too little if many sets have it.
            if sampled + outline.certain == 0 && ids.len() > MAX_COPIES_BY_SIZE {
                return;
            }
            copies.extend(ids.filter(is_alike));
        }
        tally.copy = Some(outline);
        if !copies.is_empty() {
            self.ids.retain(|id| copies.binary_search(id).is_err());
            self.ids.extend(copies);
        }
    }

    fn count_sample(
        &mut self,
        segment: &SetSegment,
        QueryLists { entries, complete, .. }: &QueryLists<'_>,
        goal: &Goal,
        tally: &mut Tally,
    ) {
        let (Self { certain, matched, ids }, len) = (self, segment.ids() as usize);
        matched.reset(len);
        for entry in
            entries.iter().filter(|entry| goal.sampled_size.is_some() || !entry.is_complete)
        {
            let first = segment.thresholds.count_while(|threshold| threshold <= entry.hash);
            matched.add(&entry.sets, first, len);
        }
        if !complete.is_empty() {
            certain.add_all(complete, len);
            certain.at_least(goal.need, ids);
            keep(ids, |id| matched.get(id) == 0);
            let mut buffered = entries.iter().filter(|entry| entry.is_complete).peekable();
            tally.sample.retain(|&hash| buffered.next_if(|entry| entry.hash == hash).is_none());
        }
        tally.rest = goal.sampled_size.unwrap_or(0).max(tally.sample.len() as u64);

        // A match stands for the most elements in the sets of the lowest threshold. Most sets fall
        // short even so, and need not be scored.
        let lowest = segment.thresholds.get(0);
        let fewest = tally.sample.partition_point(|&hash| hash < lowest);
        let weight = Evidence::weight(tally.rest, fewest as u64);
        let least = goal.least * (1.0 - 1e-9);
        ids.extend(matched.touched());
        keep(ids, |id| f64::from(certain.get(id)) + weight * f64::from(matched.get(id)) >= least);
    }
}
