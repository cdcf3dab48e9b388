//! The words around a word, read from the stream of the text.

use vesica_estimate::Clusters;
use vesica_sketch::gapped::{BlockSketch, Gaps};

use super::{
    Term, TermSearcher,
    layout::{Part, SEPARATOR},
};
use crate::{Confidence, Error, Estimate};

impl TermSearcher<'_> {
    /// Every term that stands at one of `gaps` from `term`, with the number of such pairs.
    ///
    /// An occurrence is not its own neighbour.
    pub fn neighbours(&mut self, term: Term, gaps: Gaps) -> Result<Vec<(Term, u64)>, Error> {
        let corpus = self.corpus;
        let places = corpus.place_list(term)?.to_vec();
        let stream = corpus.part(Part::Stream).slice::<u32>(0..corpus.meta.stream_len())?;
        let [before, after] = distances(gaps);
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
    pub fn sampled_neighbours(
        &mut self,
        sketch: &BlockSketch,
        gaps: Gaps,
        top: usize,
        mut score: impl FnMut(Term, f64) -> Result<Option<f64>, Error>,
        confidence: Confidence,
    ) -> Result<Vec<(Term, Estimate)>, Error> {
        gaps.check(sketch.max_gap())?;
        let (corpus, [before, after]) = (self.corpus, distances(gaps));
        let (mut seen, mut block_ends) = (Vec::new(), Vec::new());
        let mut windows = Vec::new();
        for block in sketch.blocks() {
            for &position in block {
                let document = (position >> 32) as u32 as u64;
                let ends =
                    corpus.part(Part::DocumentStarts).slice::<u32>(document..document + 2)?;
                let [start, end] = [u64::from(ends[0]), u64::from(ends[1]).saturating_sub(1)];
                let place = start + u64::from(position as u32);
                let back = |distance: usize| place.saturating_sub(distance as u64).max(start);
                let ahead = |distance: usize| (place + 1).saturating_add(distance as u64).min(end);
                windows.extend([
                    back(before.end)..back(before.start),
                    ahead(after.start)..ahead(after.end),
                ]);
            }
            block_ends.push(windows.len());
        }
        let mut start = 0;
        for end in &mut block_ends {
            for window in &windows[std::mem::replace(&mut start, *end)..*end] {
                seen.extend(corpus.part(Part::Stream).slice::<u32>(window.clone())?);
            }
            *end = seen.len();
        }
        if seen.iter().any(|&term| term >= corpus.meta.terms) {
            return Err(corpus.file.damaged("its text has an unknown term"));
        }

        self.with_counters(|counts| {
            seen.iter().for_each(|&term| counts[term as usize] += 1);
            let mut scored = Vec::new();
            for &term in &seen {
                let pairs = std::mem::take(&mut counts[term as usize]);
                if pairs > 0 {
                    scored.extend(
                        score(Term(term), f64::from(pairs) / sketch.rate())?
                            .map(|score| (score, Term(term))),
                    );
                }
            }
            if (1..scored.len()).contains(&top) {
                // Ties stay in, for the caller to break.
                let last = scored.select_nth_unstable_by(top - 1, |a, b| b.0.total_cmp(&a.0)).1.0;
                scored.retain(|&(score, _)| score >= last);
            }

            // Only the terms that are returned need their counts block by block.
            (1..).zip(&scored).for_each(|(slot, (_, term))| counts[term.0 as usize] = slot);
            let (mut clusters, mut slots, mut start) =
                (vec![Clusters::default(); scored.len()], Vec::new(), 0);
            for &end in &block_ends {
                slots.clear();
                slots.extend(
                    seen[std::mem::replace(&mut start, end)..end]
                        .iter()
                        .map(|&term| counts[term as usize])
                        .filter(|&slot| slot > 0),
                );
                slots.sort_unstable();
                slots
                    .chunk_by(u32::eq)
                    .for_each(|run| clusters[run[0] as usize - 1].add(run.len() as u64));
            }
            scored.iter().for_each(|(_, term)| counts[term.0 as usize] = 0);
            scored
                .iter()
                .zip(clusters)
                .map(|(&(_, term), clusters)| {
                    Ok((term, clusters.total(sketch.rate(), confidence)?))
                })
                .collect()
        })
    }
}

/// How many words to pass over and how far to go, before the word and after it.
fn distances(gaps: Gaps) -> [std::ops::Range<usize>; 2] {
    let side = |near: i64, far: i64| {
        let far = usize::try_from(far).unwrap_or(0);
        usize::try_from(near.max(1) - 1).unwrap_or(far).min(far)..far
    };
    [side(gaps.high().saturating_neg(), gaps.low().saturating_neg()), side(gaps.low(), gaps.high())]
}
