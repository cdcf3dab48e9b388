//! Estimates and tables of results.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyDict};
use vesica_apps::{display, output::replace_file, plot::Svg};

use crate::error::Result;

/// A quantity that is exact, or estimated with an interval. `x in estimate` tests the interval.
#[pyclass(module = "vesica", frozen, eq)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate(pub(crate) vesica_sketch::Estimate);

#[pymethods]
impl Estimate {
    #[new]
    fn new(estimate: f64, low: f64, high: f64, exact: bool) -> Self {
        Self(if exact {
            vesica_sketch::Estimate::exact(estimate)
        } else {
            vesica_sketch::Estimate::between(estimate, low, high)
        })
    }

    /// The best guess.
    #[getter]
    fn estimate(&self) -> f64 {
        self.0.value
    }

    /// The lower end of the interval.
    #[getter]
    fn low(&self) -> f64 {
        self.0.low
    }

    /// The upper end of the interval.
    #[getter]
    fn high(&self) -> f64 {
        self.0.high
    }

    /// Whether the value is certain.
    #[getter]
    fn exact(&self) -> bool {
        self.0.exact
    }

    fn __float__(&self) -> f64 {
        self.0.value
    }

    fn __contains__(&self, value: f64) -> bool {
        self.0.contains(value)
    }

    fn __getnewargs__(&self) -> (f64, f64, f64, bool) {
        (self.0.value, self.0.low, self.0.high, self.0.exact)
    }

    fn __repr__(&self) -> String {
        format!("Estimate({self})")
    }

    /// As the command prints it, with no more digits than the interval supports.
    fn _repr_html_(&self) -> String {
        display::measure(self.0).join(" ").trim_end().into()
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let vesica_sketch::Estimate { value, low, high, exact, .. } = self.0;
        let decimals =
            (3.0 - low.abs().max(high.abs()).max(1e-9).log10().floor()).max(0.0) as usize;
        if exact {
            write!(f, "{value}, exact")
        } else {
            write!(f, "{value:.decimals$}, {low:.decimals$} to {high:.decimals$}")
        }
    }
}

/// A plot, which a notebook shows. `str(plot)` is its SVG.
#[pyclass(module = "vesica", frozen, eq)]
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plot(pub(crate) String);

#[pymethods]
impl Plot {
    #[new]
    fn new(svg: String) -> Self {
        Self(svg)
    }

    /// Writes it as an SVG file.
    fn save(&self, path: PathBuf) -> Result {
        Svg::check_name(&path)?;
        Ok(replace_file(&path, |out| {
            out.write_all(self.0.as_bytes()).map_err(vesica_apps::Error::Output)
        })?)
    }

    fn _repr_svg_(&self) -> &str {
        &self.0
    }

    fn __str__(&self) -> &str {
        &self.0
    }

    fn __getnewargs__(&self) -> (&str,) {
        (&self.0,)
    }
}

/// A `vesica.Table`, from tuples in the order of `columns`.
pub(crate) fn table<'py>(
    py: Python<'py>,
    columns: &[&str],
    rows: Vec<impl IntoPyObject<'py>>,
) -> PyResult<Bound<'py, PyAny>> {
    py.import("vesica._table")?.getattr("Table")?.call1((columns.to_vec(), rows))
}

pub(crate) fn dict<'py>(
    py: Python<'py>,
    names: &[&str],
    values: impl IntoPyObject<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    Ok(table(py, names, vec![values])?.get_item(0)?.cast_into()?)
}

/// What pickle needs in order to rebuild a value through its class's `from_bytes`.
pub(crate) type Reduced<'py> = (Bound<'py, PyAny>, (Vec<u8>,));

pub(crate) fn reduced<'py, T: pyo3::PyTypeInfo>(
    py: Python<'py>,
    bytes: Vec<u8>,
) -> PyResult<Reduced<'py>> {
    Ok((py.get_type::<T>().getattr("from_bytes")?, (bytes,)))
}
