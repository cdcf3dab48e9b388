//! Baskets from a file, a frame, an array or collections of items.

use std::{collections::HashMap, path::PathBuf};

use pyo3::prelude::*;
use vesica_input::{BasketLayout, Baskets, Cleaner, Location, OneHot, Options, SetReader};

use crate::{
    aligned::Aligned,
    error::{Error, Result, report, warn_of},
    threads::on_all_cores,
    values,
};

pub(crate) fn read(
    baskets: &Bound<'_, PyAny>,
    layout: &BasketLayout,
    options: &Options,
) -> Result<Baskets> {
    let py = baskets.py();
    if let Ok(path) = baskets.extract::<PathBuf>() {
        let read = on_all_cores(py, || Baskets::read(&Location::parse(path), layout, options))?;
        return report(py, options, Vec::new()).map(|()| read);
    }
    let helpers = py.import("vesica._baskets")?;
    let is_one_hot = *layout == BasketLayout::OneHot;
    if is_one_hot || *layout == BasketLayout::Guess {
        let (columns, are_booleans): (Vec<(String, Bound<'_, PyAny>)>, bool) =
            helpers.call_method1("flag_columns", (baskets, is_one_hot))?.extract()?;
        match one_hot(&columns, options) {
            Ok(table) if !columns.is_empty() && (is_one_hot || are_booleans) => {
                return Ok(table.finish()?);
            }
            Ok(table) if table.has_only_flags() => {
                warn_of(
                    py,
                    "read as a one-hot table, with a column for each item, a guess; layout=\"one-hot\" says so",
                )?;
                return Ok(table.finish()?);
            }
            Err(error) if is_one_hot => return Err(error),
            _ if is_one_hot => {
                return Err(Error::parameter(
                    "a one-hot table is a data frame or a two-dimensional array",
                ));
            }
            _ => {}
        }
    }
    let columns = match layout {
        BasketLayout::Rows { basket, item } => Some((basket, item)),
        _ => None,
    };
    collections(&helpers.call_method1("baskets_of", (baskets, columns))?, options)
}

fn one_hot(columns: &[(String, Bound<'_, PyAny>)], options: &Options) -> Result<OneHot> {
    let cleaner = Cleaner::new(options);
    let cells = columns
        .iter()
        .map(|(_, column)| Aligned::new(column, false, &cleaner))
        .collect::<Result<Vec<_>>>()?;
    let mut rest: Vec<_> = cells.iter().map(Aligned::iter).collect();
    let mut table = OneHot::new(columns.iter().map(|(name, _)| name));
    for _ in 0..cells.first().map_or(0, |first| first.ends.len()) {
        table.push_row(rest.iter_mut().map(|column| column.next().unwrap_or_default()))?;
    }
    Ok(table)
}

fn collections(baskets: &Bound<'_, PyAny>, options: &Options) -> Result<Baskets> {
    let mut reader = SetReader::default();
    reader.options = options.clone();
    let mut numbers = HashMap::new();
    let mut read = Baskets::default();
    for basket in baskets.try_iter()? {
        let mut ids = Vec::new();
        values::for_each(&basket?, &reader, |item| {
            let number = numbers.entry(item.to_vec()).or_insert_with(|| {
                read.items.push(item.to_vec());
                read.items.len() as u32 - 1
            });
            ids.push(*number);
            Ok(())
        })?;
        read.baskets.push(ids);
    }
    Ok(read)
}
