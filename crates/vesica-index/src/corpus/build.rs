//! Inverting the text, and writing the segment.

use std::cmp::Reverse;

use rayon::prelude::*;
use vesica_hash::Permutation;
use vesica_kernels::BitSet;

use super::{
    CorpusSettings,
    documents::Documents,
    filters,
    layout::{HEAD_TERMS, HeadRow, Meta, Part, SEPARATOR},
    lists::JoinedLists,
    sketches,
};
use crate::{
    Error, names,
    store::{SegmentEntry, SegmentWriter, archive},
};

/// The text, with its terms in their final order.
struct Text {
    stream: Vec<u32>,
    starts: Vec<u32>,
    frequencies: Vec<u32>,
    occurrences: Vec<u32>,
}

pub(super) fn write(
    documents: Documents,
    settings: &CorpusSettings,
    other_bytes: u64,
    mut out: SegmentWriter,
) -> Result<SegmentEntry, Error> {
    let (text, name_bytes) = number_terms(documents, &mut out)?;
    let meta = Meta {
        documents: text.starts.len() as u32 - 1,
        terms: text.frequencies.len() as u32,
        words: (text.stream.len() - text.starts.len()) as u32,
        max_gap: settings.max_gap,
        gap_k: settings.gap_k as u32,
    };
    out.section(Part::Frequencies, &text.frequencies)?;
    out.section(Part::Occurrences, &text.occurrences)?;
    let (places, (postings, head_rows, tails)) = rayon::join(
        || {
            JoinedLists::invert(
                &text.occurrences,
                text.stream.iter().copied().zip(0..).filter(|&(term, _)| term != SEPARATOR),
            )
        },
        || by_document(&text, Permutation::new(meta.documents.into(), settings.seed)),
    );
    let positions = sketches::Source { places: &places, starts: &text.starts, settings };

    if let Some(budget) = settings.budget {
        let taken =
            other_bytes + sketches::FIXED_BYTES + (name_bytes + 24 * u64::from(meta.terms)) / 1024;
        let (fronts, gap_sketches) = sketches::within_budget(
            &postings,
            &positions,
            budget.bytes_for(meta.words.into()),
            taken,
        )?;
        fronts.write([Part::PostingOffsets, Part::Postings], &mut out)?;
        gap_sketches.write([Part::GapOffsets, Part::GapSketches], &mut out)?;
        return out.finish(archive(&meta)?);
    }

    let write_the_rest = || {
        out.section(Part::Stream, &text.stream)?;
        out.section(Part::DocumentStarts, &text.starts)?;
        out.section(Part::HeadRows, &head_rows)?;
        out.section(Part::TailOffsets, &tails.starts)?;
        out.section(Part::Tails, &tails.values)?;
        filters::write(&postings, meta.document_shape(), &mut out)?;
        postings
            .encode(meta.document_shape())
            .write([Part::PostingOffsets, Part::Postings], &mut out)?;
        places.encode(meta.place_shape()).write([Part::PlaceOffsets, Part::Places], &mut out)
    };
    let k_if_longer =
        |term: usize| if places.get(term).len() > settings.gap_k { settings.gap_k } else { 0 };
    let (written, gap_sketches) = rayon::join(write_the_rest, || positions.encode(k_if_longer));
    written?;
    gap_sketches?.write([Part::GapOffsets, Part::GapSketches], &mut out)?;
    out.finish(archive(&meta)?)
}

/// Orders the terms by descending frequency and then by spelling, and writes their names.
fn number_terms(documents: Documents, out: &mut SegmentWriter) -> Result<(Text, u64), Error> {
    let Documents { vocabulary, mut stream } = documents;
    // For each word: its documents, its occurrences, and the last document that it was seen in.
    let (mut tallies, mut starts) = (vec![[0_u32; 3]; vocabulary.len()], Vec::new());
    for (place, &word) in (0..).zip(&stream) {
        match tallies.get_mut(word as usize) {
            Some([documents, occurrences, last]) => {
                *documents +=
                    u32::from(std::mem::replace(last, starts.len() as u32) != starts.len() as u32);
                *occurrences += 1;
            }
            None => starts.push(place + 1),
        }
    }
    let mut order: Vec<usize> = (0..tallies.len()).filter(|&word| tallies[word][0] > 0).collect();
    order.par_sort_unstable_by_key(|&word| (Reverse(tallies[word][0]), &vocabulary[word]));
    let mut terms = vec![0; tallies.len()];
    (0..).zip(&order).for_each(|(term, &word)| terms[word] = term);
    stream
        .par_iter_mut()
        .for_each(|word| *word = terms.get(*word as usize).copied().unwrap_or(SEPARATOR));

    let name_bytes =
        names::write(&order.iter().map(|&word| &*vocabulary[word]).collect::<Vec<_>>(), out)?;
    let [frequencies, occurrences] =
        [0, 1].map(|tally| order.iter().map(|&word| tallies[word][tally]).collect());
    Ok((Text { stream, starts, frequencies, occurrences }, name_bytes))
}

/// Each term's permuted documents, and each permuted document's head row and other terms.
fn by_document(text: &Text, permutation: Permutation) -> (JoinedLists, Vec<HeadRow>, JoinedLists) {
    let mut head_rows = Vec::new();
    let mut tails = JoinedLists { values: Vec::new(), starts: vec![0] };
    let mut tail = Vec::new();
    for document in (0..permutation.universe()).filter_map(|id| permutation.invert(id)) {
        let mut row = HeadRow::default();
        for &term in text.stream[text.starts[document as usize] as usize..]
            .iter()
            .take_while(|&&term| term != SEPARATOR)
        {
            match term as usize {
                head @ ..HEAD_TERMS => BitSet::view_mut(&mut row).set(head, true),
                _ => tail.push(term),
            }
        }
        tail.sort_unstable();
        tail.dedup();
        head_rows.push(row);
        tails.values.append(&mut tail);
        tails.starts.push(tails.values.len() as u64);
    }
    let pairs = (0..).zip(head_rows.iter().zip(tails.iter())).flat_map(|(id, (row, tail))| {
        let head = BitSet::ones(row).map(|term| term as u32);
        head.chain(tail.iter().copied()).map(move |term| (term, id))
    });
    (JoinedLists::invert(&text.frequencies, pairs), head_rows, tails)
}
