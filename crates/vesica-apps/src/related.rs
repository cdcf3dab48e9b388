//! The words that stand most often around a word.

use std::{collections::BTreeMap, str::FromStr};

use rayon::prelude::*;
use vesica_hash::ParseError;
use vesica_index::{Corpus, Term, TermSearcher};
use vesica_sketch::{
    Confidence, Estimate,
    gapped::{BlockIndex, Gaps, ShiftedIndex, ShiftedSketch, Shifts},
};

use crate::{
    Error,
    near::{Method, Sampling},
};

/// The shifted method sketches this many of the most frequent words, since each takes some 2√N
/// sketches.
const SHIFTED_VOCABULARY: usize = 2000;

/// For re-ranking, this many times the wanted words are fetched.
const OVER_FETCH: usize = 3;

/// What related words are ranked by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rank {
    /// [`Related::pairs`].
    Count,
    /// [`Related::lift`], so that the commonest words do not always win.
    Lift,
}

impl Rank {
    /// The [`RelatedQuery::min_count`] that suits it. By lift, a rare word would win on one chance
    /// meeting.
    ///
    /// ```
    /// use vesica_apps::related::Rank;
    ///
    /// assert!(Rank::Lift.min_count() > Rank::Count.min_count());
    /// ```
    pub fn min_count(self) -> u64 {
        match self {
            Self::Count => 1,
            Self::Lift => 5,
        }
    }
}

impl FromStr for Rank {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        match name {
            "count" => Ok(Self::Count),
            "lift" => Ok(Self::Lift),
            _ => Err(ParseError::new("the choices are count and lift")),
        }
    }
}

/// Which words to return.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RelatedQuery {
    /// Where they stand, relative to the word. An occurrence is not its own neighbour.
    pub gaps: Gaps,
    /// The most words.
    pub top: usize,
    /// What to rank by.
    pub by: Rank,
    /// Words with fewer pairs are left out before ranking.
    pub min_count: u64,
    /// Estimates from sketches, even if the corpus is exact. Shifted ones find only the 2,000 most
    /// frequent words.
    pub sampling: Option<Sampling>,
    /// Fetches more words from the sketches than are wanted, and counts their pairs exactly.
    pub rerank: bool,
    /// The level of the intervals.
    pub confidence: Confidence,
}

impl RelatedQuery {
    /// The `top` words by their number of pairs.
    pub fn top(top: usize, gaps: Gaps) -> Self {
        Self {
            gaps,
            top,
            by: Rank::Count,
            min_count: 1,
            sampling: None,
            rerank: false,
            confidence: Confidence::default(),
        }
    }
}

/// One word found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Related {
    /// The word.
    pub term: Term,
    /// Its pairs with the word asked about.
    pub pairs: Estimate,
    /// Those, over about the pairs that it would have if the text were shuffled.
    pub lift: f64,
}

/// Finds related words in one corpus, reusing its working memory and indexes.
#[derive(Debug)]
pub struct Finder<'a> {
    corpus: &'a Corpus,
    searcher: Option<TermSearcher<'a>>,
    /// The last index that was built from sketches, with their k and seed.
    blocks: Option<((usize, u64), BlockIndex)>,
    shifted: Option<((usize, u64), ShiftedIndex)>,
}

impl<'a> Finder<'a> {
    /// A finder for `corpus`.
    pub fn new(corpus: &'a Corpus) -> Self {
        Self { corpus, searcher: corpus.searcher().ok(), blocks: None, shifted: None }
    }

    /// The words around `term`, best first, with ties by spelling.
    pub fn related(&mut self, term: Term, query: &RelatedQuery) -> Result<Vec<Related>, Error> {
        let (corpus, gaps, sampling) =
            (self.corpus, query.gaps, Sampling::for_corpus(query.sampling, self.corpus));
        let by_chance = corpus.occurrences(term)? as f64 * neighbours_within(gaps, corpus)
            / corpus.words() as f64;
        let lift = |other, pairs: f64| {
            corpus.occurrences(other).map(|count| pairs / (by_chance * count as f64))
        };
        let score = |other, pairs: f64| match (pairs >= query.min_count.max(1) as f64, query.by) {
            (true, Rank::Lift) => lift(other, pairs).map(Some),
            (counts, _) => Ok(counts.then_some(pairs)),
        };
        let reranks = query.rerank && sampling.is_some();
        let fetched = if reranks { query.top.saturating_mul(OVER_FETCH) } else { query.top };

        let found = match (sampling, &mut self.searcher) {
            (None, Some(searcher)) => searcher
                .neighbours(term, gaps)?
                .into_iter()
                .map(|(other, pairs)| (other, Estimate::exact(pairs as f64)))
                .collect(),
            (Some((Sampling { k, method: Method::Blocks, .. }, seed)), Some(searcher)) => searcher
                .sampled_neighbours(
                    &corpus.gap_sketch(term, k, seed)?,
                    gaps,
                    fetched,
                    score,
                    query.confidence,
                )?,
            (Some((sampling, seed)), _) => self.through_index(term, sampling, seed, query)?,
            (None, None) => return Err(vesica_index::Error::SketchesOnly.into()),
        };
        let mut best = rank(corpus, found, fetched, score)?;
        if reranks {
            let ours = corpus.positions(term)?;
            let exact = |(other, _)| {
                let own_place = if other == term && gaps.low() <= 0 && gaps.high() >= 0 {
                    ours.values().len() as u64
                } else {
                    0
                };
                Ok((
                    other,
                    Estimate::exact(
                        (ours.pairs(&corpus.positions(other)?, gaps) - own_place) as f64,
                    ),
                ))
            };
            best = rank(
                corpus,
                best.into_par_iter().map(exact).collect::<Result<_, Error>>()?,
                query.top,
                score,
            )?;
        }
        best.into_iter()
            .map(|(term, pairs)| Ok(Related { term, pairs, lift: lift(term, pairs.value)? }))
            .collect()
    }

    /// Probes an inverted index of every word's sketch, built now unless it was before.
    fn through_index(
        &mut self,
        term: Term,
        sampling: Sampling,
        seed: u64,
        query: &RelatedQuery,
    ) -> Result<Vec<(Term, Estimate)>, Error> {
        let (corpus, key, terms) =
            (self.corpus, (sampling.k, seed), self.corpus.terms().collect::<Vec<_>>());
        query.gaps.check(corpus.settings().max_gap.into())?;
        let sides = [
            Gaps::new(query.gaps.low(), query.gaps.high().min(-1)),
            Gaps::new(query.gaps.low().max(1), query.gaps.high()),
        ];
        let sides = sides.into_iter().flatten();
        let parts: Result<Vec<_>, _> = if sampling.method == Method::Blocks {
            let sketch = |&term: &Term| corpus.gap_sketch(term, sampling.k, seed);
            let index = cached(&mut self.blocks, key, || {
                Ok(BlockIndex::new(terms.par_iter().map(sketch).collect::<Result<Vec<_>, _>>()?)?)
            })?;
            let ours = sketch(&term)?;
            sides.map(|gaps| index.pairs(&ours, gaps, query.confidence)).collect()
        } else {
            let max_gap = corpus.settings().max_gap.into();
            let sketch = |&term: &Term| {
                Ok::<_, Error>(ShiftedSketch::new(
                    &corpus.positions(term)?,
                    Shifts::Root,
                    max_gap,
                    sampling.k,
                    seed,
                )?)
            };
            let frequent = terms.par_iter().take(SHIFTED_VOCABULARY);
            let index = cached(&mut self.shifted, key, || {
                Ok(ShiftedIndex::new(frequent.map(sketch).collect::<Result<_, _>>()?)?)
            })?;
            let ours = sketch(&term)?;
            sides.map(|gaps| index.pairs(&ours, gaps, query.confidence)).collect()
        };
        let mut sums = BTreeMap::new();
        for (index, pairs) in parts?.into_iter().flatten() {
            sums.entry(terms[index]).and_modify(|sum| *sum = *sum + pairs).or_insert(pairs);
        }
        Ok(sums.into_iter().collect())
    }
}

/// How many words stand at `gaps` from an average word, if a document is as likely to end after any.
fn neighbours_within(gaps: Gaps, corpus: &Corpus) -> f64 {
    let goes_on = (1.0 - corpus.documents() as f64 / corpus.words() as f64).clamp(0.5, 1.0 - 1e-12);
    let side = |near: f64, far: f64| {
        (goes_on.powf(near.max(1.0)) - goes_on.powf(far + 1.0)).max(0.0) / (1.0 - goes_on)
    };
    let (low, high) = (gaps.low() as f64, gaps.high() as f64);
    (side(low, high) + side(-high, -low)).max(1e-100)
}

fn cached<K: PartialEq, T>(
    slot: &mut Option<(K, T)>,
    key: K,
    build: impl FnOnce() -> Result<T, Error>,
) -> Result<&T, Error> {
    let kept = slot.take().filter(|(known, _)| *known == key);
    Ok(&slot.insert(kept.map_or_else(|| build().map(|built| (key, built)), Ok)?).1)
}

fn rank(
    corpus: &Corpus,
    found: Vec<(Term, Estimate)>,
    top: usize,
    score: impl Fn(Term, f64) -> Result<Option<f64>, vesica_index::Error>,
) -> Result<Vec<(Term, Estimate)>, Error> {
    let mut scored = Vec::new();
    for (term, pairs) in found {
        scored.extend(score(term, pairs.value)?.map(|score| (score, term, pairs)));
    }
    if (1..scored.len()).contains(&top) {
        let last = scored.select_nth_unstable_by(top - 1, |a, b| b.0.total_cmp(&a.0)).1.0;
        scored.retain(|entry| entry.0 >= last);
    }
    let named =
        scored.into_iter().map(|(score, term, pairs)| Ok((score, corpus.name(term)?, term, pairs)));
    let mut named = named.collect::<Result<Vec<_>, Error>>()?;
    named.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    Ok(named.into_iter().take(top).map(|(_, _, term, pairs)| (term, pairs)).collect())
}
