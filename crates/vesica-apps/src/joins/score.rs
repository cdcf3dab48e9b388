//! How much one column in another looks like a foreign key. `docs/mathematics.md` has the formula.

use super::{
    Column,
    names::{Likeness, Pointing},
    postings::divergence,
    tally::Kind,
};

/// From this score up, a reference is likely.
pub const LIKELY: f64 = 0.5;

/// The most that names alone, and values alone, can show.
const BY_NAMES_AT_MOST: f64 = 0.9;
const BY_VALUES_AT_MOST: f64 = 0.85;
/// A name that many tables may have counts a little less than one that names the parent's table.
const WITHOUT_TABLE_NAME: f64 = 0.9;
/// Values that would fall in the parent by chance less than once in e^9 times, or 8,000, did not.
const SURPRISE: f64 = 9.0;
/// A parent with more of its range's integers is runs of a counter, which meet other runs by chance.
const MOST_SPARSE_DENSITY: f64 = 0.3;

// The keyness of a parent that is not its table's identifier.
const OTHER_KEY: f64 = 0.85;
const UNIQUE_QUANTITY: f64 = 0.3;
const INCIDENTAL: f64 = 0.05;
/// With so many rows, a column is as likely to be unique by chance as by design.
const ROWS_UNIQUE_BY_CHANCE: f64 = 3.0;

// How much it counts that counters or dates fit their parent, by the child's name.
const FIT_IF_ANONYMOUS: f64 = 1.0;
const FIT_IF_MARKED: f64 = 0.8;
const FIT_OTHERWISE: f64 = 0.35;
/// The evidence of a hierarchy within one table.
const HIERARCHY: f64 = 0.9;
/// That of a column which is marked as a key, names no table and has nulls, within its own table.
const OPTIONAL_SELF_REFERENCE: f64 = 0.75;

// What is left of the score of a table's own identifier as a child.
const OWN_COUNTER: f64 = 0.15;
const OWN_CODES: f64 = 0.75;

/// What the child's values say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    /// They would not be in the parent by accident.
    Telling,
    Spread,
    /// They keep to a small stretch of the parent, as a count does.
    Bunched,
    Hierarchy,
    Measurements,
}

/// What a score is made of.
#[derive(Clone, Copy, Debug)]
pub(super) struct Evidence {
    pub(super) pointing: Pointing,
    pub(super) fit: Fit,
    /// Whether the child is the key of its own table.
    pub(super) is_own_key: bool,
    /// The score, were the containment and the parent's uniqueness complete.
    pub(super) strength: f64,
}

impl Evidence {
    pub(super) fn score(&self, containment: f64, uniqueness: f64) -> f64 {
        containment.powi(2) * uniqueness.powi(4) * self.strength
    }
}

/// No score with this parent is higher.
pub(super) fn keyness(parent: &Column) -> f64 {
    parent.uniqueness().powi(4) * role(parent)
}

fn role(parent: &Column) -> f64 {
    let by_design = parent.rows as f64 / (parent.rows as f64 + ROWS_UNIQUE_BY_CHANCE);
    if parent.is_identifier {
        1.0
    } else if parent.is_incidental() {
        INCIDENTAL
    } else if parent.kind == Kind::Integer && !parent.words.suggests_key() {
        UNIQUE_QUANTITY * by_design
    } else {
        OTHER_KEY * by_design
    }
}

pub(super) fn evidence(child: &Column, parent: &Column, containment: f64) -> Evidence {
    let mut pointing = child.words.points_to(&parent.words, parent.is_identifier);
    let (fit, by_values) = by_values(child, parent, containment);
    let is_own_key = child.is_identifier && (child.words.is_own || child.words.is_anonymous);
    let is_in_same_table = child.table_id == parent.table_id;
    if is_in_same_table && !child.words.marks_key && fit != Fit::Hierarchy {
        // Every attribute of a table may bear its name.
        pointing = Pointing::default();
    }
    let mut by_names = pointing.likeness.weight();
    if !pointing.names_table {
        by_names *= WITHOUT_TABLE_NAME;
    }
    // `num_orders` counts orders, so a number that is not marked as a key needs its values to agree.
    if child.kind != Kind::Text && !child.words.marks_key && fit == Fit::Bunched {
        by_names *= if pointing.likeness == Likeness::Same { 0.7 } else { 0.4 };
    }
    let may_refer = match fit {
        _ if child.is_incidental() => INCIDENTAL,
        Fit::Telling if is_own_key => OWN_CODES,
        _ if is_own_key => OWN_COUNTER,
        _ => 1.0,
    };
    let strength = role(parent) * may_refer * combined(by_names, by_values);
    Evidence { pointing, fit, is_own_key, strength }
}

/// Either kind of evidence is enough.
pub(super) fn combined(by_names: f64, by_values: f64) -> f64 {
    1.0 - (1.0 - BY_NAMES_AT_MOST * by_names) * (1.0 - BY_VALUES_AT_MOST * by_values)
}

/// From 0 to 1: how unlikely the shared values are to be an accident.
pub(super) fn by_values(child: &Column, parent: &Column, containment: f64) -> (Fit, f64) {
    let shared = containment * child.distinct;
    let coverage = (shared / parent.distinct).min(1.0);
    let plenty = shared / (shared + 1.5);
    let (fit, evidence) = match child.kind {
        Kind::Fraction if !child.words.marks_key => (Fit::Measurements, 0.0),
        Kind::Time => (Fit::Spread, weight_of_fit(child).min(FIT_IF_MARKED) * plenty * coverage),
        Kind::Integer if !is_surprising(child, parent, containment) => {
            let spread = spread(child, parent);
            let fit = if spread >= 0.5 { Fit::Spread } else { Fit::Bunched };
            (fit, weight_of_fit(child) * plenty * spread.powi(2) * (0.7 + 0.3 * coverage))
        }
        _ => (Fit::Telling, plenty * (0.8 + 0.2 * coverage)),
    };
    if child.table_id != parent.table_id || fit == Fit::Measurements {
        return (fit, evidence);
    }
    let has_root = child.nulls() > 0 && !child.words.names_other_table && parent.is_identifier;
    let has_few_roots = 2 * child.nulls() < child.rows;
    if has_root
        && child.hierarchy_over.contains(&parent.place)
        && (has_few_roots || child.words.marks_key)
    {
        (Fit::Hierarchy, evidence.max(HIERARCHY * plenty.sqrt()))
    } else if has_root && child.words.marks_key {
        (fit, evidence.max(OPTIONAL_SELF_REFERENCE))
    } else {
        // Another table's key is the likelier parent of the same numbers.
        (fit, evidence * FIT_IF_MARKED)
    }
}

fn weight_of_fit(child: &Column) -> f64 {
    if child.words.is_anonymous {
        FIT_IF_ANONYMOUS
    } else if child.words.marks_key && !child.words.names_other_table {
        FIT_IF_MARKED
    } else {
        FIT_OTHERWISE
    }
}

/// Whether so many of the child's integers would seldom hit so sparse a parent by chance.
fn is_surprising(child: &Column, parent: &Column, containment: f64) -> bool {
    // A parent that is dense at its start holds small numbers by chance, however sparse the rest.
    let density = parent.distinct / parent.tally.span().max(parent.tally.greatest as f64);
    let is_within_reach =
        spread(child, parent) >= 0.5 || parent.tally.least as f64 > parent.distinct;
    is_within_reach
        && density < containment.min(MOST_SPARSE_DENSITY)
        && child.distinct * divergence(containment, density) > SURPRISE
}

/// From 0 to 1: how much of the parent's range the child spans, over what a random choice of as
/// many keys would.
fn spread(child: &Column, parent: &Column) -> f64 {
    let own = &child.tally;
    let all = &parent.tally;
    let spanned =
        (own.greatest.min(all.greatest) as f64 - own.least.max(all.least) as f64 + 1.0).max(0.0);
    let reach = spanned / all.span().max(1.0);
    let is_counter = own.least <= all.least.max(1) && own.span() <= child.distinct;
    let expected =
        if is_counter { 1.0 } else { (child.distinct - 1.0).max(1.0) / (child.distinct + 1.0) };
    (reach / expected).min(1.0)
}
