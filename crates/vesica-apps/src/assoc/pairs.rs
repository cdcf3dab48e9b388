//! The most associated pairs of a whole vocabulary.
//!
//! The sketches are inverted, from a permuted document to the terms whose fronts hold it, so only
//! pairs that share a sampled document are ever looked at.

use rayon::prelude::*;
use vesica_estimate::{Measures, TwoWay};
use vesica_index::{Corpus, Term};
use vesica_sketch::{Confidence, Estimate, PostingsSketch};

use super::{Association, Measure};
use crate::{
    Error, Noted,
    ranking::{self, Rivals},
};

/// For re-ranking, this many times the wanted pairs are fetched.
const OVER_FETCH: usize = 10;

/// Which pairs to return.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairQuery {
    /// The most pairs.
    pub top: usize,
    /// The measure to rank by.
    pub by: Measure,
    /// Pairs that share fewer documents are left out before ranking.
    pub min_count: u64,
    /// Use sketches of this many entries, even if the corpus is whole.
    pub k: Option<usize>,
    /// Only pairs with this term.
    pub with: Option<Term>,
    /// Takes more pairs from the sketches than are wanted, and counts them exactly.
    pub rerank: bool,
    /// The level of the intervals.
    pub confidence: Confidence,
}

vesica_hash::setters!(PairQuery {
    with_by(by: Measure),
    with_min_count(min_count: u64),
    with_k(k: usize),
    with_rerank(rerank: bool),
    with_confidence(confidence: Confidence),
});

impl PairQuery {
    /// The `top` pairs by log-likelihood ratio.
    pub fn top(top: usize) -> Self {
        Self {
            top,
            by: Measure::LogLikelihoodRatio,
            min_count: 1,
            k: None,
            with: None,
            rerank: false,
            confidence: Confidence::default(),
        }
    }
}

/// A term that is frequent enough to be in a pair.
struct Candidate<'a> {
    term: Term,
    name: &'a [u8],
    sketch: PostingsSketch,
    /// The permuted documents that its sketch knows about.
    reach: u64,
}

/// Two candidates in order of spelling, and the score that they are ranked by.
#[derive(Clone, Copy)]
struct Scored<'a> {
    score: f64,
    pair: [&'a Candidate<'a>; 2],
}

/// [`ranked_pairs`] without its note.
///
/// # Errors
///
/// Those of [`ranked_pairs`].
pub fn top_pairs(corpus: &Corpus, query: &PairQuery) -> Result<Vec<Association>, Error> {
    Ok(ranked_pairs(corpus, query)?.result)
}

/// The pairs that occur together more often than by chance, best first.
///
/// From sketches, only pairs that the sample can vouch for are returned, with a note if those are
/// too few. Their lower limits allow for their having been chosen from so many.
///
/// ```
/// use vesica_apps::{assoc::{PairQuery, ranked_pairs}, index::{CorpusSettings, CorpusWriter}};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = CorpusWriter::create(&folder, CorpusSettings::default())?;
/// for document in [["green", "tea"], ["green", "tea"], ["red", "wine"], ["red", "jam"]] {
///     writer.add(document)?;
/// }
/// let found = ranked_pairs(&writer.commit()?, &PairQuery::top(1))?;
/// assert_eq!(found.result[0].terms, ["green", "tea"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Index`] if the corpus is damaged, or keeps only sketches and is to re-rank.
pub fn ranked_pairs(corpus: &Corpus, query: &PairQuery) -> Result<Noted<Vec<Association>>, Error> {
    if query.rerank && !corpus.is_exact() {
        return Err(vesica_index::Error::SketchesOnly.into());
    }
    let candidates = candidates(corpus, query)?;
    let terms = candidates.len() as f64;
    let pairs = if query.with.is_some() { terms } else { terms * terms / 2.0 };
    let selective = ranking::selective(query.confidence, query.top, pairs)?;
    let top = if query.rerank { query.top.saturating_mul(OVER_FETCH) } else { query.top };
    let Leaders { best, rivals, .. } = leaders(&candidates, Judge { query, selective, top })?;

    let describe = |Scored { pair, .. }: Scored<'_>| {
        let together = if query.rerank {
            let [a, b] = pair.map(|candidate| corpus.postings(candidate.term, usize::MAX));
            a?.two_way(&b?)?.estimate(query.confidence)
        } else {
            let table = pair[0].sketch.two_way(&pair[1].sketch)?;
            ranking::with_low_of(table.estimate(query.confidence), table.estimate(selective))
        };
        Ok(Association::new(
            pair.map(|candidate| String::from_utf8_lossy(candidate.name).into()).into(),
            pair.map(|candidate| candidate.sketch.margin()).into(),
            together,
            corpus.documents(),
        ))
    };
    let mut found = best.into_par_iter().map(describe).collect::<Result<Vec<_>, Error>>()?;
    let score = |found: &Association| {
        let measure = found.measures.iter().find(|(measure, _)| *measure == query.by);
        measure.map_or(Estimate::exact(0.0), |&(_, score)| score)
    };
    found.sort_by(|a, b| {
        score(b).value.total_cmp(&score(a).value).then_with(|| a.terms.cmp(&b.terms))
    });
    let mut notes = Vec::new();
    if query.rerank {
        found.retain(|found| {
            let margins = [found.documents[0], found.documents[1]];
            query.score(found.together.value, margins, corpus.documents()).is_some()
        });
        found.truncate(query.top);
    } else {
        notes.extend(rivals.sift(&mut found, |found| score(found).high));
    }
    Ok(Noted { result: found, notes })
}

impl PairQuery {
    /// The score of a pair that shares this many documents, unless those are too few to count.
    fn score(&self, shared: f64, margins: [u64; 2], universe: u64) -> Option<f64> {
        let margins = margins.map(|margin| margin as f64);
        let universe = universe as f64;
        let counts =
            shared >= self.min_count as f64 && shared * universe >= margins[0] * margins[1];
        counts.then(|| self.by.of(&Measures::new(Estimate::exact(shared), margins, universe)).value)
    }
}

/// In order of reach. Each is paired with those before it, whose whole fronts are then the sample,
/// so that only its own front is searched, and stays in the cache.
fn candidates<'a>(corpus: &'a Corpus, query: &PairQuery) -> Result<Vec<Candidate<'a>>, Error> {
    let candidate = |term| {
        if corpus.frequency(term)? < query.min_count {
            return Ok(None);
        }
        let sketch = corpus.postings(term, query.k.unwrap_or(usize::MAX))?;
        let reach = PostingsSketch::sample_size(&[&sketch])?;
        Ok(Some(Candidate { term, name: corpus.name(term)?, sketch, reach }))
    };
    let terms: Vec<_> = corpus.terms().collect();
    let found = terms.into_par_iter().filter_map(|term| candidate(term).transpose());
    let mut candidates = found.collect::<Result<Vec<_>, Error>>()?;
    candidates.sort_by_key(|candidate| candidate.reach);
    Ok(candidates)
}

/// Tries every pair that shares a sampled document.
fn leaders<'a>(candidates: &'a [Candidate<'a>], judge: Judge<'a>) -> Result<Leaders<'a>, Error> {
    let last_ids = candidates.iter().filter_map(|candidate| candidate.sketch.front().last());
    let mut by_document = vec![Vec::new(); last_ids.max().map_or(0, |&last| last as usize + 1)];
    for (index, candidate) in (0_u32..).zip(candidates) {
        candidate.sketch.front().iter().for_each(|&id| by_document[id as usize].push(index));
    }

    let with = judge.query.with;
    let firsts = candidates.par_iter().enumerate().with_min_len(256);
    let firsts = firsts.filter(|(_, first)| with.is_none_or(|with| with == first.term));
    let start = || (vec![0_u32; candidates.len()], Leaders::new(judge));
    let parts = firsts.try_fold(start, |(mut counts, mut leaders), (index, first)| {
        let end = if with.is_some() { candidates.len() } else { index };
        let mut met = Vec::new();
        for &id in first.sketch.front() {
            let others = by_document[id as usize].iter().map(|&other| other as usize);
            for other in others.take_while(|&other| other < end).filter(|&other| other != index) {
                if counts[other] == 0 {
                    met.push(other);
                }
                counts[other] += 1;
            }
        }
        for other in met {
            leaders
                .consider([first, &candidates[other]], std::mem::take(&mut counts[other]).into())?;
        }
        Ok::<_, Error>((counts, leaders))
    });
    let mut all = Leaders::new(judge);
    for part in parts.map(|part| part.map(|(_, leaders)| leaders)).collect::<Result<Vec<_>, _>>()? {
        all.best.extend(part.best);
        all.rivals.extend(&part.rivals);
    }
    all.settle();
    Ok(all)
}

#[derive(Clone, Copy)]
struct Judge<'a> {
    query: &'a PairQuery,
    /// The level of the lower limits that pairs are ranked by.
    selective: Confidence,
    top: usize,
}

/// The best pairs so far.
struct Leaders<'a> {
    judge: Judge<'a>,
    best: Vec<Scored<'a>>,
    /// No pair with a lower score can be among them.
    bar: f64,
    rivals: Rivals,
}

impl<'a> Leaders<'a> {
    fn new(judge: Judge<'a>) -> Self {
        Self { judge, best: Vec::new(), bar: f64::NEG_INFINITY, rivals: Rivals::new(judge.top) }
    }

    /// Takes in a pair that shares `both` sampled documents.
    fn consider(&mut self, pair: [&'a Candidate<'a>; 2], both: u64) -> Result<(), Error> {
        let query = self.judge.query;
        let margins = pair.map(|term| term.sketch.margin());
        let universe = pair[0].sketch.permutation().universe();
        let sampled = pair[0].reach.min(pair[1].reach);
        if sampled == universe {
            if let Some(score) = query.score(both as f64, margins, universe) {
                self.rivals.add(score);
                self.add(score, pair);
            }
            return Ok(());
        }
        let [a, b] = pair.map(|term| {
            if term.reach == sampled { term.sketch.front() } else { term.sketch.below(sampled) }
                .len() as u64
        });
        let table =
            TwoWay::new([both, a - both, b - both, sampled + both - a - b], margins, universe)?;
        let likely = ranking::shrunken(table.without_replacement(), both as f64);
        let Some(score) = query.score(likely, margins, universe) else { return Ok(()) };
        self.rivals.add(score);
        if query.rerank {
            self.add(score, pair);
        } else if score >= self.bar {
            let least = table.estimate(self.judge.selective).low.min(likely);
            query
                .score(least, margins, universe)
                .into_iter()
                .for_each(|score| self.add(score, pair));
        }
        Ok(())
    }

    fn add(&mut self, score: f64, [a, b]: [&'a Candidate<'a>; 2]) {
        if score >= self.bar {
            self.best.push(Scored { score, pair: if a.name < b.name { [a, b] } else { [b, a] } });
        }
        if self.best.len() / 2 > self.judge.top {
            self.settle();
            self.bar = self.best.last().map_or(self.bar, |last| last.score);
        }
    }

    fn settle(&mut self) {
        let names = |scored: &Scored<'a>| scored.pair.map(|term| term.name);
        self.best.sort_unstable_by(|a, b| {
            b.score.total_cmp(&a.score).then_with(|| names(a).cmp(&names(b)))
        });
        self.best.truncate(self.judge.top);
    }
}
