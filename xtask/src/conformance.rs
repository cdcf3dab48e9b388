//! Files that others wrote must read correctly.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value};
use vesica_input::{Location, Options, Records, Repeats, Sources};
use vesica_sketch::{Builder, DEFAULT_SEED, Sketch, ThetaVersion};
use xshell::{Shell, cmd};

use crate::python;

pub(crate) fn run(shell: &Shell, data: &Path) -> Result<()> {
    for writer in ["java", "cpp", "go", "legacy"] {
        check_each(&data.join("conformance/datasketches-theta").join(writer), theta)?;
    }
    check_each(&data.join("conformance/csv-spectrum/csvs"), csv_spectrum)?;
    parquet_testing(shell, &data.join("conformance/parquet-testing"))?;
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

/// Every leaf column of every file holds the values that pyarrow, or else DuckDB, reads from it.
fn parquet_testing(shell: &Shell, folder: &Path) -> Result<()> {
    python::install(shell, "xtask/python/requirements.txt")?;
    let python = python::interpreter();
    let theirs = cmd!(shell, "{python} xtask/python/parquet_values.py {folder}").read()?;
    let files: BTreeMap<String, BTreeMap<String, BTreeSet<String>>> =
        serde_json::from_str(&theirs)?;
    ensure!(!files.is_empty(), "{} has no Parquet files", folder.display());
    let mut faults = Vec::new();
    for (file, columns) in &files {
        for (column, expected) in columns {
            match parquet_column(&Location::column(folder.join(file), column)) {
                Ok(keys)
                    if keys.len() == expected.len()
                        && expected
                            .iter()
                            .all(|key| key.starts_with('?') || keys.contains(key)) => {}
                Ok(keys) => faults.push(format!(
                    "{file}:{column}: only one side has {:?}",
                    keys.symmetric_difference(expected).take(4).collect::<Vec<_>>()
                )),
                Err(error) => faults.push(format!("{file}:{column}: {error}")),
            }
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    let columns: usize = files.values().map(BTreeMap::len).sum();
    println!("parquet-testing: {} files pass, with {columns} columns", files.len());
    Ok(())
}

/// The distinct keys of a column in hex, once both ways through it have given the same.
fn parquet_column(column: &Location) -> Result<BTreeSet<String>> {
    let hex = |key: &[u8]| key.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let open = || Records::open(column, &Options::default());
    let by_row: BTreeSet<_> = open()?.into_values()?.iter().map(|key| hex(key)).collect();
    let mut records = open()?;
    records.set_repeats(Repeats::Ignored);
    let parts = records.fold_keys(Vec::new, |all, keys| {
        keys.for_each(|key| all.push(hex(key)));
        Ok(())
    })?;
    ensure!(
        parts.into_iter().flatten().collect::<BTreeSet<_>>() == by_row,
        "its set differs from its rows"
    );
    Ok(by_row)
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
