//! Exact counts of pairs of events, beside DuckDB's range join.

use std::{
    fs::File,
    io::{BufWriter, Write},
};

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::{
    bench::{Bench, Target, number},
    random::Random,
};

const WITHIN_SECONDS: u32 = 300;
const EVENTS_A_USER: usize = 100;
const DAY_SECONDS: usize = 86_400;
const DAYS: usize = 28;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let len = bench.pick(10_000_000, 200_000);
    for (seed, (name, len)) in
        (0..).zip([("a", len), ("b", len), ("a-tenth", len / 10), ("b-tenth", len / 10)])
    {
        write_log(bench, name, len, seed)?;
    }
    // Without a key, DuckDB lists every pair, and five minutes would make 10^10 of them.
    for (per, seconds) in [("", 1), (" --per user", WITHIN_SECONDS)] {
        let count = |suffix: &str| {
            let command = format!(
                "$VESICA near a{suffix}.csv:time b{suffix}.csv:time --within {seconds}s --events{per} --format json"
            );
            bench.time_slow(|| Ok(serde_json::from_str::<Value>(&bench.shell(&command)?)?))
        };
        let ((ours, answer), (tenth, _)) = (count("")?, count("-tenth")?);
        let arguments = json!({"a": bench.scratch("a.csv"), "b": bench.scratch("b.csv"), "seconds": seconds, "per": !per.is_empty()});
        let peer = bench.python("duckdb_range_join", arguments)?;
        ensure!(
            number(&answer["pairs"]["estimate"])? == number(&peer["pairs"])?,
            "the counts differ"
        );
        bench.versus(
            format!("`near --within {seconds}s --events{per}`"),
            ours,
            "DuckDB",
            number(&peer["seconds"])?,
            Target::AtLeast(5.0),
        );
        bench.figure("its time, over that of a tenth", ours / tenth, "x", Target::AtMost(13.0));
    }
    bench.shell("rm a*.csv b*.csv").map(drop)
}

/// Users and times at random, in no order.
fn write_log(bench: &Bench, name: &str, len: usize, seed: u64) -> Result<()> {
    let mut random = Random::new(seed);
    let mut out = BufWriter::new(File::create(bench.scratch(&format!("{name}.csv")))?);
    writeln!(out, "user,time")?;
    for _ in 0..len {
        let (user, day, second) =
            (random.below(len / EVENTS_A_USER), 1 + random.below(DAYS), random.below(DAY_SECONDS));
        writeln!(
            out,
            "{user},2025-02-{day:02} {:02}:{:02}:{:02}",
            second / 3600,
            second / 60 % 60,
            second % 60
        )?;
    }
    Ok(out.into_inner()?.sync_all()?)
}
