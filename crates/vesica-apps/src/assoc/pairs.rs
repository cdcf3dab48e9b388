//! The most associated pairs of a whole vocabulary.
//!
//! The sketches are inverted, from a permuted document to the terms whose fronts hold it, so only
//! pairs that share a sampled document are ever looked at.

use rayon::prelude::*;
use vesica_estimate::{Measures, TwoWay};
use vesica_index::{Corpus, Term};
use vesica_sketch::{Confidence, Estimate, PostingsSketch};

use super::{Association, Measure};
use crate::Error;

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
    /// The level of the intervals.
    pub confidence: Confidence,
}

impl PairQuery {
    /// The `top` pairs by log-likelihood ratio.
    pub fn top(top: usize) -> Self {
        Self {
            top,
            by: Measure::LogLikelihoodRatio,
            min_count: 1,
            k: None,
            with: None,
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

/// A score, and two candidates in order of spelling.
type Scored<'a> = (f64, [&'a Candidate<'a>; 2]);

/// The pairs that occur together more often than by chance, best first.
pub fn top_pairs(corpus: &Corpus, query: &PairQuery) -> Result<Vec<Association>, Error> {
    let candidates = candidates(corpus, query)?;
    let last_ids = candidates.iter().filter_map(|candidate| candidate.sketch.front().last());
    let mut by_document = vec![Vec::new(); last_ids.max().map_or(0, |&last| last as usize + 1)];
    for (index, candidate) in (0_u32..).zip(&candidates) {
        candidate.sketch.front().iter().for_each(|&id| by_document[id as usize].push(index));
    }

    let firsts = candidates.par_iter().enumerate().with_min_len(256);
    let firsts = firsts.filter(|(_, first)| query.with.is_none_or(|with| with == first.term));
    let start = || (vec![0_u32; candidates.len()], Vec::new(), f64::NEG_INFINITY);
    let parts = firsts.try_fold(start, |(mut counts, mut best, mut bar), (index, a)| {
        let (mut met, end) =
            (Vec::new(), if query.with.is_some() { candidates.len() } else { index });
        for &id in a.sketch.front() {
            let others = by_document[id as usize].iter().map(|&other| other as usize);
            for other in others.take_while(|&other| other < end).filter(|&other| other != index) {
                met.extend((counts[other] == 0).then_some(other));
                counts[other] += 1;
            }
        }
        for other in met {
            let (b, both) = (&candidates[other], std::mem::take(&mut counts[other]));
            if let Some(score) = score([a, b], both.into(), bar, query)? {
                best.push((score, if a.name < b.name { [a, b] } else { [b, a] }));
            }
        }
        if best.len() / 2 > query.top {
            best = keep_best(best, query.top);
            bar = best.last().map_or(bar, |last| last.0);
        }
        Ok::<_, Error>((counts, best, bar))
    });
    let best = parts.map(|part| part.map(|(_, best, _)| best)).collect::<Result<Vec<_>, _>>()?;

    let describe = |(_, [a, b]): Scored<'_>| {
        Ok(Association::new(
            [a, b].map(|candidate| String::from_utf8_lossy(candidate.name).into()).into(),
            vec![a.sketch.margin(), b.sketch.margin()],
            a.sketch.two_way(&b.sketch)?.estimate(query.confidence),
            corpus.documents(),
        ))
    };
    keep_best(best.concat(), query.top).into_iter().map(describe).collect()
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

fn keep_best(mut scored: Vec<Scored<'_>>, top: usize) -> Vec<Scored<'_>> {
    scored.sort_unstable_by(|(a, of_a), (b, of_b)| {
        b.total_cmp(a).then_with(|| of_a.map(|term| term.name).cmp(&of_b.map(|term| term.name)))
    });
    scored.truncate(top);
    scored
}

/// The score of a pair that shares `both` sampled documents, if it reaches `bar`.
fn score(
    pair: [&Candidate<'_>; 2],
    both: u64,
    bar: f64,
    query: &PairQuery,
) -> Result<Option<f64>, Error> {
    let (margins, universe) =
        (pair.map(|term| term.sketch.margin()), pair[0].sketch.permutation().universe());
    let score_at = |shared: f64| {
        let (margins, universe) = (margins.map(|margin| margin as f64), universe as f64);
        let counts =
            shared >= query.min_count as f64 && shared * universe >= margins[0] * margins[1];
        let score = counts
            .then(|| query.by.of(&Measures::new(Estimate::exact(shared), margins, universe)).value);
        score.filter(|&score| score >= bar)
    };
    let sampled = pair[0].reach.min(pair[1].reach);
    if sampled == universe {
        return Ok(score_at(both as f64));
    }
    let [a, b] = pair.map(|term| {
        if term.reach == sampled { term.sketch.front() } else { term.sketch.below(sampled) }.len()
            as u64
    });
    Ok(score_at(
        TwoWay::new([both, a - both, b - both, sampled + both - a - b], margins, universe)?
            .without_replacement(),
    ))
}
