//! Rows in aligned columns, for people to read.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Cell, Field};

/// The columns are sized from this many rows, so that a long result still streams.
const MEASURED_ROWS: usize = 1000;

/// A longer cell overflows its column instead of widening it.
const MAX_WIDTH: usize = 70;

#[derive(Default)]
pub(super) struct Table {
    /// The first rows, until the widths are known.
    waiting: Vec<Vec<Cell>>,
    columns: Option<Vec<Column>>,
}

struct Column {
    value_width: usize,
    interval_width: usize,
    is_numeric: bool,
}

impl Table {
    pub(super) fn push(
        &mut self,
        cells: Vec<Cell>,
        fields: &[Field],
        out: &mut impl Write,
    ) -> io::Result<()> {
        if let Some(columns) = &self.columns {
            return write_line(cells.iter().map(Cell::to_table), columns, out);
        }
        self.waiting.push(cells);
        if self.waiting.len() == MEASURED_ROWS { self.write_waiting(fields, out) } else { Ok(()) }
    }

    pub(super) fn write_waiting(
        &mut self,
        fields: &[Field],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let rows = std::mem::take(&mut self.waiting);
        let has_header = !rows.is_empty() && fields.iter().any(|field| !field.name().is_empty());
        let header = fields.iter().map(|field| [field.name().replace('_', " "), String::new()]);
        let mut lines: Vec<Vec<[String; 2]>> =
            has_header.then(|| header.collect()).into_iter().collect();
        lines.extend(rows.iter().map(|row| row.iter().map(Cell::to_table).collect()));
        let measure = |column: usize| {
            let width = |part: usize| {
                lines
                    .iter()
                    .map(|line| line[column][part].width().min(MAX_WIDTH))
                    .max()
                    .unwrap_or(0)
            };
            Column {
                value_width: width(0),
                interval_width: width(1),
                is_numeric: rows.iter().any(|row| row[column].is_numeric()),
            }
        };
        let columns = self.columns.insert((0..fields.len()).map(measure).collect());
        lines.into_iter().try_for_each(|line| write_line(line.into_iter(), columns, out))
    }
}

fn write_line(
    cells: impl Iterator<Item = [String; 2]>,
    columns: &[Column],
    out: &mut impl Write,
) -> io::Result<()> {
    let padding =
        |shown: &str, width: usize| std::iter::repeat_n(" ", width.saturating_sub(shown.width()));
    let mut line = String::with_capacity(200);
    for ([value, interval], column) in cells.zip(columns) {
        let beside = padding(&value, column.value_width);
        if column.is_numeric {
            line.extend(beside.chain([&*value]))
        } else {
            line.extend([&*value].into_iter().chain(beside))
        }
        if column.interval_width > 0 {
            line.extend(
                [" ", &interval].into_iter().chain(padding(&interval, column.interval_width)),
            );
        }
        line.push_str("  ");
    }
    writeln!(out, "{}", line.trim_end())
}
