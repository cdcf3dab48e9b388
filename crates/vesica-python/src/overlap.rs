//! Comparing sets.

use pyo3::{
    prelude::*,
    types::{PyDict, PyTuple},
};
use vesica_input::SetReader;
use vesica_sketch::{AnySketch, Confidence, DEFAULT_K, Estimator, Expression, Venn, VennSample};

use crate::{
    arguments,
    error::{Error, Result},
    results::{Estimate, table},
    sketch::{self, Sketch},
};

/// How much some sets overlap.
#[pyclass(module = "vesica", frozen)]
#[derive(Debug)]
pub(crate) struct Overlap {
    venn: Venn,
    sample: VennSample,
    confidence: Confidence,
}

/// Each set as a sketch. Raw values are sketched to match the first sketch among them.
fn sketches<'py>(sets: Vec<Bound<'py, PyAny>>) -> Result<Vec<Bound<'py, Sketch>>> {
    let model = sets.iter().find_map(|set| set.cast::<Sketch>().ok()).map(Bound::get);
    let convert = |set: &Bound<'py, PyAny>| {
        if let Ok(sketch) = set.cast::<Sketch>() {
            return Ok(sketch.clone());
        }
        let (reader, k) = (
            model.map_or(Ok(SetReader::default()), Sketch::reader)?,
            model.and_then(|model| model.0.k()).unwrap_or(DEFAULT_K),
        );
        Ok(Bound::new(set.py(), Sketch(sketch::build(set, Some(k), &reader, false)?))?)
    };
    sets.iter().map(convert).collect()
}

/// How much two or more sets share. Each is a sketch, or values, which are sketched to match.
#[pyfunction]
#[pyo3(signature = (*sets, confidence=0.95, universe=None))]
pub(crate) fn overlap(
    sets: &Bound<'_, PyTuple>,
    confidence: f64,
    universe: Option<u64>,
) -> Result<Overlap> {
    if sets.len() < 2 {
        return Err(Error::parameter("give two or more sets"));
    }
    let (held, confidence) = (sketches(sets.iter().collect())?, Confidence::new(confidence)?);
    let sketches: Vec<_> = held.iter().map(|sketch| &sketch.get().0).collect();
    sets.py().detach(|| {
        let sample = universe
            .into_iter()
            .try_fold(AnySketch::venn_sample(&sketches)?, VennSample::in_universe)?;
        Ok(Overlap {
            venn: sample.fit(Estimator::default(), confidence)?.summary(),
            sample,
            confidence,
        })
    })
}

/// The size of an expression such as `(a | b) - c`, with a keyword argument for each name.
#[pyfunction]
#[pyo3(signature = (expression, /, *, confidence=0.95, **sets))]
pub(crate) fn count(
    py: Python<'_>,
    expression: &str,
    confidence: f64,
    sets: Option<&Bound<'_, PyDict>>,
) -> Result<Estimate> {
    let (expression, confidence): (Expression, _) =
        (arguments::parse(expression)?, Confidence::new(confidence)?);
    let named = |name: &String| {
        sets.map_or(Ok(None), |sets| sets.get_item(name))?.ok_or_else(|| {
            Error::parameter(format!("the expression uses {name:?}; pass {name}=..."))
        })
    };
    let held = sketches(expression.names().iter().map(named).collect::<Result<_>>()?)?;
    let sketches: Vec<_> = held.iter().map(|sketch| &sketch.get().0).collect();
    Ok(Estimate(py.detach(|| expression.count(&sketches, confidence))?))
}

#[pymethods]
impl Overlap {
    /// The size of each set.
    #[getter]
    fn sizes(&self) -> Vec<Estimate> {
        self.venn.sizes.iter().copied().map(Estimate).collect()
    }

    /// The values in all the sets.
    #[getter]
    fn intersection(&self) -> Estimate {
        Estimate(self.venn.intersection)
    }

    /// The values in any of them.
    #[getter]
    fn union(&self) -> Estimate {
        Estimate(self.venn.union)
    }

    /// The intersection as a share of the union.
    #[getter]
    fn jaccard(&self) -> Estimate {
        Estimate(self.venn.jaccard)
    }

    /// For each set, its share that lies in all the others.
    #[getter]
    fn containment(&self) -> Vec<Estimate> {
        self.venn.containment.iter().copied().map(Estimate).collect()
    }

    /// The regions of the Venn diagram: the sets that each lies in, counted from 0, and its size.
    fn regions<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        let members =
            |pattern: u64| (0..u64::BITS).filter(|set| pattern >> set & 1 == 1).collect::<Vec<_>>();
        let regions = self.sample.fit(Estimator::default(), self.confidence)?.regions();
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
            self.venn.sizes.len(),
            self.intersection(),
            self.jaccard()
        )
    }
}
