//! Naming a table's columns, and finding the one that was asked for.

use std::collections::HashSet;

use super::rows::{is_number, looks_like_the_others, looks_like_units};
use crate::{Problem, Remark, monitor::Notes, space::trim};

/// Unique names for a header. An empty name becomes its position, and a second `id` is `id#2`.
pub(crate) fn name_columns<'a>(header: impl IntoIterator<Item = &'a [u8]>) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut repeats = std::collections::HashMap::new();
    let name = |(index, cell): (usize, &[u8])| {
        let base = match trim(cell) {
            [] => (index + 1).to_string(),
            name => String::from_utf8_lossy(name).into_owned(),
        };
        let mut name = base.clone();
        while !taken.insert(name.clone()) {
            let repeat = repeats.entry(base.clone()).or_insert(1);
            *repeat += 1;
            name = format!("{base}#{repeat}");
        }
        name
    };
    header.into_iter().enumerate().map(name).collect()
}

/// Whether two names differ at most in case, Unicode form and surrounding space.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    caseless::canonical_caseless_match_str(a.trim(), b.trim())
}

/// Whether a row of `width` columns names the wanted one, or a part of the wanted key. A number
/// within that width is taken for a position, since any row of data may hold it.
pub(crate) fn names_column(row: &[Vec<u8>], width: usize, wanted: Option<&str>) -> bool {
    let is_name = |name: &&str| {
        !name.is_empty() && !name.parse::<usize>().is_ok_and(|position| position <= width)
    };
    let is_in_row = |name| row.iter().any(|cell| same_name(&String::from_utf8_lossy(cell), name));
    wanted.is_some_and(|wanted| wanted.split('+').chain([wanted]).filter(is_name).any(is_in_row))
}

/// The column called `wanted`: exactly, or else in another case.
pub(crate) fn named(columns: &[String], wanted: &str) -> Option<usize> {
    let mut alike = (0..columns.len()).filter(|&column| same_name(&columns[column], wanted));
    let exact = columns.iter().position(|name| name == wanted);
    exact.or_else(|| alike.next().filter(|_| alike.next().is_none()))
}

/// The same, or else the column at that position, counted from 1.
pub(crate) fn position_of(columns: &[String], wanted: &str) -> Option<usize> {
    let by_position = || {
        let position: usize = wanted.parse().ok().filter(|_| !wanted.starts_with('+'))?;
        position.checked_sub(1).filter(|&column| column < columns.len())
    };
    named(columns, wanted).or_else(by_position)
}

/// The innermost list that a column lies in: `items[]` for `items[].sku`.
pub(crate) fn list_of(column: &str) -> Option<&str> {
    column.rfind("[]").map(|at| &column[..at + 2])
}

/// Refuses columns whose rows would be the elements of different lists.
pub(crate) fn check_one_list<'a>(columns: impl Iterator<Item = &'a String>) -> Result<(), Problem> {
    let mut in_lists = columns.filter(|column| list_of(column).is_some());
    let Some(first) = in_lists.next() else { return Ok(()) };
    match in_lists.find(|other| list_of(other) != list_of(first)) {
        Some(other) => Err(Problem::UnlikeLists(first.clone(), other.clone())),
        None => Ok(()),
    }
}

/// How many of a table's first rows are a title above its header.
///
/// A title is much narrower than the table. The header is the first row that is not, unless the
/// wanted column is named before that, or that row is all numbers.
pub(crate) fn title_rows(rows: &[Vec<Vec<u8>>], width: usize, wanted: Option<&str>) -> usize {
    const MAX_TITLE_ROWS: usize = 20;
    let is_narrow = |row: &[Vec<u8>]| {
        let used = row.iter().rposition(|cell| !trim(cell).is_empty()).map_or(0, |last| last + 1);
        used == 1 || (2 * used <= width && row.len() < width)
    };
    let names_wanted = |row: &Vec<Vec<u8>>| names_column(row, width, wanted);
    // A title with a delimiter in it is still short of a cell, and a full header follows it.
    let is_header = |at: usize| {
        let is_name = |cell: &Vec<u8>| !trim(cell).is_empty() && !is_number(cell);
        let has_numbers_below =
            || rows.get(at + 1).is_some_and(|row| row.iter().any(|cell| is_number(cell)));
        rows.get(at).is_some_and(|row| {
            row.len() == width
                && (names_wanted(row) || row.iter().all(is_name) && has_numbers_below())
        })
    };
    let is_title = |at: usize| is_narrow(&rows[at]) || rows[at].len() < width && is_header(at + 1);
    let first_wide = (0..rows.len().min(MAX_TITLE_ROWS)).find(|&at| !is_title(at));
    let candidates = &rows[..rows.len().min(first_wide.map_or(3, |row| row + 1))];
    match (first_wide, candidates.iter().position(names_wanted)) {
        (Some(wide), _) if names_wanted(&rows[wide]) => wide,
        (_, Some(named)) => named,
        (Some(wide), None) if !is_number(&rows[wide][0]) => wide,
        _ => 0,
    }
}

/// A table's first rows, from its header on, and the line of each.
pub(crate) struct Head<'a> {
    pub(crate) rows: &'a [Vec<Vec<u8>>],
    pub(crate) lines: &'a [u64],
    pub(crate) had_title: bool,
}

impl Head<'_> {
    /// Tells the user what was taken for a title, a header and values, where that may be wrong.
    pub(crate) fn note(&self, wanted: Option<&str>, notes: &Notes) {
        let Some((header, below)) = self.rows.split_first() else { return };
        if self.had_title {
            notes.add(Remark::HeaderUnderTitle { line: self.lines[0] });
        }
        if !names_column(header, header.len(), wanted) {
            let first = String::from_utf8_lossy(&header[0]).into_owned();
            if header.len() == 1 || is_number(&header[0]) {
                notes.add(Remark::HeaderMayBeValue(first));
            } else if looks_like_the_others(header, below) {
                notes.add(Remark::HeaderLikeRows(first));
            }
        }
        if below.split_first().is_some_and(|(first, rest)| looks_like_units(first, rest)) {
            notes.add(Remark::RowOfUnits { line: self.lines[1] });
        }
    }
}
