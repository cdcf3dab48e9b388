//! From what the sets of one segment share with a query to the best of them, with intervals.

use vesica_hash::HASH_LIMIT;

use super::{
    Match, Score, Search,
    score::{Evidence, Intervals},
    segment::SetSegment,
};
use crate::{Confidence, Error, Estimate, store::warm};

/// The names of this many matches are fetched together.
const BATCH: usize = 64;

/// What one query found in one segment.
#[derive(Debug, Default)]
pub(super) struct Tally {
    /// The sets that might match.
    pub(super) candidates: Vec<Candidate>,
    /// The hashes that only a sample can speak for, ascending, and how many they stand for.
    pub(super) sample: Vec<u64>,
    pub(super) rest: u64,
    /// The chance matches to expect for each element of a set.
    pub(super) chance: f64,
    /// What a copy of the query would show, if the segment is sampled and could hold one.
    pub(super) copy: Option<Outline>,
}

/// The size of the query, and its elements whose lists are complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Outline {
    pub(super) size: u64,
    pub(super) certain: u64,
}

/// A set, with its matches in complete lists and in sampled ones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub(super) id: u32,
    pub(super) certain: u32,
    pub(super) matched: u32,
}

/// A score, a name's rank and a place among the candidates, packed so as to sort by descending
/// score and then by name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hit(u128);

impl Hit {
    fn new(score: f64, rank: u32, place: u32) -> Self {
        Self(u128::from(!score.to_bits()) << 64 | u128::from(rank) << 32 | u128::from(place))
    }

    fn score(self) -> f64 {
        f64::from_bits(!(self.0 >> 64) as u64)
    }

    fn rank(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn place(self) -> usize {
        self.0 as u32 as usize
    }
}

impl Tally {
    /// Appends the matches, best first. `size` is the query's.
    pub(super) fn rank<'a>(
        &self,
        segment: &'a SetSegment,
        size: Estimate,
        search: &Search,
        intervals: &mut Intervals,
        matches: &mut Vec<Match<'a>>,
    ) -> Result<(), Error> {
        let hits = self.best(segment, size.value, search)?;
        let mut names = Vec::new();
        matches.reserve(hits.len());
        for hits in hits.chunks(BATCH) {
            segment.names().warm_starts(hits.iter().map(|hit| hit.rank()));
            names.clear();
            for hit in hits {
                names.push(segment.names().at_rank(hit.rank())?);
            }
            warm(names.iter().copied());
            for (hit, name) in hits.iter().zip(&names) {
                let evidence = self.evidence(segment, self.candidates[hit.place()]);
                let name = segment.checked_name(name)?;
                matches.push(describe(name, &evidence, size, search.confidence, intervals)?);
            }
        }
        Ok(())
    }

    fn best(&self, segment: &SetSegment, size: f64, search: &Search) -> Result<Vec<Hit>, Error> {
        let top = search.top.unwrap_or(usize::MAX);
        let mut bar = 0.0;
        let room = top.saturating_mul(2).saturating_add(BATCH);
        // Gathering has then applied the threshold, and the count is the score, whatever the size.
        let is_counted =
            segment.is_exact() && self.rest == 0 && search.by != Score::Jaccard && size > 0.0;
        let mut hits = Vec::with_capacity(room.min(self.candidates.len()));
        for (first, batch) in (0..).step_by(BATCH).zip(self.candidates.chunks(BATCH)) {
            segment.names().warm_ranks(batch.iter().map(|candidate| candidate.id));
            for (place, &candidate) in (first..).zip(batch) {
                let score = match is_counted {
                    true => Some(candidate.certain.into()),
                    false => score(&self.evidence(segment, candidate), size, search),
                };
                if let Some(score) =
                    score.filter(|&score| score >= bar && segment.is_live(candidate.id))
                {
                    hits.push(Hit::new(score, segment.names().rank(candidate.id)?, place));
                }
                if hits.len() == room {
                    bar = hits.select_nth_unstable(top).1.score();
                    hits.truncate(top);
                }
            }
        }
        hits.sort_unstable();
        hits.truncate(top);
        Ok(hits)
    }

    #[inline(always)]
    fn evidence(&self, segment: &SetSegment, candidate: Candidate) -> Evidence {
        let size = segment.sizes.get(candidate.id);
        let certain = candidate.certain.into();
        let mut evidence = Evidence { certain, rest: self.rest, size, ..Evidence::default() };
        if !self.sample.is_empty() {
            let sampled = match segment.thresholds.get(candidate.id) {
                HASH_LIMIT => self.sample.len(),
                threshold => self.sample.partition_point(|&hash| hash < threshold),
            };
            evidence.sampled = sampled as u64;
            evidence.matched = evidence.sampled.min(candidate.matched.into());
        }
        let may_be_copy = self.copy == Some(Outline { size, certain });
        Evidence { by_chance: self.chance * size as f64, may_be_copy, ..evidence }
    }
}

/// What a candidate is ranked by, if it reaches the threshold. `size` is the query's.
#[inline]
fn score(evidence: &Evidence, size: f64, search: &Search) -> Option<f64> {
    let overlap = evidence.overlap().min(size);
    let whole = match search.by {
        Score::Containment => size,
        Score::Jaccard => size + evidence.size as f64 - overlap,
        Score::Overlap => 1.0,
    };
    let is_match =
        search.threshold.map_or(overlap > 0.0, |threshold| threshold.is_reached(overlap, whole));
    is_match.then(|| if search.by == Score::Jaccard { overlap / whole } else { overlap })
}

#[inline]
fn describe<'a>(
    name: &'a str,
    evidence: &Evidence,
    size: Estimate,
    confidence: Confidence,
    intervals: &mut Intervals,
) -> Result<Match<'a>, Error> {
    let total = size.value + evidence.size as f64;
    if size.exact && evidence.is_exact() {
        let shared = evidence.overlap();
        let [overlap, containment, jaccard] =
            [1.0, size.value.max(1.0), total - shared].map(|whole| Estimate::exact(shared / whole));
        return Ok(Match { name, size: evidence.size, overlap, containment, jaccard });
    }
    let mut overlap = intervals.overlap(evidence, confidence)?.within(0.0, size.value);
    let containment = overlap.share_of(size.value);
    let mut jaccard = overlap.map(|shared| shared / (total - shared));
    if !size.exact {
        // The query's own size is uncertain too, by the same share.
        let [below, above] = [size.value - size.low, size.high - size.value]
            .map(|spread| spread / size.value.max(1.0));
        overlap = overlap
            .widened(below * overlap.value, above * overlap.high.max(1.0))
            .within(0.0, evidence.size as f64);
        jaccard = jaccard.widened(below * jaccard.value, above * jaccard.high).within(0.0, 1.0);
    }
    Ok(Match { name, size: evidence.size, overlap, containment, jaccard })
}
