//! Choosing among the candidates for the schema as a whole.

use foldhash::{HashMap, HashSet};

use super::{Column, candidates::Candidate, names::Likeness, score::LIKELY};

/// A demoted score is multiplied by this, which puts any below [`LIKELY`].
const DEMOTED: f64 = 0.45;
/// With fewer values in common, a match with a column that only happens to be unique says little.
const LEAST_VALUES_FOR_OTHER_KEY: f64 = 5.0;

/// Why a candidate that would be likely alone is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Demotion {
    BetterParent,
    /// Two keys cannot each be the other's parent.
    Circle,
    /// It repeats an attribute of a table that is already referred to, or is too small to tell.
    CopiedAttribute,
}

/// Leaves each child at most one likely parent, and sorts the candidates, the best first.
pub(super) fn choose(candidates: &mut [Candidate], columns: &[Column]) {
    // Of two keys that hold each other, the one whose table is named after the other's is the child.
    let is_backward = |candidate: &Candidate| {
        let [child, parent] =
            [&candidate.child, &candidate.parent].map(|key| &columns[key[0]].words);
        !child.extends_table_of(parent)
    };
    candidates.sort_by(|a, b| {
        b.score
            .total_cmp(&a.score)
            .then_with(|| is_backward(a).cmp(&is_backward(b)))
            .then_with(|| a.order(b, columns))
    });
    let likely = candidates.partition_point(|candidate| candidate.score >= LIKELY);

    let tables_of = |candidate: &Candidate| {
        [&candidate.child, &candidate.parent].map(|key| columns[key[0]].table_id)
    };
    let is_to_identifier = |candidate: &&Candidate| columns[candidate.parent[0]].is_identifier;
    let linked: HashSet<[u64; 2]> =
        candidates[..likely].iter().filter(is_to_identifier).map(tables_of).collect();
    let is_copy = |candidate: &Candidate| {
        let (&[child], &[parent]) = (&candidate.child[..], &candidate.parent[..]) else {
            return false;
        };
        let [from, to] = tables_of(candidate);
        let pointing = candidate.evidence.pointing;
        let is_named = pointing.names_table && pointing.likeness >= Likeness::Role;
        let is_weak = from == to
            || columns[child].distinct < LEAST_VALUES_FOR_OTHER_KEY
            || pointing.likeness == Likeness::None;
        !columns[parent].is_identifier
            && !is_named
            && (is_weak || linked.contains(&[from, to]) || linked.contains(&[to, from]))
    };

    let mut parents = HashMap::<Vec<usize>, Vec<usize>>::default();
    for candidate in &mut candidates[..likely] {
        let child = in_order(&candidate.child);
        let parent = in_order(&candidate.parent);
        candidate.demotion = if is_copy(candidate) {
            Some(Demotion::CopiedAttribute)
        } else if parents.contains_key(&child) {
            Some(Demotion::BetterParent)
        } else if std::iter::successors(Some(&parent), |key| parents.get(*key))
            .any(|key| *key == child)
        {
            Some(Demotion::Circle)
        } else {
            parents.insert(child, parent);
            None
        };
        if candidate.demotion.is_some() {
            candidate.score *= DEMOTED;
        }
    }
    candidates.sort_by(|a, b| a.order(b, columns));
}

fn in_order(key: &[usize]) -> Vec<usize> {
    let mut key = key.to_vec();
    key.sort_unstable();
    key
}
