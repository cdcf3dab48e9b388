//! The words around a word, read from the stream of the text.

use std::ops::Range;

use vesica_estimate::Clusters;
use vesica_sketch::gapped::{BlockSketch, Gaps};

use super::{
    Term, TermSearcher,
    layout::{Part, SEPARATOR},
};
use crate::{Confidence, Error, Estimate};

/// A position is its document, above this many bits for its place in the document.
const POSITION_BITS: u32 = 32;

impl TermSearcher<'_> {
    /// Every term that stands at one of `gaps` from `term`, with the number of such pairs.
    ///
    /// An occurrence is not its own neighbour.
    ///
    /// # Errors
    ///
    /// [`Error::SketchesOnly`] if the corpus was built under a budget, and [`Error::Damaged`] if a
    /// page that is read fails its checksum.
    pub fn neighbours(&mut self, term: Term, gaps: Gaps) -> Result<Vec<(Term, u64)>, Error> {
        let corpus = self.corpus;
        let places = corpus.place_list(term)?.to_vec();
        let stream = corpus.part(Part::Stream).slice::<u32>(0..corpus.meta.stream_len())?;
        let Window { before, after } = Window::of(gaps);
        // A word's pairs can outnumber the words of the text, so the counters are wide.
        let mut counts = vec![0_u64; corpus.meta.terms as usize];
        let mut count =
            |&term: &u32| counts.get_mut(term as usize).into_iter().for_each(|count| *count += 1);
        for place in places {
            let (earlier, later) = stream.split_at(place as usize);
            earlier
                .iter()
                .rev()
                .take(before.end)
                .take_while(|&&term| term != SEPARATOR)
                .skip(before.start)
                .for_each(&mut count);
            later[1..]
                .iter()
                .take(after.end)
                .take_while(|&&term| term != SEPARATOR)
                .skip(after.start)
                .for_each(&mut count);
        }
        Ok(corpus.terms().zip(counts).filter(|&(_, pairs)| pairs > 0).collect())
    }

    /// Estimates the same from a word's block sketch, for the `top` terms by `score`.
    ///
    /// The stream is the inverted index from a position to its word, and is probed only around the
    /// sampled positions. `score` is given a term and its estimated pairs, and may rule it out.
    ///
    /// # Errors
    ///
    /// Those of [`TermSearcher::sampled_clusters`], and those of `score`.
    pub fn sampled_neighbours(
        &mut self,
        sketch: &BlockSketch,
        gaps: Gaps,
        top: usize,
        mut score: impl FnMut(Term, f64) -> Result<Option<f64>, Error>,
        confidence: Confidence,
    ) -> Result<Vec<(Term, Estimate)>, Error> {
        let best = |counts: &[(Term, u64)]| {
            let mut scored = Vec::new();
            for &(term, pairs) in counts {
                scored
                    .extend(score(term, pairs as f64 / sketch.rate())?.map(|score| (score, term)));
            }
            if (1..scored.len()).contains(&top) {
                // Ties stay in, for the caller to break.
                let (_, &mut (last, _), _) =
                    scored.select_nth_unstable_by(top - 1, |a, b| b.0.total_cmp(&a.0));
                scored.retain(|&(score, _)| score >= last);
            }
            Ok(scored.into_iter().map(|(_, term)| term).collect())
        };
        let clusters = self.sampled_clusters(sketch, gaps, best)?.into_iter();
        clusters
            .map(|(term, clusters)| Ok((term, clusters.total(sketch.rate(), confidence)?)))
            .collect()
    }

    /// The sampled pairs, block by block, of the terms that `choose` picks. It is given every term
    /// that the sample meets, with its sampled pairs.
    ///
    /// ```
    /// use vesica_index::{CorpusSettings, CorpusWriter};
    /// use vesica_sketch::gapped::Gaps;
    ///
    /// let folder = tempfile::tempdir()?;
    /// let mut writer = CorpusWriter::create(&folder, CorpusSettings::default())?;
    /// writer.add(["green", "tea", "green", "tea"])?;
    /// let corpus = writer.commit()?;
    /// let sketch = corpus.gap_sketch(corpus.term("green")?.unwrap(), 100, 1)?;
    /// let all = |counts: &[(_, u64)]| Ok(counts.iter().map(|&(term, _)| term).collect());
    /// let clusters = corpus.searcher()?.sampled_clusters(&sketch, Gaps::point(1), all)?;
    /// assert_eq!(clusters[0].1.sum(), 2.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if a gap is too long for the sketch, [`Error::Damaged`], and those of `choose`.
    pub fn sampled_clusters(
        &mut self,
        sketch: &BlockSketch,
        gaps: Gaps,
        choose: impl FnOnce(&[(Term, u64)]) -> Result<Vec<Term>, Error>,
    ) -> Result<Vec<(Term, Clusters)>, Error> {
        gaps.check(sketch.max_gap())?;
        let seen = self.seen_around(sketch, gaps)?;
        self.with_counters(|counters| {
            let mut chosen = choose(&seen.counts(counters))?;
            chosen.retain(|term| (term.0 as usize) < counters.len());
            let clusters = seen.clusters_of(&chosen, counters);
            Ok(chosen.into_iter().zip(clusters).collect())
        })
    }

    fn seen_around(&self, sketch: &BlockSketch, gaps: Gaps) -> Result<Seen, Error> {
        let corpus = self.corpus;
        let Window { before, after } = Window::of(gaps);
        // All the windows are found before any is read, so that the reads overlap in the cache.
        let mut windows = Vec::new();
        let mut window_ends = Vec::new();
        for block in sketch.blocks() {
            for &position in block {
                let document = u64::from((position >> POSITION_BITS) as u32);
                let starts =
                    corpus.part(Part::DocumentStarts).slice::<u32>(document..document + 2)?;
                let start = u64::from(starts[0]);
                let separator = u64::from(starts[1]).saturating_sub(1);
                let place = start + u64::from(position as u32);
                let back = |distance: usize| place.saturating_sub(distance as u64).max(start);
                let ahead =
                    |distance: usize| (place + 1).saturating_add(distance as u64).min(separator);
                windows.extend([
                    back(before.end)..back(before.start),
                    ahead(after.start)..ahead(after.end),
                ]);
            }
            window_ends.push(windows.len());
        }
        let mut seen = Seen::default();
        let mut start = 0;
        for end in window_ends {
            for window in &windows[start..end] {
                seen.terms.extend(corpus.part(Part::Stream).slice::<u32>(window.clone())?);
            }
            seen.block_ends.push(seen.terms.len());
            start = end;
        }
        if seen.terms.iter().any(|&term| term >= corpus.meta.terms) {
            return Err(corpus.file.damaged("its text has an unknown term"));
        }
        Ok(seen)
    }
}

/// The words around a sketch's positions, one block after another.
#[derive(Default)]
struct Seen {
    terms: Vec<u32>,
    block_ends: Vec<usize>,
}

/// Both methods borrow a counter for every term, and leave them all at 0.
impl Seen {
    /// Each term that was seen, and how often.
    fn counts(&self, counters: &mut [u32]) -> Vec<(Term, u64)> {
        self.terms.iter().for_each(|&term| counters[term as usize] += 1);
        let take =
            |&term: &u32| (Term(term), u64::from(std::mem::take(&mut counters[term as usize])));
        self.terms.iter().map(take).filter(|&(_, pairs)| pairs > 0).collect()
    }

    /// For each of `chosen`, how often it was seen in each block.
    fn clusters_of(&self, chosen: &[Term], slot_of: &mut [u32]) -> Vec<Clusters> {
        // A chosen term's slot is its place, from 1.
        (1..).zip(chosen).for_each(|(slot, term)| slot_of[term.0 as usize] = slot);
        let mut clusters = vec![Clusters::default(); chosen.len()];
        let mut slots = Vec::new();
        let mut start = 0;
        for &end in &self.block_ends {
            slots.clear();
            slots.extend(
                self.terms[start..end]
                    .iter()
                    .map(|&term| slot_of[term as usize])
                    .filter(|&slot| slot > 0),
            );
            slots.sort_unstable();
            for run in slots.chunk_by(u32::eq) {
                clusters[run[0] as usize - 1].add(run.len() as u64);
            }
            start = end;
        }
        chosen.iter().for_each(|term| slot_of[term.0 as usize] = 0);
        clusters
    }
}

/// On each side of a word, the words that count. The nearest is number 0.
struct Window {
    before: Range<usize>,
    after: Range<usize>,
}

impl Window {
    fn of(gaps: Gaps) -> Self {
        let side = |near: i64, far: i64| {
            let far = usize::try_from(far).unwrap_or(0);
            usize::try_from(near.max(1) - 1).unwrap_or(far).min(far)..far
        };
        Self {
            before: side(gaps.high().saturating_neg(), gaps.low().saturating_neg()),
            after: side(gaps.low(), gaps.high()),
        }
    }
}
