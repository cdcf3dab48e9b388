//! Top terms by Takuma and Yanagisawa's scan down the vocabulary.

use std::{cmp::Reverse, collections::BinaryHeap};

use vesica_kernels::{BitSet, Kernels};

use super::{Term, TermMethod, TermQuery, TermSearcher, TopTerms, filters::QueryFilter};
use crate::Error;

impl TermSearcher<'_> {
    /// Terms with their counts, among which are all the top ones. The work is tallied in `answer`.
    pub(super) fn scan(
        &self,
        hits: &[u64],
        query: &TermQuery,
        answer: &mut TopTerms,
    ) -> Result<Vec<(Term, u32)>, Error> {
        let corpus = self.corpus;
        let mut filter = QueryFilter::new(hits);
        let mut best = BinaryHeap::new();
        let mut candidates = Vec::new();
        let mut bar = query.min_count;
        for term in corpus.terms().filter(|term| query.stop_words.binary_search(term).is_err()) {
            // A term that only equals the bar may still win by its spelling.
            let frequency = corpus.frequency(term)?;
            if frequency < bar {
                break;
            }
            if answer.method == TermMethod::Filter
                && best.len() == query.top
                && let Some(bound) = filter.bound(corpus, term, frequency)?
            {
                answer.filtered += 1;
                if bound < bar {
                    answer.skipped += 1;
                    continue;
                }
            }

            let list = corpus.document_list(term)?;
            let mut count = 0;
            match list.bitmap() {
                Some(bitmap) => count = Kernels::detect().and_popcount(bitmap, hits),
                None => {
                    list.for_each_below(usize::MAX, |id| count += u64::from(BitSet::test(hits, id)))
                }
            }
            answer.intersected += 1;
            if count >= bar {
                candidates.push((term, count as u32));
                best.push(Reverse(count));
                if best.len() > query.top {
                    best.pop();
                }
                bar = best.peek().filter(|_| best.len() == query.top).map_or(bar, |least| least.0);
            }
        }
        candidates.retain(|&(_, count)| u64::from(count) >= bar);
        Ok(candidates)
    }
}
