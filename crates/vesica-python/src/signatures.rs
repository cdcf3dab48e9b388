//! MinHash, b-bit MinHash and postings sketches.

use pyo3::{prelude::*, types::PyType};
use vesica_sketch::{Confidence, DEFAULT_SEED, Hasher, Permutation};

use crate::{
    error::{Error, Result},
    results::{Estimate, Reduced, reduced},
    signing, values,
};

/// A signature of fixed length. `a | b` is that of the union.
///
/// Tokens are hashed as they are, white space included. Empty and missing ones are skipped.
#[pyclass(module = "vesica", frozen, eq)]
#[derive(Debug, PartialEq)]
pub(crate) struct MinHash(vesica_sketch::MinHash);

#[pymethods]
impl MinHash {
    #[new]
    #[pyo3(signature = (values, permutations=128, *, seed=DEFAULT_SEED))]
    fn new(values: &Bound<'_, PyAny>, permutations: usize, seed: u64) -> Result<Self> {
        signing::sign(values, permutations, Hasher::murmur3(seed)).map(Self)
    }

    /// The signature of each document, which is a collection of tokens.
    #[staticmethod]
    #[pyo3(signature = (documents, permutations=128, *, seed=DEFAULT_SEED))]
    fn many(documents: &Bound<'_, PyAny>, permutations: usize, seed: u64) -> Result<Vec<Self>> {
        let signatures = signing::sign_all(documents, permutations, Hasher::murmur3(seed))?;
        Ok(signatures.into_iter().map(Self).collect())
    }

    /// The intersection as a share of the union.
    #[pyo3(signature = (other, *, confidence=0.95))]
    fn jaccard(&self, other: &Self, confidence: f64) -> Result<Estimate> {
        Ok(Estimate(self.0.jaccard(&other.0, Confidence::new(confidence)?)?))
    }

    /// The size of the intersection, given both sets' sizes.
    #[pyo3(signature = (other, sizes, *, confidence=0.95))]
    fn intersection(&self, other: &Self, sizes: [u64; 2], confidence: f64) -> Result<Estimate> {
        Ok(Estimate(self.0.intersection(&other.0, sizes, Confidence::new(confidence)?)?))
    }

    /// The signature cut to 1 to 16 bits a value.
    fn b_bit(&self, bits: u32) -> Result<BBitMinHash> {
        Ok(BBitMinHash(vesica_sketch::BBitMinHash::new(&self.0, bits)?))
    }

    /// The stored form.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads what `to_bytes` wrote.
    #[classmethod]
    fn from_bytes(_: &Bound<'_, PyType>, data: &[u8]) -> Result<Self> {
        Ok(Self(vesica_sketch::MinHash::from_bytes(data)?))
    }

    fn __or__(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.union(&other.0)?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        reduced::<Self>(py, self.to_bytes())
    }

    fn __repr__(&self) -> String {
        format!("<MinHash of {} permutations>", self.0.minima().len())
    }
}

/// A MinHash cut to a few bits a value.
#[pyclass(module = "vesica", frozen, eq)]
#[derive(Debug, PartialEq)]
pub(crate) struct BBitMinHash(vesica_sketch::BBitMinHash);

#[pymethods]
impl BBitMinHash {
    /// The Jaccard similarity, corrected for chance agreement.
    #[pyo3(signature = (other, *, confidence=0.95))]
    fn jaccard(&self, other: &Self, confidence: f64) -> Result<Estimate> {
        Ok(Estimate(self.0.jaccard(&other.0, Confidence::new(confidence)?)?))
    }

    /// The stored form.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads what `to_bytes` wrote.
    #[classmethod]
    fn from_bytes(_: &Bound<'_, PyType>, data: &[u8]) -> Result<Self> {
        Ok(Self(vesica_sketch::BBitMinHash::from_bytes(data)?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        reduced::<Self>(py, self.to_bytes())
    }

    fn __repr__(&self) -> String {
        format!(
            "<BBitMinHash of {} permutations, {} bits each>",
            self.0.permutations(),
            self.0.bits()
        )
    }
}

/// Li and Church's sketch of a set of ids from `range(universe)`.
#[pyclass(module = "vesica", frozen, eq)]
#[derive(Debug, PartialEq)]
pub(crate) struct PostingsSketch(vesica_sketch::PostingsSketch);

/// Front, margin, universe and seed.
type Parts = (Vec<u64>, u64, u64, u64);

#[pymethods]
impl PostingsSketch {
    #[new]
    #[pyo3(signature = (ids, universe, k, *, seed=DEFAULT_SEED))]
    fn new(ids: &Bound<'_, PyAny>, universe: u64, k: usize, seed: u64) -> Result<Self> {
        let unsigned = values::integers(ids)?
            .into_iter()
            .map(u64::try_from)
            .collect::<std::result::Result<Vec<_>, _>>();
        let unsigned = unsigned.map_err(|_| Error::parameter("an id is negative"))?;
        Ok(Self(ids.py().detach(|| {
            vesica_sketch::PostingsSketch::new(unsigned, k, Permutation::new(universe, seed))
        })?))
    }

    /// The ids that this set shares with all the others, by maximum likelihood.
    #[pyo3(signature = (*others, confidence=0.95))]
    fn intersection(&self, others: Vec<PyRef<'_, Self>>, confidence: f64) -> Result<Estimate> {
        let all: Vec<_> = others.iter().map(|other| &other.0).chain([&self.0]).collect();
        Ok(Estimate(vesica_apps::assoc::together(&all, Confidence::new(confidence)?)?))
    }

    #[classmethod]
    fn _from_parts(
        _: &Bound<'_, PyType>,
        front: Vec<u64>,
        margin: u64,
        universe: u64,
        seed: u64,
    ) -> Result<Self> {
        Ok(Self(vesica_sketch::PostingsSketch::from_front(
            front,
            margin,
            Permutation::new(universe, seed),
        )?))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Parts)> {
        let permutation = self.0.permutation();
        Ok((
            py.get_type::<Self>().getattr("_from_parts")?,
            (self.0.front().into(), self.0.margin(), permutation.universe(), permutation.seed()),
        ))
    }

    fn __repr__(&self) -> String {
        format!("<PostingsSketch of {} ids, {} kept>", self.0.margin(), self.0.front().len())
    }
}
