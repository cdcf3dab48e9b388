//! KMV, AKMV and b-bit MinHash, beside their formulas.

use anyhow::Result;
use vesica_sketch::{
    BBitMinHash, Builder, Confidence, CountedSketch, Hasher, KeyType, MinHasher, rate_of,
};

use super::{Axis, Panel, errors, sweep, trials};
use crate::{bench::Bench, summary::mean};

const SIZE: i64 = 20_000;
const TRIALS: u64 = 2000;
const ERROR: Axis<'_> = Axis::Log("relative error");

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    distinct_values(bench)?;
    deletions(bench)?;
    min_hash(bench)
}

fn distinct_values(bench: &mut Bench) -> Result<()> {
    let size = SIZE as f64;
    let values = Vec::from_iter(0..SIZE);
    // The slides' k counts the hash at the threshold, which a sketch here leaves out.
    let estimates = sweep(&[8, 16, 32, 64, 256, 1024], |k: usize| {
        trials(TRIALS, |seed| {
            let mut builder = Builder::new(k - 1)?.hasher(Hasher::murmur3(seed));
            builder.add_ints(&values);
            let sketch = builder.finish();
            Ok([k as f64 / rate_of(sketch.threshold()), sketch.count().value])
        })
    })?;
    let with_formula = estimates.iter().map(|(k, trials)| {
        let [basic, unbiased] = errors(trials, size);
        (k, [basic, unbiased, ((size - *k as f64 + 1.0) / size / (*k as f64 - 2.0)).sqrt()])
    });
    Panel { title: "KMV's count", x: "k", y: ERROR, curves: ["basic", "unbiased", "formula"] }
        .record(bench, with_formula);
    let biases = estimates.iter().map(|(k, trials)| {
        (
            k,
            [0, 1].map(|estimator| {
                100.0 * (mean(trials.iter().map(|trial| trial[estimator])) / size - 1.0)
            }),
        )
    });
    Panel {
        title: "Its bias",
        x: "k",
        y: Axis::Linear("% of the count"),
        curves: ["basic", "unbiased"],
    }
    .record(bench, biases);
    Ok(())
}

fn deletions(bench: &mut Bench) -> Result<()> {
    const K: usize = 256;
    let points = sweep(&[0, 25, 50, 75, 90, 97], |percent: i64| {
        let deleted = SIZE * percent / 100;
        let estimates = trials(TRIALS / 2, |seed| {
            let hasher = Hasher::murmur3(seed);
            let mut counted = CountedSketch::new(K, hasher.scheme())?;
            (0..SIZE).for_each(|value| counted.insert(hasher.hash_int(value)));
            (0..deleted).try_for_each(|value| counted.delete(hasher.hash_int(value)))?;
            let mut rebuilt = Builder::new(K)?.hasher(hasher);
            (deleted..SIZE).for_each(|value| rebuilt.add_int(value));
            Ok([counted.count().value, rebuilt.finish().count().value])
        })?;
        let left = (SIZE - deleted) as f64;
        let [counted, rebuilt] = errors(&estimates, left);
        // What is left stays sampled at the rate of the whole.
        Ok([counted, ((SIZE as f64 / K as f64 - 1.0) / left).sqrt(), rebuilt])
    })?;
    Panel {
        title: "AKMV, k = 256",
        x: "values deleted, %",
        y: ERROR,
        curves: ["AKMV", "formula", "sketched afresh"],
    }
    .record(bench, points);
    Ok(())
}

fn min_hash(bench: &mut Bench) -> Result<()> {
    const UNION: i64 = 500;
    const SIGNATURE_BITS: u32 = 1024;
    let error = |jaccard: f64, permutations: u32, bits: u32| {
        let apart = (UNION as f64 * (1.0 - jaccard) / 2.0).round() as i64;
        let estimates = trials(TRIALS / 2, |seed| {
            let hasher = Hasher::murmur3(seed);
            let signer = MinHasher::new(permutations as usize, hasher)?;
            let [a, b] = [0..UNION - apart, apart..UNION].map(|values| {
                signer.sign_hashes(
                    &Vec::from_iter(values.map(|value| hasher.hash_int(value))),
                    KeyType::Int,
                )
            });
            let jaccard = match bits {
                u32::BITS => a.jaccard(&b, Confidence::default()),
                _ => BBitMinHash::new(&a, bits)?
                    .jaccard(&BBitMinHash::new(&b, bits)?, Confidence::default()),
            };
            Ok([jaccard?.value])
        })?;
        anyhow::Ok(errors(&estimates, jaccard)[0])
    };
    let by_k = sweep(&[16, 32, 64, 128, 256, 512], |k| {
        Ok([error(0.5, k, u32::BITS)?, f64::from(k).sqrt().recip()])
    })?;
    Panel {
        title: "MinHash at a Jaccard of 0.5",
        x: "k",
        y: ERROR,
        curves: ["observed", "formula"],
    }
    .record(bench, by_k);
    let by_bits = sweep(&[1, 2, 4, 8, u32::BITS], |bits| {
        let at = |jaccard| error(jaccard, SIGNATURE_BITS / bits, bits);
        Ok([at(0.1)?, at(0.5)?, at(0.9)?])
    })?;
    Panel {
        title: "b-bit MinHash in 128 bytes",
        x: "b",
        y: ERROR,
        curves: ["Jaccard 0.1", "Jaccard 0.5", "Jaccard 0.9"],
    }
    .record(bench, by_bits);
    Ok(())
}
