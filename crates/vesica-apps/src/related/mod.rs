//! The words that stand most often around a word.

mod indexes;
mod scoring;

use std::str::FromStr;

use indexes::Indexes;
use rayon::prelude::*;
use scoring::{Found, Scoring};
use vesica_hash::ParseError;
use vesica_index::{Corpus, Term, TermSearcher};
use vesica_sketch::{Confidence, Estimate, gapped::Gaps};

use crate::{
    Error, Noted,
    near::{Method, Sampling},
    ranking::{self, Rivals},
};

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

vesica_hash::setters!(RelatedQuery {
    with_by(by: Rank),
    with_min_count(min_count: u64),
    with_sampling(sampling: Sampling),
    with_rerank(rerank: bool),
    with_confidence(confidence: Confidence),
});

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
    /// The same with its interval.
    pub lift_estimate: Estimate,
}

/// Finds related words in one corpus, reusing its working memory and indexes.
#[derive(Debug)]
pub struct Finder<'a> {
    corpus: &'a Corpus,
    searcher: Option<TermSearcher<'a>>,
    indexes: Indexes,
}

impl<'a> Finder<'a> {
    /// A finder for `corpus`.
    pub fn new(corpus: &'a Corpus) -> Self {
        Self { corpus, searcher: corpus.searcher().ok(), indexes: Indexes::default() }
    }

    /// [`Finder::ranked`] without its note.
    ///
    /// # Errors
    ///
    /// Those of [`Finder::ranked`].
    pub fn related(&mut self, term: Term, query: &RelatedQuery) -> Result<Vec<Related>, Error> {
        Ok(self.ranked(term, query)?.result)
    }

    /// The words around `term`, best first, with ties by spelling.
    ///
    /// From sketches, only words that the sample can vouch for are returned, with a note if those
    /// are too few. Their lower limits allow for their having been chosen from so many.
    ///
    /// ```
    /// use vesica_apps::{index::{CorpusSettings, CorpusWriter}, related::{Finder, RelatedQuery}, sketch::gapped::Gaps};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let mut writer = CorpusWriter::create(&folder, CorpusSettings::default())?;
    /// writer.add(["green", "tea", "or", "green", "tea"])?;
    /// let corpus = writer.commit()?;
    /// let green = corpus.term("green")?.unwrap();
    /// let found = Finder::new(&corpus).ranked(green, &RelatedQuery::top(1, Gaps::point(1)))?.result;
    /// assert_eq!((corpus.name(found[0].term)?, found[0].pairs.value), (&b"tea"[..], 2.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for [`Method::Weighted`]. [`Error::Index`] or [`Error::Sketch`] if the
    /// corpus is damaged, lacks what the query needs, or was sketched for shorter gaps.
    pub fn ranked(
        &mut self,
        term: Term,
        query: &RelatedQuery,
    ) -> Result<Noted<Vec<Related>>, Error> {
        let scoring = Scoring::new(self.corpus, term, query)?;
        let mut notes = Vec::new();
        let mut found = match Sampling::for_corpus(query.sampling, self.corpus) {
            None => {
                let searcher = self.searcher.as_mut().ok_or(vesica_index::Error::SketchesOnly)?;
                let counts = searcher.neighbours(term, query.gaps)?;
                counts.into_iter().map(|(term, pairs)| Found::exact(term, pairs)).collect()
            }
            Some((sampling, seed)) if query.rerank => {
                let sampled = self.sampled(&scoring, sampling, seed)?;
                let fetched = query.top.saturating_mul(OVER_FETCH);
                count_exactly(&scoring, scoring.best(sampled, fetched, Found::likely)?)?
            }
            Some((sampling, seed)) => {
                let sampled = self.sampled(&scoring, sampling, seed)?;
                vouched_for(&scoring, sampled)?.add_to(&mut notes)
            }
        };
        found = scoring.best(found, query.top, |found| found.pairs.value)?;
        let result =
            found.into_iter().map(|found| scoring.describe(found)).collect::<Result<_, _>>()?;
        Ok(Noted { result, notes })
    }

    /// The words that the sample meets. It may leave out those that have no chance.
    fn sampled(
        &mut self,
        scoring: &Scoring<'_>,
        sampling: Sampling,
        seed: u64,
    ) -> Result<Vec<Found>, Error> {
        let Scoring { corpus, term, query, .. } = *scoring;
        let words_met = (sampling.k as f64 * scoring.window).min(corpus.terms().len() as f64);
        let selective = ranking::selective(query.confidence, query.top, words_met)?;
        let levels = [query.confidence, selective];
        let found: Vec<Found> = match (sampling.method, &mut self.searcher) {
            (Method::Weighted, _) => {
                return Err(Error::Invalid("related words come from blocks or shifted sketches"));
            }
            (Method::Blocks, Some(searcher)) => {
                let sketch = corpus.gap_sketch(term, sampling.k, seed)?;
                let contenders = |counts: &[(Term, u64)]| scoring.contenders(counts, sketch.rate());
                let estimate = |(term, clusters): (Term, vesica_estimate::Clusters)| {
                    let [ordinary, selective] =
                        levels.map(|level| clusters.total(sketch.rate(), level));
                    Ok(Found {
                        term,
                        pairs: ranking::with_low_of(ordinary?, selective?),
                        hits: clusters.sum(),
                    })
                };
                let clusters = searcher.sampled_clusters(&sketch, query.gaps, contenders)?;
                clusters.into_iter().map(estimate).collect::<Result<_, Error>>()?
            }
            (Method::Blocks | Method::Shifted, _) => {
                self.indexes.probe(corpus, term, sampling, seed, query.gaps, levels)?
            }
        };
        found.into_iter().map(|found| scoring.capped(found)).collect()
    }
}

fn vouched_for(scoring: &Scoring<'_>, sampled: Vec<Found>) -> Result<Noted<Vec<Found>>, Error> {
    let mut rivals = Rivals::new(scoring.query.top);
    for found in &sampled {
        scoring.score(found.term, found.likely())?.into_iter().for_each(|score| rivals.add(score));
    }
    let best = scoring.best(sampled, scoring.query.top, |found| found.pairs.low)?;
    let with_highest = |found: Found| Ok((scoring.score(found.term, found.pairs.high)?, found));
    let mut best = best.into_iter().map(with_highest).collect::<Result<Vec<_>, Error>>()?;
    let notes = rivals.sift(&mut best, |(highest, _)| highest.unwrap_or(0.0)).into_iter().collect();
    Ok(Noted { result: best.into_iter().map(|(_, found)| found).collect(), notes })
}

fn count_exactly(scoring: &Scoring<'_>, fetched: Vec<Found>) -> Result<Vec<Found>, Error> {
    let Scoring { corpus, term, query, .. } = *scoring;
    let ours = corpus.positions(term)?;
    let includes_own_place = query.gaps.low() <= 0 && query.gaps.high() >= 0;
    let exact = |found: Found| {
        let with_itself =
            if found.term == term && includes_own_place { ours.values().len() as u64 } else { 0 };
        Ok(Found::exact(
            found.term,
            ours.pairs(&corpus.positions(found.term)?, query.gaps) - with_itself,
        ))
    };
    fetched.into_par_iter().map(exact).collect()
}
