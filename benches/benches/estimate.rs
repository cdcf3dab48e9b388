//! From counts to estimates with their intervals.

use std::hint::black_box;

use anyhow::Result;
use criterion::Criterion;
use vesica_estimate::{Confidence, Estimator, MultiWay, PairSample, Size, TwoWay};

fn main() -> Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    let confidence = Confidence::default();
    let pair = PairSample::new(90, [410, 10], 0.01, [Size::Known(50_000), Size::Known(10_000)])?;
    criterion.bench_function("a pair", |timer| {
        timer.iter(|| black_box(&pair).overlap(Estimator::default(), confidence))
    });
    let two_way = TwoWay::new([25, 45, 150, 540], [10_000, 5000], 65_536)?;
    criterion.bench_function("two ways", |timer| {
        timer.iter(|| black_box(&two_way).estimate(confidence))
    });
    let three_way = MultiWay::new(&[60, 10, 10, 4, 10, 2, 2, 2], &[180, 180, 160], 1000)?;
    criterion.bench_function("three ways", |timer| {
        timer.iter(|| black_box(&three_way).intersection(confidence))
    });
    criterion.final_summary();
    Ok(())
}
