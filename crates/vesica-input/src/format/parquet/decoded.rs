//! Values that have been decoded, and the cells that they stand for.

use bytes::Bytes;
use parquet::data_type::Int96;

use super::{file::malformed, schema::Meaning};
use crate::{
    Problem,
    format::{
        cell::{Cell, Ticks},
        reader::{Chunk, Column, Fault, Rows, Span},
    },
};

/// The values of a column that are not null.
#[derive(Debug)]
pub(super) enum Values {
    Bool(Vec<bool>),
    /// Of 32 or 64 bits. An unsigned 32-bit one has been widened as such.
    Integers(Vec<i64>),
    Int96(Vec<Int96>),
    Float(Vec<f32>),
    Double(Vec<f64>),
    Bytes(Bytes, Vec<Span>),
}

impl Values {
    pub(super) fn from_narrow(values: impl Iterator<Item = i32>, meaning: Meaning) -> Self {
        Self::Integers(match meaning {
            Meaning::Unsigned => values.map(|value| value.cast_unsigned().into()).collect(),
            _ => values.map(i64::from).collect(),
        })
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Bool(values) => values.len(),
            Self::Integers(values) => values.len(),
            Self::Int96(values) => values.len(),
            Self::Float(values) => values.len(),
            Self::Double(values) => values.len(),
            Self::Bytes(_, spans) => spans.len(),
        }
    }

    fn cell(&self, index: usize, meaning: Meaning) -> Option<Cell<'_>> {
        Some(match self {
            Self::Bool(values) => Cell::Bool(*values.get(index)?),
            Self::Integers(values) => cell_of_integer(*values.get(index)?, meaning),
            Self::Int96(values) => cell_of_int96(values.get(index)?),
            Self::Float(values) => Cell::Float(*values.get(index)?),
            Self::Double(values) => Cell::Double(*values.get(index)?),
            Self::Bytes(bytes, spans) => {
                let [start, end] = *spans.get(index)?;
                cell_of_bytes(&bytes[start..end], meaning)
            }
        })
    }
}

fn cell_of_integer(value: i64, meaning: Meaning) -> Cell<'static> {
    match meaning {
        Meaning::Bool => Cell::Bool(value != 0),
        Meaning::Unsigned => Cell::Integer(value.cast_unsigned().into()),
        Meaning::Decimal { scale } => Cell::Decimal { unscaled: value.into(), scale },
        Meaning::Timestamp(tick) => Cell::Timestamp(Ticks::new(value, tick)),
        Meaning::Time(tick) => Cell::Time(Ticks::new(value, tick)),
        Meaning::Duration(tick) => Cell::Duration(Ticks::new(value, tick)),
        _ => Cell::Integer(value.into()),
    }
}

/// The old timestamp type: nanoseconds within a Julian day.
fn cell_of_int96(value: &Int96) -> Cell<'static> {
    const JULIAN_DAY_OF_1970: i128 = 2_440_588;
    let [low, high, day] = [0, 1, 2].map(|word| i128::from(value.data()[word]));
    let nanos = (day - JULIAN_DAY_OF_1970) * i128::from(Ticks::DAY) + (high << 32 | low);
    Cell::Timestamp(Ticks::new(nanos, Ticks::NANOSECOND))
}

fn cell_of_bytes(bytes: &[u8], meaning: Meaning) -> Cell<'_> {
    let typed = match meaning {
        Meaning::Text => Some(Cell::Text(bytes)),
        Meaning::Decimal { scale } => Some(Cell::WideDecimal { unscaled: bytes, scale }),
        Meaning::Uuid => bytes.try_into().ok().map(Cell::Uuid),
        Meaning::HalfFloat => {
            bytes.try_into().ok().map(|bits| Cell::Float(half::f16::from_le_bytes(bits).into()))
        }
        Meaning::Interval => interval(bytes),
        _ => None,
    };
    typed.unwrap_or(Cell::Binary(bytes))
}

fn interval(bytes: &[u8]) -> Option<Cell<'static>> {
    let (&[months, days, millis], []) = bytes.as_chunks() else { return None };
    let nanos = |count, tick| Ticks::new(u32::from_le_bytes(count), tick).nanos();
    Some(Cell::Interval {
        months: i32::from_le_bytes(months),
        nanos: nanos(days, Ticks::DAY) + nanos(millis, Ticks::MILLISECOND),
    })
}

/// Some rows of one column.
#[derive(Debug)]
pub(super) struct Stretch {
    pub(super) values: Values,
    pub(super) meaning: Meaning,
    /// For each entry, its definition level. There are none if no entry can be null.
    pub(super) definitions: Vec<i16>,
    /// The definition level of a value.
    pub(super) present: i16,
    /// For a column in a list, each entry's repetition level. A row starts at each 0.
    pub(super) repetitions: Vec<i16>,
}

impl Stretch {
    pub(super) fn entries(&self) -> usize {
        self.definitions.len().max(self.values.len())
    }
}

/// The same rows of each column that is read.
#[derive(Debug)]
pub(super) struct Decoded {
    pub(super) columns: Vec<Stretch>,
    pub(super) first_row: u64,
}

/// How far a column has been gone through.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    entry: usize,
    value: usize,
    cell: Cell<'a>,
}

impl<'a> Cursor<'a> {
    fn advance(&mut self, column: &'a Stretch) -> Result<(), Problem> {
        let is_present =
            column.definitions.get(self.entry).is_none_or(|&level| level == column.present);
        self.entry += 1;
        self.cell = Cell::Null;
        if is_present {
            self.cell = column
                .values
                .cell(self.value, column.meaning)
                .ok_or_else(|| malformed("a value is missing"))?;
            self.value += 1;
        }
        Ok(())
    }
}

impl Chunk for Decoded {
    fn first_line(&self) -> u64 {
        self.first_row
    }

    /// Each element of a list makes a row, in which the flat columns repeat.
    fn rows(&self, out: &mut dyn Rows) -> Result<(), Fault> {
        let Some(longest) = self.columns.iter().max_by_key(|column| column.repetitions.len())
        else {
            return Ok(());
        };
        let mut cursors = vec![Cursor { entry: 0, value: 0, cell: Cell::Null }; self.columns.len()];
        let mut row = self.first_row - 1;
        for entry in 0..longest.entries() {
            let starts_row = longest.repetitions.get(entry).is_none_or(|&level| level == 0);
            row += u64::from(starts_row);
            for (place, (column, cursor)) in self.columns.iter().zip(&mut cursors).enumerate() {
                if starts_row || !column.repetitions.is_empty() {
                    cursor.advance(column).map_err(Fault::on(row))?;
                }
                out.put(place, cursor.cell);
            }
            out.end_row(row).map_err(Fault::on(row))?;
        }
        Ok(())
    }

    fn column(&self, _: usize, spans: &mut Vec<Span>) -> Option<Column<'_>> {
        let [only] = &self.columns[..] else { return None };
        match (&only.values, only.meaning) {
            (Values::Integers(values), Meaning::Itself) => Some(Column::Integers(values)),
            (Values::Integers(values), Meaning::Unsigned) => {
                values.iter().all(|&value| value >= 0).then_some(Column::Integers(values))
            }
            (Values::Bytes(bytes, own), Meaning::Text | Meaning::Itself) => {
                spans.extend(own);
                Some(if only.meaning == Meaning::Text {
                    Column::Text(bytes)
                } else {
                    Column::Binary(bytes)
                })
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_floats_are_numbers() {
        for (bits, number) in [(0x3e00_u16, 1.5), (0xc000, -2.0), (0x7bff, 65504.0)] {
            assert_eq!(cell_of_bytes(&bits.to_le_bytes(), Meaning::HalfFloat), Cell::Float(number));
        }
    }
}
