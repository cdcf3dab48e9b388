//! Pairs of integers or times within a distance, from columns or files.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyString};
use vesica_apps::near::{Distance, Prepared, Proximity, Timeline};
use vesica_input::{Cell, Cleaner, Location};
use vesica_sketch::Confidence;

use crate::{
    aligned::Aligned,
    arguments::{self, Reading, parse},
    error::{Error, Result, noted, report},
    objects,
    results::Estimate,
    threads::on_all_cores,
    values::Collection,
};

/// The pairs with `b - a` equal to `gap`, or from 0 to `within`, or within `(low, high)`.
///
/// `a` and `b` are each integers, times or a path such as "log.csv:time". A gap between times is a
/// `timedelta`, or a string such as "5m". With `events`, every row counts, though it shares its time.
/// `per` counts only pairs that agree in a key: it is a column's name for files, or else a pair that
/// has the keys, or the name, of each side.
///
/// The count is exact, unless `k` asks for an estimate from sketches. For events that come in
/// bursts, `method="weighted"` errs least. `plot` is an SVG file to draw the count at each gap in.
#[pyfunction]
#[pyo3(signature = (a, b, *, gap=None, within=None, k=None, method="blocks", seed=None, confidence=0.95, plot=None, events=false, per=None, time_format=None, nulls=Vec::new(), **reading))]
pub(crate) fn near<'py>(
    a: &Bound<'py, PyAny>,
    b: &Bound<'py, PyAny>,
    gap: Option<&Bound<'py, PyAny>>,
    within: Option<&Bound<'py, PyAny>>,
    k: Option<usize>,
    method: &str,
    seed: Option<u64>,
    confidence: f64,
    plot: Option<PathBuf>,
    events: bool,
    per: Option<&Bound<'py, PyAny>>,
    time_format: Option<&str>,
    nulls: Vec<String>,
    reading: Option<&Reading<'_>>,
) -> Result<Estimate> {
    let py = a.py();
    let confidence = Confidence::new(confidence)?;
    let mut proximity = Proximity::new(range(gap, within)?);
    proximity.events = events;
    proximity.time_format = time_format.map(parse).transpose()?;
    proximity.sampling = arguments::sampling(k, method, seed)?;
    proximity.options.nulls = nulls;
    arguments::set_reading(&mut proximity.options, reading)?;
    let [keys_of_a, keys_of_b] = match per {
        None => [None, None],
        Some(name) if name.is_instance_of::<PyString>() => [Some(name.clone()), Some(name.clone())],
        Some(pair) => pair_of(pair)
            .ok_or(Error::parameter(
                "per is a column's name, or a pair with the keys of a and of b",
            ))?
            .map(Some),
    };
    let timelines =
        [timeline(&proximity, "a", a, keys_of_a)?, timeline(&proximity, "b", b, keys_of_b)?];
    report(py, &proximity.options, Vec::new())?;
    let Prepared { near, gaps, unit, .. } =
        noted(py, on_all_cores(py, || proximity.between(timelines))?)?;
    on_all_cores(py, || {
        if let Some(path) = plot {
            near.plot(["a", "b"], gaps, confidence, unit)?.save(&path)?;
        }
        near.pairs(gaps, confidence).map(Estimate)
    })
}

fn pair_of<'py>(value: &Bound<'py, PyAny>) -> Option<[Bound<'py, PyAny>; 2]> {
    let is_listed = value.is_instance_of::<pyo3::types::PyTuple>()
        || value.is_instance_of::<pyo3::types::PyList>();
    value.extract().ok().filter(|_| is_listed)
}

fn range(
    gap: Option<&Bound<'_, PyAny>>,
    within: Option<&Bound<'_, PyAny>>,
) -> Result<[Distance; 2]> {
    match (gap, within, within.and_then(pair_of)) {
        (Some(gap), None, _) => Ok([distance(gap)?; 2]),
        (None, _, Some([low, high])) => Ok([distance(&low)?, distance(&high)?]),
        (None, Some(high), None) => Ok([Distance::default(), distance(high)?]),
        _ => Err(Error::parameter("give one distance: either one gap, or a range")),
    }
}

fn distance(value: &Bound<'_, PyAny>) -> Result<Distance> {
    if let Ok(text) = value.extract::<&str>() {
        return parse(text);
    }
    let mut nanos = None;
    objects::with_cell(value, &mut |cell| {
        if let Cell::Duration(ticks) = cell {
            nanos = Some(ticks.nanos());
        }
    })?;
    match nanos {
        Some(nanos) => Ok(Distance::of_nanos(nanos)),
        None => Ok(value.extract::<i64>()?.into()),
    }
}

fn timeline(
    proximity: &Proximity,
    name: &str,
    values: &Bound<'_, PyAny>,
    per: Option<Bound<'_, PyAny>>,
) -> Result<Timeline> {
    let column = per.as_ref().map(|per| per.extract::<String>().ok());
    match (values.extract::<PathBuf>(), &column) {
        (Ok(path), None | Some(Some(_))) => {
            let column = column.flatten();
            return on_all_cores(values.py(), || {
                proximity.timeline_of(&Location::parse(path), column.as_deref())
            });
        }
        (Err(_), None | Some(None)) => {}
        _ => {
            return Err(Error::parameter(
                "per names a column of a file, and otherwise has a key for each value",
            ));
        }
    }
    let mut timeline = proximity.timeline(name)?;
    let mut pushed = Ok(());
    let mut push = |cell: Cell<'_>| {
        if pushed.is_ok() {
            pushed = timeline.push(cell);
        }
    };
    match Collection::new(values)? {
        Collection::Column(column) => values.py().detach(|| column.for_each(&mut push))?,
        Collection::Objects(values) => {
            values.try_iter()?.try_for_each(|value| objects::with_cell(&value?, &mut push))?
        }
    }
    pushed?;
    if let Some(keys) = per {
        timeline.set_keys(Aligned::new(&keys, false, &Cleaner::new(&proximity.options))?.iter())?;
    }
    Ok(timeline)
}
