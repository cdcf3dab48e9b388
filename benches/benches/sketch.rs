//! Building, comparing and reading sketches.

use std::hint::black_box;

use anyhow::Result;
use criterion::Criterion;
use vesica_simulations::random::Random;
use vesica_sketch::{Builder, DEFAULT_K, Sketch};

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let integers = Vec::from_iter(0..1_000_000);
    let blank = Builder::new(DEFAULT_K)?;
    criterion.bench_function("add 10^6 integers", |timer| {
        timer.iter(|| {
            let mut builder = blank.clone();
            builder.add_ints(black_box(&integers));
            builder.finish()
        })
    });
    let [a, b] = Random::new(1).sketches([1_000_000; 2], 100_000, DEFAULT_K);
    criterion.bench_function("overlap", |timer| timer.iter(|| black_box(&a).overlap(&b)));
    criterion.bench_function("union", |timer| timer.iter(|| black_box(&a).union(&b)));
    let bytes = a.to_bytes();
    criterion.bench_function("read", |timer| timer.iter(|| Sketch::from_bytes(black_box(&bytes))));
    criterion.final_summary();
    Ok(())
}
