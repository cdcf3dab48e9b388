//! Many sets at once: all pairs beside `datasketches`, and groups beside DuckDB.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use datasketches::{
    common::NumStdDev,
    theta::{CompactThetaSketch, ThetaIntersection},
};
use serde_json::json;
use vesica_apps::{
    overlap::{Comparison, Selection},
    sketching::{Set, Sketching},
};
use vesica_hash::mix64;
use vesica_sketch::{AnySketch, Builder, DEFAULT_K, DEFAULT_SEED, ThetaVersion};

use crate::bench::{Bench, Target, number, on_one_thread};

const SET_LEN: u64 = 50_000;
/// The peer is timed on one pair in this many.
const PEER_STEP: usize = 50;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let sets: u64 = bench.pick(1000, 200);
    // Each shape makes two sets share about a tenth of their values.
    let from_a_pool = |set: u64| {
        (0..10 * SET_LEN).filter(|id| mix64(set << 32 | id).is_multiple_of(10)).collect()
    };
    let around_a_core = |set: u64| {
        (0..SET_LEN).map(|id| if id < SET_LEN / 10 { id } else { (set + 1) << 32 | id }).collect()
    };
    all_pairs(bench, "drawn from one pool", (0..sets).map(from_a_pool))?;
    all_pairs(bench, "with a common core", (0..sets).map(around_a_core))?;
    groups(bench)
}

fn all_pairs(bench: &mut Bench, shape: &str, sets: impl Iterator<Item = Vec<u64>>) -> Result<()> {
    let sketch = |ids: Vec<u64>| {
        let mut builder = Builder::new(DEFAULT_K)?;
        ids.into_iter().for_each(|id| builder.add_int(id as i64));
        Ok(AnySketch::from(builder.finish()))
    };
    let ours: Vec<_> = sets.map(sketch).collect::<Result<_>>()?;
    let convert = |sketch: &AnySketch| {
        Ok(CompactThetaSketch::deserialize(&sketch.to_sketch()?.to_theta(ThetaVersion::V3)?)?)
    };
    let theirs: Vec<_> = ours.iter().map(convert).collect::<Result<_>>()?;
    let pairs: Vec<[usize; 2]> =
        (0..ours.len()).flat_map(|a| (a + 1..ours.len()).map(move |b| [a, b])).collect();

    let mut our_sum = 0.0;
    let mut their_sum = 0.0;
    let mut time_ours = || {
        let start = Instant::now();
        our_sum = on_one_thread(|| sum_of_overlaps(&ours))?;
        Ok(start.elapsed().as_secs_f64() / pairs.len() as f64)
    };
    let mut time_theirs = || {
        let start = Instant::now();
        their_sum = pairs
            .iter()
            .step_by(PEER_STEP)
            .map(|&[a, b]| their_overlap(&theirs[a], &theirs[b]))
            .sum::<Result<f64>>()?;
        Ok(start.elapsed().as_secs_f64() / pairs.len().div_ceil(PEER_STEP) as f64)
    };
    let [our_time, their_time] = bench.in_turn([&mut time_ours, &mut time_theirs])?;
    ensure!((our_sum / (their_sum * PEER_STEP as f64) - 1.0).abs() < 0.02, "the overlaps differ");
    let work = format!("a pair among {} sketches {shape}", ours.len());
    bench.versus(work, our_time, "datasketches", their_time, Target::AtLeast(50.0));
    Ok(())
}

fn sum_of_overlaps(sketches: &[AnySketch]) -> Result<f64> {
    let sets: Vec<_> = sketches.iter().map(|sketch| Set::Sketch("", sketch)).collect();
    let survey = Sketching::default().survey(&sets)?.result;
    let mut sum = 0.0;
    Comparison::default().pairs_in(&survey)?.result.for_each(&Selection::default(), |pair| {
        sum += std::hint::black_box(pair.overlap).intersection.value;
        anyhow::Ok(())
    })?;
    Ok(sum)
}

fn their_overlap(a: &CompactThetaSketch, b: &CompactThetaSketch) -> Result<f64> {
    let mut intersection = ThetaIntersection::with_seed(DEFAULT_SEED)?;
    intersection.update(a)?;
    intersection.update(b)?;
    let shared = intersection.to_sketch(false).context("it was not updated")?;
    std::hint::black_box([shared.lower_bound(NumStdDev::Two), shared.upper_bound(NumStdDev::Two)]);
    Ok(shared.estimate())
}

fn groups(bench: &mut Bench) -> Result<()> {
    let rows: u64 = bench.pick(10_000_000, 500_000);
    for groups in [100, rows / 10] {
        let theirs = bench.python(
            "duckdb_groups",
            json!({"folder": bench.scratch(""), "rows": rows, "groups": groups}),
        )?;
        let (ours, _) = bench.time_slow(|| {
            bench.shell("$VESICA count visits.csv:user --group-by page --format csv > ours.csv")
        })?;
        bench.shell("cmp <(tail -n +2 ours.csv | cut -d, -f1,2) <(tail -n +2 theirs.csv)")?;
        let work = format!("`count --group-by`, {groups} groups");
        bench.versus(work, ours, "DuckDB count(distinct)", number(&theirs)?, Target::AtLeast(1.0));
        let table = format!("{}:user", bench.scratch("visits.csv").display());
        let peak = bench.peak_memory(&["count", &table, "--group-by", "page"])?;
        bench.figure("its peak resident memory", peak, " MiB", Target::None);
    }
    bench.shell("rm visits.csv ours.csv theirs.csv").map(drop)
}
