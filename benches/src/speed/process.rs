//! The whole `vesica overlap` process on two large files, beside `sort` and DuckDB.

use std::io::{BufWriter, Write};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use vesica_hash::mix64;

use crate::bench::{Bench, Target, number};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let len: u64 = bench.pick(10_000_000, 1_000_000);
    for (name, ids) in [("a", 0..len), ("b", len / 2..len + len / 2), ("tenth", 0..len / 10)] {
        let mut file = BufWriter::new(std::fs::File::create(bench.scratch(name))?);
        ids.into_iter().try_for_each(|id| writeln!(file, "user-{:016x}-x", mix64(id)))?;
        file.flush()?;
    }
    let (truth, work) =
        ((len / 2) as f64, format!("`overlap` of two files of 10^{} lines", len.ilog10()));
    let overlap = |bench: &Bench, options: &str| {
        let (seconds, printed) = bench
            .time_slow(|| bench.shell(&format!("$VESICA overlap a b --format json {options}")))?;
        Ok::<_, anyhow::Error>((
            seconds,
            number(&serde_json::from_str::<Value>(&printed)?["intersection"]["estimate"])?,
        ))
    };
    let ((ours, estimate), (ours_exact, exact)) = (overlap(bench, "")?, overlap(bench, "--exact")?);
    let (sort, sorted) = bench
        .time_slow(|| bench.shell("comm -12 <(sort -u -S 2G a) <(sort -u -S 2G b) | wc -l"))?;
    let duckdb = bench
        .python("duckdb_overlap", json!({"a": bench.scratch("a"), "b": bench.scratch("b")}))?;
    ensure!(
        [exact, sorted.trim().parse()?, number(&duckdb["shared"])?] == [truth; 3],
        "an exact answer is wrong"
    );
    ensure!((estimate / truth - 1.0).abs() < 0.1, "the estimate is far off");

    bench.versus(&work, ours, "`sort -u` and `comm`", sort, Target::AtLeast(10.0));
    bench.versus(&work, ours, "DuckDB INTERSECT", number(&duckdb["exact"])?, Target::AtLeast(8.0));
    bench.versus(
        &work,
        ours,
        "DuckDB approx_count_distinct",
        number(&duckdb["approximate"])?,
        Target::AtLeast(3.0),
    );
    bench.versus(
        "the same with `--exact`",
        ours_exact,
        "DuckDB INTERSECT",
        number(&duckdb["exact"])?,
        Target::AtLeast(1.0),
    );
    let (reading, _) = bench.time_slow(|| bench.shell("wc -l a & wc -l b; wait"))?;
    bench.versus(
        "the estimate, against only reading the files",
        ours,
        "two `wc -l` at once",
        reading,
        Target::None,
    );
    let peak = bench.python("peak_memory", json!({"command": [bench.shell("echo -n $VESICA")?, "overlap", bench.scratch("a"), bench.scratch("b")]}))?;
    bench.figure(
        "its peak resident memory",
        number(&peak)? / f64::from(1 << 20),
        " MiB",
        Target::AtMost(64.0),
    );

    bench.shell("for f in a tenth; do (echo id,kind; sed 's/-x$/,x/' $f) > $f.csv; done")?;
    for (format, [large, small]) in
        [("lines", ["a", "tenth"]), ("CSV", ["a.csv:id", "tenth.csv:id"])]
    {
        let count = |set: &str| {
            bench.time_slow(|| bench.shell(&format!("$VESICA count {set}"))).map(|timed| timed.0)
        };
        let growth = count(large)? / count(small)?;
        bench.figure(
            format!("time of `count` on ten times the {format}"),
            growth,
            "x",
            Target::AtMost(12.0),
        );
    }
    bench.shell("rm a b tenth a.csv tenth.csv").map(drop)
}
