//! The whole `vesica count` process on a column in each format of table, beside DuckDB.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::bench::{Bench, Target, number};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let rows: u64 = bench.pick(5_000_000, 500_000);
    let peer = bench.python("duckdb_tables", json!({"folder": bench.scratch(""), "rows": rows}))?;
    let mut counts = Vec::new();
    for (file, theirs) in peer.as_object().context("DuckDB gave no times")? {
        let (ours, printed) =
            bench.time_slow(|| bench.shell(&format!("$VESICA count {file}:id --format json")))?;
        counts.push(number(&serde_json::from_str::<Value>(&printed)?["estimate"])?);
        bench.versus(
            format!("`count {file}:id`"),
            ours,
            "DuckDB approx_count_distinct",
            number(theirs)?,
            Target::None,
        );
        std::fs::remove_file(bench.scratch(file))?;
    }
    ensure!(counts.iter().all(|&count| count == counts[0]), "the formats give different counts");
    ensure!((counts[0] / rows as f64 - 1.0).abs() < 0.1, "the estimate is far off");
    Ok(())
}
