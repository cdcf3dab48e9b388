//! How many declared foreign keys `joins` finds, and how its time grows.

mod conventions;
mod scale;
mod tpch;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use conventions::Convention;
use serde_json::json;
use vesica_apps::{
    joins::{JoinQuery, Key, Reference},
    tables,
};
use vesica_input::{Location, Options};

use crate::bench::{Bench, Target};

/// Each schema with its least F1.
const SCHEMAS: [(&str, f64); 5] =
    [("chinook", 0.9), ("sakila", 0.9), ("northwind", 0.9), ("tpch", 0.9), ("adventureworks", 0.8)];

/// A child and its parent, each as `table:a+b`, with no extension.
type Link = [String; 2];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let mut schemas = Vec::new();
    for (name, least_f1) in SCHEMAS {
        let folder = match name {
            "tpch" => tpch::write(bench.scratch("tpch"), bench.pick(0.1, 0.01))?,
            _ => bench.data.path(&format!("tables/{name}"))?,
        };
        let declared = declared(bench, name)?;
        let found = likely(&folder)?;
        let right = found.intersection(&declared).count();
        let shown = format!(
            "precision {:.2}, recall {:.2} of {} keys",
            right as f64 / found.len() as f64,
            right as f64 / declared.len() as f64,
            declared.len()
        );
        bench.row(
            format!("{name}: F1"),
            [shown, String::new()],
            f1(&found, &declared),
            "",
            Target::AtLeast(least_f1),
        );
        schemas.push((name, folder, declared));
    }
    for convention in Convention::ALL {
        under(convention, &schemas, bench)?;
    }
    in_parquet_parts(&schemas, bench)?;
    scale::run(bench)
}

fn under(
    convention: Convention,
    schemas: &[(&str, PathBuf, BTreeSet<Link>)],
    bench: &mut Bench,
) -> Result<()> {
    let mut scores = Vec::new();
    for (name, folder, declared) in schemas {
        let renamed = bench.scratch(&format!("{name}-{convention:?}"));
        let old_names = convention.copy(folder, &renamed)?;
        let found = likely(&renamed)?.into_iter().map(|link| link.map(|key| old_names.of(&key)));
        scores.push(f1(&found.collect(), declared));
        std::fs::remove_dir_all(renamed)?;
    }
    let each: Vec<String> = scores.iter().map(|score| format!("{score:.2}")).collect();
    let mean = scores.iter().sum::<f64>() / scores.len() as f64;
    bench.row(
        format!("mean F1 with {}", convention.example()),
        [each.join(", "), String::new()],
        mean,
        "",
        Target::None,
    );
    Ok(())
}

fn in_parquet_parts(schemas: &[(&str, PathBuf, BTreeSet<Link>)], bench: &mut Bench) -> Result<()> {
    let mut different = 0;
    for (name, folder, _) in schemas {
        let parts = bench.scratch(&format!("{name}-parts"));
        bench.python("cut_into_parquet_parts", json!({"folder": folder, "out": parts}))?;
        different += likely(folder)?.symmetric_difference(&likely(&parts)?).count();
    }
    bench.figure(
        "likely keys that differ when each table is four Parquet parts",
        different as f64,
        "",
        Target::AtMost(0.0),
    );
    Ok(())
}

fn declared(bench: &Bench, schema: &str) -> Result<BTreeSet<Link>> {
    let link = |line: &Vec<u8>| {
        let cells: Vec<_> = str::from_utf8(line)?.split(',').collect();
        Ok([0, 2].map(|at| format!("{}:{}", cells[at], cells[at + 1])))
    };
    bench.data.lines(&format!("tables/{schema}-foreign-keys.csv"))?[1..].iter().map(link).collect()
}

fn likely(folder: &Path) -> Result<BTreeSet<Link>> {
    let files = tables::to_join(&[Location::file(folder)], None, None).files;
    let schema = JoinQuery::default().discover(&files, &Options::default())?.result;
    ensure!(schema.failures.is_empty(), "a table was not read: {:?}", schema.failures);
    let name =
        |key: &Key| format!("{}:{}", key.table.trim_end_matches(".csv"), key.columns.join("+"));
    Ok(schema
        .foreign_keys()
        .iter()
        .map(|Reference { from, to, .. }| [from, to].map(name))
        .collect())
}

fn f1(found: &BTreeSet<Link>, declared: &BTreeSet<Link>) -> f64 {
    2.0 * found.intersection(declared).count() as f64 / (found.len() + declared.len()) as f64
}
