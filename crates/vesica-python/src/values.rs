//! The keys of any collection of Python values, without the GIL where that is possible.

use pyo3::{
    prelude::*,
    types::{PyIterator, PyList, PySet, PyTuple},
};
use vesica_input::{Cell, Cleaner, KeyBuffer, Keys, SetReader, parse_integer};

use crate::{columns::Column, error::Result, objects};

/// An iterable is converted this many values at a time.
const BATCH: usize = 1 << 14;

pub(crate) enum Collection<'py> {
    Column(Column),
    Objects(Bound<'py, PyAny>),
}

impl<'py> Collection<'py> {
    pub(crate) fn new(values: &Bound<'py, PyAny>) -> Result<Self> {
        let is_plain = values.is_exact_instance_of::<PyList>()
            || values.is_exact_instance_of::<PyTuple>()
            || values.is_exact_instance_of::<PySet>();
        if is_plain {
            return Ok(Self::Objects(values.clone()));
        }
        let prepared = values.py().import("vesica._columns")?.call_method1("prepare", (values,))?;
        let (values, is_column): (Bound<'py, PyAny>, bool) = prepared.extract()?;
        Ok(if is_column { Self::Column(Column::new(&values)?) } else { Self::Objects(values) })
    }

    /// Hands the keys to `take` in order.
    pub(crate) fn feed(
        &self,
        py: Python<'_>,
        cleaner: &Cleaner,
        mut take: impl FnMut(Keys<'_>) -> Result + Send,
    ) -> Result {
        let mut values = match self {
            Self::Column(column) => return py.detach(|| column.keys(cleaner, take)),
            Self::Objects(values) => values.try_iter()?,
        };
        while let Some(keys) = next_batch(&mut values, cleaner)? {
            py.detach(|| take(keys.keys()))?;
        }
        Ok(())
    }
}

/// The keys of the next values, unless there are none left.
pub(crate) fn next_batch(
    values: &mut Bound<'_, PyIterator>,
    cleaner: &Cleaner,
) -> PyResult<Option<KeyBuffer>> {
    values.py().check_signals()?;
    let mut keys = None;
    for value in values.take(BATCH) {
        objects::push(&value?, cleaner, keys.get_or_insert_default())?;
    }
    Ok(keys)
}

/// Calls `visit` with each clean value.
pub(crate) fn for_each(
    values: &Bound<'_, PyAny>,
    reader: &SetReader,
    mut visit: impl FnMut(&[u8]) -> Result + Send,
) -> Result {
    let cleaner = Cleaner::new(&reader.options);
    Collection::new(values)?.feed(values.py(), &cleaner, |keys| keys.try_for_each(&mut visit))
}

pub(crate) fn hashes(values: &Bound<'_, PyAny>, reader: &SetReader) -> Result<Vec<u64>> {
    let mut hashes = Vec::new();
    Collection::new(values)?.feed(values.py(), &Cleaner::new(&reader.options), |keys| {
        Ok(keys.hash(reader.hasher, reader.keys, &mut |batch| hashes.extend(batch))?)
    })?;
    Ok(hashes)
}

pub(crate) fn integers(values: &Bound<'_, PyAny>) -> Result<Vec<i64>> {
    let mut integers = Vec::new();
    Collection::new(values)?.feed(values.py(), &Cleaner::default(), |keys| {
        match keys.as_integers() {
            Some(values) => integers.extend(values),
            None => {
                keys.try_for_each(|key| parse_integer(key).map(|value| integers.push(value)))?
            }
        }
        Ok(())
    })?;
    Ok(integers)
}

/// Hands over the text of every value in its place, a few megabytes at a time. That of a missing one is
/// empty.
pub(crate) fn for_each_texts(
    values: &Bound<'_, PyAny>,
    mut take: impl FnMut(&[&[u8]]) -> Result,
) -> Result {
    const BATCH_BYTES: usize = 4 << 20;
    let py = values.py();
    let mut bytes = Vec::new();
    let mut bounds = vec![0];
    let mut taken = Ok(());
    let mut add = |cell: Option<Cell<'_>>| {
        match cell {
            _ if taken.is_err() => return,
            Some(Cell::Text(text)) => bytes.extend(text),
            Some(other) => bytes.extend(other.spelled()),
            None => {}
        }
        bounds.extend(cell.map(|_| bytes.len()));
        if cell.is_none() || bytes.len() + size_of_val(&*bounds) > BATCH_BYTES {
            let texts: Vec<&[u8]> =
                bounds.windows(2).map(|ends| &bytes[ends[0]..ends[1]]).collect();
            taken = py.check_signals().map_err(Into::into).and_then(|()| take(&texts));
            bytes.clear();
            bounds.truncate(1);
        }
    };
    match Collection::new(values)? {
        Collection::Column(column) => column.for_each(|cell| add(Some(cell)))?,
        Collection::Objects(values) => {
            for value in values.try_iter()? {
                objects::with_cell(&value?, &mut |cell| add(Some(cell)))?;
            }
        }
    }
    add(None);
    taken
}
