//! Answering a query: in each segment, count what the sets share with it, and rank the best.

use super::{
    Match, Query, Score, Search, SetIndex,
    dictionary::{Entry, HASH_BITS},
    gather::keep,
    rank::Tally,
    score::{Evidence, Intervals},
    segment::SetSegment,
};
use crate::{Error, coding::List};

/// Searches one index, on one thread, reusing its working memory.
#[derive(Debug)]
pub struct Searcher<'a> {
    index: &'a SetIndex,
    entries: Vec<Entry<'a>>,
    /// The lists that name every set which holds their element.
    complete: Vec<List<'a>>,
    tally: Tally,
    intervals: Intervals,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(index: &'a SetIndex) -> Self {
        let (entries, complete, tally, intervals) = Default::default();
        Self { index, entries, complete, tally, intervals }
    }

    /// The sets that match, by descending score and then by name.
    pub fn search(&mut self, query: &Query, search: &Search) -> Result<Vec<Match<'a>>, Error> {
        query.scheme.map(|scheme| self.index.settings.scheme.combine(scheme)).transpose()?;
        let (size, mut matches) = (query.sketch.count_at(search.confidence), Vec::new());
        for segment in &self.index.segments {
            self.gather(segment, query, size.value, search)?;
            self.tally.rank(segment, size, search, &mut self.intervals, &mut matches)?;
        }
        if self.index.segments.len() > 1 {
            let score = |found: &Match<'_>| match search.by {
                Score::Containment | Score::Overlap => found.overlap.value,
                Score::Jaccard => found.jaccard.value,
            };
            matches.sort_by(|a, b| score(b).total_cmp(&score(a)).then(a.name.cmp(b.name)));
            matches.truncate(search.top.unwrap_or(usize::MAX));
        }
        Ok(matches)
    }

    /// Fills the tally, and lists in it every set that might match.
    fn gather(
        &mut self,
        segment: &'a SetSegment,
        query: &Query,
        size: f64,
        search: &Search,
    ) -> Result<(), Error> {
        let (coding, tally) = (&segment.dictionary.coding, &mut self.tally);
        tally.sample.clear();
        tally.sample.extend(query.sketch.hashes().iter().map(|&hash| coding.truncate(hash)));
        tally.sample.dedup();

        // Of a sampled query, even a complete list gives only a sample.
        let is_whole = query.sketch.is_complete();
        self.complete.clear();
        if is_whole {
            tally.sample.retain(|&hash| {
                segment.bitmaps.get(hash).map(|list| self.complete.push(list)).is_none()
            });
        }
        self.entries.clear();
        segment.dictionary.find(&segment.file, &tally.sample, &mut self.entries)?;
        if is_whole {
            let complete = self.entries.iter().filter(|entry| entry.is_complete);
            self.complete.extend(complete.map(|entry| segment.bitmaps.quickest(entry)));
        }

        // No score reaches the threshold with a smaller overlap than `least`.
        let whole = if search.by == Score::Overlap { 1.0 } else { size };
        let least = search.threshold.map_or(0.0, |threshold| threshold.value() * whole);
        let need = search.threshold.map_or(1, |threshold| threshold.least_of(whole.round() as u64));
        let need = u32::try_from(need).unwrap_or(u32::MAX);
        tally.candidates.clear();
        tally.certain.reset(segment.ids() as usize);
        tally.chance = if coding.key_bits < HASH_BITS {
            size.round() / (1_u64 << coding.key_bits) as f64
        } else {
            0.0
        };
        if is_whole && segment.is_exact() {
            self.count_exactly(segment, need.max(1), search);
        } else {
            self.count_sample(segment, (!is_whole).then_some(size.round() as u64), need, least);
        }
        if need == 0 {
            self.tally.candidates = (0..segment.ids()).collect();
        }
        Ok(())
    }

    fn count_exactly(&mut self, segment: &SetSegment, need: u32, search: &Search) {
        let tally = &mut self.tally;
        let large_enough = segment.sizes.count_while(|size| size >= need.into());
        let enough = search.top.filter(|_| search.by != Score::Jaccard).unwrap_or(usize::MAX);
        let enough = enough.saturating_add(segment.entry.removed.len());
        tally.certain.find(&mut self.complete, need, enough, large_enough, &mut tally.candidates);
        tally.sample.clear();
        tally.rest = 0;
    }

    /// `sampled_size` is the size of a query that is itself a sample.
    fn count_sample(
        &mut self,
        segment: &SetSegment,
        sampled_size: Option<u64>,
        need: u32,
        least: f64,
    ) {
        let (tally, ids) = (&mut self.tally, segment.ids() as usize);
        tally.matched.reset(ids);
        for entry in
            self.entries.iter().filter(|entry| sampled_size.is_some() || !entry.is_complete)
        {
            let first = segment.thresholds.count_while(|threshold| threshold <= entry.hash);
            tally.matched.add(&entry.sets, first, ids);
        }
        if !self.complete.is_empty() {
            tally.certain.add_all(&self.complete, ids);
            tally.certain.at_least(need, &mut tally.candidates);
            keep(&mut tally.candidates, |id| tally.matched.get(id) == 0);
            let mut buffered = self.entries.iter().filter(|entry| entry.is_complete).peekable();
            tally.sample.retain(|&hash| buffered.next_if(|entry| entry.hash == hash).is_none());
        }
        tally.rest = sampled_size.unwrap_or(0).max(tally.sample.len() as u64);

        // A match stands for the most elements in the sets of the lowest threshold. Most sets fall
        // short even so, and need not be scored.
        let lowest = segment.thresholds.get(0);
        let fewest = tally.sample.partition_point(|&hash| hash < lowest);
        let (weight, least) = (Evidence::weight(tally.rest, fewest as u64), least * (1.0 - 1e-9));
        tally.candidates.extend(tally.matched.touched());
        keep(&mut tally.candidates, |id| {
            f64::from(tally.certain.get(id)) + weight * f64::from(tally.matched.get(id)) >= least
        });
    }
}
