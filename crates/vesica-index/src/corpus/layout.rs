//! The sections of a corpus's one segment.

use rkyv::{Archive, Deserialize, Serialize};
use vesica_sketch::gapped::Positions;

use crate::{
    coding::ListShape,
    names::{self, Names},
    store::Segment,
};

/// In the stream of words, this comes before the first document and after each.
pub(super) const SEPARATOR: u32 = u32::MAX;

/// The most frequent terms, which are about two thirds of all postings, have a bit in each
/// document's row. A row is one cache line.
pub(super) const HEAD_TERMS: usize = 512;
pub(super) type HeadRow = [u64; HEAD_TERMS / 64];

#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    /// For each term, a `u32`.
    Frequencies,
    Occurrences,
    /// Each term's documents, or under a budget their front. Offsets are `u64`s that count bits.
    Postings,
    PostingOffsets,
    /// Each term's block sketch, if it has one.
    GapSketches,
    GapOffsets,
    /// Each term's places in the stream.
    Places,
    PlaceOffsets,
    /// The text as terms, and where each document starts in it.
    Stream,
    DocumentStarts,
    /// For each permuted document, a [`HeadRow`], and its other terms in ascending order.
    HeadRows,
    Tails,
    TailOffsets,
    /// Each term's cardinality filter, if it has one. These offsets count words.
    Filters,
    FilterOffsets,
}

impl Part {
    /// What a budget leaves aside, as it does names.
    pub(super) const DICTIONARY: [Self; 4] =
        [Self::Frequencies, Self::Occurrences, Self::PostingOffsets, Self::GapOffsets];
}

impl From<Part> for usize {
    fn from(part: Part) -> Self {
        names::SECTIONS + part as usize
    }
}

#[derive(Archive, Clone, Copy, Debug, Deserialize, Serialize)]
pub(super) struct Meta {
    pub(super) documents: u32,
    pub(super) terms: u32,
    pub(super) words: u32,
    pub(super) max_gap: u32,
    pub(super) gap_k: u32,
}

impl Meta {
    #[inline]
    pub(super) fn document_shape(&self) -> ListShape {
        ListShape::new(self.documents.into(), 32)
    }

    pub(super) fn place_shape(&self) -> ListShape {
        ListShape::new(self.stream_len(), 4)
    }

    pub(super) fn stream_len(&self) -> u64 {
        u64::from(self.words) + u64::from(self.documents) + 1
    }

    /// Whether the counts that size working memory are backed by the file.
    pub(super) fn fits(&self, file: &Segment, is_whole: bool) -> bool {
        Names(file).len() == u64::from(self.terms)
            && (!is_whole || file.section(Part::Stream).bytes() == 4 * self.stream_len())
    }
}

/// Turns ascending places in the stream into positions.
pub(super) fn to_positions(places: &[u32], starts: &[u32]) -> Positions {
    let mut document = 0;
    let position = |&place: &u32| {
        // Galloping suits both a frequent word and a rare one.
        let mut reach = 1;
        while starts.get(document + reach).is_some_and(|&start| start <= place) {
            reach *= 2;
        }
        document += starts[document + 1..starts.len().min(document + reach)]
            .partition_point(|&start| start <= place);
        (document as i64) << 32 | i64::from(place.wrapping_sub(starts[document]))
    };
    Positions::new(places.iter().map(position).collect())
}
