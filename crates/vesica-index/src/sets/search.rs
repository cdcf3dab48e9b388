//! Answering a query: gather candidates in each segment, score them, and rank the best.

use vesica_hash::HASH_LIMIT;

use super::{
    By, Match, Query, Search, SetIndex,
    dictionary::{Entry, HASH_BITS},
    gather::Counters,
    score::{Evidence, Intervals},
    segment::SetSegment,
};
use crate::{Error, Estimate};

/// Searches one index, on one thread, reusing its working memory.
#[derive(Debug)]
pub struct Searcher<'a> {
    index: &'a SetIndex,
    /// Matches in complete lists, and in sampled ones.
    certain: Counters,
    matched: Counters,
    entries: Vec<Entry<'a>>,
    candidates: Vec<u32>,
    intervals: Intervals,
}

/// The query as one segment sees it.
struct Probe {
    /// The hashes that only a sample can speak for, ascending, and how many they stand for.
    sample: Vec<u64>,
    rest: u64,
    /// The chance matches to expect for each element of a set.
    chance: f64,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(index: &'a SetIndex) -> Self {
        let (certain, matched, entries, candidates, intervals) = Default::default();
        Self { index, certain, matched, entries, candidates, intervals }
    }

    /// The sets that match, by descending score and then by name.
    pub fn search(&mut self, query: &Query, search: &Search) -> Result<Vec<Match<'a>>, Error> {
        query.scheme.map(|scheme| self.index.settings.scheme.combine(scheme)).transpose()?;
        let (size, mut matches) = (query.sketch.count_at(search.confidence), Vec::new());
        for segment in &self.index.segments {
            let probe = self.gather(segment, query, size.value.round() as u64, search)?;
            self.rank(segment, &probe, size, search, &mut matches)?;
        }
        if self.index.segments.len() > 1 {
            let score = |found: &Match<'_>| match search.by {
                By::Containment | By::Overlap => found.overlap.value,
                By::Jaccard => found.jaccard.value,
            };
            matches.sort_by(|a, b| score(b).total_cmp(&score(a)).then(a.name.cmp(b.name)));
            matches.truncate(search.top.unwrap_or(usize::MAX));
        }
        Ok(matches)
    }

    /// Fills the counters, and lists every set that might match.
    fn gather(
        &mut self,
        segment: &'a SetSegment,
        query: &Query,
        size: u64,
        search: &Search,
    ) -> Result<Probe, Error> {
        let (coding, ids) = (&segment.dictionary.coding, segment.ids() as usize);
        let need = match (search.threshold, search.by) {
            (None, _) => 1,
            (Some(threshold), By::Overlap) => threshold.least_of(1),
            (Some(threshold), _) => threshold.least_of(size),
        };
        let need = u32::try_from(need).unwrap_or(u32::MAX);
        let mut hashes: Vec<u64> =
            query.sketch.hashes().iter().map(|&hash| coding.truncate(hash)).collect();
        hashes.dedup();
        self.entries.clear();
        segment.dictionary.find(&segment.file, &hashes, &mut self.entries)?;
        self.candidates.clear();
        self.certain.reset(ids);

        let is_whole = query.sketch.is_complete();
        let mut complete: Vec<_> = self
            .entries
            .iter()
            .filter(|entry| is_whole && entry.is_complete)
            .map(|entry| entry.sets)
            .collect();
        let rest = if is_whole && segment.is_exact() {
            let large_enough =
                segment.sizes.first_after(|size| size >= need.into()).map_or(ids, |id| id as usize);
            self.certain.find(&mut complete, need.max(1), large_enough, &mut self.candidates);
            hashes.clear();
            0
        } else {
            self.matched.reset(ids);
            for entry in self.entries.iter().filter(|entry| !(is_whole && entry.is_complete)) {
                let first = segment.thresholds.first_after(|threshold| threshold <= entry.hash);
                self.matched.add(&entry.sets, first.map_or(ids, |id| id as usize), ids);
            }
            if !complete.is_empty() {
                self.certain.add_all(&complete, ids);
                self.certain.at_least(need, &mut self.candidates);
                self.candidates.retain(|&id| self.matched.get(id) == 0);
                let mut buffered = self.entries.iter().filter(|entry| entry.is_complete).peekable();
                hashes.retain(|&hash| buffered.next_if(|entry| entry.hash == hash).is_none());
            }
            self.candidates.extend(self.matched.touched());
            if is_whole { hashes.len() as u64 } else { size.max(hashes.len() as u64) }
        };
        if need == 0 {
            self.candidates = (0..segment.ids()).collect();
        }
        let chance = if coding.key_bits < HASH_BITS {
            size as f64 / (1_u64 << coding.key_bits) as f64
        } else {
            0.0
        };
        Ok(Probe { sample: hashes, rest, chance })
    }

    #[inline]
    fn evidence(&self, segment: &SetSegment, probe: &Probe, id: u32) -> Evidence {
        let size = segment.sizes.get(id);
        let mut evidence = Evidence {
            certain: self.certain.get(id).into(),
            rest: probe.rest,
            size,
            ..Evidence::default()
        };
        if !probe.sample.is_empty() {
            let threshold = segment.thresholds.get(id);
            let sampled = if threshold == HASH_LIMIT {
                probe.sample.len()
            } else {
                probe.sample.partition_point(|&hash| hash < threshold)
            };
            (evidence.sampled, evidence.matched) =
                (sampled as u64, u64::from(self.matched.get(id)).min(sampled as u64));
        }
        Evidence { by_chance: probe.chance * size as f64, ..evidence }
    }

    /// What a candidate is ranked by, if it reaches the threshold.
    #[inline]
    fn score(
        &self,
        segment: &SetSegment,
        probe: &Probe,
        size: f64,
        search: &Search,
        id: u32,
    ) -> Option<f64> {
        if segment.is_exact() && probe.rest == 0 && search.by != By::Jaccard && size > 0.0 {
            // Gathering has already applied the threshold.
            return Some(self.certain.get(id).into());
        }
        let evidence = self.evidence(segment, probe, id);
        let overlap = evidence.overlap().min(size);
        let whole = match search.by {
            By::Containment => size,
            By::Jaccard => size + evidence.size as f64 - overlap,
            By::Overlap => 1.0,
        };
        let is_match = search
            .threshold
            .map_or(overlap > 0.0, |threshold| threshold.is_reached(overlap, whole));
        is_match.then(|| if search.by == By::Jaccard { overlap / whole } else { overlap })
    }

    fn rank(
        &mut self,
        segment: &'a SetSegment,
        probe: &Probe,
        size: Estimate,
        search: &Search,
        matches: &mut Vec<Match<'a>>,
    ) -> Result<(), Error> {
        // One integer for each hit, which sorts by descending score and then by name.
        let mut hits: Vec<u128> = Vec::new();
        for &id in self.candidates.iter().filter(|&&id| segment.is_live(id)) {
            if let Some(score) = self.score(segment, probe, size.value, search, id) {
                hits.push(
                    u128::from(!score.to_bits()) << 64
                        | u128::from(segment.names().rank(id)?) << 32
                        | u128::from(id),
                );
            }
        }
        if let Some(top) = search.top.filter(|&top| top < hits.len()) {
            hits.select_nth_unstable(top);
            hits.truncate(top);
        }
        hits.sort_unstable();

        matches.reserve(hits.len());
        for hit in hits {
            let evidence = self.evidence(segment, probe, hit as u32);
            let name = segment.name_at_rank((hit >> 32) as u32)?;
            if size.exact && evidence.is_exact() {
                let shared = evidence.overlap();
                let [overlap, containment, jaccard] =
                    [1.0, size.value.max(1.0), size.value + evidence.size as f64 - shared]
                        .map(|whole| Estimate::exact(shared / whole));
                matches.push(Match { name, size: evidence.size, overlap, containment, jaccard });
                continue;
            }
            let mut overlap =
                self.intervals.overlap(&evidence, search.confidence)?.within(0.0, size.value);
            let containment = overlap.share_of(size.value);
            let mut jaccard =
                overlap.map(|shared| shared / (size.value + evidence.size as f64 - shared));
            if !size.exact {
                // The query's own size is uncertain too, by the same share.
                let [below, above] = [size.value - size.low, size.high - size.value]
                    .map(|spread| spread / size.value.max(1.0));
                overlap = overlap
                    .widened(below * overlap.value, above * overlap.high.max(1.0))
                    .within(0.0, evidence.size as f64);
                jaccard =
                    jaccard.widened(below * jaccard.value, above * jaccard.high).within(0.0, 1.0);
            }
            matches.push(Match { name, size: evidence.size, overlap, containment, jaccard });
        }
        Ok(())
    }
}
