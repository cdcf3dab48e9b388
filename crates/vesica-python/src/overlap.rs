//! The results of `overlap`.

use std::path::PathBuf;

use pyo3::prelude::*;
use vesica_apps::{
    Error as App, Noted,
    overlap::{Comparison, Selection},
    plot::Svg,
    survey::Survey,
};

use crate::{
    error::Result,
    results::{Estimate, Plot, table},
};

/// Up to this many sets, a table of pairs comes with its heat map unasked.
const MOST_PLOTTED_UNASKED: usize = 200;

/// How much some sets overlap.
#[pyclass(module = "vesica", frozen)]
#[derive(Debug)]
pub(crate) struct Overlap(pub(crate) vesica_apps::overlap::Overlap);

/// The selected pairs, on their way to a table.
pub(crate) struct PairRows {
    rows: Vec<([String; 2], vesica_sketch::Overlap)>,
    heat_map: Option<Svg>,
}

impl PairRows {
    pub(crate) fn new(
        survey: &Survey,
        comparison: Comparison,
        selection: &Selection,
        wants_plot: bool,
    ) -> std::result::Result<Noted<Self>, App> {
        let Noted { result: pairs, notes } = comparison.pairs_in(survey)?;
        let mut rows = Vec::new();
        pairs.for_each(selection, |pair| {
            rows.push((pair.names.map(String::from), pair.overlap));
            Ok::<(), App>(())
        })?;
        let is_plotted = wants_plot || pairs.names().len() <= MOST_PLOTTED_UNASKED;
        let heat_map = is_plotted.then(|| pairs.plot()).transpose()?;
        Ok(Noted { result: Self { rows, heat_map }, notes })
    }

    pub(crate) fn into_table(
        self,
        py: Python<'_>,
        plot: Option<PathBuf>,
    ) -> Result<Bound<'_, PyAny>> {
        if let Some((heat_map, path)) = self.heat_map.as_ref().zip(plot) {
            heat_map.save(&path)?;
        }
        let row = |([a, b], overlap): ([String; 2], vesica_sketch::Overlap)| {
            (
                a,
                b,
                Estimate(overlap.intersection),
                Estimate(overlap.jaccard),
                overlap.containment.map(Estimate),
            )
        };
        let columns = ["a", "b", "intersection", "jaccard", "containment"];
        let table = table(py, &columns, self.rows.into_iter().map(row).collect())?;
        table.setattr("_plot", self.heat_map.map(|svg| Plot(svg.to_string())))?;
        Ok(table)
    }
}

#[pymethods]
impl Overlap {
    /// The name of each set.
    #[getter]
    fn names(&self) -> Vec<String> {
        self.0.names.clone()
    }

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

    /// A Venn diagram of two sets, or an UpSet plot of more.
    fn plot(&self) -> Result<Plot> {
        Ok(Plot(self.0.plot()?.to_string()))
    }

    fn _repr_html_(&self, py: Python<'_>) -> Result<String> {
        Ok(format!("{}{}", self.to_table(py)?.call_method0("_repr_html_")?, self.0.plot()?))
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
