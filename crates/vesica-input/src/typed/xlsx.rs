//! The first sheet of an Excel workbook. A sheet has at most a million rows, so it is read whole.

use std::{collections::BTreeMap, fs::File, io, path::Path};

use calamine::{DataRef, ExcelDateTime, Reader, Xlsx};
use jiff::civil::DateTime;

use super::Cells;
use crate::{
    Batch, Options, Problem,
    batches::Batches,
    clean::{plain_number, spell_date},
    columns::{find_column, name_columns, note_header, title_rows},
    limits::{self, MAX_COLUMNS},
    monitor::Notes,
    note::Remark,
    parser::Syntax,
    records::Opened,
};

/// The cells that hold something, by row and then column, both from 0.
type Rows = BTreeMap<u64, Vec<(usize, String)>>;

pub(super) fn open(
    path: &Path,
    wanted: Option<&str>,
    options: &Options,
    notes: &Notes,
) -> Result<Opened, Problem> {
    let mut rows = read_sheet(path, notes)?.split_off(&options.skip_rows.unwrap_or(0));
    let used = || rows.values().flatten().map(|&(column, _)| column);
    let first_column = used().min().unwrap_or(0);
    let width = used().max().map_or(0, |last| last + 1 - first_column);
    if width > MAX_COLUMNS {
        return Err(Problem::TooManyColumns);
    }

    let mut header = vec![Vec::new(); width];
    if !options.no_header && !rows.is_empty() {
        let mut head: Vec<_> =
            rows.values().take(30).map(|cells| spread(cells, first_column)).collect();
        let titles = if options.skip_rows.is_none() { title_rows(&head, width, wanted) } else { 0 };
        let row = rows.keys().nth(titles).copied().unwrap_or(0);
        header = head.swap_remove(titles);
        header.resize(width, Vec::new());
        note_header(&header, row + 1, titles > 0, wanted, notes);
        rows = rows.split_off(&(row + 1));
    }
    let columns = name_columns(header.iter().map(Vec::as_slice));
    let chosen = wanted.map(|wanted| find_column(&columns, wanted, notes)).transpose()?;
    let source = Batches::Typed([Box::new(Sheet { rows, first_column, width }) as _].into());
    Ok(Opened { source, syntax: Syntax::Cells, columns: Some(columns), chosen })
}

fn read_sheet(path: &Path, notes: &Notes) -> Result<Rows, Problem> {
    let mut allowance = check_archive(path)?;
    let mut workbook: Xlsx<_> = calamine::open_workbook(path).map_err(malformed)?;
    let sheets = workbook.sheet_names();
    let first = sheets.first().ok_or_else(|| malformed("it has no sheet"))?;
    if sheets.len() > 1 {
        notes.add(Remark::OneSheetOfMany { sheets: sheets.len(), name: first.clone() });
    }
    let mut reader = workbook.worksheet_cells_reader(first).map_err(malformed)?;
    let mut rows = Rows::new();
    while let Some(cell) = reader.next_cell().map_err(malformed)? {
        let ((row, column), text) = (cell.get_position(), as_text(cell.get_value()));
        // Shared strings let a small sheet repeat one huge value.
        allowance = allowance.checked_sub(text.len() as u64).ok_or(Problem::Expansion)?;
        if !text.trim().is_empty() {
            rows.entry(row.into()).or_default().push((column as usize, text));
        }
    }
    Ok(rows)
}

/// Expands every part once without keeping it, since the sizes that a zip declares can be false.
fn check_archive(path: &Path) -> Result<u64, Problem> {
    let file = File::open(path)?;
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

fn as_text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.fract() == 0.0 => (number + 0.0).to_string(),
        // Excel shows and exports 15 digits, which hides the noise in computed cells.
        DataRef::Float(number) => plain_number(&format!("{number:.14e}")).unwrap_or_default(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::DateTimeIso(text) => text.parse().map_or_else(|_| text.clone(), spell_date),
        DataRef::DateTime(moment) => {
            moment_text(moment).unwrap_or_else(|| moment.as_f64().to_string())
        }
        DataRef::Error(_) | DataRef::Empty => String::new(),
    }
}

fn moment_text(moment: &ExcelDateTime) -> Option<String> {
    let is_time_of_day = (0.0..1.0).contains(&moment.as_f64());
    if moment.is_duration() && !is_time_of_day {
        return None;
    }
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let nanos = i32::from(milli) * 1_000_000;
    let moment = DateTime::new(
        year.try_into().ok()?,
        month as i8,
        day as i8,
        hour as i8,
        minute as i8,
        second as i8,
        nanos,
    )
    .ok()?;
    Some(if is_time_of_day { moment.time().to_string() } else { spell_date(moment) })
}

/// A row with its empty cells filled in, up to the last that is not.
fn spread(cells: &[(usize, String)], first_column: usize) -> Vec<Vec<u8>> {
    let mut row = Vec::new();
    for (column, text) in cells {
        row.resize(row.len().max(column - first_column + 1), Vec::new());
        row[column - first_column] = text.clone().into_bytes();
    }
    row
}

struct Sheet {
    rows: Rows,
    first_column: usize,
    width: usize,
}

impl Cells for Sheet {
    fn next(&mut self, batch: &mut Batch) -> Result<bool, Problem> {
        let Some(&first) = self.rows.keys().next() else { return Ok(false) };
        batch.first_line = first + 1;

        // A batch's rows are numbered consecutively, so a blank row ends it.
        for cells in (first..first + 256).map_while(|row| self.rows.remove(&row)) {
            let row = spread(&cells, self.first_column);
            for column in 0..self.width {
                let start = batch.bytes.len();
                batch.bytes.extend(row.get(column).into_iter().flatten());
                batch.cells.push([start, batch.bytes.len()]);
            }
        }
        Ok(true)
    }
}

fn malformed(cause: impl std::fmt::Display) -> Problem {
    Problem::malformed("xlsx", cause)
}
