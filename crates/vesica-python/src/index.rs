//! The set index.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyDict};
use vesica_apps::{indexing, tables};
use vesica_index::{Commit, Match, Query, Search, SetWriter};
use vesica_input::{KeyBuffer, Options, SetReader};
use vesica_sketch::{Confidence, DEFAULT_SEED};

use crate::{
    arguments::{self, Paths, Reading, as_typed, parse},
    error::{Error, Result, noted, report, warn},
    results::{Estimate, dict, table},
    sketch::Sketch,
    threads::on_all_cores,
    values,
};

/// An index of named sets, in a folder. It sees its own changes, but not those of other writers.
#[pyclass(module = "vesica")]
#[derive(Debug)]
pub(crate) struct SetIndex {
    path: PathBuf,
    index: vesica_index::SetIndex,
    expected_f1: Option<f64>,
}

const COLUMNS: [&str; 6] = ["query", "name", "size", "overlap", "containment", "jaccard"];

impl SetIndex {
    fn commit(
        py: Python<'_>,
        path: PathBuf,
        commit: impl FnOnce() -> std::result::Result<Commit, vesica_index::Error> + Send,
    ) -> Result<Self> {
        let expected_f1 = on_all_cores(py, commit)?.expected_f1;
        Ok(Self { expected_f1, ..Self::new(path)? })
    }

    fn reader(&self) -> Result<SetReader> {
        Ok(indexing::reader_for(self.index.settings(), &Options::default(), None)?)
    }

    /// The query. Its values, if it has any, are added to `keys`.
    fn query(
        &self,
        query: &Bound<'_, PyAny>,
        reader: &SetReader,
        keys: &mut KeyBuffer,
    ) -> Result<Query> {
        if let Ok(sketch) = query.cast::<Sketch>() {
            let py = query.py();
            let query = sketch.get().0.to_sketch()?.into_owned().into();
            return warn(py, indexing::theta_notes(&self.index, "the query", &query)?)
                .map(|()| query);
        } else if let Ok(text) = query.extract::<&str>() {
            warn(query.py(), indexing::note_on_text_query(self.index.settings()))?;
            return Ok(Query::new(reader.hash_text(text.as_bytes())));
        }
        let settings = self.index.settings();
        let mut hashes = Vec::new();
        values::for_each(query, reader, |value| {
            keys.push_key(value);
            Ok(indexing::hash_query_value(settings, reader, value).map(|hash| hashes.push(hash))?)
        })?;
        Ok(Query::new(hashes))
    }
}

/// Adds a mapping, or pairs, of names and sets. A set that is one string is split into tokens.
fn add_sets(writer: &mut SetWriter, sets: &Bound<'_, PyAny>, reader: &SetReader) -> Result {
    let pairs = if sets.hasattr("items")? { sets.call_method0("items")? } else { sets.clone() };
    for pair in pairs.try_iter()? {
        let (name, set): (String, Bound<'_, PyAny>) = pair?.extract()?;
        let hashes = match set.extract::<&str>() {
            Ok(text) => reader.hash_text(text.as_bytes()),
            Err(_) => values::hashes(&set, reader).inspect(|_| indexing::mark_values(writer))?,
        };
        writer.add(&name, &hashes)?;
    }
    Ok(())
}

fn fill(
    py: Python<'_>,
    writer: &mut SetWriter,
    sets: Option<&Bound<'_, PyAny>>,
    files: Option<Paths>,
    root: Option<PathBuf>,
    parts: Option<&str>,
    reader: &SetReader,
) -> Result {
    sets.map_or(Ok(()), |sets| add_sets(writer, sets, reader))?;
    let paths = files.map(|files| files.locations()).unwrap_or_default();
    let mut sources =
        noted(py, tables::to_index(&paths, root.as_deref(), parts.map(parse).transpose()?))?;
    sources.add_failures(on_all_cores(py, || indexing::add_sets(writer, &sources.files, reader))?);
    report(py, &reader.options, sources.failures)
}

fn search(
    threshold: Option<&Bound<'_, PyAny>>,
    top: Option<usize>,
    by: &str,
    confidence: f64,
) -> Result<Search> {
    let threshold = threshold.map(as_typed).transpose()?;
    let mut search = indexing::search_for(parse(by)?, threshold, top)?;
    search.confidence = Confidence::new(confidence)?;
    Ok(search)
}

fn row<'a>(found: &Match<'a>) -> (&'a str, u64, Estimate, Estimate, Estimate) {
    (
        found.name,
        found.size,
        Estimate(found.overlap),
        Estimate(found.containment),
        Estimate(found.jaccard),
    )
}

#[pymethods]
impl SetIndex {
    #[new]
    fn new(path: PathBuf) -> Result<Self> {
        Ok(Self { index: vesica_index::SetIndex::open(&path)?, path, expected_f1: None })
    }

    /// Builds an index of `sets`, a mapping or pairs of names and values, and of the sets in `files`.
    ///
    /// A set that is one string is split into tokens. `unit` says what a set is in a file:
    /// "columns", "lines" or "files". With a `budget`, such as "10%" or "64MiB", the index is
    /// sampled. If a file cannot be read, nothing is built.
    #[staticmethod]
    #[pyo3(signature = (path, sets=None, *, files=None, root=None, unit=None, tokens="words", shingle=1, budget=None, min_size=1, seed=DEFAULT_SEED, keys="text", normalize="none", nulls=Vec::new(), hash="murmur3", parts=None, **reading))]
    fn build(
        py: Python<'_>,
        path: PathBuf,
        sets: Option<&Bound<'_, PyAny>>,
        files: Option<Paths>,
        root: Option<PathBuf>,
        unit: Option<&str>,
        tokens: &str,
        shingle: usize,
        budget: Option<&Bound<'_, PyAny>>,
        min_size: u64,
        seed: u64,
        keys: &str,
        normalize: &str,
        nulls: Vec<String>,
        hash: &str,
        parts: Option<&str>,
        reading: Option<&Reading<'_>>,
    ) -> Result<Self> {
        let mut reader = arguments::reader(hash, seed, keys, normalize, nulls)?;
        arguments::set_reading(&mut reader.options, reading)?;
        (reader.sets, reader.tokens, reader.shingle) =
            (unit.map(parse).transpose()?, parse(tokens)?, shingle);
        let mut settings = indexing::settings_for(&reader);
        (settings.budget, settings.min_size) = (budget.map(as_typed).transpose()?, min_size);
        let mut writer = SetWriter::create(&path, settings)?;
        fill(py, &mut writer, sets, files, root, parts, &reader)?;
        Self::commit(py, path, || writer.commit())
    }

    /// Publishes indexes that were built apart, with the same settings, as one.
    #[staticmethod]
    fn combine(py: Python<'_>, path: PathBuf, parts: Vec<PathBuf>) -> Result<Self> {
        let parts = parts
            .iter()
            .map(vesica_index::SetIndex::open)
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let fullest = parts
            .iter()
            .max_by_key(|part| part.info().sets)
            .ok_or_else(|| Error::parameter("there is no index to combine"))?;
        Self::commit(py, path.clone(), || {
            let mut writer = SetWriter::create(&path, fullest.settings().clone())?;
            parts.iter().try_for_each(|part| writer.adopt(part))?;
            writer.commit()
        })
    }

    /// Adds sets, as `build` takes them. A name that is there already is replaced.
    #[pyo3(signature = (sets=None, *, files=None, root=None, parts=None, **reading))]
    fn add(
        &mut self,
        py: Python<'_>,
        sets: Option<&Bound<'_, PyAny>>,
        files: Option<Paths>,
        root: Option<PathBuf>,
        parts: Option<&str>,
        reading: Option<&Reading<'_>>,
    ) -> Result {
        let mut writer = SetWriter::open(&self.path)?;
        let mut reader = indexing::reader_for(writer.settings(), &Options::default(), None)?;
        arguments::set_reading(&mut reader.options, reading)?;
        fill(py, &mut writer, sets, files, root, parts, &reader)?;
        Self::commit(py, self.path.clone(), || writer.commit()).map(|changed| *self = changed)
    }

    /// Removes sets by name. A file's name stands for all of its sets.
    #[pyo3(signature = (*names))]
    fn remove(&mut self, py: Python<'_>, names: Vec<String>) -> Result {
        let mut writer = SetWriter::open(&self.path)?;
        indexing::remove_sets(&mut writer, &names)?;
        Self::commit(py, self.path.clone(), || writer.commit()).map(|changed| *self = changed)
    }

    /// Merges the segments, and frees the space of removed sets.
    fn compact(&mut self, py: Python<'_>) -> Result {
        let writer = SetWriter::open(&self.path)?;
        Self::commit(py, self.path.clone(), || writer.compact()).map(|changed| *self = changed)
    }

    /// Checks every byte against its checksum.
    fn verify(&self, py: Python<'_>) -> Result {
        on_all_cores(py, || self.index.verify())
    }

    /// Its size, and after a budgeted build the F1 to expect.
    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let info = self.index.info();
        let names = ["sets", "elements", "bytes", "name_bytes", "segments", "exact", "expected_f1"];
        dict(
            py,
            &names,
            (
                info.sets,
                info.elements,
                info.bytes,
                info.name_bytes,
                info.segments,
                info.exact,
                self.expected_f1,
            ),
        )
    }

    /// The sets that match values, a sketch, or a string that is split as the index's text was.
    ///
    /// With neither `threshold` nor `top`, the top 10. `by` is "containment", "jaccard" or "overlap".
    #[pyo3(signature = (query, *, threshold=None, top=None, by="containment", confidence=0.95))]
    fn search<'py>(
        &self,
        query: &Bound<'py, PyAny>,
        threshold: Option<&Bound<'_, PyAny>>,
        top: Option<usize>,
        by: &str,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let py = query.py();
        let search = search(threshold, top, by, confidence)?;
        let reader = self.reader()?;
        let mut keys = KeyBuffer::default();
        let query = self.query(query, &reader, &mut keys)?;
        warn(py, py.detach(|| indexing::on_spellings(&self.index, &reader, "the query", &keys))?)?;
        let matches = py.detach(|| self.index.search(&query, &search))?;
        Ok(table(py, &COLUMNS[1..], matches.iter().map(row).collect())?)
    }

    /// The same for many queries, on all cores. The column `query` counts them from 0.
    #[pyo3(signature = (queries, *, threshold=None, top=None, by="containment", confidence=0.95))]
    fn search_many<'py>(
        &self,
        queries: &Bound<'py, PyAny>,
        threshold: Option<&Bound<'_, PyAny>>,
        top: Option<usize>,
        by: &str,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let py = queries.py();
        let search = search(threshold, top, by, confidence)?;
        let reader = self.reader()?;
        let queries = queries
            .try_iter()?
            .map(|query| self.query(&query?, &reader, &mut KeyBuffer::default()))
            .collect::<Result<Vec<_>>>()?;
        let answers = on_all_cores(py, || self.index.search_many(&queries, &search))?;
        let numbered = answers.iter().enumerate().flat_map(|(query, matches)| {
            matches.iter().map(row).map(move |row| (query, row.0, row.1, row.2, row.3, row.4))
        });
        Ok(table(py, &COLUMNS, numbered.collect())?)
    }

    fn __len__(&self) -> usize {
        self.index.info().sets as usize
    }

    fn __repr__(&self) -> String {
        format!("<SetIndex of {} sets at {:?}>", self.__len__(), self.path)
    }
}
