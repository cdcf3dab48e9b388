//! Streaming the rows of a result to standard output.

use std::io::{self, BufWriter, Stdout, Write};

use unicode_width::UnicodeWidthStr;

use super::{Cell, Format, cell::write_json_object};
use crate::Result;

/// A table's columns are sized from this many rows, so that a long result still streams.
const MEASURED_ROWS: usize = 1000;

/// A longer cell overflows its column instead of widening it.
const MAX_WIDTH: usize = 70;

/// A column of a result.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Field {
    Plain(&'static str),
    /// In CSV this is four columns: `x`, `x_low`, `x_high` and `x_exact`.
    Estimate(&'static str),
}

impl Field {
    fn name(self) -> &'static str {
        let (Self::Plain(name) | Self::Estimate(name)) = self;
        name
    }

    fn csv_names(self) -> Vec<String> {
        match self {
            Self::Plain(name) => vec![name.into()],
            Self::Estimate("estimate") => {
                ["estimate", "low", "high", "exact"].map(String::from).into()
            }
            Self::Estimate(name) => {
                ["", "_low", "_high", "_exact"].map(|suffix| format!("{name}{suffix}")).into()
            }
        }
    }
}

pub(crate) struct Rows {
    format: Format,
    fields: Vec<Field>,
    out: BufWriter<Stdout>,
    /// A table's first rows, until the widths are known.
    waiting: Vec<Vec<Cell>>,
    /// For each column: the widths of its values and of its intervals, and whether it is numeric.
    layout: Option<Vec<([usize; 2], bool)>>,
}

impl Rows {
    pub(crate) fn new(format: Format, fields: &[Field]) -> Result<Self> {
        let mut rows = Self {
            format,
            fields: fields.into(),
            out: BufWriter::new(io::stdout()),
            waiting: Vec::new(),
            layout: None,
        };
        if format == Format::Csv {
            rows.write_csv(fields.iter().flat_map(|field| field.csv_names()))?;
        }
        Ok(rows)
    }

    pub(crate) fn push(&mut self, cells: impl Into<Vec<Cell>>) -> Result {
        let cells = cells.into();
        match self.format {
            Format::Json => {
                let mut line = String::new();
                write_json_object(
                    self.fields.iter().map(|field| field.name()).zip(&cells),
                    &mut line,
                );
                writeln!(self.out, "{line}")?;
            }
            Format::Csv => self.write_csv(cells.iter().flat_map(Cell::to_csv))?,
            _ => {
                self.waiting.push(cells);
                if self.layout.is_some() || self.waiting.len() == MEASURED_ROWS {
                    self.write_waiting()?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result {
        self.write_waiting()?;
        Ok(self.out.flush()?)
    }

    /// Prints a result of one row. A table shows it as a list.
    pub(crate) fn one(format: Format, row: Vec<(&'static str, Cell)>) -> Result {
        let field = |(name, cell): &(&'static str, Cell)| {
            if cell.to_csv().len() > 1 { Field::Estimate(name) } else { Field::Plain(name) }
        };
        if format != Format::Table {
            let mut rows = Self::new(format, &row.iter().map(field).collect::<Vec<_>>())?;
            rows.push(row.into_iter().map(|(_, cell)| cell).collect::<Vec<_>>())?;
            return rows.finish();
        }
        let width = row.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        for (name, cell) in row.iter().filter(|(_, cell)| !matches!(cell, Cell::Empty)) {
            writeln!(
                io::stdout(),
                "{:width$}  {}",
                name.replace('_', " "),
                cell.to_table().join(" ").trim_end()
            )?;
        }
        Ok(())
    }

    fn write_csv(&mut self, texts: impl Iterator<Item = String>) -> io::Result<()> {
        let mut line = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
        line.write_record(texts)?;
        self.out.write_all(&line.into_inner().map_err(|error| error.into_error())?)
    }

    fn write_waiting(&mut self) -> io::Result<()> {
        let mut lines: Vec<Vec<[String; 2]>> =
            self.waiting.iter().map(|row| row.iter().map(Cell::to_table).collect()).collect();
        if self.layout.is_none() && !lines.is_empty() {
            if self.fields.iter().any(|field| !field.name().is_empty()) {
                lines.insert(
                    0,
                    self.fields
                        .iter()
                        .map(|field| [field.name().replace('_', " "), String::new()])
                        .collect(),
                );
            }
            let measure = |column: usize| {
                let width = |part: usize| {
                    lines
                        .iter()
                        .map(|line| line[column][part].width().min(MAX_WIDTH))
                        .max()
                        .unwrap_or(0)
                };
                ([width(0), width(1)], self.waiting.iter().any(|row| row[column].is_numeric()))
            };
            self.layout = Some((0..self.fields.len()).map(measure).collect());
        }
        for line in lines {
            let mut text = String::new();
            for ([value, interval], &([width, interval_width], is_numeric)) in
                line.iter().zip(self.layout.iter().flatten())
            {
                let pad =
                    |shown: &str, width: usize| " ".repeat(width.saturating_sub(shown.width()));
                text += &if is_numeric {
                    pad(value, width) + value
                } else {
                    value.clone() + &pad(value, width)
                };
                if interval_width > 0 {
                    text += &format!(" {interval}{}", pad(interval, interval_width));
                }
                text += "  ";
            }
            writeln!(self.out, "{}", text.trim_end())?;
        }
        self.waiting.clear();
        Ok(())
    }
}
