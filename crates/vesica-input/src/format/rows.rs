//! Telling a row of names, units or totals from a row of data, by the shape of its cells.

use crate::space::trim;

type Row = Vec<Vec<u8>>;

pub(super) fn is_number(cell: &[u8]) -> bool {
    has_digit(cell) && trim(cell).iter().all(|byte| b"0123456789+-.,".contains(byte))
}

/// Whether some column shows `first` to be data, and none shows it to be a header.
pub(super) fn looks_like_the_others(first: &Row, others: &[Row]) -> bool {
    let mut is_like = false;
    for (column, cell) in first.iter().enumerate() {
        let cell = trim(cell);
        let below = filled(others, column);
        if cell.is_empty() || below.is_empty() {
            continue;
        }
        let has_their_length = below.iter().all(|other| other.len() == cell.len());
        if below.iter().all(|other| has_digit(other)) {
            let has_their_shape = below.iter().any(|other| shape(other) == shape(cell));
            if !(has_their_shape || has_their_length && has_digit(cell)) {
                return false;
            }
            is_like = true;
        } else {
            let is_code = |cell: &[u8]| cell.iter().all(u8::is_ascii_uppercase);
            let are_codes =
                has_their_length && is_code(cell) && below.iter().all(|other| is_code(other));
            is_like |= below.contains(&cell) || are_codes && below.len() > 1;
        }
    }
    is_like
}

/// Whether `first` has no number in any column of numbers, and a word that is no null in one.
pub(super) fn looks_like_units(first: &Row, others: &[Row]) -> bool {
    const NULLS: [&str; 12] =
        ["", "-", "--", ".", "?", "na", "n/a", "nan", "null", "none", "unknown", "\\n"];
    let is_null = |cell: &[u8]| NULLS.iter().any(|null| cell.eq_ignore_ascii_case(null.as_bytes()));
    let holds_numbers = |&column: &usize| {
        let below = filled(others, column);
        below.len() > 1 && below.iter().all(|cell| is_number(cell))
    };
    let above: Vec<&[u8]> =
        (0..first.len()).filter(holds_numbers).map(|at| trim(&first[at])).collect();
    first.len() > 1
        && !above.iter().any(|cell| is_number(cell))
        && !above.iter().all(|cell| is_null(cell))
}

/// Whether a row's first filled cell is a word for "total", and a later one holds a figure.
pub(super) fn looks_like_totals<'a>(cells: impl IntoIterator<Item = &'a [u8]>) -> bool {
    const LABELS: [&str; 17] = [
        "total",
        "totals",
        "grand total",
        "subtotal",
        "sum",
        "gesamt",
        "summe",
        "insgesamt",
        "totale",
        "totaal",
        "totalt",
        "razem",
        "итого",
        "всего",
        "合计",
        "总计",
        "合計",
    ];
    let mut filled = cells.into_iter().map(trim).filter(|cell| !cell.is_empty());
    let label = String::from_utf8_lossy(filled.next().unwrap_or_default()).to_lowercase();
    let label = label.trim_matches(['"', ':', '*', ' ']);
    (LABELS.contains(&label) || label.starts_with("total (")) && filled.any(has_digit)
}

fn filled(rows: &[Row], column: usize) -> Vec<&[u8]> {
    let cells = rows.iter().filter_map(|row| row.get(column)).map(|cell| trim(cell));
    cells.filter(|cell| !cell.is_empty()).collect()
}

fn has_digit(cell: &[u8]) -> bool {
    cell.iter().any(u8::is_ascii_digit)
}

/// A cell with each run of digits as `9`, and each run of letters as `a`.
fn shape(cell: &[u8]) -> Vec<u8> {
    let class = |byte: &u8| match byte {
        b'0'..=b'9' => b'9',
        b'a'..=b'z' | b'A'..=b'Z' | 0x80.. => b'a',
        _ => *byte,
    };
    let mut shape: Vec<u8> = cell.iter().map(class).collect();
    shape.dedup();
    shape
}
