//! Pairs of integers within a distance.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyType};
use vesica_apps::near::{GapSketch as AnyGapSketch, Near};
use vesica_sketch::{
    Confidence, DEFAULT_K, DEFAULT_SEED,
    gapped::{Gaps, Positions},
};

use crate::{
    arguments::{self, Within},
    error::Result,
    results::{Estimate, Reduced, reduced},
    values,
};

pub(crate) fn count_and_plot(
    near: &Near,
    names: [&str; 2],
    gaps: Gaps,
    confidence: f64,
    plot: Option<PathBuf>,
) -> Result<Estimate> {
    let confidence = Confidence::new(confidence)?;
    if let Some(path) = plot {
        near.plot(names, gaps, confidence, None)?.save(&path)?;
    }
    Ok(Estimate(near.pairs(gaps, confidence)?))
}

/// A sample of a set of integers that answers every gap up to `max_gap`.
#[pyclass(module = "vesica", frozen, eq)]
#[derive(Debug, PartialEq)]
pub(crate) struct GapSketch(AnyGapSketch);

#[pymethods]
impl GapSketch {
    #[new]
    #[pyo3(signature = (positions, max_gap, k=DEFAULT_K, *, method="blocks", seed=DEFAULT_SEED))]
    fn new(
        positions: &Bound<'_, PyAny>,
        max_gap: u64,
        k: usize,
        method: &str,
        seed: u64,
    ) -> Result<Self> {
        let method = arguments::parse(method)?;
        let values = values::integers(positions)?;
        let sketch = || AnyGapSketch::new(&Positions::new(values), method, max_gap, k, seed);
        Ok(Self(positions.py().detach(sketch)?))
    }

    /// The pairs of an `a` from this set and a `b` from `other`, as for `vesica.near`.
    #[pyo3(signature = (other, *, gap=None, within=None, confidence=0.95))]
    fn pairs(
        &self,
        other: &Self,
        gap: Option<i64>,
        within: Option<Within>,
        confidence: f64,
    ) -> Result<Estimate> {
        let gaps = arguments::gaps(gap, within)?;
        let confidence = Confidence::new(confidence)?;
        Ok(Estimate(self.0.pairs(&other.0, gaps, confidence)?))
    }

    /// The stored form.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads what `to_bytes` wrote.
    #[classmethod]
    fn from_bytes(_: &Bound<'_, PyType>, data: &[u8]) -> Result<Self> {
        Ok(Self(AnyGapSketch::from_bytes(data)?))
    }

    fn __or__(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.union(&other.0)?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        reduced::<Self>(py, self.to_bytes())
    }

    fn __repr__(&self) -> String {
        let method = self.0.kind();
        let entries = self.0.entries();
        let max_gap = self.0.max_gap();
        format!("<GapSketch {method}, {entries} entries, gaps up to {max_gap}>")
    }
}
