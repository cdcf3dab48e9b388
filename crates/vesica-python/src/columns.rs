//! Columns that Rust reads in place: Arrow, NumPy, pandas and Polars.

use arrow_array::{Array, ArrayRef};
use arrow_schema::{DataType, FieldRef};
use pyo3::prelude::*;
use pyo3_arrow::input::AnyArray;
use vesica_apps::sketching::{TakeKeys, Values};
use vesica_input::{ArrowColumn, Cell, Cleaner, KeyBuffer, Keys, Problem};

use crate::error::{Error, Result, warn_of};

/// The chunks of a column of plain values.
pub(crate) struct Column {
    chunks: Vec<ArrayRef>,
    field: FieldRef,
    /// Polars drops the type of a file's UUIDs. This gives it back to values of 16 bytes.
    pub(crate) holds_uuids: bool,
}

impl Column {
    pub(crate) fn new(values: &Bound<'_, PyAny>) -> Result<Self> {
        let chunked = values.extract::<AnyArray>().map_err(Error::input)?.into_chunked_array();
        let (chunks, field) =
            chunked.map_err(|error| Error::input(PyErr::from(error)))?.into_inner();
        let empty: ArrayRef = arrow_array::new_empty_array(field.data_type());
        let remark = ArrowColumn::new(&empty, &field)?.remark();
        remark.into_iter().try_for_each(|remark| warn_of(values.py(), &remark.to_string()))?;
        Ok(Self { chunks, field, holds_uuids: false })
    }

    /// Whether its first values look like UUIDs that have lost their type.
    pub(crate) fn may_hold_uuids(&self) -> bool {
        const LOOKED_AT: usize = 100;
        let Some(chunk) =
            self.chunks.first().filter(|_| *self.field.data_type() == DataType::BinaryView)
        else {
            return false;
        };
        let head = chunk.slice(0, chunk.len().min(LOOKED_AT));
        let mut all = head.null_count() < head.len();
        let checked = ArrowColumn::new(&head, &self.field).map(|column| {
            column.for_each(|cell| all &= matches!(cell, Cell::Null) || has_uuid_marks(cell));
        });
        checked.is_ok() && all
    }

    /// Visits the cell of every row, nulls included.
    pub(crate) fn for_each(
        &self,
        mut visit: impl FnMut(Cell<'_>),
    ) -> std::result::Result<(), Problem> {
        self.chunks.iter().try_for_each(|chunk| {
            ArrowColumn::new(chunk, &self.field).map(|column| column.for_each(&mut visit))
        })
    }

    pub(crate) fn keys<E>(
        &self,
        cleaner: &Cleaner,
        mut take: impl FnMut(Keys<'_>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        for chunk in &self.chunks {
            let column = ArrowColumn::new(chunk, &self.field).expect("the type was checked");
            if !self.holds_uuids {
                column.keys(cleaner, &mut take)?;
                continue;
            }
            let mut keys = KeyBuffer::default();
            column.for_each(|cell| match cell {
                Cell::Binary(bytes) => {
                    keys.push(bytes.try_into().map_or(cell, Cell::Uuid), cleaner)
                }
                _ => keys.push(cell, cleaner),
            });
            take(keys.keys())?;
        }
        Ok(())
    }
}

/// Whether a cell has the version and the variant that RFC 9562 puts in a UUID.
fn has_uuid_marks(cell: Cell<'_>) -> bool {
    matches!(cell, Cell::Binary(bytes) if bytes.len() == 16 && (1..=8).contains(&(bytes[6] >> 4)) && bytes[8] >> 6 == 0b10)
}

impl Values for Column {
    fn read(
        &self,
        cleaner: &Cleaner,
        take: &mut TakeKeys<'_>,
    ) -> std::result::Result<(), vesica_apps::Error> {
        self.keys(cleaner, take)
    }

    fn len_if_repeatable(&self) -> Option<u64> {
        Some(self.chunks.iter().map(|chunk| chunk.len() as u64).sum())
    }
}
