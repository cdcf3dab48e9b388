//! A sheet of an Excel workbook. It has at most a million rows, so it is read whole.

mod sheet;

use self::sheet::Grid;
use super::{
    cell::Cell,
    header::{Head, name_columns, title_rows},
    reader::{Chunk, Fault, Finish, Reader, Repeats, Request, Rows, Run, guarded},
    rows::looks_like_totals,
};
use crate::{Error, Problem, Remark, limits::MAX_COLUMNS, stream::Origin};

/// The rows that show where the header is.
const HEAD_ROWS: usize = 30;
/// A row of totals is looked for among this many last rows.
const FOOT_ROWS: usize = 6;
const CHUNK_ROWS: usize = 256;

pub(super) fn open(origin: Origin, request: &Request<'_>) -> Result<Box<dyn Reader>, Error> {
    let table = guarded("xlsx", || Table::new(sheet::read(origin.into_file()?, request)?, request));
    Ok(Box::new(table.map_err(|problem| request.placed(problem))?))
}

struct Table {
    grid: Grid,
    columns: Vec<String>,
}

impl Table {
    fn new(mut grid: Grid, request: &Request<'_>) -> Result<Self, Problem> {
        let Request { wanted, options, notes, .. } = *request;
        let mut grid = grid.split_off(&options.skip_rows.unwrap_or(0));
        let first_column = grid.values().flatten().map(|cell| cell.0).min().unwrap_or(0);
        grid.values_mut().flatten().for_each(|cell| cell.0 -= first_column);
        let width = grid.values().flatten().map(|cell| cell.0 + 1).max().unwrap_or(0);
        if width > MAX_COLUMNS {
            return Err(Problem::TooManyColumns);
        }

        let mut header = Vec::new();
        if !options.no_header && !grid.is_empty() {
            let rows: Vec<_> = grid.values().take(HEAD_ROWS).map(|cells| spread(cells)).collect();
            let lines: Vec<u64> = grid.keys().take(HEAD_ROWS).map(|row| row + 1).collect();
            let titles =
                if options.skip_rows.is_none() { title_rows(&rows, width, wanted) } else { 0 };
            Head { rows: &rows[titles..], lines: &lines[titles..], had_title: titles > 0 }
                .note(wanted, notes);
            header.clone_from(&rows[titles]);
            grid = grid.split_off(&lines[titles]);
        }
        header.resize(width, Vec::new());

        let mut foot = grid.iter().rev().take(FOOT_ROWS);
        if let Some((row, _)) =
            foot.find(|(_, cells)| looks_like_totals(cells.iter().map(|cell| &cell.1[..])))
        {
            notes.add(Remark::RowOfTotals { line: row + 1 });
        }
        Ok(Self { grid, columns: name_columns(header.iter().map(Vec::as_slice)) })
    }
}

/// A row with its empty cells filled in, up to the last that is not.
fn spread(cells: &[(usize, Vec<u8>)]) -> Vec<Vec<u8>> {
    let mut row = Vec::new();
    for (column, text) in cells {
        row.resize(row.len().max(column + 1), Vec::new());
        row[*column].clone_from(text);
    }
    row
}

impl Reader for Table {
    fn columns(&self) -> Option<&[String]> {
        Some(&self.columns)
    }

    fn into_runs(self: Box<Self>, _: Repeats) -> (Vec<Run>, Option<Finish>) {
        let width = self.columns.len();
        let mut rows = self.grid.into_iter();
        let chunks = std::iter::from_fn(move || {
            let grid: Grid = rows.by_ref().take(CHUNK_ROWS).collect();
            (!grid.is_empty()).then(|| Ok(Box::new(Stretch { grid, width }) as _))
        });
        (vec![Box::new(chunks)], None)
    }
}

#[derive(Debug)]
struct Stretch {
    grid: Grid,
    width: usize,
}

impl Chunk for Stretch {
    fn first_line(&self) -> u64 {
        self.grid.keys().next().map_or(1, |row| row + 1)
    }

    fn rows(&self, out: &mut dyn Rows) -> Result<(), Fault> {
        self.grid.iter().try_for_each(|(row, cells)| {
            // Every row is as wide as the table.
            out.put(self.width - 1, Cell::Null);
            cells.iter().for_each(|(column, text)| out.put(*column, Cell::Text(text)));
            out.end_row(row + 1).map_err(Fault::on(row + 1))
        })
    }
}
