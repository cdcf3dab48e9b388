//! Noticing a join that is missed because its two columns spell their values differently.

use foldhash::HashMap;
use rayon::prelude::*;
use vesica_index::Threshold;
use vesica_input::Cleaner;
use vesica_sketch::{Hasher, Normalization};

use super::{Column, names::Likeness, tally::Kind};
use crate::{
    Note,
    advice::spellings::{cleaner_for, fewest_that_help, folds_that_change},
};

/// A hash that more columns than this hold, such as that of 1, tells none of them apart.
const MOST_HOLDERS: usize = 64;
/// The pairs that are looked at closely, and the notes that are given.
const MOST_TRIED: usize = 20;
const MOST_NOTES: usize = 3;

/// The notes on the pairs that would gain most from a fold, and then reach `threshold`.
pub(super) fn notes(columns: &[Column], threshold: Threshold) -> Vec<Note> {
    let note = |[child, parent]: [&Column; 2]| {
        let in_use = child.sketch.scheme().normalization;
        let as_read = cleaner_for(in_use);
        let sampled = |key: &[u8]| parent.sketch.hashes().binary_search(&hash(key)).is_ok();
        let shared = |cleaner: &Cleaner| {
            let mut first: Vec<_> = parent.head.iter().map(|value| cleaner.clean(value)).collect();
            first.sort_unstable();
            let is_held = |value: &&Vec<u8>| {
                let key = cleaner.clean(value);
                first.binary_search(&key).is_ok() || sampled(&key) || sampled(&as_read.clean(value))
            };
            child.head.iter().filter(is_held).count()
        };
        let folds =
            folds_that_change(child.head.iter().chain(&parent.head).map(Vec::as_slice), in_use);
        let (folds, [shared, shared_if_folded]) = fewest_that_help(folds, in_use, shared)?;
        let sets = [child.name.clone(), parent.name.clone()];
        // Only a sample of a large parent is known.
        let could_be_seen = child.head.len() as f64 * parent.sketch.rate();
        threshold
            .is_reached(shared_if_folded as f64, could_be_seen)
            .then_some(Note::SpelledDifferently { sets, folds, shared, shared_if_folded })
    };
    candidates(columns).into_iter().take(MOST_TRIED).filter_map(note).take(MOST_NOTES).collect()
}

/// The pairs of a child and a key in which a folded first value of one is a value of the other,
/// those with the most such values first.
fn candidates(columns: &[Column]) -> Vec<[&Column; 2]> {
    let cleaner = cleaner_for(Normalization::ALL);
    let changed_by_folding = |column: &Column| {
        let folded = column.head.iter().map(|value| (value, cleaner.clean(value)));
        folded.filter(|(value, key)| ***value != **key).map(|(_, key)| hash(&key)).collect()
    };
    let changed: Vec<Vec<u64>> = columns.par_iter().map(changed_by_folding).collect();
    let mut holders = HashMap::<u64, Vec<usize>>::default();
    for (column, hashes) in changed.iter().enumerate() {
        hashes.iter().for_each(|&hash| holders.entry(hash).or_default().push(column));
    }
    holders.retain(|_, columns| columns.len() <= MOST_HOLDERS);

    let is_key = |column: usize| columns[column].is_nearly_unique();
    let pairs_with = |own: usize| {
        let mut met = HashMap::<usize, usize>::default();
        for hash in columns[own].sketch.hashes().iter().chain(&changed[own]) {
            holders
                .get(hash)
                .into_iter()
                .flatten()
                .for_each(|&other| *met.entry(other).or_default() += 1);
        }
        let pair = move |(other, values): (usize, usize)| {
            let is_own_parent = is_key(own)
                && (!is_key(other)
                    || (columns[own].distinct, own) > (columns[other].distinct, other));
            let [child, parent] = if is_own_parent { [other, own] } else { [own, other] };
            let is_join = is_key(parent)
                && !is_amount_among_counters(&columns[child], &columns[parent])
                && columns[own].table() != columns[other].table();
            is_join.then_some((std::cmp::Reverse(values), child, parent))
        };
        met.into_iter().filter_map(pair)
    };
    let mut pairs: Vec<_> = (0..columns.len()).into_par_iter().flat_map_iter(pairs_with).collect();
    pairs.par_sort_unstable();
    let mut seen = foldhash::HashSet::default();
    pairs.retain(|&(_, child, parent)| seen.insert([child, parent]));
    pairs.into_iter().map(|(_, child, parent)| [&columns[child], &columns[parent]]).collect()
}

/// Round amounts such as 500.00 would match any long counter.
fn is_amount_among_counters(child: &Column, parent: &Column) -> bool {
    let likeness = child.words.points_to(&parent.words, parent.is_identifier).likeness;
    child.is_incidental()
        && !child.words.is_anonymous
        && parent.kind == Kind::Integer
        && likeness == Likeness::None
}

fn hash(key: &[u8]) -> u64 {
    Hasher::default().hash_bytes(key)
}
