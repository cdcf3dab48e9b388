//! Choosing each table's primary key.

use super::{
    Column,
    profile::{Catalog, Entry},
    tally::Kind,
    verify::Verifier,
};
use crate::Error;

/// Longer text describes a row, and does not name it.
const LONGEST_KEY: f64 = 64.0;
/// A number with no sign of a key in its name is a quantity, unless it is among so many first columns.
const LEADING_COLUMNS: usize = 4;
/// The candidates of a table that are counted in one pass over it, and in all.
const CANDIDATES_A_PASS: usize = 2;
const MOST_CANDIDATES: usize = 12;

// What speaks for a column as a key. The sum only orders the candidates of one table.
const FOR_OWN_NAME: f64 = 4.0;
const FOR_MARKER: f64 = 2.0;
const FOR_COMING_FIRST: f64 = 2.0;
const FOR_TEXT: f64 = 0.2;
const AGAINST_EACH_FURTHER_PART: f64 = 0.25;

/// Whether a column can be one of several in a key, whatever its name.
pub(super) fn may_be_part(column: &Column) -> bool {
    let is_unique = column.is_whole() && column.distinct == column.rows as f64;
    column.nulls() == 0
        && !is_unique
        && column.kind != Kind::Fraction
        && column.tally.mean_len() <= LONGEST_KEY
}

/// Marks the column that each table's rows go by, if that is one column. It may have a few repeats.
pub(super) fn mark_identifiers(catalog: &mut Catalog<'_>) {
    for entry in &catalog.tables {
        if let Some(&[only]) = candidates(entry, &catalog.columns).first().map(Vec::as_slice) {
            catalog.columns[only].is_identifier = true;
        }
    }
}

/// The same once the primary keys are known. A column that is named as the key stays the identifier,
/// though it has a few repeats.
pub(super) fn correct_identifiers(catalog: &mut Catalog<'_>, primary: &[Option<Vec<usize>>]) {
    for (entry, key) in catalog.tables.iter().zip(primary) {
        let columns = &mut catalog.columns[entry.columns.clone()];
        if !columns.iter().any(|column| column.is_identifier && column.words.is_own) {
            for (place, column) in entry.columns.clone().zip(columns) {
                column.is_identifier = key.as_deref() == Some(&[place]);
            }
        }
    }
}

/// The columns, alone or together, that may be a table's key, the likeliest first.
pub(super) fn candidates(entry: &Entry<'_>, columns: &[Column]) -> Vec<Vec<usize>> {
    let is_quantity = |column: &Column, leading: usize| {
        column.kind == Kind::Integer && column.rank >= leading && !column.words.suggests_key()
    };
    let may_be_key = |column: &Column| {
        // With repeats, only a name can say that it was meant to be unique.
        let has_repeats = column.is_whole() && column.distinct < column.rows as f64;
        column.is_nearly_unique()
            && (!has_repeats || column.words.is_own)
            && column.tally.mean_len() <= LONGEST_KEY
            && !column.is_incidental()
            && !is_quantity(column, 1 + usize::from(columns[entry.columns.start].is_incidental()))
    };
    let singles = entry.columns.clone().filter(|&column| may_be_key(&columns[column]));
    let composites = entry
        .combinations
        .iter()
        .filter(|parts| !parts.iter().any(|&part| is_quantity(&columns[part], LEADING_COLUMNS)));
    let mut all: Vec<Vec<usize>> =
        singles.map(|column| vec![column]).chain(composites.cloned()).collect();
    all.sort_by(|a, b| merit(b, columns).total_cmp(&merit(a, columns)));
    // A key never comes before one of its own parts.
    for later in 1..all.len() {
        let holds_it = |key: &Vec<usize>| all[later].iter().all(|part| key.contains(part));
        if let Some(earlier) = all[..later].iter().position(holds_it) {
            all[earlier..=later].rotate_right(1);
        }
    }
    all.truncate(MOST_CANDIDATES);
    all
}

fn merit(key: &[usize], columns: &[Column]) -> f64 {
    let of_part = |(place, &part): (usize, &usize)| {
        let Column { words, kind, rank, .. } = &columns[part];
        let by_name = match (words.is_own, words.marks_key) {
            (true, true) => FOR_OWN_NAME,
            (true, false) | (false, true) => FOR_MARKER,
            (false, false) => 0.0,
        };
        let by_kind = if *kind == Kind::Text { FOR_TEXT } else { 0.0 };
        by_name + by_kind + FOR_COMING_FIRST / (1 + rank - place) as f64
    };
    let parts = key.len() as f64;
    key.iter().enumerate().map(of_part).sum::<f64>() / parts
        - AGAINST_EACH_FURTHER_PART * (parts - 1.0)
}

/// For each table, the likeliest key that has a different value in every row, if any has.
pub(super) fn primary_keys(
    catalog: &Catalog<'_>,
    verifier: &mut Verifier,
) -> Result<Vec<Option<Vec<usize>>>, Error> {
    let columns = &catalog.columns;
    let mut untried: Vec<Vec<Vec<usize>>> =
        catalog.tables.iter().map(|entry| candidates(entry, columns)).collect();
    let mut primary = vec![None; untried.len()];
    // The likeliest is usually right, so it is tried alone.
    let mut tried_together = 1;
    while untried.iter().any(|keys| !keys.is_empty()) {
        let next =
            |keys: &mut Vec<Vec<usize>>| keys.drain(..tried_together.min(keys.len())).collect();
        let tried: Vec<Vec<Vec<usize>>> = untried.iter_mut().map(next).collect();
        let unknown = tried.iter().flatten().filter(|key| !is_unique_by_head(key, columns));
        verifier.collect(catalog, unknown.map(Vec::as_slice))?;
        for (table, keys) in tried.into_iter().enumerate() {
            for key in keys {
                let is_unique = is_unique_by_head(&key, columns)
                    || verifier.counts(&key, columns).distinct == columns[key[0]].rows;
                if is_unique && primary[table].is_none() {
                    untried[table].clear();
                    primary[table] = Some(key);
                } else {
                    verifier.forget(&key);
                }
            }
        }
        tried_together = CANDIDATES_A_PASS;
    }
    Ok(primary)
}

/// A combination is a candidate because the first rows do not repeat it, and those may be all.
fn is_unique_by_head(key: &[usize], columns: &[Column]) -> bool {
    key.len() > 1 && columns[key[0]].rows <= super::head::HEAD_ROWS as u64
}
