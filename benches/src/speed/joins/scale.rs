//! The time of `joins` on many tables, and on many rows.

use std::fs;

use anyhow::Result;
use vesica_input::{Location, Sources};

use super::tpch;
use crate::{
    bench::{Bench, Target, duration},
    random::Random,
};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let tables = bench.pick(4000, 300);
    write_varied_copies(bench, tables)?;
    // A few of these files are not tables, which makes either command end with an error.
    let time = |command: &str| {
        bench
            .time_slow(|| {
                bench.shell(&format!("rm -rf lake.index; $VESICA {command} || [ $? = 1 ]"))
            })
            .map(|timed| timed.0)
    };
    let (joins, index) = (time("joins lake")?, time("index build lake -o lake.index")?);
    let shown = [duration(joins), format!("`index build`: {}", duration(index))];
    bench.row(
        format!("`joins` on {tables} tables"),
        shown,
        joins / index,
        " times as long",
        Target::AtMost(5.0),
    );

    let scale = bench.pick(0.1, 0.01);
    let small = tpch::write(bench.scratch("small"), scale)?;
    let large = tpch::write(bench.scratch("large"), 10.0 * scale)?;
    let time = |folder: &str| {
        bench.time_slow(|| bench.shell(&format!("$VESICA joins {folder}"))).map(|timed| timed.0)
    };
    let (before, after) = (time("small")?, time("large")?);
    let shown = [format!("{}, then {}", duration(before), duration(after)), String::new()];
    bench.row(
        "time on ten times the rows of TPC-H",
        shown,
        after / before,
        "x",
        Target::AtMost(12.0),
    );
    let peak = bench.peak_memory(&["joins", &large.to_string_lossy(), "--memory", "16MiB"])?;
    bench.figure("its peak resident memory with `--memory 16MiB`", peak, " MiB", Target::None);
    [small, large, bench.scratch("lake")]
        .iter()
        .try_for_each(|folder| Ok(fs::remove_dir_all(folder)?))
}

/// Each copy of fivethirtyeight's tables lacks a different tenth of their lines.
fn write_varied_copies(bench: &Bench, tables: usize) -> Result<()> {
    let originals =
        Sources::find(&[Location::file(bench.data.path("tables/fivethirtyeight")?)], None).files;
    let mut random = Random::new(18);
    for (place, file) in originals.iter().cycle().take(tables).enumerate() {
        let text = fs::read(&file.location.path)?;
        let lines = text.split_inclusive(|&byte| byte == b'\n').enumerate();
        // A line with half of a quoted cell must stay.
        let is_kept = |&(line, text): &(usize, &[u8])| {
            line == 0
                || text.iter().filter(|&&byte| byte == b'"').count() % 2 == 1
                || random.below(10) > 0
        };
        let kept: Vec<&[u8]> = lines.filter(is_kept).map(|(_, text)| text).collect();
        let path = bench.scratch(&format!("lake/{}/{}", place / originals.len(), file.name));
        fs::create_dir_all(path.parent().unwrap_or(&path))?;
        fs::write(path, kept.concat())?;
    }
    Ok(())
}
