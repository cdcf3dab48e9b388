//! Adding integers with the fast hash, beside the `datasketches` crate.

use std::hint::black_box;

use anyhow::{Result, ensure};
use datasketches::theta::ThetaSketchBuilder;
use vesica_sketch::{Builder, DEFAULT_K, DEFAULT_SEED, Hasher};

use crate::{
    bench::{Bench, Target},
    random::Random,
};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let len = bench.pick(10_000_000, 1_000_000);
    let mut random = Random::new(1);
    let integers: Vec<i64> = (0..len).map(|_| random.word() as i64).collect();
    let blank = Builder::new(DEFAULT_K)?.hasher(Hasher::fast(DEFAULT_SEED));
    let theirs = || {
        let mut sketch =
            ThetaSketchBuilder::default().lg_k(12).build().expect("12 is a valid lg_k");
        integers.iter().for_each(|&value| sketch.update(value));
        sketch.estimate()
    };
    for (manner, is_batch) in [("one at a time", false), ("in batches", true)] {
        let ours = || {
            // The hasher is hidden from the compiler, as one chosen at run time would be.
            let mut builder = black_box(blank.clone());
            if is_batch {
                builder.add_ints(&integers);
            } else {
                integers.iter().for_each(|&value| builder.add_int(value));
            }
            builder.finish().count().value
        };
        let is_close = |count: &f64| (count / len as f64 - 1.0).abs() < 0.06;
        ensure!([ours(), theirs()].iter().all(is_close), "a count is far off");
        let times = bench.in_turn([&mut || bench.time(ours), &mut || bench.time(theirs)])?;
        let [ours, theirs] = times.map(|seconds| seconds / len as f64);
        bench.versus(
            format!("add an integer, {manner}"),
            ours,
            "datasketches",
            theirs,
            Target::AtLeast(4.0),
        );
    }
    Ok(())
}
