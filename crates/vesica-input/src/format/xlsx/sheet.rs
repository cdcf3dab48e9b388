//! Choosing a workbook's sheet, and reading its cells.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, Seek},
};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use jiff::civil::{self, DateTime};

use crate::{
    Problem, Remark,
    format::{
        cell::{Cell, Ticks},
        header::named,
        reader::Request,
    },
    limits,
    space::trim,
};

/// The cells that hold something, by row and then column, both from 0.
pub(super) type Grid = BTreeMap<u64, Vec<(usize, Vec<u8>)>>;

type Workbook = Xlsx<io::BufReader<File>>;

/// The sheet that was asked for, or else the first visible one that has cells.
pub(super) fn read(mut file: File, request: &Request<'_>) -> Result<Grid, Problem> {
    let allowance = check_archive(&file)?;
    file.rewind()?;
    let mut workbook = Workbook::new(io::BufReader::new(file)).map_err(malformed)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);

    if let Some(wanted) = &request.options.sheet {
        let found: Vec<String> = sheets.into_iter().map(|sheet| sheet.name).collect();
        return match named(&found, wanted) {
            Some(sheet) => read_cells(&mut workbook, &found[sheet], allowance, request),
            None => Err(Problem::NoSuchSheet { wanted: wanted.clone(), found }),
        };
    }
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    for sheet in &sheets {
        let grid = read_cells(&mut workbook, &sheet.name, allowance, request)?;
        if !grid.is_empty() {
            if sheets.len() > 1 {
                request
                    .notes
                    .add(Remark::OneSheetOfMany { sheets: sheets.len(), name: sheet.name.clone() });
            }
            return Ok(grid);
        }
    }
    Ok(Grid::new())
}

fn read_cells(
    workbook: &mut Workbook,
    sheet: &str,
    mut allowance: u64,
    request: &Request<'_>,
) -> Result<Grid, Problem> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(malformed)?;
    let mut grid = Grid::new();
    let mut first_unsaved = None;
    let mut unsaved = 0;
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(malformed)? {
        let (row, column) = cell.pos;
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            first_unsaved.get_or_insert(cell.pos);
            unsaved += 1;
        }
        let text = (request.spell)(cell_of(&cell.value));
        // Shared strings let a small sheet repeat one huge value.
        allowance = allowance.checked_sub(text.len() as u64).ok_or(Problem::Expansion)?;
        if !(text.is_empty() || !request.options.no_trim && trim(&text).is_empty()) {
            grid.entry(row.into()).or_default().push((column as usize, text));
        }
    }
    if let Some((row, column)) = first_unsaved {
        let first = format!("{}{}", column_letters(column), u64::from(row) + 1);
        request.notes.add(Remark::FormulasWithoutValues { count: unsaved, first });
    }
    Ok(grid)
}

/// `A` for 0, and `AA` for 26.
fn column_letters(column: u32) -> String {
    let before = if column < 26 { String::new() } else { column_letters(column / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

/// Expands every part once without keeping it, since the sizes that a zip declares can be false.
fn check_archive(file: &File) -> Result<u64, Problem> {
    let allowance = limits::expanded(file.metadata()?.len());
    let mut archive = zip::ZipArchive::new(io::BufReader::new(file)).map_err(malformed)?;
    if archive.index_for_name("xl/workbook.xml").is_none() {
        return Err(Problem::Binary);
    }
    let mut left = allowance;
    for index in 0..archive.len() {
        let mut part = io::Read::take(archive.by_index(index).map_err(malformed)?, left + 1);
        left = left
            .checked_sub(io::copy(&mut part, &mut io::sink()).map_err(malformed)?)
            .ok_or(Problem::Expansion)?;
    }
    Ok(allowance)
}

fn cell_of<'a>(value: &'a DataRef<'_>) -> Cell<'a> {
    match value {
        DataRef::Int(number) => Cell::Integer((*number).into()),
        DataRef::Float(number) => Cell::SheetNumber(*number),
        DataRef::Bool(truth) => Cell::Bool(*truth),
        DataRef::SharedString(text) => Cell::Text(text.as_bytes()),
        DataRef::String(text) | DataRef::DurationIso(text) => Cell::Text(text.as_bytes()),
        DataRef::DateTimeIso(text) => Cell::PrintedTimestamp(text),
        DataRef::DateTime(moment) => {
            cell_of_moment(moment).unwrap_or(Cell::Double(moment.as_f64()))
        }
        DataRef::Error(_) | DataRef::Empty => Cell::Null,
    }
}

/// A workbook keeps times as days, to about a millisecond.
fn cell_of_moment(moment: &ExcelDateTime) -> Option<Cell<'static>> {
    let days = moment.as_f64();
    let length = Ticks::new(
        (days * (Ticks::DAY / Ticks::MILLISECOND) as f64).round() as i64,
        Ticks::MILLISECOND,
    );
    if moment.is_duration() {
        return Some(Cell::Duration(length));
    } else if (0.0..1.0).contains(&days) {
        return Some(Cell::Time(length));
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let nanos = i32::from(milli) * Ticks::MILLISECOND as i32;
    let [month, day, hour, minute, second] =
        [month, day, hour, minute, second].map(|part| part as i8);
    let moment =
        DateTime::new(year.try_into().ok()?, month, day, hour, minute, second, nanos).ok()?;
    let since_1970 = moment.duration_since(civil::date(1970, 1, 1).into());
    Some(Cell::Timestamp(Ticks::new(since_1970.as_nanos(), Ticks::NANOSECOND)))
}

fn malformed(cause: impl std::fmt::Display) -> Problem {
    Problem::malformed("xlsx", cause)
}
