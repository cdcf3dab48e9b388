//! Itemsets and rules.

use pyo3::prelude::*;
use vesica_apps::{
    advice,
    itemsets::{Miner, Selection},
};
use vesica_index::Threshold;
use vesica_input::{BasketLayout, Baskets, Options};

use crate::{
    arguments::{self, Reading, as_typed, parse},
    baskets,
    error::{Error, Result, noted, warn},
    results::table,
};

/// The arguments that say which itemsets are wanted.
struct Wanted<'a, 'py> {
    min_support: &'a Bound<'py, PyAny>,
    max_size: Option<usize>,
    closed: bool,
    maximal: bool,
    with: Option<&'a Bound<'py, PyAny>>,
}

/// The miner of any baskets, and the items' names.
fn miner(
    baskets: &Bound<'_, PyAny>,
    wanted: Wanted<'_, '_>,
    layout: BasketLayout,
    mut options: Options,
    reading: Option<&Reading<'_>>,
) -> Result<(Miner, Vec<String>)> {
    let py = baskets.py();
    let support = as_typed(wanted.min_support)?;
    let selection = match (wanted.closed, wanted.maximal) {
        (true, true) => return Err(Error::parameter("give closed or maximal, but not both")),
        (true, false) => Selection::Closed,
        (false, true) => Selection::Maximal,
        (false, false) => Selection::All,
    };
    let required = wanted
        .with
        .map(|with| {
            py.import("vesica._baskets")?
                .call_method1("names_of", (with,))?
                .extract::<Vec<String>>()
        })
        .transpose()?;
    arguments::set_reading(&mut options, reading)?;
    let Baskets { items, baskets, .. } = baskets::read(baskets, &layout, &options)?;
    warn(py, advice::on_items(&items, options.normalization))?;
    let miner = py
        .detach(|| Miner::new(&baskets, support))?
        .max_size(wanted.max_size.unwrap_or(usize::MAX));
    let miner = noted(
        py,
        miner.select(selection).with_named(&required.unwrap_or_default(), &items, &options),
    )?;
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

/// The frequent itemsets of a file, of collections of items, of a column of lists, or of a one-hot
/// frame or array. `closed` and `maximal` give fewer, and so does `with_`, one item or several that
/// each must hold.
///
/// `min_support` is a count (an int), a fraction (a float) or a string such as "5%". More than
/// `limit` results are an error, so that they cannot exhaust memory.
#[pyfunction]
#[pyo3(signature = (baskets, min_support, *, max_size=None, limit=10_000_000, layout=None, basket=None, item=None, normalize="none", nulls=Vec::new(), closed=false, maximal=false, with_=None, **reading))]
pub(crate) fn itemsets<'py>(
    baskets: &Bound<'py, PyAny>,
    min_support: &Bound<'py, PyAny>,
    max_size: Option<usize>,
    limit: usize,
    layout: Option<&str>,
    basket: Option<String>,
    item: Option<String>,
    normalize: &str,
    nulls: Vec<String>,
    closed: bool,
    maximal: bool,
    with_: Option<&Bound<'py, PyAny>>,
    reading: Option<&Reading<'_>>,
) -> Result<Bound<'py, PyAny>> {
    let layout = layout_of(layout, basket, item)?;
    let options = arguments::options(normalize, nulls)?;
    let wanted = Wanted { min_support, max_size, closed, maximal, with: with_ };
    let (miner, names) = miner(baskets, wanted, layout, options, reading)?;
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
#[pyo3(signature = (baskets, min_support, *, min_confidence=0.0, min_lift=0.0, max_size=None, limit=10_000_000, layout=None, basket=None, item=None, normalize="none", nulls=Vec::new(), closed=false, maximal=false, with_=None, **reading))]
pub(crate) fn rules<'py>(
    baskets: &Bound<'py, PyAny>,
    min_support: &Bound<'py, PyAny>,
    min_confidence: f64,
    min_lift: f64,
    max_size: Option<usize>,
    limit: usize,
    layout: Option<&str>,
    basket: Option<String>,
    item: Option<String>,
    normalize: &str,
    nulls: Vec<String>,
    closed: bool,
    maximal: bool,
    with_: Option<&Bound<'py, PyAny>>,
    reading: Option<&Reading<'_>>,
) -> Result<Bound<'py, PyAny>> {
    let least: Threshold = parse(&min_confidence.to_string())?;
    let layout = layout_of(layout, basket, item)?;
    let options = arguments::options(normalize, nulls)?;
    let wanted = Wanted { min_support, max_size, closed, maximal, with: with_ };
    let (miner, names) = miner(baskets, wanted, layout, options, reading)?;
    let miner = miner.min_lift(parse(&min_lift.to_string())?);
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
