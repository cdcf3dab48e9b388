//! One value of a result, and how each format shows it.

use std::{
    fmt::{Display, Write},
    io,
};

use serde_json::Number;
use vesica_sketch::Estimate;

use super::{escape, number};

#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Empty,
    Flag(bool),
    Text(String),
    /// Text that is data: CSV keeps its tabs and line ends.
    Value(String),
    Count(u128),
    Number(f64),
    /// Estimates of a number of things, of a share, and of anything else.
    Amount(Estimate),
    Share(Estimate),
    Measure(Estimate),
    List(Vec<Cell>),
    Record(Vec<(&'static str, Cell)>),
}

impl Cell {
    pub(crate) fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub(crate) fn count(count: impl TryInto<u128>) -> Self {
        count.try_into().map_or(Self::Empty, Self::Count)
    }

    pub(crate) fn texts(texts: impl IntoIterator<Item = impl ToString>) -> Self {
        Self::List(texts.into_iter().map(Self::text).collect())
    }

    pub(super) fn write_json(&self, out: &mut String) {
        match self {
            Self::Empty => out.push_str("null"),
            Self::Flag(flag) => append(flag, out),
            Self::Text(text) | Self::Value(text) => escape::write_json(text, out),
            Self::Count(count) => append(count, out),
            Self::Number(value) => write_number(*value, out),
            Self::Amount(estimate) | Self::Share(estimate) | Self::Measure(estimate) => {
                write_json_object(
                    ["estimate", "low", "high", "exact"].into_iter().zip(&parts_of(*estimate)),
                    out,
                )
            }
            Self::List(cells) => {
                out.push('[');
                for (index, cell) in cells.iter().enumerate() {
                    if index > 0 {
                        out.push(',');
                    }
                    cell.write_json(out);
                }
                out.push(']');
            }
            Self::Record(fields) => {
                write_json_object(fields.iter().map(|(name, cell)| (*name, cell)), out)
            }
        }
    }

    /// An estimate takes four columns.
    pub(super) fn write_csv(
        &self,
        scratch: &mut String,
        out: &mut csv::Writer<impl io::Write>,
    ) -> csv::Result<()> {
        if let Some(estimate) = self.estimate() {
            return parts_of(estimate).iter().try_for_each(|part| part.write_csv(scratch, out));
        }
        scratch.clear();
        self.write_plainly(";", scratch);
        if self.is_numeric() {
            out.write_field(scratch)
        } else {
            out.write_field(&*escape::for_csv(scratch, matches!(self, Self::Value(_))))
        }
    }

    /// The value, and an estimate's interval.
    pub(super) fn to_table(&self) -> [String; 2] {
        match self {
            Self::Amount(estimate) => number::amount(*estimate),
            Self::Share(estimate) => number::percent(*estimate),
            Self::Measure(estimate) => number::measure(*estimate),
            &Self::Count(count) if count < 1 << 53 => {
                [number::grouped(count as f64, 0), String::new()]
            }
            Self::Number(value) => [number::plain(*value), String::new()],
            _ => {
                let mut text = String::with_capacity(64);
                self.write_plainly(", ", &mut text);
                [escape::for_terminal(&text).into(), String::new()]
            }
        }
    }

    pub(super) fn estimate(&self) -> Option<Estimate> {
        match *self {
            Self::Amount(estimate) | Self::Share(estimate) | Self::Measure(estimate) => {
                Some(estimate)
            }
            _ => None,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(self, Self::Count(_) | Self::Number(_)) || self.estimate().is_some()
    }

    fn write_plainly(&self, separator: &str, out: &mut String) {
        match self {
            Self::Flag(_) | Self::Count(_) | Self::Number(_) => self.write_json(out),
            Self::Text(text) | Self::Value(text) => out.push_str(text),
            Self::List(cells) => {
                for (index, cell) in cells.iter().enumerate() {
                    if index > 0 {
                        out.push_str(separator);
                    }
                    cell.write_plainly(separator, out);
                }
            }
            _ => {}
        }
    }
}

/// The names are ours, and need no escaping.
pub(super) fn write_json_object<'a>(
    fields: impl Iterator<Item = (&'a str, &'a Cell)>,
    out: &mut String,
) {
    out.push('{');
    for (index, (name, cell)) in fields.enumerate() {
        out.extend([if index > 0 { ",\"" } else { "\"" }, name, "\":"]);
        cell.write_json(out);
    }
    out.push('}');
}

fn parts_of(Estimate { value, low, high, exact, .. }: Estimate) -> [Cell; 4] {
    [Cell::Number(value), Cell::Number(low), Cell::Number(high), Cell::Flag(exact)]
}

/// A whole number has no point.
fn write_number(value: f64, out: &mut String) {
    let is_whole = value as i64 as f64 == value && value.abs() < 9e15;
    match if is_whole { Some(Number::from(value as i64)) } else { Number::from_f64(value) } {
        Some(number) => append(number, out),
        None => out.push_str("null"),
    }
}

fn append(value: impl Display, out: &mut String) {
    _ = write!(out, "{value}");
}
