//! Comparing sets.

use std::borrow::Cow;

use pyo3::{
    prelude::*,
    types::{PyDict, PyTuple},
};
use vesica_apps::{
    Error as App, Note, Noted,
    overlap::Comparison,
    sketching::{Operand, Sketching},
};
use vesica_sketch::{Confidence, Estimator, Expression};

use crate::{
    arguments::{self, Reading},
    error::{Error, Result, noted, report},
    results::{Estimate, table},
    sets::{Sets, as_sketch},
};

/// How much some sets overlap.
#[pyclass(module = "vesica", frozen)]
#[derive(Debug)]
pub(crate) struct Overlap(vesica_apps::overlap::Overlap);

/// Does `work` on the sketches of `sets`. Raw values are sketched to match the sketches among them.
fn compare<T: Send>(
    py: Python<'_>,
    names: Vec<String>,
    sets: &[Bound<'_, PyAny>],
    mut sketching: Sketching,
    reading: Option<&Reading<'_>>,
    work: impl Fn(&[Operand<'_>]) -> std::result::Result<Noted<T>, App> + Sync,
) -> Result<T> {
    let headless = arguments::take_headless(reading)?;
    arguments::set_reading(&mut sketching.options, reading)?;
    if let Some(sketches) = sets.iter().map(as_sketch).collect::<Option<Vec<_>>>() {
        // Comparing sketches is quicker than waking another thread.
        let adjust =
            |sketch| Ok(sketching.adjust(sketch)?.map_or(Cow::Borrowed(sketch), Cow::Owned));
        let sketches = sketches.into_iter().map(adjust).collect::<Result<Vec<_>>>()?;
        let operands: Vec<_> =
            names.iter().zip(&sketches).map(|(name, sketch)| Operand::new(name, sketch)).collect();
        return noted(py, py.detach(|| work(&operands))?);
    }
    let mut sets = Sets::new(py, names, sets)?;
    sets.mark_headless(&headless);
    loop {
        let answer = sets.run(|sets| {
            let Noted { result: sets, notes } = sketching.read_sets(sets)?;
            let mut answer = work(&sets.iter().map(|set| set.operand()).collect::<Vec<_>>())?;
            answer.notes.extend(notes);
            Ok(answer)
        })?;
        let is_mended = |note: &Note| matches!(note, Note::UuidsAsBytes { sets: [name, _] } if sets.mark_uuids(name));
        if !answer.notes.iter().any(is_mended) {
            report(py, &sketching.options, Vec::new())?;
            return noted(py, answer);
        }
    }
}

/// How much two or more sets share. Each is a sketch, or values, which are sketched to match.
#[pyfunction]
#[pyo3(signature = (*sets, confidence=0.95, universe=None, plain=false, k=None, exact=false, seed=None, keys=None, normalize=None, nulls=Vec::new(), **reading))]
pub(crate) fn overlap(
    sets: &Bound<'_, PyTuple>,
    confidence: f64,
    universe: Option<u64>,
    plain: bool,
    k: Option<usize>,
    exact: bool,
    seed: Option<u64>,
    keys: Option<&str>,
    normalize: Option<&str>,
    nulls: Vec<String>,
    reading: Option<&Reading<'_>>,
) -> Result<Overlap> {
    let mut comparison = Comparison::default();
    comparison.confidence = Confidence::new(confidence)?;
    comparison.universe = universe;
    if plain {
        comparison.estimator = Estimator::Plain;
    }
    let py = sets.py();
    let sets: Vec<_> = sets.iter().collect();
    let names: Vec<_> = (0..sets.len()).map(|place| format!("set {place}")).collect();
    let sketching = arguments::sketching(k, exact, seed, keys, normalize, nulls)?;
    compare(py, names, &sets, sketching, reading, |sets| comparison.overlap(sets)).map(Overlap)
}

/// The size of an expression such as `(a | b) - c`, with a keyword argument for each name.
///
/// `k`, `exact`, `seed`, `keys` and `normalize` are as for `overlap`, unless the expression uses
/// one as a name.
#[pyfunction]
#[pyo3(signature = (expression, /, *, confidence=0.95, **sets))]
pub(crate) fn count(
    py: Python<'_>,
    expression: &str,
    confidence: f64,
    sets: Option<Bound<'_, PyDict>>,
) -> Result<Estimate> {
    let expression: Expression = arguments::parse(expression)?;
    let (names, keywords) = (expression.names(), sets.unwrap_or_else(|| PyDict::new(py)));
    let named = |name: &String| {
        let unbound = || Error::parameter(format!("the expression uses {name:?}; pass {name}=..."));
        keywords.get_item(name)?.ok_or_else(unbound)
    };
    let sets = names.iter().map(named).collect::<Result<Vec<_>>>()?;
    let option = |name: &str| match keywords.get_item(name) {
        Ok(Some(value)) if !names.iter().any(|used| used == name) => value,
        _ => py.None().into_bound(py),
    };
    let sketching = arguments::sketching(
        option("k").extract()?,
        option("exact").is_truthy()?,
        option("seed").extract()?,
        option("keys").extract()?,
        option("normalize").extract()?,
        Vec::new(),
    )?;
    let mut comparison = Comparison::default();
    comparison.confidence = Confidence::new(confidence)?;
    compare(py, names.into(), &sets, sketching, None, |sets| comparison.count(&expression, sets))
        .map(Estimate)
}

#[pymethods]
impl Overlap {
    /// The size of each set.
    #[getter]
    fn sizes(&self) -> Vec<Estimate> {
        self.0.venn.sizes.iter().copied().map(Estimate).collect()
    }

    /// The values in all the sets.
    #[getter]
    fn intersection(&self) -> Estimate {
        Estimate(self.0.venn.intersection)
    }

    /// The values in any of them.
    #[getter]
    fn union(&self) -> Estimate {
        Estimate(self.0.venn.union)
    }

    /// The intersection as a share of the union.
    #[getter]
    fn jaccard(&self) -> Estimate {
        Estimate(self.0.venn.jaccard)
    }

    /// For each set, its share that lies in all the others.
    #[getter]
    fn containment(&self) -> Vec<Estimate> {
        self.0.venn.containment.iter().copied().map(Estimate).collect()
    }

    /// The regions of the Venn diagram: the sets that each lies in, counted from 0, and its size.
    fn regions<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        let members =
            |pattern: u64| (0..u64::BITS).filter(|set| pattern >> set & 1 == 1).collect::<Vec<_>>();
        let regions = self.0.regions()?;
        Ok(table(
            py,
            &["sets", "size"],
            regions.into_iter().map(|(pattern, size)| (members(pattern), Estimate(size))).collect(),
        )?)
    }

    /// Every quantity as a row.
    fn to_table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let totals = [
            ("intersection", self.intersection()),
            ("union", self.union()),
            ("jaccard", self.jaccard()),
        ];
        let mut rows: Vec<_> =
            totals.into_iter().map(|(quantity, value)| (quantity, None, value)).collect();
        for (quantity, values) in [("size", self.sizes()), ("containment", self.containment())] {
            rows.extend(
                values.into_iter().enumerate().map(|(set, value)| (quantity, Some(set), value)),
            );
        }
        table(py, &["quantity", "set", "value"], rows)
    }

    /// The same as a pandas data frame.
    fn to_pandas<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_table(py)?.call_method0("to_pandas")
    }

    /// The same as a Polars data frame.
    fn to_polars<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_table(py)?.call_method0("to_polars")
    }

    fn __repr__(&self) -> String {
        format!(
            "<Overlap of {} sets: intersection {}; jaccard {}>",
            self.0.venn.sizes.len(),
            self.intersection(),
            self.jaccard()
        )
    }
}
