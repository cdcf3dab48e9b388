//! `overlap`, `count` and `values`: from their keyword arguments to a survey or to groups.

use std::{borrow::Cow, num::NonZeroUsize, path::PathBuf};

use pyo3::{
    exceptions::PyTypeError,
    prelude::*,
    types::{PyBytes, PyDict, PyString, PyTuple},
};
use vesica_apps::{
    Error as App, Note, Noted,
    grouping::{Group, Groups},
    listing::Listing,
    overlap::{Comparison, Selection},
    plot::Svg,
    sketching::{Operand, Sketching, hasher_for},
    survey::Survey,
};
use vesica_sketch::{Confidence, Estimator, Expression};

use crate::{
    arguments::{self, Reading, as_typed, parse},
    error::{Error, Result, noted, report, warn},
    groups::with_table,
    overlap::{Overlap, PairRows},
    results::{Estimate, table},
    sets::{Sets, as_location, as_sketch},
    threads::on_all_cores,
};

type Object<'py> = Bound<'py, PyAny>;

/// What `overlap` and `count` share.
#[derive(Default)]
struct Request {
    sketching: Sketching,
    comparison: Comparison,
    /// The files that have no header, counted from 1.
    headless: Vec<usize>,
}

impl Request {
    /// Takes its own keywords out of `keywords`, and leaves the rest.
    fn new(keywords: &Reading<'_>, sets: usize) -> Result<Self> {
        let mut request = Self::default();
        if keywords.is_empty() {
            return Ok(request);
        }
        let Self { sketching, comparison, headless } = &mut request;
        let take = |name: &str| keywords.call_method1("pop", (name, None::<bool>));
        sketching.keep = arguments::keep(take("k")?.extract()?, take("exact")?.is_truthy()?)?;
        sketching.hasher =
            hasher_for(arguments::optional(&take("hash")?, as_typed)?, take("seed")?.extract()?);
        sketching.keys = arguments::optional(&take("keys")?, as_typed)?;
        sketching.normalization = arguments::optional(&take("normalize")?, as_typed)?;
        sketching.options.nulls = take("nulls")?.extract::<Option<_>>()?.unwrap_or_default();
        sketching.memory = arguments::optional(&take("memory")?, arguments::bytes)?;
        let distinct = take("distinct")?;
        sketching.distinct = match distinct.extract::<Vec<NonZeroUsize>>() {
            Ok(places) => places.iter().map(|place| place.get() - 1).collect(),
            Err(_) => (0..if distinct.extract::<Option<bool>>()? == Some(true) { sets } else { 0 })
                .collect(),
        };
        comparison.universe = take("universe")?.extract()?;
        *headless = arguments::take_headless(Some(keywords))?;
        for name in arguments::READING {
            if let Some(value) = keywords.get_item(name)? {
                arguments::set_one(&mut sketching.options, name, &value)?;
                keywords.del_item(name)?;
            }
        }
        Ok(request)
    }

    /// The same where no other keyword is allowed.
    fn strict(keywords: Option<Reading<'_>>, sets: usize) -> Result<Self> {
        let Some(keywords) = keywords else { return Ok(Self::default()) };
        let request = Self::new(&keywords, sets)?;
        match keywords.keys().iter().next() {
            Some(name) => {
                Err(PyTypeError::new_err(format!("got an unexpected keyword argument '{name}'"))
                    .into())
            }
            None => Ok(request),
        }
    }

    /// The same for what [`bind`] has left. An expression may be given sets that it does not use,
    /// but beside a lone set any other keyword is a slip.
    fn after_binding(
        subject: &Object<'_>,
        sets: &[Object<'_>],
        keywords: Reading<'_>,
    ) -> Result<Self> {
        match sets {
            [lone] if lone.is(subject) => Self::strict(Some(keywords), 1),
            _ => Self::new(&keywords, sets.len()),
        }
    }

    /// Does `work` on the survey of `sets`.
    fn on_survey<T: Send>(
        &self,
        py: Python<'_>,
        names: Vec<String>,
        sets: &[Object<'_>],
        work: impl Fn(&Survey) -> std::result::Result<Noted<T>, App> + Sync,
    ) -> Result<T> {
        let mut sets = Sets::new(py, names, sets)?;
        sets.mark_headless(&self.headless);
        loop {
            let answer = sets.run(|sets| {
                let Noted { result: survey, notes } = self.sketching.survey(sets)?;
                let mut answer = work(&survey)?;
                answer.notes.extend(notes);
                Ok(answer)
            })?;
            let is_mended = |note: &Note| matches!(note, Note::UuidsAsBytes { sets: [name, _] } if sets.mark_uuids(name));
            if !answer.notes.iter().any(is_mended) {
                report(py, &self.sketching.options, Vec::new())?;
                return noted(py, answer);
            }
        }
    }

    /// Does `work` on this thread if all the sets are sketches, which is quicker than waking another.
    fn on_sketches<T: Send>(
        &self,
        py: Python<'_>,
        names: &[String],
        sets: &[Object<'_>],
        work: impl FnOnce(&[Operand<'_>]) -> std::result::Result<Noted<T>, App> + Send,
    ) -> Result<Option<T>> {
        let Some(sketches) = sets.iter().map(as_sketch).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let adjust =
            |sketch| Ok(self.sketching.adjust(sketch)?.map_or(Cow::Borrowed(sketch), Cow::Owned));
        let sketches = sketches.into_iter().map(adjust).collect::<Result<Vec<_>>>()?;
        let operands: Vec<_> =
            names.iter().zip(&sketches).map(|(name, sketch)| Operand::new(name, sketch)).collect();
        noted(py, py.detach(|| work(&operands))?).map(Some)
    }

    fn groups(&self, values: &Object<'_>, group_by: &Object<'_>) -> Result<Groups> {
        let options = self.sketching.reader(&[]).options;
        with_table(values, group_by, &options, |table| self.sketching.groups(table))
    }
}

/// How much two or more sets share.
///
/// Each is a sketch, a path, or values, and a mapping gives sets with their names. Without `k` or a
/// sketch, the answer is exact up to about a million values a set. `group_by` makes a set of each
/// group of the one set: it is a column's name for a path, and otherwise a key for each value.
/// With `pairs`, the result is a table of every two sets, or of the best by `top` or `threshold`.
#[pyfunction]
#[pyo3(signature = (*sets, confidence=0.95, universe=None, plain=false, group_by=None, pairs=false, top=None, threshold=None, by=None, plot=None, **options))]
pub(crate) fn overlap<'py>(
    sets: &Bound<'py, PyTuple>,
    confidence: f64,
    universe: Option<u64>,
    plain: bool,
    group_by: Option<&Object<'_>>,
    pairs: bool,
    top: Option<usize>,
    threshold: Option<&Object<'_>>,
    by: Option<&str>,
    plot: Option<PathBuf>,
    options: Option<Reading<'_>>,
) -> Result<Object<'py>> {
    let py = sets.py();
    let (names, sets) = named(sets)?;
    let mut request = Request::strict(options, sets.len())?;
    request.comparison.confidence = Confidence::new(confidence)?;
    request.comparison.universe = universe;
    if plain {
        request.comparison.estimator = Estimator::Plain;
    }
    plot.iter().try_for_each(|path| Svg::check_name(path))?;
    let comparison = request.comparison;
    let grouped = match (group_by, &sets[..]) {
        (None, _) => None,
        (Some(group_by), [values]) => Some(request.groups(values, group_by)?.to_survey()?),
        (Some(_), _) => return Err(Error::parameter("group_by takes one set")),
    };

    if pairs {
        let mut selection = Selection::default();
        selection.by = by.map_or(Ok(selection.by), parse)?;
        selection.threshold = threshold.map(as_typed).transpose()?;
        selection.top = top;
        let work = |survey: &Survey| PairRows::new(survey, comparison, &selection, plot.is_some());
        let rows = match grouped {
            Some(survey) => noted(py, on_all_cores(py, || work(&survey))?)?,
            None => request.on_survey(py, names, &sets, work)?,
        };
        return rows.into_table(py, plot);
    } else if top.is_some() || threshold.is_some() || by.is_some() {
        return Err(Error::parameter("top, threshold and by need pairs=True"));
    }
    let overlap = match grouped {
        Some(survey) => noted(py, on_all_cores(py, || comparison.overlap_in(&survey))?)?,
        None => match request.on_sketches(py, &names, &sets, |sets| comparison.overlap(sets))? {
            Some(overlap) => overlap,
            None => request.on_survey(py, names, &sets, |survey| comparison.overlap_in(survey))?,
        },
    };
    plot.iter().try_for_each(|path| overlap.plot()?.save(path))?;
    Ok(Bound::new(py, Overlap(overlap))?.into_any())
}

/// The sets of a lone mapping under its keys, and any others under their places.
fn named<'py>(sets: &Bound<'py, PyTuple>) -> Result<(Vec<String>, Vec<Object<'py>>)> {
    if sets.len() == 1
        && let Ok(mapping) = sets.get_item(0)?.cast_into::<PyDict>()
    {
        let names =
            mapping.keys().iter().map(|name| Ok(name.str()?.to_string())).collect::<Result<_>>()?;
        return Ok((names, mapping.values().iter().collect()));
    }
    Ok(((0..sets.len()).map(|place| format!("set {place}")).collect(), sets.iter().collect()))
}

/// The size of one set, or of an expression such as `(a | b) - c` with a keyword for each name.
///
/// The options are those of `overlap`, unless the expression uses one as a name. With `group_by`,
/// the result is a table of each group's size.
#[pyfunction]
#[pyo3(signature = (expression, /, *, confidence=0.95, **sets))]
pub(crate) fn count<'py>(
    expression: &Object<'py>,
    confidence: f64,
    sets: Option<Reading<'py>>,
) -> Result<Object<'py>> {
    let py = expression.py();
    let keywords = sets.unwrap_or_else(|| PyDict::new(py));
    let subject = expression;
    let (expression, sets) = bind(subject, &keywords)?;
    let group_by = keywords.call_method1("pop", ("group_by", None::<bool>))?;
    let mut request = Request::after_binding(subject, &sets, keywords)?;
    request.comparison.confidence = Confidence::new(confidence)?;
    let comparison = request.comparison;

    if !group_by.is_none() {
        let [values] = &sets[..] else { return Err(Error::parameter("group_by takes one set")) };
        let groups = request.groups(values, &group_by)?;
        let row = |group| Ok((Group::name(group), Estimate(comparison.size_of_group(group)?)));
        return Ok(table(py, &["group", "size"], groups.iter().map(row).collect::<Result<_>>()?)?);
    }
    let names = expression.names();
    let places: Vec<_> = (0..names.len()).collect();
    let count =
        match request.on_sketches(py, names, &sets, |sets| comparison.count(&expression, sets))? {
            Some(count) => count,
            None => request.on_survey(py, names.into(), &sets, |survey| {
                comparison.count_in(&expression, survey, &places)
            })?,
        };
    Ok(Bound::new(py, Estimate(count))?.into_any())
}

/// The values of an expression, or of one set, each once, in order of first appearance.
///
/// They are keys: text, or bytes if they are not UTF-8, or tuples for a key of several
/// columns. `limit`, `memory`, `normalize`, `nulls` and the options on reading are the command's.
#[pyfunction]
#[pyo3(signature = (expression, /, **sets))]
pub(crate) fn values<'py>(
    expression: &Object<'py>,
    sets: Option<Reading<'py>>,
) -> Result<Vec<Object<'py>>> {
    let py = expression.py();
    let keywords = sets.unwrap_or_else(|| PyDict::new(py));
    let subject = expression;
    let (expression, sets) = bind(subject, &keywords)?;
    let mut listing = Listing::default();
    listing.limit = keywords.call_method1("pop", ("limit", None::<bool>))?.extract()?;
    let request = Request::after_binding(subject, &sets, keywords)?;
    listing.options = request.sketching.reader(&[]).options;
    listing.memory = request.sketching.memory;

    let mut sets = Sets::new(py, expression.names().into(), &sets)?;
    sets.mark_headless(&request.headless);
    let mut found = Vec::new();
    let notes = sets.run(|sets| {
        listing.list(&expression, sets, |value| {
            found.push(value.parts().unwrap_or_else(|| vec![value.key.into()]));
            Ok(())
        })
    })?;
    report(py, &listing.options, Vec::new())?;
    warn(py, notes)?;
    let object = |key: &Vec<u8>| match str::from_utf8(key) {
        Ok(text) => PyString::new(py, text).into_any(),
        Err(_) => PyBytes::new(py, key).into_any(),
    };
    let value = |parts: Vec<Vec<u8>>| match &parts[..] {
        [only] => Ok(object(only)),
        parts => Ok(PyTuple::new(py, parts.iter().map(object))?.into_any()),
    };
    found.into_iter().map(value).collect()
}

/// An expression and its sets, which are taken out of `keywords`. A lone set is one too.
fn bind<'py>(
    subject: &Object<'py>,
    keywords: &Reading<'py>,
) -> Result<(Expression, Vec<Object<'py>>)> {
    let lone_set = || Ok((parse("set")?, vec![subject.clone()]));
    let Ok(text) = subject.extract::<&str>() else { return lone_set() };
    let parsed = parse::<Expression>(text);
    let is_bound = parsed
        .as_ref()
        .is_ok_and(|expression| keywords.contains(&expression.names()[0]).unwrap_or(false));
    if !is_bound && as_location(subject).is_some() {
        return lone_set();
    }
    let expression = parsed?;
    let take = |name: &String| {
        let unbound = || Error::parameter(format!("the expression uses {name:?}; pass {name}=..."));
        let set = keywords.get_item(name)?.ok_or_else(unbound)?;
        Ok(keywords.del_item(name).map(|()| set)?)
    };
    let sets = expression.names().iter().map(take).collect::<Result<_>>()?;
    Ok((expression, sets))
}
