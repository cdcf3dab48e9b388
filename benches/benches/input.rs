//! Reading one column of a table, in two formats of text.

use std::hint::black_box;

use anyhow::Result;
use criterion::Criterion;
use vesica_input::{Location, Options, Records};

const ROWS: usize = 100_000;

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let folder = tempfile::tempdir()?;
    let csv: String = (0..ROWS).map(|row| format!("{row},\"user {row}\"\n")).collect();
    let json: String =
        (0..ROWS).map(|row| format!("{{\"id\":{row},\"user\":\"user {row}\"}}\n")).collect();
    for (name, text) in [("table.csv", format!("id,user\n{csv}")), ("table.jsonl", json)] {
        let users = Location::column(folder.path().join(name), "user");
        std::fs::write(&users.path, text)?;
        let read = || Records::open(black_box(&users), &Options::default())?.into_values();
        anyhow::ensure!(read()?.len() == ROWS, "{name} lost rows");
        criterion.bench_function(name, |timer| timer.iter(read));
    }
    criterion.final_summary();
    Ok(())
}
