//! The k that a wanted error needs.

use pyo3::{prelude::*, types::PyDict};
use vesica_apps::sizing::{Quantity, Sizing};
use vesica_sketch::Confidence;

use crate::{
    error::{Error, Result, noted},
    results::dict,
};

/// The `k`, and the `bytes` of such a sketch, at which an interval reaches `error` to either side.
///
/// For an intersection, give either the `containment` of the smaller set and the `ratio` of the
/// sizes, or the exact `sizes` and the smallest `intersection` of interest.
#[pyfunction]
#[pyo3(signature = (error=0.01, *, containment=None, ratio=None, sizes=None, intersection=None, universe=None, comparisons=1, confidence=0.95))]
pub(crate) fn size(
    py: Python<'_>,
    error: f64,
    containment: Option<f64>,
    ratio: Option<f64>,
    sizes: Option<[u64; 2]>,
    intersection: Option<u64>,
    universe: Option<u64>,
    comparisons: u32,
    confidence: f64,
) -> Result<Bound<'_, PyDict>> {
    let mut sizing = Sizing::default();
    sizing.error = error;
    sizing.universe = universe;
    sizing.comparisons = comparisons;
    sizing.confidence = Confidence::new(confidence)?;
    sizing.quantity = match (sizes, intersection, containment.or(ratio)) {
        (Some(sizes), Some(shared), None) => Quantity::Intersection { sizes, shared },
        (None, None, _) => {
            Quantity::Share { containment: containment.unwrap_or(1.0), ratio: ratio.unwrap_or(1.0) }
        }
        _ => {
            return Err(Error::parameter("give sizes with intersection, or containment and ratio"));
        }
    };
    let size = noted(py, sizing.size()?)?;
    Ok(dict(py, &["k", "bytes"], (size.k, size.bytes))?)
}
