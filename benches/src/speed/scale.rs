//! A set index of a gigabyte: how its build grows, and how soon it answers.

use anyhow::{Result, ensure};
use vesica_hash::{HASH_LIMIT, mix64};
use vesica_index::{Query, Search, SetIndex, SetSettings, SetWriter};

use crate::bench::{Bench, Target, duration};

/// A thousand elements, of which a tenth are shared with neighbours.
fn set(id: u64) -> Vec<u64> {
    (900 * id..900 * id + 1000).map(|element| mix64(element) & HASH_LIMIT).collect()
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (sets, folder) = (bench.pick(150_000, 10_000), bench.scratch("large.index"));
    let build = |sets: u64| {
        _ = std::fs::remove_dir_all(&folder);
        let mut writer = SetWriter::create(&folder, SetSettings::default())?;
        writer.set_memory(64 << 20);
        (0..sets).try_for_each(|id| writer.add(&format!("set {id}"), &set(id)))?;
        Ok(writer.commit()?.info)
    };
    let ((small, _), (large, info)) =
        (bench.time_slow(|| build(sets / 10))?, bench.time_slow(|| build(sets))?);
    let size = format!("{:.2} GB", info.bytes as f64 / 1e9);
    let shown = [duration(large), format!("a tenth: {}", duration(small))];
    bench.row(
        format!("time to build ten times the data ({size}), spilling past 64 MiB"),
        shown,
        large / small,
        "x",
        Target::AtMost(12.0),
    );
    bench.figure(
        "that build, for each element",
        1e9 * large / info.elements as f64,
        " ns",
        Target::None,
    );
    bench.figure(
        "that index, for each element",
        info.bytes as f64 / info.elements as f64,
        " B",
        Target::None,
    );

    let (first, _) = bench.time_slow(|| {
        let index = SetIndex::open(&folder)?;
        let names: Vec<_> = index
            .search(&Query::new(set(77)), &Search::top(10))?
            .iter()
            .map(|found| found.name)
            .collect();
        ensure!(names == ["set 77", "set 76", "set 78"], "the answer is wrong");
        Ok(())
    })?;
    bench.figure(
        "open it and answer a first query, warm",
        1e3 * first,
        " ms",
        Target::AtMost(50.0),
    );
    Ok(std::fs::remove_dir_all(folder)?)
}
