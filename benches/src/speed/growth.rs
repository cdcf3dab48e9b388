//! Commands whose time must grow in step with their input, each at two sizes.

use std::{fmt::Write, fs};

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::{
    bench::{Bench, Target, duration},
    random::Random,
};

/// The larger input is this many times the smaller. Work that is quadratic would take 16 times as long.
const STEP: usize = 4;
const LINEAR: Target = Target::AtMost(1.5 * STEP as f64);

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let values = bench.pick(320_000, 80_000);
    let times = [many_regions(bench, values / STEP)?, many_regions(bench, values)?];
    growth(bench, &format!("`overlap --exact` of 20 sets over {values} values"), times);

    let sets = bench.pick(1_000_000, 100_000);
    let (small, large) = (replace_all(bench, sets / STEP)?, replace_all(bench, sets)?);
    growth(bench, &format!("`index add` that replaces {sets} sets"), [small.change, large.change]);
    let shown = [duration(large.change), format!("the build: {}", duration(large.build))];
    bench.row(
        "the same, over the build",
        shown,
        large.change / large.build,
        "x",
        Target::AtMost(3.0),
    );

    let files = bench.pick(2000, 400);
    let times = [remove_half(bench, files / STEP)?, remove_half(bench, files)?];
    growth(bench, &format!("`index remove` of half of {files} files"), times);
    bench.shell("rm -r sets built changed").map(drop)
}

fn growth(bench: &mut Bench, work: &str, [small, large]: [f64; 2]) {
    let shown = [duration(large), format!("a quarter: {}", duration(small))];
    bench.row(work, shown, large / small, "x", LINEAR);
}

fn write_files(bench: &Bench, files: impl Iterator<Item = String>) -> Result<()> {
    bench.shell("rm -rf sets; mkdir sets")?;
    for (number, text) in files.enumerate() {
        fs::write(bench.scratch(&format!("sets/{number:04}")), text)?;
    }
    Ok(())
}

/// Each value is in each set by the toss of a coin, so nearly every value has a region of its own.
fn many_regions(bench: &Bench, values: usize) -> Result<f64> {
    let mut random = Random::new(9);
    let set = |_| (0..values).filter(|_| random.below(2) == 0).map(|v| format!("{v}\n")).collect();
    write_files(bench, (0..20).map(set))?;
    Ok(bench
        .time_slow(|| bench.shell("$VESICA overlap --exact sets/* --format json >/dev/null"))?
        .0)
}

struct Times {
    build: f64,
    change: f64,
}

fn replace_all(bench: &Bench, sets: usize) -> Result<Times> {
    const FILES: usize = 100;
    change_index(bench, FILES, sets / FILES, "add changed $(ls -r sets/*)", sets)
}

fn remove_half(bench: &Bench, files: usize) -> Result<f64> {
    const LINES: usize = 300;
    let names = format!("remove changed $(ls sets | head -{})", files / 2);
    Ok(change_index(bench, files, LINES, &names, files / 2 * LINES)?.change)
}

/// Indexes the lines of some files, and changes a copy of the index, which must leave `sets_left`.
fn change_index(
    bench: &Bench,
    files: usize,
    lines: usize,
    change: &str,
    sets_left: usize,
) -> Result<Times> {
    let mut random = Random::new(10);
    let file = |_| {
        (0..lines).fold(String::new(), |mut text, _| {
            let [a, b, c] = [(); 3].map(|()| random.below(100_000));
            _ = writeln!(text, "w{a} w{b} w{c}");
            text
        })
    };
    write_files(bench, (0..files).map(file))?;
    let (build, _) = bench.time_slow(|| bench.shell("$VESICA index build sets -o built"))?;
    let script =
        format!("rm -rf changed; cp -rl built changed; $VESICA index {change} --format json");
    let (change, printed) = bench.time_slow(|| bench.shell(&script))?;
    ensure!(serde_json::from_str::<Value>(&printed)?["sets"] == sets_left, "wrong sets are left");
    Ok(Times { build, change })
}
