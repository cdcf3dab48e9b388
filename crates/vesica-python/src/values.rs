//! Feeding any collection of Python values to a sink, without the GIL where that is possible.

use std::sync::Arc;

use arrow_array::{
    ArrayRef,
    builder::{ArrayBuilder, LargeBinaryBuilder},
};
use pyo3::{
    exceptions::PyTypeError,
    prelude::*,
    types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PySet, PyString, PyTuple},
};
use pyo3_arrow::input::AnyArray;
use vesica_input::{
    Cleaner, SetReader, parse_integer, spell_decimal, spell_float, spell_timestamp,
};

use crate::{
    columns::{self, Sink},
    error::Result,
};

/// An iterable is converted this many values at a time.
const BATCH: usize = 1 << 14;

pub(crate) fn feed(values: &Bound<'_, PyAny>, sink: &mut (impl Sink + Send)) -> Result {
    let py = values.py();
    let is_plain = values.is_exact_instance_of::<PyList>()
        || values.is_exact_instance_of::<PyTuple>()
        || values.is_exact_instance_of::<PySet>();
    let (values, is_column) = match is_plain {
        true => (values.clone(), false),
        false => py.import("vesica._columns")?.call_method1("prepare", (values,))?.extract()?,
    };
    if is_column {
        let (arrays, _) =
            values.extract::<AnyArray>()?.into_chunked_array().map_err(PyErr::from)?.into_inner();
        return py.detach(|| arrays.iter().try_for_each(|array| columns::read(array, sink)));
    }
    let mut batch = LargeBinaryBuilder::new();
    let mut flush = |batch: &mut LargeBinaryBuilder| {
        let array: ArrayRef = Arc::new(batch.finish());
        py.detach(|| columns::read(&array, sink))?;
        Ok(py.check_signals()?)
    };
    for value in values.try_iter()? {
        with_text(&value?, |text| batch.append_value(text))?;
        if batch.len() == BATCH {
            flush(&mut batch)?;
        }
    }
    flush(&mut batch)
}

/// Calls `take` with a Python value as text, which is empty for a missing value.
#[inline]
fn with_text<T>(value: &Bound<'_, PyAny>, take: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
    match value.cast_exact::<PyString>() {
        Ok(text) => Ok(take(text.to_str()?.as_bytes())),
        Err(_) => Ok(take(&spell(value)?)),
    }
}

fn spell(value: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    let printed = || value.str().map(|text| text.to_string());
    Ok(if let Ok(text) = value.cast::<PyString>() {
        text.to_str()?.into()
    } else if let Ok(bytes) = value.cast::<PyBytes>() {
        bytes.as_bytes().into()
    } else if let Ok(flag) = value.cast::<PyBool>() {
        flag.is_true().to_string().into()
    } else if value.is_instance_of::<PyInt>() {
        value.extract::<i64>().map_or_else(|_| printed(), |integer| Ok(integer.to_string()))?.into()
    } else if let Ok(number) = value.cast::<PyFloat>() {
        spell_float(number.value()).into()
    } else {
        match value.get_type().name()?.to_str()? {
            "NoneType" | "NAType" | "NaTType" => Vec::new(),
            "date" | "datetime" | "Timestamp" => spell_timestamp(&printed()?).into(),
            "datetime64" if printed()? == "NaT" => Vec::new(),
            "datetime64" => spell_timestamp(&printed()?).into(),
            "Decimal" => spell_decimal(&printed()?).into(),
            "UUID" | "time" => printed()?.into(),
            "float32" => spell_float(value.extract::<f32>()?).into(),
            // NumPy's other scalars.
            name if name != "ndarray" && name != "longdouble" && value.hasattr("dtype")? => {
                spell(&value.call_method0("item")?)?
            }
            name => {
                return Err(PyTypeError::new_err(format!(
                    "a value of type {name} cannot be in a set; turn it into text"
                )));
            }
        }
    })
}

/// Cleans each value, and hands on those that are left.
pub(crate) struct Cleaned<F>(pub(crate) Cleaner, pub(crate) F);

impl<F: FnMut(&[u8]) -> Result> Sink for Cleaned<F> {
    fn texts<'a>(&mut self, values: impl Iterator<Item = &'a [u8]>) -> Result {
        values
            .map(|value| self.0.clean(value))
            .filter(|value| !value.is_empty())
            .try_for_each(|value| self.1(&value))
    }
}

/// Calls `visit` with each clean value.
pub(crate) fn for_each(
    values: &Bound<'_, PyAny>,
    reader: &SetReader,
    visit: impl FnMut(&[u8]) -> Result + Send,
) -> Result {
    feed(values, &mut Cleaned(Cleaner::new(&reader.options), visit))
}

pub(crate) fn hashes(values: &Bound<'_, PyAny>, reader: &SetReader) -> Result<Vec<u64>> {
    let mut hashes = Vec::new();
    for_each(values, reader, |value| {
        Ok(reader.hash_value(value).map(|hash| hashes.push(hash))?)
    })?;
    Ok(hashes)
}

pub(crate) fn integers(values: &Bound<'_, PyAny>) -> Result<Vec<i64>> {
    struct Integers(Vec<i64>);

    impl Sink for Integers {
        fn texts<'a>(&mut self, values: impl Iterator<Item = &'a [u8]>) -> Result {
            Cleaned(Cleaner::default(), |value: &[u8]| {
                Ok(parse_integer(value).map(|value| self.0.push(value))?)
            })
            .texts(values)
        }

        fn integers(&mut self, values: &[i64]) -> Result {
            self.0.extend(values);
            Ok(())
        }
    }

    let mut integers = Integers(Vec::new());
    feed(values, &mut integers).map(|()| integers.0)
}
