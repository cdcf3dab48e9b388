//! The whole `vesica count` process on a column in each format of table, beside Polars and DuckDB.

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::bench::{Bench, Target, number};

const FILES: [&str; 3] = ["table.parquet", "table.csv", "table.jsonl"];
const WORDS: u64 = 200;
/// The peers' sketches are small, and DuckDB's has a standard error of 13%.
const PEERS_TOLERANCE: f64 = 0.5;
const OUR_TOLERANCE: f64 = 0.06;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let rows: u64 = bench.pick(10_000_000, 500_000);
    bench.python(
        "write_tables",
        json!({"folder": bench.scratch(""), "rows": rows, "words": WORDS}),
    )?;
    let mut log_ratios = Vec::new();
    for file in FILES {
        for (column, distinct) in [("id", rows), ("number", rows), ("word", WORDS)] {
            log_ratios.push(race(bench, file, column, distinct as f64)?.ln());
        }
    }
    let mean = (log_ratios.iter().sum::<f64>() / log_ratios.len() as f64).exp();
    bench.figure("geometric mean", mean, "x", Target::AtLeast(1.3));

    for file in FILES {
        let peak = bench.peak_memory(&[
            "count",
            &format!("{}:id", bench.scratch(file).display()),
            "-k",
            "4096",
        ])?;
        bench.figure(format!("peak resident memory on `{file}:id`"), peak, " MiB", Target::None);
        std::fs::remove_file(bench.scratch(file))?;
    }
    Ok(())
}

/// How many times faster we are than the quicker peer.
fn race(bench: &mut Bench, file: &str, column: &str, truth: f64) -> Result<f64> {
    let command = format!("$VESICA count {file}:{column} -k 4096 --format json");
    let (ours, printed) = bench.time_slow(|| bench.shell(&command))?;
    let estimate = number(&serde_json::from_str::<Value>(&printed)?["estimate"])?;
    ensure!(
        (estimate / truth - 1.0).abs() < OUR_TOLERANCE,
        "our count of {file}:{column} is far off"
    );

    let mut quickest = ("", f64::INFINITY);
    for (peer, function) in [("Polars", "polars_count"), ("DuckDB", "duckdb_count")] {
        let answer =
            bench.python(function, json!({"path": bench.scratch(file), "column": column}))?;
        ensure!(
            (number(&answer["count"])? / truth - 1.0).abs() < PEERS_TOLERANCE,
            "{peer}'s count is far off"
        );
        let seconds = number(&answer["seconds"])?;
        if seconds < quickest.1 {
            quickest = (peer, seconds);
        }
    }
    Ok(bench.versus(
        format!("`count {file}:{column}`"),
        ours,
        quickest.0,
        quickest.1,
        Target::AtLeast(0.8),
    ))
}
