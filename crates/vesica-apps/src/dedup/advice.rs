//! Noticing that a default has grouped documents which a reader might not.

use std::num::NonZeroUsize;

use rayon::prelude::*;
use vesica_index::Threshold;

use super::{
    Similarity, Unit,
    engine::{Documents, Fraction, Linked},
    read::Shingling,
};
use crate::{Error, Note};

/// The order of words is looked at in about so many documents.
const ORDER_SAMPLE: usize = 2000;

/// The later members of groups, each with the first of its group.
fn later_members<'a>(
    linked: &'a Linked,
    documents: &Documents,
) -> impl ParallelIterator<Item = [u32; 2]> + use<'a> {
    let with_first = |member| [member, linked.groups.first(member)];
    (0..documents.store.len())
        .into_par_iter()
        .map(with_first)
        .filter(|[member, first]| member != first)
}

pub(super) fn on_chains(
    linked: &Linked,
    documents: &Documents,
    threshold: Threshold,
) -> Result<Option<Note>, Error> {
    // The number that are unlike their first, and the least similarity.
    const NONE: (u64, f64) = (0, 1.0);
    let unlike = |[member, first]: [u32; 2]| {
        let similarity =
            Fraction::jaccard(linked.sets.get(member)?.hashes(), linked.sets.get(first)?.hashes());
        Ok::<_, Error>(if similarity.reaches(threshold) { NONE } else { (1, similarity.value()) })
    };
    let (documents, least) = later_members(linked, documents)
        .map(unlike)
        .try_reduce(|| NONE, |a, b| Ok((a.0 + b.0, a.1.min(b.1))))?;
    Ok((documents > 0).then_some(Note::Chained { documents, least }))
}

pub(super) fn on_word_order(
    linked: &Linked,
    documents: &Documents,
    words: Shingling,
    by: Similarity,
) -> Result<Option<Note>, Error> {
    if words.width.get() > 1 || words.unit != Unit::Tokens {
        return Ok(None);
    }
    let mut pairs_of_words = words;
    pairs_of_words.width = NonZeroUsize::MIN.saturating_add(1);
    let similarity = |shingling: Shingling, pair: [u32; 2]| {
        let mut sets = [Vec::new(), Vec::new()];
        for (set, id) in sets.iter_mut().zip(pair) {
            shingling.push(documents.store.get(id)?.bytes(), set);
            set.sort_unstable();
            set.dedup();
        }
        let jaccard = Fraction::jaccard(&sets[0], &sets[1]);
        Ok::<_, Error>(match by {
            Similarity::Jaccard => jaccard.value(),
            Similarity::Containment => f64::from(jaccard.shared) / sets[1].len() as f64,
        })
    };
    // Edits alone leave about the square of the words' similarity to the pairs of words.
    let is_reordered =
        |pair| Ok(similarity(pairs_of_words, pair)? < similarity(words, pair)?.powi(2) / 2.0);
    let stride = later_members(linked, documents).count().div_ceil(ORDER_SAMPLE).max(1) as u64;
    let sampled = later_members(linked, documents)
        .filter(|&[member, _]| vesica_hash::mix64(member.into()).is_multiple_of(stride));
    let is_any = sampled.map(is_reordered).try_reduce(|| false, |a, b| Ok::<_, Error>(a || b))?;
    Ok(is_any.then_some(Note::WordOrderIgnored))
}
