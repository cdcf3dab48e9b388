//! Primary and foreign keys among files or data frames.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyMapping};
use vesica_apps::{
    Error as App, Note, Noted,
    joins::{Frame, JoinQuery, Reference, Schema},
    tables,
};
use vesica_input::{Cleaner, Options};
use vesica_sketch::Confidence;

use crate::{
    aligned::Aligned,
    arguments::{self, Paths, Reading, parse},
    error::{Error, Result, as_keyword, noted, report, warn_of},
    results::{Estimate, table},
    threads::on_all_cores,
};

/// Likely joins and foreign keys, best first, among the tables in some files or folders, or in a
/// mapping of names to data frames.
///
/// With `format`, the result is "sql" statements or a "mermaid" diagram. With `primary_keys`, it is
/// the table of those. A file that cannot be read gets a warning, and the rest are still used.
#[pyfunction]
#[pyo3(signature = (files, *, root=None, threshold=0.5, min_score=0.0, top=100, normalize="none", nulls=Vec::new(), confidence=0.95, parts=None, memory=None, primary_keys=false, format=None, **reading))]
pub(crate) fn joins<'py>(
    files: &Bound<'py, PyAny>,
    root: Option<PathBuf>,
    threshold: f64,
    min_score: f64,
    top: usize,
    normalize: &str,
    nulls: Vec<String>,
    confidence: f64,
    parts: Option<&str>,
    memory: Option<&Bound<'_, PyAny>>,
    primary_keys: bool,
    format: Option<&str>,
    reading: Option<&Reading<'_>>,
) -> Result<Bound<'py, PyAny>> {
    let py = files.py();
    let export: Option<fn(&Schema) -> String> = match format {
        None => None,
        Some("sql") => Some(Schema::to_sql),
        Some("mermaid") => Some(Schema::to_mermaid),
        Some(other) => {
            return Err(Error::parameter(format!("{other:?}: the formats are sql and mermaid")));
        }
    };
    let mut options = arguments::options(normalize, nulls)?;
    arguments::set_reading(&mut options, reading)?;
    let mut query = JoinQuery::default();
    query.threshold = parse(&threshold.to_string())?;
    query.min_score = min_score;
    query.top = top;
    query.confidence = Confidence::new(confidence)?;
    query.memory = memory.map(arguments::bytes).transpose()?;

    let mut found = if let Ok(frames) = files.cast::<PyMapping>() {
        let frames = frames_of(frames, &Cleaner::new(&options))?;
        on_all_cores(py, || query.discover_in_frames(&frames))?
    } else {
        let paths = files.extract::<Paths>()?.locations();
        let sources = tables::to_join(&paths, root.as_deref(), parts.map(parse).transpose()?);
        in_files(py, &query, sources, &options)?
    };
    if primary_keys || format == Some("sql") {
        found.notes.retain(|note| !matches!(note, Note::MoreJoins { .. }));
    }
    let schema = noted(py, found)?;
    if let Some(export) = export {
        return Ok(pyo3::types::PyString::new(py, &export(&schema)).into_any());
    }
    if primary_keys {
        let rows = schema.primary_keys.into_iter().map(|key| (key.table, key.columns));
        return Ok(table(py, &["table", "columns"], rows.collect())?);
    }
    let row = |Reference { from, to, containment, score, orphans, cardinality, why, .. }| {
        (
            from.to_string(),
            to.to_string(),
            Estimate(containment),
            score,
            orphans,
            cardinality.to_string(),
            why,
            from.columns,
            to.columns,
        )
    };
    let names = [
        "from",
        "to",
        "containment",
        "score",
        "orphans",
        "cardinality",
        "why",
        "from_columns",
        "to_columns",
    ];
    Ok(table(py, &names, schema.references().iter().cloned().map(row).collect())?)
}

/// It fails only if no file can be read.
fn in_files(
    py: Python<'_>,
    query: &JoinQuery,
    mut sources: vesica_input::Sources,
    options: &Options,
) -> Result<Noted<Schema>> {
    let mut found = on_all_cores(py, || query.discover(&sources.files, options))?;
    if sources.add_failures(std::mem::take(&mut found.result.failures)) {
        for failure in sources.failures.drain(..) {
            warn_of(py, &App::from(failure).worded(as_keyword))?;
        }
    }
    report(py, options, sources.failures).map(|()| found)
}

fn frames_of(frames: &Bound<'_, PyMapping>, cleaner: &Cleaner) -> Result<Vec<Frame>> {
    let columns_of = frames.py().import("vesica._columns")?.getattr("columns_of")?;
    let mut all = Vec::new();
    for item in frames.items()? {
        let (name, columns): (String, Bound<'_, PyAny>) = item.extract()?;
        let mut frame = Frame::new(name);
        for column in columns_of.call1((columns,))?.try_iter()? {
            let (name, values): (String, Bound<'_, PyAny>) = column?.extract()?;
            frame = frame.with_column(name, Aligned::new(&values, false, cleaner)?.iter())?;
        }
        all.push(frame);
    }
    Ok(all)
}
