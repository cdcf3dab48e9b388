//! Python's objects as typed cells, which the reader then spells.

use pyo3::{
    exceptions::PyTypeError,
    prelude::*,
    sync::PyOnceLock,
    types::{PyBool, PyByteArray, PyBytes, PyFloat, PyInt, PyString, PyTuple, PyType},
};
use vesica_input::{Cell, Cleaner, KeyBuffer, Ticks, key_of_parts};

/// Adds the key of a value. A tuple is a key of several columns.
#[inline]
pub(crate) fn push(
    value: &Bound<'_, PyAny>,
    cleaner: &Cleaner,
    keys: &mut KeyBuffer,
) -> PyResult<()> {
    if let Ok(text) = value.cast_exact::<PyString>() {
        keys.push(Cell::Text(text.to_str()?.as_bytes()), cleaner);
    } else if let Ok(tuple) = value.cast::<PyTuple>() {
        let parts = parts_of(tuple, cleaner)?;
        if !parts.iter().any(Vec::is_empty) {
            keys.push_key(&key_of_parts(parts));
        }
    } else {
        with_cell(value, &mut |cell| keys.push(cell, cleaner))?;
    }
    Ok(())
}

/// The key of each part. That of a missing one is empty.
pub(crate) fn parts_of(tuple: &Bound<'_, PyTuple>, cleaner: &Cleaner) -> PyResult<Vec<Vec<u8>>> {
    let key = |part| {
        let mut keys = KeyBuffer::default();
        with_cell(&part, &mut |cell| keys.push(cell, cleaner))?;
        Ok(keys.get(0).unwrap_or_default().into())
    };
    tuple.iter().map(key).collect()
}

pub(crate) fn with_cell(value: &Bound<'_, PyAny>, take: &mut dyn FnMut(Cell<'_>)) -> PyResult<()> {
    if let Ok(text) = value.cast::<PyString>() {
        take(Cell::Text(text.to_str()?.as_bytes()));
    } else if let Ok(flag) = value.cast::<PyBool>() {
        take(Cell::Bool(flag.is_true()));
    } else if value.is_instance_of::<PyInt>() {
        match value.extract::<i64>() {
            Ok(integer) => take(Cell::Integer(integer.into())),
            Err(_) => take(Cell::Text(value.str()?.to_str()?.as_bytes())),
        }
    } else if let Ok(number) = value.cast::<PyFloat>() {
        take(Cell::Double(number.value()));
    } else if let Ok(bytes) = value.cast::<PyBytes>() {
        take(Cell::Binary(bytes.as_bytes()));
    } else if let Ok(bytes) = value.cast::<PyByteArray>() {
        take(Cell::Binary(&bytes.to_vec()));
    } else if value.is_none() {
        take(Cell::Null);
    } else {
        with_rarer_cell(value, take)?;
    }
    Ok(())
}

fn with_rarer_cell(value: &Bound<'_, PyAny>, take: &mut dyn FnMut(Cell<'_>)) -> PyResult<()> {
    static DATE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let printed = || value.str().map(|text| text.to_string());
    match value.get_type().name()?.to_str()? {
        "NAType" | "NaTType" => take(Cell::Null),
        "datetime64" | "timedelta64" if printed()? == "NaT" => take(Cell::Null),
        "datetime64" => take(Cell::PrintedTimestamp(&printed_moment(value)?)),
        "timedelta64" => {
            let nanos: i64 =
                value.call_method1("astype", ("m8[ns]",))?.call_method0("item")?.extract()?;
            take(Cell::Duration(Ticks::new(nanos, Ticks::NANOSECOND)));
        }
        "timedelta" | "Timedelta" => {
            let parts = [
                ("days", Ticks::DAY),
                ("seconds", Ticks::SECOND),
                ("microseconds", Ticks::MICROSECOND),
                ("nanoseconds", Ticks::NANOSECOND),
            ];
            take(Cell::Duration(sum_of(value, &parts)?));
        }
        "time" if value.getattr("tzinfo")?.is_none() => {
            let parts = [
                ("hour", 3600 * Ticks::SECOND),
                ("minute", 60 * Ticks::SECOND),
                ("second", Ticks::SECOND),
                ("microsecond", Ticks::MICROSECOND),
            ];
            take(Cell::Time(sum_of(value, &parts)?));
        }
        "UUID" | "time" => take(Cell::Text(printed()?.as_bytes())),
        "Decimal" => take(Cell::Number(&printed()?)),
        "float16" | "float32" => take(Cell::Float(value.extract()?)),
        "memoryview" => with_cell(&value.call_method0("tobytes")?, take)?,
        _ if value.is_instance(DATE.import(value.py(), "datetime", "date")?)? => {
            take(Cell::PrintedTimestamp(&printed()?));
        }
        // NumPy's other scalars.
        name if !["ndarray", "longdouble", "Series"].contains(&name)
            && value.hasattr("dtype")? =>
        {
            with_cell(&value.call_method0("item")?, take)?;
        }
        name => {
            let message = format!("a value of type {name} cannot be in a set; turn it into text");
            return Err(PyTypeError::new_err(message));
        }
    }
    Ok(())
}

/// NumPy prints a moment only down to its unit, and `2024-02-01T13` is no time to the reader.
fn printed_moment(value: &Bound<'_, PyAny>) -> PyResult<String> {
    let printed = value.str()?.to_string();
    if printed.contains(':') {
        return Ok(printed);
    }
    Ok(value.call_method1("astype", ("M8[s]",))?.str()?.to_string())
}

/// The sum of those attributes that `value` has, each with the nanoseconds of its unit.
fn sum_of(value: &Bound<'_, PyAny>, parts: &[(&str, i64)]) -> PyResult<Ticks> {
    let mut nanos = 0;
    for &(name, unit) in parts {
        if let Some(part) = value.getattr_opt(name)? {
            nanos += i128::from(part.extract::<i64>()?) * i128::from(unit);
        }
    }
    Ok(Ticks::new(nanos, Ticks::NANOSECOND))
}
