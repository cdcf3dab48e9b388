//! Streaming the rows of a result to standard output.

use std::io::{self, BufWriter, Stdout, Write};

use super::{Cell, Format, cell::write_json_object, table::Table};
use crate::Result;

const BUFFER_BYTES: usize = 1 << 16;

/// A column of a result.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Field {
    Plain(&'static str),
    /// In CSV this is four columns: `x`, `x_low`, `x_high` and `x_exact`.
    Estimate(&'static str),
}

impl Field {
    pub(crate) fn name(self) -> &'static str {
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
    fields: Vec<Field>,
    sink: Sink,
    scratch: String,
}

enum Sink {
    Json(BufWriter<Stdout>),
    Csv(Box<csv::Writer<Stdout>>),
    Table(Table, BufWriter<Stdout>),
}

impl Rows {
    pub(crate) fn new(format: Format, fields: &[Field]) -> Result<Self> {
        let buffered = || BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        let sink = match format {
            Format::Json => Sink::Json(buffered()),
            Format::Csv => {
                let mut out = csv::WriterBuilder::new()
                    .buffer_capacity(BUFFER_BYTES)
                    .from_writer(io::stdout());
                out.write_record(fields.iter().flat_map(|field| field.csv_names()))
                    .map_err(to_io)?;
                Sink::Csv(out.into())
            }
            _ => Sink::Table(Table::default(), buffered()),
        };
        Ok(Self { fields: fields.into(), sink, scratch: String::new() })
    }

    pub(crate) fn push(&mut self, cells: impl AsRef<[Cell]> + Into<Vec<Cell>>) -> Result {
        let Self { fields, sink, scratch } = self;
        match sink {
            Sink::Json(out) => {
                scratch.clear();
                write_json_object(
                    fields.iter().map(|field| field.name()).zip(cells.as_ref()),
                    scratch,
                );
                scratch.push('\n');
                out.write_all(scratch.as_bytes())?;
            }
            Sink::Csv(out) => {
                cells
                    .as_ref()
                    .iter()
                    .try_for_each(|cell| cell.write_csv(scratch, out))
                    .map_err(to_io)?;
                out.write_record(None::<&str>).map_err(to_io)?;
            }
            Sink::Table(table, out) => table.push(cells.into(), fields, out)?,
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result {
        Ok(match self.sink {
            Sink::Json(mut out) => out.flush(),
            Sink::Csv(mut out) => out.flush(),
            Sink::Table(mut table, mut out) => {
                table.write_waiting(&self.fields, &mut out).and_then(|()| out.flush())
            }
        }?)
    }

    /// Prints a result of one row. A table shows it as a list.
    pub(crate) fn one(format: Format, row: Vec<(&'static str, Cell)>) -> Result {
        let field = |(name, cell): &(&'static str, Cell)| {
            if cell.estimate().is_some() { Field::Estimate(name) } else { Field::Plain(name) }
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
}

/// The crate's own conversion would hide a closed pipe.
fn to_io(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error.to_string()),
        _ => error.into(),
    }
}
