//! Near-duplicates among texts, or in files.

use std::path::PathBuf;

use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyByteArray, PyBytes, PyList, PyTuple},
};
use vesica_apps::dedup::{Collection, Dedup, Destination, Duplicates, Unit};
use vesica_input::{Source, Sources};

use crate::{
    arguments::{self, Paths, Reading, parse},
    error::{Error, Result, noted, report},
    results::table,
    threads::on_all_cores,
    values,
};

/// Groups of near-duplicate texts, as their places in `documents`. Every link is checked exactly.
///
/// `documents` and `against` are each a column, an iterable of strings, or a path such as
/// "shards/:text". A document of a file goes by its name, and not its place.
///
/// With `keep_first`, the result is the documents that are left when each group keeps only its first;
/// `output` then gets the kept rows of files, and the result is the number dropped. With `links`, it
/// is a table of pairs. `per_row="mask"` gives an array that says which rows are kept, and
/// `per_row="group"` one with the place of the first row of each row's group. The places of `against`
/// follow those of `documents` in a group, and start from 0 in a link.
#[pyfunction]
#[pyo3(signature = (documents, *, threshold=0.8, tokens="words", shingle=1, characters=false, keep_first=false, direct=false, links=false, against=None, by="jaccard", per_row=None, memory=None, output=None, sets=None, normalize="none", **reading))]
pub(crate) fn dedup<'py>(
    documents: &Bound<'py, PyAny>,
    threshold: f64,
    tokens: &str,
    shingle: usize,
    characters: bool,
    keep_first: bool,
    direct: bool,
    links: bool,
    against: Option<&Bound<'py, PyAny>>,
    by: &str,
    per_row: Option<&str>,
    memory: Option<&Bound<'_, PyAny>>,
    output: Option<PathBuf>,
    sets: Option<&str>,
    normalize: &str,
    reading: Option<&Reading<'_>>,
) -> Result<Bound<'py, PyAny>> {
    let py = documents.py();
    let answer = Answer::new(keep_first, links, per_row, output.is_some())?;
    let mut request = request(threshold, tokens, shingle, characters, normalize)?;
    arguments::set_reading(&mut request.reader.options, reading)?;
    request.reader.sets = sets.map(parse).transpose()?;
    request.direct = direct;
    request.links = links;
    request.by = parse(by)?;
    request.memory = memory.map(arguments::bytes).transpose()?;

    let files = files_of(documents, &request)?;
    let reference_files = against.map(|against| files_of(against, &request)).transpose()?.flatten();
    let destination = match (output, &files) {
        (None, _) => None,
        (Some(_), None) => {
            return Err(Error::parameter(
                "output is for the rows of files; for a column, use per_row=\"mask\"",
            ));
        }
        (Some(path), Some(files)) => Some(on_all_cores(py, || {
            Destination::new(&path, files, reference_files.as_deref().unwrap_or_default(), &request)
        })?),
    };
    let mut collection = Collection::new(&request)?;
    if let Some(against) = against {
        add(against, reference_files.as_deref(), &mut collection)?;
        collection.end_references();
    }
    add(documents, files.as_deref(), &mut collection)?;
    let mut found = noted(py, on_all_cores(py, || collection.finish())?)?;
    report(py, &request.reader.options, std::mem::take(&mut found.failures))?;

    if let Some(destination) = destination {
        on_all_cores(py, || found.write(&destination))?;
        return Ok(found
            .inputs()
            .filter(|&input| !found.is_kept(input))
            .count()
            .into_bound_py_any(py)?);
    }
    Labelled { found, are_named: [reference_files.is_some(), files.is_some()] }.answer(py, answer)
}

/// The number of bands, and each text's key in each as native 32-bit integers, for `vesica.spark`.
#[pyfunction]
#[pyo3(name = "_band_keys", signature = (documents, *, threshold, tokens, shingle, characters, normalize))]
pub(crate) fn band_keys<'py>(
    documents: &Bound<'py, PyAny>,
    threshold: f64,
    tokens: &str,
    shingle: usize,
    characters: bool,
    normalize: &str,
) -> Result<(usize, Bound<'py, PyBytes>)> {
    let py = documents.py();
    let collection = Collection::new(&request(threshold, tokens, shingle, characters, normalize)?)?;
    let mut bytes = Vec::new();
    values::for_each_texts(documents, |texts| {
        bytes.extend(
            py.detach(|| collection.band_keys(texts)).into_iter().flat_map(u32::to_ne_bytes),
        );
        Ok(())
    })?;
    Ok((collection.bands(), PyBytes::new(py, &bytes)))
}

fn request(
    threshold: f64,
    tokens: &str,
    shingle: usize,
    characters: bool,
    normalize: &str,
) -> Result<Dedup> {
    let mut request = Dedup::default();
    request.threshold = parse(&threshold.to_string())?;
    request.reader.tokens = parse(tokens)?;
    request.reader.shingle = shingle;
    request.reader.options = arguments::options(normalize, Vec::new())?;
    request.unit = if characters { Unit::Characters } else { Unit::Tokens };
    Ok(request)
}

/// The files of one path, or of a list of path objects. A list of strings is texts.
fn files_of(documents: &Bound<'_, PyAny>, request: &Dedup) -> Result<Option<Vec<Source>>> {
    let is_list = documents.is_instance_of::<PyList>() || documents.is_instance_of::<PyTuple>();
    let is_path = |value: &Bound<'_, PyAny>| value.hasattr("__fspath__").unwrap_or(false);
    let are_paths = match is_list {
        true => documents.get_item(0).is_ok_and(|first| is_path(&first)),
        false => is_path(documents) || documents.extract::<&str>().is_ok(),
    };
    if !are_paths {
        return Ok(None);
    }
    let sources = Sources::find(&documents.extract::<Paths>()?.locations(), None);
    report(documents.py(), &request.reader.options, sources.failures)?;
    Ok(Some(sources.files))
}

fn add(
    documents: &Bound<'_, PyAny>,
    files: Option<&[Source]>,
    collection: &mut Collection,
) -> Result {
    let py = documents.py();
    match files {
        Some(files) => on_all_cores(py, || collection.add_files(files)),
        None => values::for_each_texts(documents, |texts| {
            on_all_cores(py, || collection.add_texts(texts))
        }),
    }
}

#[derive(Clone, Copy)]
enum Answer {
    Groups,
    Kept,
    Links,
    Mask,
    GroupOfEach,
}

impl Answer {
    fn new(keep_first: bool, links: bool, per_row: Option<&str>, has_output: bool) -> Result<Self> {
        match (links, per_row) {
            _ if has_output && !(keep_first && per_row.is_none()) => {
                Err(Error::parameter("output goes with keep_first alone"))
            }
            (true, None) if !keep_first => Ok(Self::Links),
            (true, _) => Err(Error::parameter("links goes with neither keep_first nor per_row")),
            (false, None) => Ok(if keep_first { Self::Kept } else { Self::Groups }),
            (false, Some("mask")) => Ok(Self::Mask),
            (false, Some("group")) => Ok(Self::GroupOfEach),
            (false, Some(other)) => {
                Err(Error::parameter(format!("{other:?}: per_row is mask or group")))
            }
        }
    }
}

#[derive(IntoPyObject)]
enum Label {
    Place(usize),
    Name(String),
}

struct Labelled {
    found: Duplicates,
    /// Whether the references, and the inputs, are from files.
    are_named: [bool; 2],
}

impl Labelled {
    fn answer(self, py: Python<'_>, answer: Answer) -> Result<Bound<'_, PyAny>> {
        let found = &self.found;
        let inputs = found.inputs();
        let array = |bytes: Vec<u8>, code: &str| {
            py.import("vesica._columns")?
                .call_method1("array_of", (PyByteArray::new(py, &bytes), code))
        };
        Ok(match answer {
            Answer::Groups => on_all_cores(py, || self.groups())?.into_bound_py_any(py)?,
            Answer::Kept => Vec::from_iter(
                inputs.filter(|&input| found.is_kept(input)).map(|input| self.label(input, 0)),
            )
            .into_bound_py_any(py)?,
            Answer::Links => {
                let mut rows = Vec::new();
                found.for_each_link(|link| {
                    rows.push((self.label(link.a, 0), self.label(link.b, 0), link.similarity));
                    Ok::<(), Error>(())
                })?;
                table(py, &["a", "b", "similarity"], rows)?
            }
            Answer::Mask => array(inputs.map(|input| found.is_kept(input).into()).collect(), "?")?,
            Answer::GroupOfEach => {
                let firsts = inputs
                    .clone()
                    .map(|input| self.place(found.first_of(input), inputs.len()) as i64);
                array(firsts.flat_map(i64::to_ne_bytes).collect(), "q")?
            }
        })
    }

    fn groups(&self) -> Result<Vec<Vec<Label>>> {
        let mut groups = Vec::new();
        self.found.for_each_group(|members| {
            groups.push(
                members
                    .into_iter()
                    .map(|member| self.label(member, self.found.inputs().len()))
                    .collect(),
            );
            Ok::<(), Error>(())
        })?;
        Ok(groups)
    }

    /// The inputs are numbered from 0, and the references from `first_reference`.
    fn place(&self, document: usize, first_reference: usize) -> usize {
        document.checked_sub(self.found.inputs().start).unwrap_or(first_reference + document)
    }

    fn label(&self, document: usize, first_reference: usize) -> Label {
        match self.are_named[usize::from(self.found.inputs().contains(&document))] {
            true => Label::Name(self.found.name(document)),
            false => Label::Place(self.place(document, first_reference)),
        }
    }
}
