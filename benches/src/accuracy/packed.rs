//! The packed sketch, beside Theta, SetSketch and b-bit MinHash in the same bytes.

use std::hash::{BuildHasherDefault, DefaultHasher};

use anyhow::Result;
use probminhash::setsketcher::{SetSketchParams, SetSketcher};
use rayon::prelude::*;
use vesica_sketch::{
    BBitMinHash, Builder, Confidence, DEFAULT_K, Estimator, Hasher, KeyType, MinHasher,
    PackedSketch, Sketch, ThetaVersion,
};

use super::{coverage, error};
use crate::{
    bench::{Bench, Target},
    random::Random,
    summary::{geometric_mean, least},
};

/// The size ratio and the containment of each cell.
fn grid() -> impl Iterator<Item = (u64, f64)> {
    [1, 10, 100]
        .into_iter()
        .flat_map(|ratio| [0.01, 0.1, 0.5, 0.9].map(|containment| (ratio, containment)))
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    against_theta(bench)?;
    against_signatures(bench)
}

fn theta_bytes(size: u64) -> Result<usize> {
    Ok(Random::new(0).sketches([size; 2], 0, DEFAULT_K)[0].to_theta(ThetaVersion::V4)?.len())
}

fn theta(pair: &[Sketch; 2]) -> Result<f64> {
    Ok(pair[0]
        .with_k(DEFAULT_K)?
        .pair_sample(&pair[1].with_k(DEFAULT_K)?)?
        .intersection(Estimator::Plain, Confidence::default())
        .value)
}

fn against_theta(bench: &mut Bench) -> Result<()> {
    const LARGER: u64 = 10_000_000;
    let (bytes, trials) = (theta_bytes(LARGER)?, bench.pick(2000, 200));
    let (mut known_gains, mut coverages) = (Vec::new(), Vec::new());
    for (cell, (ratio, containment)) in (0_u64..).zip(grid()) {
        let (sizes, shared) = ([LARGER, LARGER / ratio], containment * (LARGER / ratio) as f64);
        let trial = |mut random: Random| {
            let pair = random.sketches(sizes, shared as u64, bytes * 8 / 11);
            let [a, b] = [PackedSketch::new(&pair[0], bytes)?, PackedSketch::new(&pair[1], bytes)?];
            Ok((
                theta(&pair)?,
                [
                    a.overlap(&b)?.intersection,
                    a.with_size(sizes[0])?.overlap(&b.with_size(sizes[1])?)?.intersection,
                ],
            ))
        };
        let results: Vec<_> =
            Random::streams(cell, trials).into_par_iter().map(trial).collect::<Result<_>>()?;
        let theirs = error(results.iter().map(|result| result.0), shared);
        let [unknown, known] =
            [0, 1].map(|sizes| error(results.iter().map(|result| result.1[sizes].value), shared));
        coverages.extend(
            [0, 1].map(|sizes| coverage(results.iter().map(|result| result.1[sizes]), shared)),
        );
        known_gains.push(theirs / known);
        let shown = [
            format!("{:.2}%; sizes known {:.2}%", 100.0 * unknown / shared, 100.0 * known / shared),
            format!("Theta: {:.2}%", 100.0 * theirs / shared),
        ];
        bench.row(
            format!("error at {ratio}:1, containment {containment}"),
            shown,
            theirs / unknown,
            "x",
            Target::AtLeast(1.7),
        );
    }
    bench.figure(
        format!("Theta's error over ours in {bytes} bytes, sizes known: geometric mean"),
        geometric_mean(known_gains),
        "x",
        Target::AtLeast(2.7),
    );
    bench.figure("lowest coverage", least(coverages), "%", Target::AtLeast(94.0));
    Ok(())
}

/// SetSketch's base for one-byte registers.
const BASE: f64 = 1.2;

/// The signatures need every element, so these sets are smaller. All but Theta know the sizes.
fn against_signatures(bench: &mut Bench) -> Result<()> {
    const LARGER: u64 = 100_000;
    let (bytes, trials) = (theta_bytes(10_000_000)?, bench.pick(40, 4));
    let results: Vec<_> = (0..trials)
        .into_par_iter()
        .map(|trial| signature_trial(LARGER, bytes, trial))
        .collect::<Result<_>>()?;
    for (cell, (ratio, containment)) in grid().enumerate() {
        let shared = containment * (LARGER / ratio) as f64;
        let [ours, theta, set_sketch, b_bit] = [0, 1, 2, 3].map(|method| {
            100.0 * error(results.iter().map(|cells| cells[cell][method]), shared) / shared
        });
        let shown = [
            format!("{ours:.2}%"),
            format!("Theta {theta:.2}%, SetSketch {set_sketch:.2}%, 4-bit MinHash {b_bit:.2}%"),
        ];
        bench.row(
            format!("sets of 10^5, sizes known, {ratio}:1, containment {containment}"),
            shown,
            theta.min(set_sketch).min(b_bit) / ours,
            "x",
            Target::None,
        );
    }
    Ok(())
}

/// Each cell's estimates. A smaller set is a prefix of the larger and a prefix of an outside set,
/// so two passes sketch them all.
fn signature_trial(larger: u64, bytes: usize, trial: u64) -> Result<Vec<[f64; 4]>> {
    let parts = |(ratio, containment): (u64, f64)| {
        let shared = (containment * (larger / ratio) as f64) as u64;
        [shared, larger / ratio - shared]
    };
    let mut lens: Vec<u64> = grid().flat_map(parts).chain([larger]).collect();
    lens.sort_unstable();
    let signer = MinHasher::new(2 * (bytes - 100), Hasher::murmur3(trial))?;
    let prefixes = |start: u64| {
        let parameters = SetSketchParams::new(BASE, bytes as u64, 20.0, 254);
        let mut registers =
            SetSketcher::<u8, u64, DefaultHasher>::new(parameters, BuildHasherDefault::default());
        let (mut builder, mut signature, mut done) =
            (Builder::new(bytes)?, signer.sign_hashes(&[], KeyType::Int), 0);
        let prefix = |&len: &u64| {
            let hashes: Vec<u64> = (std::mem::replace(&mut done, len)..len)
                .map(|id| Hasher::murmur3(trial).hash_int((start + id) as i64))
                .collect();
            hashes.iter().try_for_each(|hash| registers.sketch(hash))?;
            builder.add_hashes(&hashes);
            signature = signature.union(&signer.sign_hashes(&hashes, KeyType::Int))?;
            Ok((builder.clone().finish(), registers.get_signature().clone(), signature.clone()))
        };
        lens.iter().map(prefix).collect::<Result<Vec<_>>>()
    };
    let (inside, outside) = (prefixes(0)?, prefixes(larger)?);
    let large = &inside[lens.len() - 1];
    let estimate = |cell: (u64, f64)| {
        let ([a, b], sizes) = (
            parts(cell).map(|len| lens.partition_point(|&other| other < len)),
            [larger, larger / cell.0],
        );
        let (a, b) = (&inside[a], &outside[b]);
        let pair = [large.0.clone().with_size(sizes[0])?, a.0.union(&b.0)?.with_size(sizes[1])?];
        let registers: Vec<u8> = a.1.iter().zip(&b.1).map(|(a, b)| *a.max(b)).collect();
        let b_bit = BBitMinHash::new(&large.2, 4)?
            .jaccard(&BBitMinHash::new(&a.2.union(&b.2)?, 4)?, Confidence::default())?
            .value;
        let from_jaccard = |jaccard: f64| {
            (jaccard / (1.0 + jaccard) * (sizes[0] + sizes[1]) as f64).min(sizes[1] as f64)
        };
        let ours = PackedSketch::new(&pair[0], bytes)?
            .overlap(&PackedSketch::new(&pair[1], bytes)?)?
            .intersection
            .value;
        Ok([
            ours,
            theta(&pair)?,
            from_jaccard(set_sketch_jaccard(&large.1, &registers, sizes)),
            from_jaccard(b_bit),
        ])
    };
    grid().map(estimate).collect()
}

/// Ertl's joint maximum-likelihood estimate. The crate's own cannot be told the sizes.
fn set_sketch_jaccard(a: &[u8], b: &[u8], sizes: [u64; 2]) -> f64 {
    let count = |is_counted: fn(&u8, &u8) -> bool| {
        a.iter().zip(b).filter(|(a, b)| is_counted(a, b)).count() as f64
    };
    let (counts, [u, v]) = (
        [count(u8::gt), count(u8::lt), count(u8::eq)],
        sizes.map(|size| size as f64 / (sizes[0] + sizes[1]) as f64),
    );
    let likelihood = |jaccard: f64| {
        let [above, below] = [u - v * jaccard, v - u * jaccard]
            .map(|share| -(1.0 - share * (BASE - 1.0) / BASE).log(BASE));
        counts[0] * above.ln() + counts[1] * below.ln() + counts[2] * (1.0 - above - below).ln()
    };
    let ends = (0..60).fold([0.0, v / u], |[low, high]: [f64; 2], _| {
        let [left, right] = [(2.0 * low + high) / 3.0, (low + 2.0 * high) / 3.0];
        if likelihood(left) < likelihood(right) { [left, high] } else { [low, right] }
    });
    ends[0]
}
