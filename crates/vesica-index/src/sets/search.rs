//! Answering a query: in each segment, count what the sets share with it, and rank the best.
//!
//! An exact search drops the sets that are too small, takes candidates from the query's shortest
//! lists, and follows up only those. If that would touch many sets, it sums the bitmaps on vector
//! lanes instead. A sampled search scores only the sets that could still reach the threshold.

use super::{
    Match, Query, Score, Search, SetIndex,
    dictionary::HASH_BITS,
    gather::{Gatherer, Goal, QueryLists},
    rank::Tally,
    score::Intervals,
    segment::SetSegment,
};
use crate::Error;

/// Searches one index, on one thread, reusing its working memory.
#[derive(Debug)]
pub struct Searcher<'a> {
    index: &'a SetIndex,
    lists: QueryLists<'a>,
    /// A counter for every set crowds the cache, so they are bytes where that is enough.
    narrow: Gatherer<u8>,
    wide: Gatherer<u32>,
    tally: Tally,
    intervals: Intervals,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(index: &'a SetIndex) -> Self {
        Self {
            index,
            lists: QueryLists::default(),
            narrow: Gatherer::default(),
            wide: Gatherer::default(),
            tally: Tally::default(),
            intervals: Intervals::default(),
        }
    }

    /// The sets that match, by descending score and then by name.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the query is a sketch that was hashed otherwise than the index, and
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn search(&mut self, query: &Query, search: &Search) -> Result<Vec<Match<'a>>, Error> {
        query.scheme.map(|scheme| self.index.settings.scheme.combine(scheme)).transpose()?;
        let size = query.sketch.count_at(search.confidence);
        let mut matches = Vec::new();
        for segment in &self.index.segments {
            self.look_up(segment, query)?;
            self.gather(segment, query, size.value, search);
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

    /// Finds the lists of the query's hashes.
    fn look_up(&mut self, segment: &'a SetSegment, query: &Query) -> Result<(), Error> {
        let coding = &segment.dictionary.coding;
        let sample = &mut self.tally.sample;
        sample.clear();
        sample.extend(query.sketch.hashes().iter().map(|&hash| coding.truncate(hash)));
        sample.dedup();

        self.lists.clear();
        let QueryLists { entries, complete, short } = &mut self.lists;
        let SetSegment { dictionary, file, bitmaps, .. } = segment;
        // Of a sampled query, even a complete list gives only a sample.
        if !query.sketch.is_complete() {
            return dictionary.find(file, sample, |entry| entries.push(entry));
        }
        bitmaps.take_known(sample, complete);
        if segment.is_exact() {
            return dictionary.find(
                file,
                sample,
                #[inline(always)]
                |entry| {
                    if !short.take(&entry.sets) {
                        complete.push(bitmaps.quickest(&entry));
                    }
                },
            );
        }
        dictionary.find(file, sample, |entry| entries.push(entry))?;
        let found = entries.iter().filter(|entry| entry.is_complete);
        complete.extend(found.map(|entry| bitmaps.quickest(entry)));
        Ok(())
    }

    /// Fills the tally, and lists in it every set that might match.
    fn gather(&mut self, segment: &SetSegment, query: &Query, size: f64, search: &Search) {
        let whole = if search.by == Score::Overlap { 1.0 } else { size };
        let need = search.threshold.map_or(1, |threshold| threshold.least_of(whole.round() as u64));
        let enough = search.top.filter(|_| search.by != Score::Jaccard).unwrap_or(usize::MAX);
        let goal = Goal {
            least: search.threshold.map_or(0.0, |threshold| threshold.value() * whole),
            need: u32::try_from(need).unwrap_or(u32::MAX),
            enough: enough.saturating_add(segment.entry.removed.len()),
            whole_size: query.sketch.is_complete().then_some(query.sketch.entries() as u64),
            sampled_size: (!query.sketch.is_complete()).then_some(size.round() as u64),
        };
        self.tally.chance = match segment.dictionary.coding.key_bits {
            HASH_BITS => 0.0,
            bits => size.round() / (1_u64 << bits) as f64,
        };
        if self.lists.are_few() {
            self.narrow.gather(segment, &mut self.lists, &goal, &mut self.tally);
        } else {
            self.wide.gather(segment, &mut self.lists, &goal, &mut self.tally);
        }
    }
}
