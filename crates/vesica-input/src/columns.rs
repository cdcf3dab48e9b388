//! Naming a table's columns, and finding the one that was asked for.

use std::collections::HashSet;

use crate::{Problem, clean::trim, monitor::Notes, note::Remark};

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

/// Whether a row of `width` columns names the wanted one. A number within that width is taken for a
/// position, since any row of data may hold it.
pub(crate) fn names_column(row: &[Vec<u8>], width: usize, wanted: Option<&str>) -> bool {
    let name =
        wanted.filter(|wanted| !wanted.parse::<usize>().is_ok_and(|position| position <= width));
    name.is_some_and(|name| row.iter().any(|cell| same_name(&String::from_utf8_lossy(cell), name)))
}

/// The column called `wanted`: exactly, or else in another case, or else by position.
pub(crate) fn find_column(
    columns: &[String],
    wanted: &str,
    notes: &Notes,
) -> Result<usize, Problem> {
    let alike: Vec<usize> =
        (0..columns.len()).filter(|&i| same_name(&columns[i], wanted)).collect();
    let exact = alike.iter().copied().find(|&i| columns[i] == wanted);
    let only = (alike.len() == 1).then(|| alike[0]);
    let position = wanted.parse::<usize>().ok().filter(|n| (1..=columns.len()).contains(n));
    let found = exact.or(only).or(position.map(|n| n - 1));
    let found = found
        .ok_or_else(|| Problem::NoSuchColumn { wanted: wanted.into(), found: columns.to_vec() })?;
    let second = format!("{}#2", columns[found]);
    if columns.contains(&second) {
        notes.add(Remark::RepeatedColumn { wanted: wanted.into(), next: second });
    }
    Ok(found)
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

pub(crate) fn is_number(cell: &[u8]) -> bool {
    cell.iter().any(u8::is_ascii_digit)
        && trim(cell).iter().all(|byte| b"0123456789+-.,".contains(byte))
}

/// Tells the user what was taken for a title and a header, where that may be wrong.
pub(crate) fn note_header(
    header: &[Vec<u8>],
    line: u64,
    had_title: bool,
    wanted: Option<&str>,
    notes: &Notes,
) {
    if had_title {
        notes.add(Remark::HeaderUnderTitle { line });
    }
    let is_named = names_column(header, header.len(), wanted);
    if !is_named && (header.len() == 1 || is_number(&header[0])) {
        let first = String::from_utf8_lossy(&header[0]);
        notes.add(Remark::HeaderMayBeValue(first.into()));
    }
}
