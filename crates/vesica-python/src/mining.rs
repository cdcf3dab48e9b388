//! Itemsets and rules.

use std::{collections::HashMap, path::PathBuf};

use pyo3::prelude::*;
use vesica_apps::{advice, itemsets::Miner};
use vesica_index::Threshold;
use vesica_input::{BasketLayout, Baskets, Location, Options, SetReader};

use crate::{
    arguments::{self, Reading, as_typed, parse},
    error::{Error, Result, report, warn},
    results::table,
    threads::on_all_cores,
    values,
};

/// The miner of a file's baskets or of collections of items, and the items' names.
fn miner(
    baskets: &Bound<'_, PyAny>,
    min_support: &Bound<'_, PyAny>,
    max_size: Option<usize>,
    layout: BasketLayout,
    mut options: Options,
    reading: Option<&Reading<'_>>,
) -> Result<(Miner, Vec<String>)> {
    let (py, support) = (baskets.py(), as_typed(min_support)?);
    arguments::set_reading(&mut options, reading)?;
    let (items, baskets) = if let Ok(path) = baskets.extract::<PathBuf>() {
        let Baskets { items, baskets, .. } =
            on_all_cores(py, || Baskets::read(&Location::parse(path), &layout, &options))?;
        report(py, &options, Vec::new()).map(|()| (items, baskets))?
    } else {
        let mut reader = SetReader::default();
        reader.options = options.clone();
        let mut numbers = HashMap::new();
        let mut items = Vec::new();
        let mut numbered = Vec::new();
        let baskets = py.import("vesica._columns")?.call_method1("baskets_of", (baskets,))?;
        for basket in baskets.try_iter()? {
            let mut ids = Vec::new();
            values::for_each(&basket?, &reader, |item| {
                let id = *numbers.entry(item.to_vec()).or_insert(items.len() as u32);
                items.extend((id as usize == items.len()).then(|| item.to_vec()));
                ids.push(id);
                Ok(())
            })?;
            numbered.push(ids);
        }
        (items, numbered)
    };
    warn(py, advice::on_items(&items, options.normalization))?;
    let miner =
        py.detach(|| Miner::new(&baskets, support))?.max_size(max_size.unwrap_or(usize::MAX));
    Ok((miner, items.iter().map(|item| String::from_utf8_lossy(item).into()).collect()))
}

fn layout_of(
    name: Option<&str>,
    basket: Option<String>,
    item: Option<String>,
) -> Result<BasketLayout> {
    match (name, basket, item) {
        (None, None, None) => Ok(BasketLayout::Guess),
        (Some(name), None, None) => parse(name),
        (None, Some(basket), Some(item)) => Ok(BasketLayout::Rows { basket, item }),
        _ => Err(Error::parameter("give either a layout, or both basket and item")),
    }
}

fn named<'a>(items: &[u32], names: &'a [String]) -> Vec<&'a str> {
    let mut named: Vec<_> = items.iter().map(|&item| names[item as usize].as_str()).collect();
    named.sort_unstable();
    named
}

fn push_within<T>(rows: &mut Vec<T>, row: T, limit: usize) -> Result {
    if rows.len() == limit {
        return Err(Error::parameter(format!(
            "there are more than {limit} results; raise min_support or limit, or lower max_size"
        )));
    }
    rows.push(row);
    Ok(())
}

/// The frequent itemsets of a file, or of baskets that are collections of items.
///
/// `min_support` is a count (an int), a fraction (a float) or a string such as "5%". More than
/// `limit` results are an error, so that they cannot exhaust memory.
#[pyfunction]
#[pyo3(signature = (baskets, min_support, *, max_size=None, limit=10_000_000, layout=None, basket=None, item=None, normalize="none", nulls=Vec::new(), **reading))]
pub(crate) fn itemsets<'py>(
    baskets: &Bound<'py, PyAny>,
    min_support: &Bound<'_, PyAny>,
    max_size: Option<usize>,
    limit: usize,
    layout: Option<&str>,
    basket: Option<String>,
    item: Option<String>,
    normalize: &str,
    nulls: Vec<String>,
    reading: Option<&Reading<'_>>,
) -> Result<Bound<'py, PyAny>> {
    let layout = layout_of(layout, basket, item)?;
    let options = arguments::options(normalize, nulls)?;
    let (miner, names) = miner(baskets, min_support, max_size, layout, options, reading)?;
    let mut rows = Vec::new();
    baskets.py().detach(|| {
        miner.for_each(|items, support| {
            push_within(&mut rows, (named(items, &names), support), limit)
        })
    })?;
    Ok(table(baskets.py(), &["items", "support"], rows)?)
}

/// The rules among the frequent itemsets, with their confidence and lift.
#[pyfunction]
#[pyo3(signature = (baskets, min_support, *, min_confidence=0.0, max_size=None, limit=10_000_000, layout=None, basket=None, item=None, normalize="none", nulls=Vec::new(), **reading))]
pub(crate) fn rules<'py>(
    baskets: &Bound<'py, PyAny>,
    min_support: &Bound<'_, PyAny>,
    min_confidence: f64,
    max_size: Option<usize>,
    limit: usize,
    layout: Option<&str>,
    basket: Option<String>,
    item: Option<String>,
    normalize: &str,
    nulls: Vec<String>,
    reading: Option<&Reading<'_>>,
) -> Result<Bound<'py, PyAny>> {
    let least: Threshold = parse(&min_confidence.to_string())?;
    let layout = layout_of(layout, basket, item)?;
    let options = arguments::options(normalize, nulls)?;
    let (miner, names) = miner(baskets, min_support, max_size, layout, options, reading)?;
    let mut rows = Vec::new();
    baskets.py().detach(|| {
        miner.for_each_rule(Some(least), |rule| {
            push_within(
                &mut rows,
                (
                    named(&rule.antecedent, &names),
                    named(&rule.consequent, &names),
                    rule.support,
                    rule.confidence,
                    rule.lift,
                ),
                limit,
            )
        })
    })?;
    Ok(table(baskets.py(), &["if", "then", "support", "confidence", "lift"], rows)?)
}
