//! How much an inclusion looks like a foreign key.

use super::Column;

/// The product of four things that a foreign key needs, each from 0 to 1.
pub(super) fn score(child: &Column, parent: &Column, containment: f64) -> f64 {
    let by_name = child.words.refers_to(&parent.words);
    let by_values = evidence_of_values(child, parent, containment);
    let evidence = 1.0 - (1.0 - 0.9 * by_name) * (1.0 - 0.7 * by_values);
    // A table's own key seldom refers to another, unless its name says so.
    let is_own_key = uniqueness(child) > 0.95 && child.words.is_own_key();
    let may_refer = if is_own_key { 0.15 + 0.35 * by_name } else { 1.0 };
    containment.powi(2) * keyness(parent) * evidence * may_refer
}

/// A key has a different value in every row.
pub(super) fn uniqueness(column: &Column) -> f64 {
    (column.distinct / column.tally.rows as f64).min(1.0)
}

fn keyness(parent: &Column) -> f64 {
    let by_name = match (parent.words.is_own_key(), parent.words.marks_key) {
        (true, _) => 1.0,
        (false, true) => 0.7,
        (false, false) => 0.5,
    };
    uniqueness(parent).powi(4) * by_name
}

/// How unlikely the shared values are to be an accident.
///
/// Counters and measurements contain each other by accident, so for them only covering much of the
/// parent counts, and little. Many shared words, or long numbers, are hard to explain away.
fn evidence_of_values(child: &Column, parent: &Column, containment: f64) -> f64 {
    let shared = containment * child.distinct;
    let (coverage, plenty) = ((shared / parent.distinct).min(1.0), shared / (shared + 5.0));
    let is_most = |count: u64| 2 * count > child.tally.values;
    let is_sparse = 10_f64.powf(parent.tally.bytes as f64 / parent.tally.values as f64)
        > 1000.0 * parent.distinct;
    let weight = if is_most(child.tally.quantities) {
        0.2
    } else if is_most(child.tally.integers) && !is_sparse {
        if child.words.marks_key { 0.4 } else { 0.2 }
    } else {
        1.0
    };
    weight * plenty * (0.3 + 0.7 * coverage)
}
