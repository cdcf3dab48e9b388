//! Inverted indexes of every word's sketch, for a corpus without its text or for shifted sketches.

use std::collections::BTreeMap;

use rayon::prelude::*;
use vesica_index::{Corpus, Term};
use vesica_sketch::{
    Confidence, Estimate,
    gapped::{BlockIndex, Gaps, ShiftedIndex, ShiftedSketch, Shifts},
};

use super::scoring::Found;
use crate::{
    Error,
    near::{Method, Sampling},
    ranking,
};

/// The shifted method sketches this many of the most frequent words, since each takes some 2√N
/// sketches.
const SHIFTED_VOCABULARY: usize = 2000;

/// The last index of each kind that was built, with its k and seed.
#[derive(Debug, Default)]
pub(super) struct Indexes {
    blocks: Option<((usize, u64), BlockIndex)>,
    shifted: Option<((usize, u64), ShiftedIndex)>,
}

/// A set's place in an index, and its pairs.
type Probed = Result<Vec<(usize, Estimate)>, vesica_sketch::Error>;

impl Indexes {
    /// The words that share a sampled pair with `term`. The upper limits are at the first of the
    /// `levels`, and the lower at the second.
    pub(super) fn probe(
        &mut self,
        corpus: &Corpus,
        term: Term,
        Sampling { k, method, .. }: Sampling,
        seed: u64,
        gaps: Gaps,
        levels: [Confidence; 2],
    ) -> Result<Vec<Found>, Error> {
        let max_gap = corpus.settings().max_gap.into();
        gaps.check(max_gap)?;
        let terms: Vec<Term> = corpus.terms().collect();
        if method == Method::Shifted {
            let sketch = |&term: &Term| {
                Ok::<_, Error>(ShiftedSketch::new(
                    &corpus.positions(term)?,
                    Shifts::Root,
                    max_gap,
                    k,
                    seed,
                )?)
            };
            let index = cached(&mut self.shifted, (k, seed), || {
                let frequent = terms.par_iter().take(SHIFTED_VOCABULARY);
                Ok(ShiftedIndex::new(frequent.map(sketch).collect::<Result<_, _>>()?)?)
            })?;
            let ours = sketch(&term)?;
            return on_both_sides(&terms, gaps, levels, |gaps, level| {
                index.pairs(&ours, gaps, level)
            });
        }
        let sketch = |&term: &Term| corpus.gap_sketch(term, k, seed);
        let index = cached(&mut self.blocks, (k, seed), || {
            Ok(BlockIndex::new(terms.par_iter().map(sketch).collect::<Result<Vec<_>, _>>()?)?)
        })?;
        let ours = sketch(&term)?;
        on_both_sides(&terms, gaps, levels, |gaps, level| index.pairs(&ours, gaps, level))
    }
}

/// Adds up the gaps before the word and after it, so that an occurrence is not its own neighbour.
fn on_both_sides(
    terms: &[Term],
    gaps: Gaps,
    [ordinary, selective]: [Confidence; 2],
    probe: impl Fn(Gaps, Confidence) -> Probed,
) -> Result<Vec<Found>, Error> {
    let sides =
        [Gaps::new(gaps.low(), gaps.high().min(-1)), Gaps::new(gaps.low().max(1), gaps.high())];
    let mut sums = BTreeMap::new();
    for side in sides.into_iter().flatten() {
        for ((place, ordinary), (_, selective)) in
            probe(side, ordinary)?.into_iter().zip(probe(side, selective)?)
        {
            let pairs = ranking::with_low_of(ordinary, selective);
            sums.entry(terms[place]).and_modify(|sum| *sum = *sum + pairs).or_insert(pairs);
        }
    }
    Ok(sums
        .into_iter()
        .map(|(term, pairs)| Found { term, pairs, hits: hits_behind(pairs, ordinary) })
        .collect())
}

/// The Poisson count whose upper limit lies as far above it as this estimate's does.
fn hits_behind(pairs: Estimate, confidence: Confidence) -> f64 {
    let root = confidence.z() / 2.0 / ((pairs.high / pairs.value).sqrt() - 1.0);
    // The upper limit allows for one more hit than was seen.
    (root * root + 1.0).floor().clamp(1.0, pairs.value.max(1.0))
}

fn cached<K: PartialEq, T>(
    slot: &mut Option<(K, T)>,
    key: K,
    build: impl FnOnce() -> Result<T, Error>,
) -> Result<&T, Error> {
    let kept = slot.take().filter(|(known, _)| *known == key);
    Ok(&slot.insert(kept.map_or_else(|| build().map(|built| (key, built)), Ok)?).1)
}
