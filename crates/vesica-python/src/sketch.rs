//! Plain, packed and counted sketches.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyType};
use vesica_apps::{
    merging::Merger,
    sketching::{Form, Keep, Operand, Saving, Sketching, builder_for, scheme_of},
    stored::note_on_first_value,
};
use vesica_input::{Cleaner, Location, SetReader};
use vesica_sketch::{
    AnySketch, Confidence, CountedSketch, DEFAULT_K, DEFAULT_SEED, KeyType, Kind, MAX_K,
    PackedSketch, ThetaVersion,
};

use crate::{
    arguments::{self, Reading},
    error::{Error, Result, noted, report, warn, warn_of},
    groups::sketch_groups,
    results::{Estimate, Reduced, reduced},
    threads::on_all_cores,
    values::{self, Collection},
};

/// A frozen sample of a set. `a | b`, `a & b` and `a - b` give the sketches of those sets.
#[pyclass(module = "vesica", frozen, eq)]
#[derive(Debug, PartialEq)]
pub(crate) struct Sketch(pub(crate) AnySketch);

/// Sketches an iterable, a NumPy array, or an Arrow, pandas or Polars column.
///
/// It keeps `k` hashes, or all with `k=None`, or what fits in `pack` bytes. Values are keyed as
/// text, so 42 and "42" are one value, unless `keys="int"`. `distinct` says that no value repeats,
/// which sharpens overlaps. `counted` allows deletions. With `no_trim`, text keeps its white space.
///
/// With `group_by`, as for `overlap`, the result is a dict of each group's sketch, which `output`
/// also writes as a table.
#[pyfunction]
#[pyo3(signature = (values, k=Some(DEFAULT_K), *, seed=DEFAULT_SEED, keys="text", normalize="none", nulls=Vec::new(), distinct=false, counted=false, pack=None, hash="murmur3", group_by=None, output=None, **reading))]
pub(crate) fn sketch<'py>(
    values: &Bound<'py, PyAny>,
    k: Option<usize>,
    seed: u64,
    keys: &str,
    normalize: &str,
    nulls: Vec<String>,
    distinct: bool,
    counted: bool,
    pack: Option<usize>,
    hash: &str,
    group_by: Option<&Bound<'_, PyAny>>,
    output: Option<PathBuf>,
    reading: Option<&Reading<'_>>,
) -> Result<Bound<'py, PyAny>> {
    let mut reader = arguments::reader(hash, seed, keys, normalize, nulls)?;
    arguments::set_reading(&mut reader.options, reading)?;
    let Some(group_by) = group_by else {
        if output.is_some() {
            return Err(Error::parameter("output needs group_by; write one sketch's to_bytes()"));
        }
        let sketch = sketch_one(values, k, &reader, distinct, counted, pack)?;
        return Ok(Bound::new(values.py(), sketch)?.into_any());
    };
    let mut sketching = Sketching::default();
    sketching.keep = Some(k.map_or(Keep::All, Keep::Smallest));
    sketching.hasher = Some(reader.hasher);
    sketching.keys = Some(reader.keys);
    sketching.normalization = Some(reader.options.normalization);
    sketching.options = reader.options;
    sketching.counted = counted;
    if distinct {
        sketching.distinct.push(0);
    }
    let saving = Saving::new(sketching, pack.map_or(Form::Native, Form::Packed))?;
    Ok(sketch_groups(values, group_by, &saving, output)?.into_any())
}

fn sketch_one(
    values: &Bound<'_, PyAny>,
    k: Option<usize>,
    reader: &SetReader,
    distinct: bool,
    counted: bool,
    pack: Option<usize>,
) -> Result<Sketch> {
    let k = pack.map(PackedSketch::k_for).transpose()?.or(k);
    let sketch = match counted {
        true if distinct || pack.is_some() => {
            return Err(Error::parameter("a counted sketch is neither distinct nor packed"));
        }
        true => {
            add_copies(CountedSketch::new(k.unwrap_or(MAX_K), scheme_of(reader))?, values, reader)?
                .into()
        }
        false => build(values, k.map_or(Keep::All, Keep::Smallest), reader, distinct)?,
    };
    Ok(Sketch(
        pack.map(|bytes| sketch.to_packed(bytes)).transpose()?.map_or(sketch, AnySketch::from),
    ))
}

fn build(
    values: &Bound<'_, PyAny>,
    keep: Keep,
    reader: &SetReader,
    distinct: bool,
) -> Result<AnySketch> {
    let py = values.py();
    let values = Collection::new(values)?;
    if matches!(&values, Collection::Column(column) if column.may_hold_uuids()) {
        warn_of(py, UNTYPED_UUIDS)?;
    }
    let mut builder = builder_for(reader, keep)?;
    let mut first = None;
    values.feed(py, &Cleaner::new(&reader.options), |keys| {
        if first.is_none() {
            first = keys.try_for_each(|key| Err(key.to_vec())).err();
        }
        match keys.as_integers().filter(|_| reader.keys == KeyType::Int) {
            Some(integers) => builder.add_ints(integers),
            None => {
                keys.hash(reader.hasher, reader.keys, &mut |hashes| builder.add_hashes(hashes))?
            }
        }
        Ok(())
    })?;
    warn(py, first.and_then(|first| note_on_first_value("the values", &first)))?;
    let finish = || if distinct { builder.finish_distinct() } else { Ok(builder.finish()) };
    Ok(py.detach(finish)?.into())
}

const UNTYPED_UUIDS: &str = "these values look like UUIDs, but their type is plain bytes, as when \
    Polars reads them from Parquet; they are keyed as bytes, and will not match UUIDs or their text";

fn add_copies(
    mut sketch: CountedSketch,
    values: &Bound<'_, PyAny>,
    reader: &SetReader,
) -> Result<CountedSketch> {
    values::for_each(values, reader, |value| {
        Ok(reader.hash_value(value).map(|hash| sketch.insert(hash))?)
    })?;
    Ok(sketch)
}

/// A merge streams, so only this many of its sketches are held on to for the advice on Theta keys.
const MAX_ADVISED: usize = 1000;

/// The sketch of the union of some sketches, which is the same in any order.
#[pyfunction]
pub(crate) fn merge(sketches: &Bound<'_, PyAny>) -> Result<Sketch> {
    let py = sketches.py();
    let mut merger = Merger::default();
    let mut seen = Vec::new();
    for next in sketches.try_iter()? {
        let next = next?.cast_into::<Sketch>().map_err(PyErr::from)?;
        let sketch = &next.get().0;
        py.detach(|| merger.add(sketch))?;
        if seen.len() < MAX_ADVISED {
            seen.push(next);
        }
    }
    let names: Vec<_> = (0..seen.len()).map(|place| format!("sketch {place}")).collect();
    let named = names.iter().zip(&seen).map(|(name, sketch)| Operand::new(name, &sketch.get().0));
    warn(py, Operand::theta_notes(&named.collect::<Vec<_>>()))?;
    Ok(Sketch(py.detach(|| merger.finish())?))
}

impl Sketch {
    fn counted(&self) -> Result<&CountedSketch> {
        match &self.0 {
            AnySketch::Counted(counted) => Ok(counted),
            other => Err(vesica_sketch::Error::WrongKind {
                expected: Kind::Counted,
                found: other.kind(),
            }
            .into()),
        }
    }

    /// A reader whose hashes match this sketch's.
    pub(crate) fn reader(&self) -> Result<SetReader> {
        let reader = Sketching::default().reader(std::slice::from_ref(&self.0));
        self.0.scheme().combine(scheme_of(&reader)).map_err(vesica_sketch::Error::from)?;
        Ok(reader)
    }
}

#[pymethods]
impl Sketch {
    /// Reads what `to_bytes` wrote, or compact Theta, which does not record its `seed`.
    #[classmethod]
    #[pyo3(signature = (data, *, seed=DEFAULT_SEED))]
    fn from_bytes(
        _: &Bound<'_, PyType>,
        data: std::borrow::Cow<'_, [u8]>,
        seed: u64,
    ) -> Result<Self> {
        Ok(Self(AnySketch::from_bytes(&data, seed)?))
    }

    /// Sketches a file of lines or `table.csv:column` on all cores, or reads a saved sketch.
    #[staticmethod]
    #[pyo3(signature = (path, k=None, *, seed=None, keys=None, normalize=None, nulls=Vec::new(), hash=None, **reading))]
    fn from_file(
        py: Python<'_>,
        path: PathBuf,
        k: Option<usize>,
        seed: Option<u64>,
        keys: Option<&str>,
        normalize: Option<&str>,
        nulls: Vec<String>,
        hash: Option<&str>,
        reading: Option<&Reading<'_>>,
    ) -> Result<Self> {
        let mut sketching = arguments::sketching(k, hash, seed, keys, normalize, nulls)?;
        arguments::set_reading(&mut sketching.options, reading)?;
        let sets = on_all_cores(py, || sketching.read(&[Location::parse(path)]))?;
        report(py, &sketching.options, Vec::new())?;
        Ok(Self(noted(py, sets)?.remove(0).sketch))
    }

    /// The stored form, which the command line reads.
    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Compact Theta, which Spark and other users of Apache DataSketches read.
    #[pyo3(signature = (*, compress=false))]
    fn to_theta(&self, compress: bool) -> Result<Vec<u8>> {
        Ok(self.0.to_sketch()?.to_theta(if compress {
            ThetaVersion::V4
        } else {
            ThetaVersion::V3
        })?)
    }

    /// "kmv", "packed" or "counted".
    #[getter]
    fn kind(&self) -> String {
        self.0.kind().to_string()
    }

    /// The number of entries kept.
    #[getter]
    fn entries(&self) -> usize {
        self.0.entries()
    }

    /// The chance that a value had of being kept.
    #[getter]
    fn rate(&self) -> f64 {
        self.0.rate()
    }

    /// The number of distinct values.
    #[pyo3(signature = (*, confidence=0.95))]
    fn count(&self, confidence: f64) -> Result<Estimate> {
        Ok(Estimate(self.0.count_at(Confidence::new(confidence)?)))
    }

    /// The same sketch with the set's exact size, which sharpens overlaps.
    fn with_size(&self, size: u64) -> Result<Self> {
        Ok(Self(match &self.0 {
            AnySketch::Packed(packed) => packed.clone().with_size(size)?.into(),
            other => other.to_sketch()?.into_owned().with_size(size)?.into(),
        }))
    }

    /// As much of this sketch as fits in `size` bytes, packed.
    fn pack(&self, size: usize) -> Result<Self> {
        Ok(Self(self.0.to_packed(size)?.into()))
    }

    /// A counted sketch with one more copy of each of `add`, and one fewer of each of `delete`.
    #[pyo3(signature = (*, add=None, delete=None))]
    fn updated(
        &self,
        add: Option<&Bound<'_, PyAny>>,
        delete: Option<&Bound<'_, PyAny>>,
    ) -> Result<Self> {
        let reader = self.reader()?;
        let mut sketch = add.into_iter().try_fold(self.counted()?.clone(), |sketch, values| {
            add_copies(sketch, values, &reader)
        })?;
        delete.into_iter().try_for_each(|values| {
            values::for_each(values, &reader, |value| Ok(sketch.delete(reader.hash_value(value)?)?))
        })?;
        Ok(Self(sketch.into()))
    }

    /// Of two counted sketches, the copies that both hold.
    fn multiset_intersection(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.counted()?.multiset_intersection(other.counted()?)?.into()))
    }

    /// Of two counted sketches, the copies left when those of `other` are taken away.
    fn multiset_difference(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.counted()?.multiset_difference(other.counted()?)?.into()))
    }

    fn __or__(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.union(&other.0)?))
    }

    fn __and__(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.to_sketch()?.intersection(&*other.0.to_sketch()?)?.into()))
    }

    fn __sub__(&self, other: &Self) -> Result<Self> {
        Ok(Self(self.0.to_sketch()?.difference(&*other.0.to_sketch()?)?.into()))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Reduced<'py>> {
        reduced::<Self>(py, self.to_bytes())
    }

    fn __repr__(&self) -> String {
        let sketch = &self.0;
        let count = Estimate(self.0.count_at(Default::default()));
        format!(
            "<Sketch {}, {} entries, {} keys, count {count}>",
            sketch.kind(),
            sketch.entries(),
            sketch.scheme().keys
        )
    }
}
