//! How many declared foreign keys `joins` finds.

use anyhow::{Result, ensure};
use vesica_apps::joins;
use vesica_index::Threshold;
use vesica_input::{Location, Options, Sources};
use vesica_sketch::Confidence;

use crate::bench::{Bench, Target};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for schema in ["chinook", "sakila"] {
        let key = |line: &Vec<u8>| {
            let cells: Vec<_> = str::from_utf8(line)?.split(',').collect();
            Ok([0, 2].map(|at| format!("{}.csv:{}", cells[at], cells[at + 1])))
        };
        let keys = bench.data.lines(&format!("tables/{schema}-foreign-keys.csv"))?[1..]
            .iter()
            .map(key)
            .collect::<Result<Vec<_>>>()?;
        let sources =
            Sources::find(&[Location::file(bench.data.path(&format!("tables/{schema}"))?)], None);
        let (columns, failures) = joins::profile(&sources.files, &Options::default())?;
        ensure!(failures.is_empty(), "a table was not read");
        let found = joins::find(&columns, Threshold::HALF, 2 * keys.len(), Confidence::default())?;
        let listed = |rows: usize| {
            found
                .iter()
                .take(rows)
                .filter(|join| {
                    keys.contains(&[join.from, join.to].map(|column| column.name().to_owned()))
                })
                .count()
        };
        let shown = [
            format!(
                "{} of {}; {} in the first n",
                listed(usize::MAX),
                keys.len(),
                listed(keys.len())
            ),
            String::new(),
        ];
        bench.row(
            format!("{schema}: declared keys in the first 2n rows"),
            shown,
            100.0 * listed(usize::MAX) as f64 / keys.len() as f64,
            "%",
            Target::AtLeast(80.0),
        );
    }
    Ok(())
}
