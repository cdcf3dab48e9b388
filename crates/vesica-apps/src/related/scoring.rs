//! The scores of the words around one word, and their order.

use vesica_index::{Corpus, Term};
use vesica_sketch::{Estimate, gapped::Gaps};

use super::{Rank, Related, RelatedQuery};
use crate::{Error, ranking};

/// Intervals are worked out for this many times the wanted words, by each of two quick scores.
const CONTENDERS: usize = 4;

/// A count's lower limit lies about this many of its standard deviations below it.
const CAUTION: f64 = 4.0;

/// A word, with its pairs and how many of those were sampled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub(super) term: Term,
    pub(super) pairs: Estimate,
    pub(super) hits: f64,
}

impl Found {
    pub(super) fn exact(term: Term, pairs: u64) -> Self {
        Self { term, pairs: Estimate::exact(pairs as f64), hits: pairs as f64 }
    }

    pub(super) fn likely(&self) -> f64 {
        ranking::shrunken(self.pairs.value, self.hits)
    }
}

pub(super) struct Scoring<'a> {
    pub(super) corpus: &'a Corpus,
    pub(super) term: Term,
    pub(super) query: &'a RelatedQuery,
    /// The number of gaps, other than 0.
    pub(super) window: f64,
    occurrences: u64,
    /// The pairs that each occurrence of another word would be in, if the text were shuffled.
    by_chance: f64,
}

impl<'a> Scoring<'a> {
    pub(super) fn new(
        corpus: &'a Corpus,
        term: Term,
        query: &'a RelatedQuery,
    ) -> Result<Self, Error> {
        let gaps = query.gaps;
        let occurrences = corpus.occurrences(term)?;
        let includes_zero = gaps.low() <= 0 && gaps.high() >= 0;
        Ok(Self {
            corpus,
            term,
            query,
            window: gaps.high().abs_diff(gaps.low()) as f64 + f64::from(!includes_zero),
            occurrences,
            by_chance: occurrences as f64 * neighbours_within(gaps, corpus) / corpus.words() as f64,
        })
    }

    /// Each occurrence of either word has one neighbour at each gap.
    fn most_pairs(&self, other: Term) -> Result<f64, vesica_index::Error> {
        Ok(self.occurrences.min(self.corpus.occurrences(other)?) as f64 * self.window)
    }

    pub(super) fn capped(&self, found: Found) -> Result<Found, Error> {
        Ok(Found { pairs: found.pairs.within(0.0, self.most_pairs(found.term)?), ..found })
    }

    fn lift(&self, other: Term, pairs: f64) -> Result<f64, vesica_index::Error> {
        Ok(pairs / (self.by_chance * self.corpus.occurrences(other)? as f64))
    }

    /// `None` if the pairs are too few to count.
    pub(super) fn score(
        &self,
        other: Term,
        pairs: f64,
    ) -> Result<Option<f64>, vesica_index::Error> {
        match self.query.by {
            _ if pairs < self.query.min_count.max(1) as f64 => Ok(None),
            Rank::Count => Ok(Some(pairs)),
            Rank::Lift => self.lift(other, pairs).map(Some),
        }
    }

    /// Of words with these counts in a sample at `rate`, those that may be best by their likely
    /// score or by their lower limit.
    pub(super) fn contenders(
        &self,
        counts: &[(Term, u64)],
        rate: f64,
    ) -> Result<Vec<Term>, vesica_index::Error> {
        let wanted = self.query.top.saturating_mul(CONTENDERS);
        let likely = |hits: f64| ranking::shrunken(hits / rate, hits);
        let cautious = |hits: f64| hits.max((hits.sqrt() - CAUTION / 2.0).max(0.0).powi(2) / rate);
        let mut contenders = Vec::new();
        for guess in [&likely as &dyn Fn(f64) -> f64, &cautious] {
            let mut scored = Vec::new();
            for &(term, hits) in counts {
                let pairs = match self.query.by {
                    Rank::Count => guess(hits as f64),
                    Rank::Lift => guess(hits as f64).min(self.most_pairs(term)?),
                };
                scored.extend(self.score(term, pairs)?.map(|score| (score, term)));
            }
            keep_with_ties(&mut scored, wanted);
            contenders.extend(scored.into_iter().map(|(_, term)| term));
        }
        contenders.sort_unstable();
        contenders.dedup();
        Ok(contenders)
    }

    /// The `top` words by the score of what `pairs` takes for each, with ties by spelling.
    pub(super) fn best(
        &self,
        found: Vec<Found>,
        top: usize,
        pairs: impl Fn(&Found) -> f64,
    ) -> Result<Vec<Found>, Error> {
        let mut scored = Vec::new();
        for found in found {
            scored.extend(self.score(found.term, pairs(&found))?.map(|score| (score, found)));
        }
        keep_with_ties(&mut scored, top);
        let named = scored
            .into_iter()
            .map(|(score, found)| Ok((score, self.corpus.name(found.term)?, found)));
        let mut named = named.collect::<Result<Vec<_>, Error>>()?;
        named.sort_unstable_by(|(a, a_name, _), (b, b_name, _)| {
            b.total_cmp(a).then(a_name.cmp(b_name))
        });
        Ok(named.into_iter().take(top).map(|(_, _, found)| found).collect())
    }

    pub(super) fn describe(&self, Found { term, pairs, .. }: Found) -> Result<Related, Error> {
        let by_chance = self.by_chance * self.corpus.occurrences(term)? as f64;
        let lift_estimate = pairs.map(|pairs| pairs / by_chance);
        Ok(Related { term, pairs, lift: lift_estimate.value, lift_estimate })
    }
}

/// Keeps the `top` highest scores, and any that tie with the last.
fn keep_with_ties<T>(scored: &mut Vec<(f64, T)>, top: usize) {
    if (1..scored.len()).contains(&top) {
        let (_, &mut (last, _), _) =
            scored.select_nth_unstable_by(top - 1, |a, b| b.0.total_cmp(&a.0));
        scored.retain(|&(score, _)| score >= last);
    }
}

/// How many words stand at `gaps` from an average word, if a document is as likely to end after any.
fn neighbours_within(gaps: Gaps, corpus: &Corpus) -> f64 {
    let goes_on = (1.0 - corpus.documents() as f64 / corpus.words() as f64).clamp(0.5, 1.0 - 1e-12);
    let side = |near: f64, far: f64| {
        (goes_on.powf(near.max(1.0)) - goes_on.powf(far + 1.0)).max(0.0) / (1.0 - goes_on)
    };
    let low = gaps.low() as f64;
    let high = gaps.high() as f64;
    (side(low, high) + side(-high, -low)).max(1e-100)
}
