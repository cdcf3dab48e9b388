//! A path with a column's name, or values with a key for each, as a table of groups.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyDict};
use vesica_apps::{
    Error as App, Noted,
    grouping::{KeyedRows, Table, TableFormat},
    output::{check_not_an_input, replace_file},
    sketching::Saving,
};
use vesica_input::{Cleaner, Options};
use vesica_sketch::{AnySketch, DEFAULT_SEED};

use crate::{
    aligned::Aligned,
    error::{Error, Result, noted, report},
    sets::as_location,
    sketch::Sketch,
    threads::on_all_cores,
};

pub(crate) fn with_table<T: Send>(
    values: &Bound<'_, PyAny>,
    group_by: &Bound<'_, PyAny>,
    options: &Options,
    work: impl FnOnce(Table<'_>) -> std::result::Result<Noted<T>, App> + Send,
) -> Result<T> {
    let py = values.py();
    let answer = match (as_location(values), group_by.extract::<&str>()) {
        (Some(values), Ok(by)) => on_all_cores(py, || work(Table::File { values: &values, by }))?,
        (None, Err(_)) => {
            let (columns, rows) = keyed_rows(values, group_by, &Cleaner::new(options))?;
            on_all_cores(py, || {
                work(Table::Rows { name: "the values", columns: &columns, rows: &rows })
            })?
        }
        _ => {
            return Err(Error::parameter(
                "for a file, group_by is a column such as 'day' or 'a+b'; otherwise it has a key, or a tuple, for each value",
            ));
        }
    };
    report(py, options, Vec::new())?;
    noted(py, answer)
}

/// The names of the key's columns, and the rows.
fn keyed_rows(
    values: &Bound<'_, PyAny>,
    groups: &Bound<'_, PyAny>,
    cleaner: &Cleaner,
) -> Result<(Vec<String>, KeyedRows)> {
    let name = groups
        .getattr("name")
        .and_then(|name| name.extract::<String>())
        .ok()
        .filter(|name| !name.is_empty());
    let name = name.unwrap_or("group".into());
    let groups = Aligned::new(groups, true, cleaner)?;
    let values = Aligned::new(values, false, cleaner)?;
    if groups.ends.len() != values.ends.len() {
        return Err(Error::parameter(format!(
            "there are {} values, and {} keys to group them by",
            values.ends.len(),
            groups.ends.len()
        )));
    }
    let mut rows = KeyedRows::default();
    groups.iter().zip(values.iter()).for_each(|(group, value)| rows.push(group, value));
    let columns = if groups.width > 1 {
        (1..=groups.width).map(|part| format!("{name}{part}")).collect()
    } else {
        vec![name]
    };
    Ok((columns, rows))
}

/// The sketch of each group by its name. They are written to `output` too, as a table.
pub(crate) fn sketch_groups<'py>(
    values: &Bound<'py, PyAny>,
    group_by: &Bound<'_, PyAny>,
    saving: &Saving,
    output: Option<PathBuf>,
) -> Result<Bound<'py, PyDict>> {
    let py = values.py();
    let format = output.as_deref().map(TableFormat::of_path).transpose()?;
    output.iter().try_for_each(|path| check_not_an_input(path, &as_location(values)))?;
    let options = saving.sketching().reader(&[]).options;
    let groups = with_table(values, group_by, &options, |table| saving.groups(table))?;
    if let Some((path, format)) = output.zip(format) {
        on_all_cores(py, || replace_file(&path, |out| groups.write(format, out)))?;
    }
    let sketches = PyDict::new(py);
    for (name, bytes) in groups.iter() {
        sketches.set_item(name, Sketch(AnySketch::from_bytes(&bytes?, DEFAULT_SEED)?))?;
    }
    Ok(sketches)
}
