//! Files that others wrote must read correctly.

use std::{fs, path::Path};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};
use vesica_input::{Location, Options, Records, Sources};
use vesica_sketch::{Builder, DEFAULT_SEED, Sketch, ThetaVersion};

pub(crate) fn run(data: &Path) -> Result<()> {
    for writer in ["java", "cpp", "go", "legacy"] {
        check_each(&data.join("conformance/datasketches-theta").join(writer), theta)?;
    }
    check_each(&data.join("conformance/csv-spectrum/csvs"), csv_spectrum)?;
    check_each(&data.join("tables/fivethirtyeight"), table)
}

fn check_each(folder: &Path, check: fn(&Path) -> Result<()>) -> Result<()> {
    let sources = Sources::find(&[Location::file(folder)], None);
    ensure!(
        sources.failures.is_empty() && !sources.files.is_empty(),
        "{} has no files; point VESICA_DATA at the data folder",
        folder.display()
    );
    sources.files.iter().try_for_each(|file| {
        check(&file.location.path).with_context(|| format!("{} failed", file.location))
    })?;
    println!(
        "{}: {} files pass",
        folder.file_name().unwrap_or_default().display(),
        sources.files.len()
    );
    Ok(())
}

/// A file whose name has `_nN_` holds the integers below N.
fn theta(path: &Path) -> Result<()> {
    let (bytes, name) = (fs::read(path)?, path.file_name().unwrap_or_default().to_string_lossy());
    let theirs = Sketch::from_theta(&bytes, DEFAULT_SEED)?;
    let len = match name.split('_').find_map(|part| part.strip_prefix('n')?.parse().ok()) {
        Some(len) => len,
        None if name.contains("no_entries") => 1,
        None if name.contains("empty") => 0,
        None if name.contains("estimation") => 8192,
        None => bail!("its name does not say what it holds"),
    };
    let mut builder = Builder::exact();
    builder.add_ints(&(0..len).collect::<Vec<_>>());
    ensure!(
        theirs.hashes() == builder.finish().hashes_below(theirs.threshold()),
        "its hashes are not those of its values"
    );
    ensure!(
        theirs.is_empty_set() == (len == 0)
            && theirs.count_at(vesica_sketch::Confidence::new(0.999)?).contains(len as f64),
        "its count is wrong"
    );

    let written =
        theirs.to_theta(if bytes[1] == 4 { ThetaVersion::V4 } else { ThetaVersion::V3 })?;
    ensure!(
        Sketch::from_theta(&written, DEFAULT_SEED)? == theirs,
        "it does not survive being written"
    );
    ensure!(!name.ends_with("_cpp.sk") || written == bytes, "it is not written as C++ writes it");
    Ok(())
}

fn csv_spectrum(path: &Path) -> Result<()> {
    let expected = path
        .with_file_name("../json")
        .join(path.with_extension("json").file_name().unwrap_or_default());
    let (records, mut rows) =
        (Records::open(&Location::file(path), &Options::default())?, Vec::new());
    let columns = records.columns().context("it was not read as a table")?.to_vec();
    records.for_each(|row| {
        let cells = columns
            .iter()
            .enumerate()
            .map(|(column, name)| (name.clone(), String::from_utf8_lossy(row.raw(column)).into()));
        rows.push(cells.collect::<Map<_, _>>());
        Ok(())
    })?;
    ensure!(
        Value::from(rows) == serde_json::from_slice::<Value>(&fs::read(expected)?)?,
        "its rows differ"
    );
    Ok(())
}

fn table(path: &Path) -> Result<()> {
    let (records, mut cells) = (Records::open(&Location::file(path), &Options::default())?, 0);
    let width = records.columns().context("it was not read as a table")?.len();
    records.for_each(|row| {
        (0..width).try_for_each(|column| {
            row.with_value(column, |_| {
                cells += 1;
                Ok(())
            })
        })
    })?;
    ensure!(cells > 0, "no value was read");
    Ok(())
}
