//! Each term's cardinality filter.
//!
//! Document ids are already permuted, so an id's bucket is simply its low bits. The query's filter
//! at any ratio is then its bitmap folded in half a few times, which costs next to nothing.

use vesica_kernels::{BitSet, Kernels};

use super::{Corpus, Term, layout::Part, lists::JoinedLists};
use crate::{Error, coding::ListShape, store::SegmentWriter};

/// A shorter list is counted exactly as quickly as its filter would be read.
const MIN_FREQUENCY: u64 = 16;

/// The bound exceeds the truth by about the hits over this, and the hundredth term of a text is in
/// some 3% of them, so fewer bits would seldom rule a term out.
const BITS_AN_ELEMENT: u64 = 32;

/// The words of a term's bit set. A list that is short, or is a bitmap itself, has none.
#[inline]
fn words_for(frequency: u64, shape: ListShape) -> Option<usize> {
    (frequency >= MIN_FREQUENCY && !shape.is_dense(frequency))
        .then(|| (frequency * BITS_AN_ELEMENT).next_power_of_two() as usize / 64)
}

/// Each filter is its bit set, and then the ids that found their bucket taken, a word each.
pub(super) fn write(
    postings: &JoinedLists,
    shape: ListShape,
    out: &mut SegmentWriter,
) -> Result<(), Error> {
    let mut offsets = vec![0];
    out.begin(Part::Filters);
    for ids in postings.iter().take_while(|ids| ids.len() as u64 >= MIN_FREQUENCY) {
        let mut end = offsets[offsets.len() - 1];
        if let Some(words) = words_for(ids.len() as u64, shape) {
            let mut buckets = BitSet::new(64 * words);
            let collided: Vec<u64> = ids
                .iter()
                .filter(|&&id| !buckets.insert(id as usize % (64 * words)))
                .map(|&id| id.into())
                .collect();
            out.write(buckets.words())?;
            out.write(&collided)?;
            end += (words + collided.len()) as u64;
        }
        offsets.push(end);
    }
    out.section(Part::FilterOffsets, &offsets)
}

/// The documents that a query hit, and their filter at the ratio that was last needed.
pub(super) struct QueryFilter<'a> {
    hits: &'a [u64],
    folded: Vec<u64>,
}

impl<'a> QueryFilter<'a> {
    pub(super) fn new(hits: &'a [u64]) -> Self {
        Self { hits, folded: Vec::new() }
    }

    /// At least the number of hits that hold the term, if it has a filter.
    #[inline]
    pub(super) fn bound(
        &mut self,
        corpus: &Corpus,
        term: Term,
        frequency: u64,
    ) -> Result<Option<u64>, Error> {
        let Some(words) = words_for(frequency, corpus.meta.document_shape()) else {
            return Ok(None);
        };
        let filter = corpus
            .part(Part::Filters)
            .slice::<u64>(corpus.part(Part::FilterOffsets).span(term.0)?)?;
        let (buckets, collided) = filter
            .split_at_checked(words)
            .ok_or_else(|| corpus.file.damaged("a filter is cut short"))?;
        if self.folded.len() != words {
            self.folded = vec![0; words];
            for stretch in self.hits.chunks(words) {
                self.folded.iter_mut().zip(stretch).for_each(|(folded, word)| *folded |= word);
            }
        }
        let collided_hits =
            collided.iter().filter(|&&id| BitSet::test(self.hits, id as usize)).count();
        Ok(Some(Kernels::detect().and_popcount(buckets, &self.folded) + collided_hits as u64))
    }
}
