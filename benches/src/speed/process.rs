//! The whole process on two large files, beside `wc`, `sort`, DuckDB, Polars and ClickHouse.

use std::io::{BufWriter, Write};

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use vesica_hash::mix64;

use crate::bench::{Bench, Target, duration, number};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let len: u64 = bench.pick(10_000_000, 1_000_000);
    for (name, ids) in [("a", 0..len), ("b", len / 2..len + len / 2), ("tenth", 0..len / 10)] {
        let mut file = BufWriter::new(std::fs::File::create(bench.scratch(name))?);
        ids.into_iter().try_for_each(|id| writeln!(file, "user-{:016x}-x", mix64(id)))?;
        // Writing back would take a core from the first timings.
        file.into_inner()?.sync_all()?;
    }
    let shared = (len / 2) as f64;
    overlap(bench, shared)?;
    values(bench)?;
    growth(bench)?;
    bench.shell("rm a b tenth a.csv tenth.csv").map(drop)
}

fn overlap(bench: &mut Bench, shared: f64) -> Result<()> {
    let (default, answer) = beside_reading(bench, "", 4.0)?;
    let [low, high] = [number(&answer["low"])?, number(&answer["high"])?];
    ensure!((low.midpoint(high) / shared - 1.0).abs() < 0.01, "the estimate is far off");
    bench.figure(
        "the width of its interval",
        100.0 * (high - low) / shared,
        "%",
        Target::AtMost(1.0),
    );
    let paths = ["a", "b"].map(|name| bench.scratch(name).display().to_string());
    let peak = bench.peak_memory(&["overlap", &paths[0], &paths[1]])?;
    bench.figure("its peak resident memory", peak, " MiB", Target::AtMost(96.0));

    let (_, answer) = beside_reading(bench, " -k 4096", 3.5)?;
    ensure!((number(&answer["estimate"])? / shared - 1.0).abs() < 0.1, "the estimate is far off");
    let (exact, answer) = beside_reading(bench, " --exact", 10.0)?;
    ensure!(number(&answer["estimate"])? == shared, "the exact answer is wrong");
    let peak =
        bench.peak_memory(&["overlap", &paths[0], &paths[1], "--exact", "--memory", "32MiB"])?;
    bench.figure("its peak resident memory with `--memory 32MiB`", peak, " MiB", Target::None);

    let files = json!({"a": paths[0], "b": paths[1]});
    for (peer, function) in [
        ("DuckDB INTERSECT", "duckdb_exact"),
        ("Polars n_unique", "polars_exact"),
        ("ClickHouse uniqExact", "chdb_exact"),
    ] {
        let theirs = bench.python(function, files.clone())?;
        ensure!(number(&theirs["shared"])? == shared, "the answer of {peer} is wrong");
        bench.versus(
            "`overlap --exact`",
            exact,
            peer,
            number(&theirs["seconds"])?,
            Target::AtLeast(2.0),
        );
    }
    let approximate = number(&bench.python("duckdb_approximate", files)?)?;
    bench.versus(
        "`overlap`",
        default,
        "DuckDB approx_count_distinct",
        approximate,
        Target::AtLeast(3.0),
    );
    Ok(())
}

/// A row for the time of `overlap` over that of only reading. It returns that time and the intersection.
fn beside_reading(bench: &mut Bench, options: &str, at_most: f64) -> Result<(f64, Value)> {
    let command = format!("$VESICA overlap a b --format json{options}");
    let answer = serde_json::from_str::<Value>(&bench.shell(&command)?)?["intersection"].take();
    let [ours, reading] = bench.in_turn([&mut || bench.time_shell(&command), &mut || {
        bench.time_shell("wc -l a & wc -l b; wait")
    }])?;
    let times = [duration(ours), format!("two `wc -l` at once: {}", duration(reading))];
    bench.row(
        format!("`overlap{options}`, over only reading"),
        times,
        ours / reading,
        " times as long",
        Target::AtMost(at_most),
    );
    Ok((ours, answer))
}

fn values(bench: &mut Bench) -> Result<()> {
    let (ours, _) = bench.time_slow(|| bench.shell("$VESICA values 'a - b' a=a b=b > ours"))?;
    let (theirs, _) = bench
        .time_slow(|| bench.shell("comm -23 <(sort -u -S 2G a) <(sort -u -S 2G b) > theirs"))?;
    bench.shell("sort -S 2G ours | cmp - theirs; rm ours theirs")?;
    bench.versus("`values 'a - b'`", ours, "`sort -u` and `comm`", theirs, Target::AtLeast(5.0));
    Ok(())
}

fn growth(bench: &mut Bench) -> Result<()> {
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
    Ok(())
}
