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

/// A score, and two terms as their places in order of spelling, the earlier first.
type Scored = (f64, [usize; 2]);

/// The pairs that occur together more often than by chance, best first.
pub fn top_pairs(corpus: &Corpus, query: &PairQuery) -> Result<Vec<Association>, Error> {
    let mut terms = Vec::new();
    for term in corpus.terms() {
        if corpus.frequency(term)? >= query.min_count {
            terms.push((
                corpus.name(term)?,
                term,
                corpus.postings(term, query.k.unwrap_or(usize::MAX))?,
            ));
        }
    }
    terms.par_sort_unstable_by_key(|term| term.0);
    let ids = terms
        .iter()
        .filter_map(|term| term.2.front().last())
        .max()
        .map_or(0, |&last| last as usize + 1);
    let mut by_document = vec![Vec::new(); ids];
    for (index, (_, _, sketch)) in (0_u32..).zip(&terms) {
        sketch.front().iter().for_each(|&id| by_document[id as usize].push(index));
    }

    let keep_best = |mut scored: Vec<Scored>| {
        scored.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        scored.truncate(query.top);
        scored
    };
    let firsts = (0..terms.len())
        .into_par_iter()
        .with_min_len(256)
        .filter(|&a| query.with.is_none_or(|with| with == terms[a].1));
    let start = || (vec![0_u32; terms.len()], Vec::<Scored>::new(), f64::NEG_INFINITY);
    let parts = firsts.try_fold(start, |(mut counts, mut best, mut bar), a| {
        let (mut met, end) = (Vec::new(), if query.with.is_some() { u32::MAX } else { a as u32 });
        for &id in terms[a].2.front() {
            for &b in by_document[id as usize]
                .iter()
                .take_while(|&&b| b < end)
                .filter(|&&b| b as usize != a)
            {
                met.extend((counts[b as usize] == 0).then_some(b as usize));
                counts[b as usize] += 1;
            }
        }
        for b in met {
            let score =
                score([&terms[a].2, &terms[b].2], std::mem::take(&mut counts[b]).into(), query)?;
            best.extend(
                score.filter(|&score| score >= bar).map(|score| (score, [a.min(b), a.max(b)])),
            );
        }
        if best.len() / 4 > query.top.max(1000) {
            best = keep_best(best);
            bar = best.last().map_or(bar, |last| last.0);
        }
        Ok::<_, Error>((counts, best, bar))
    });
    let best = parts
        .map(|part| part.map(|part| keep_best(part.1)))
        .collect::<Result<Vec<_>, _>>()?
        .concat();

    let describe = |(_, pair): Scored| {
        let [a, b] = pair.map(|index| &terms[index]);
        let names = [a, b].map(|term| String::from_utf8_lossy(term.0).into()).into();
        Ok(Association::new(
            names,
            vec![a.2.margin(), b.2.margin()],
            a.2.two_way(&b.2)?.estimate(query.confidence),
            corpus.documents(),
        ))
    };
    keep_best(best).into_iter().map(describe).collect()
}

fn score(pair: [&PostingsSketch; 2], both: u64, query: &PairQuery) -> Result<Option<f64>, Error> {
    let (margins, universe) = (pair.map(PostingsSketch::margin), pair[0].permutation().universe());
    let sampled = PostingsSketch::sample_size(&pair)?;
    let shared = if sampled == universe {
        both as f64
    } else {
        let [a, b] = pair.map(|sketch| sketch.below(sampled).len() as u64);
        TwoWay::new([both, a - both, b - both, sampled + both - a - b], margins, universe)?.exact()
    };
    let (margins, universe) = (margins.map(|margin| margin as f64), universe as f64);
    let counts = shared >= query.min_count as f64 && shared * universe >= margins[0] * margins[1];
    Ok(counts
        .then(|| query.by.of(&Measures::new(Estimate::exact(shared), margins, universe)).value))
}
