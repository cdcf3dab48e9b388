//! Top terms by counting through the documents that were hit.
//!
//! It sums a 512-bit row of the commonest terms for each hit, and then only those other terms that
//! could still make the list.

use vesica_kernels::Kernels;

use super::{
    Term, TermQuery, TermSearcher,
    layout::{HEAD_TERMS, HeadRow, Part},
};
use crate::Error;

/// The documents are fetched this many at a time, so that their cache misses overlap.
const BATCH: usize = 255;

impl TermSearcher<'_> {
    /// Terms with their counts, among which are all the top ones.
    ///
    /// The head terms are counted first, on vector lanes. They set a bar that few other terms
    /// reach, and that the rarest cannot.
    pub(super) fn count(
        &mut self,
        hits: &[u32],
        query: &TermQuery,
    ) -> Result<Vec<(Term, u32)>, Error> {
        let (corpus, mut head, mut slices) = (self.corpus, [0; HEAD_TERMS], Vec::new());
        for batch in hits.chunks(BATCH) {
            slices.clear();
            for &id in batch {
                slices.push(
                    &corpus.part(Part::HeadRows).slice::<HeadRow>(id.into()..u64::from(id) + 1)?[0]
                        [..],
                );
            }
            Kernels::detect().add_columns(&slices, &mut head);
        }
        query.stop_words.iter().for_each(|term| {
            head.get_mut(term.0 as usize).into_iter().for_each(|count| *count = 0)
        });
        let mut ranked = head;
        let last_listed = (query.top <= HEAD_TERMS)
            .then(|| *ranked.select_nth_unstable(HEAD_TERMS - query.top).1);
        let bar = last_listed.unwrap_or(0).max(query.min_count as u32);
        let mut candidates: Vec<_> =
            (0..).map(Term).zip(head).filter(|&(_, count)| count >= bar).collect();

        let frequent_enough = self.terms_as_frequent_as(bar.into())? as usize;
        if frequent_enough <= HEAD_TERMS {
            return Ok(candidates);
        }
        self.with_counters(|counts| {
            let counts = &mut counts[..frequent_enough];
            let mut reached = Vec::new();
            let mut tails = Vec::with_capacity(hits.len());
            for batch in hits.chunks(BATCH) {
                let fetched = tails.len();
                for &id in batch {
                    let tail = corpus
                        .part(Part::Tails)
                        .slice::<u32>(corpus.part(Part::TailOffsets).span(id)?)?;
                    std::hint::black_box(tail.first().copied());
                    tails.push(tail);
                }
                for tail in &tails[fetched..] {
                    for &term in *tail {
                        let Some(count) = counts.get_mut(term as usize) else { break };
                        *count += 1;
                        if *count == bar {
                            reached.push(Term(term));
                        }
                    }
                }
            }
            reached.retain(|term| query.stop_words.binary_search(term).is_err());
            candidates.extend(reached.into_iter().map(|term| (term, counts[term.0 as usize])));

            if 16 * tails.iter().map(|tail| tail.len()).sum::<usize>() > counts.len() {
                counts.fill(0);
            } else {
                tails.iter().copied().flatten().for_each(|&term| {
                    counts.get_mut(term as usize).into_iter().for_each(|count| *count = 0)
                });
            }
            Ok(candidates)
        })
    }
}
