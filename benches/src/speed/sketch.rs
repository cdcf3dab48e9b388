//! Building and comparing sketches, beside the `datasketches` crate.

use anyhow::{Result, ensure};
use datasketches::{
    common::NumStdDev,
    hash::value::raw_bytes,
    theta::{CompactThetaSketch, ThetaIntersection, ThetaSketchBuilder},
};
use vesica_sketch::{
    Builder, Confidence, DEFAULT_K, DEFAULT_SEED, Estimator, PackedSketch, Sketch, ThetaVersion,
};

use crate::{
    bench::{Bench, Target},
    random::Random,
};

const PEER: &str = "datasketches";
const PAIRS: usize = 64;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    adding(bench)?;
    comparing(bench)
}

fn check_same(ours: &Sketch, theirs: &CompactThetaSketch) -> Result<()> {
    let theirs = Sketch::from_theta(&theirs.serialize(), DEFAULT_SEED)?;
    ensure!(ours.hashes() == theirs.hashes(), "the sketches differ");
    Ok(())
}

fn adding(bench: &mut Bench) -> Result<()> {
    let (len, mut random) = (bench.pick(10_000_000, 1_000_000), Random::new(1));
    let integers: Vec<i64> = (0..len).map(|_| random.word() as i64).collect();
    let text: String = integers.iter().map(|&value| format!("{:020}", value as u64)).collect();
    // The length is hidden from the compiler, as it would be in a real program.
    let strings = || text.as_bytes().chunks(std::hint::black_box(20));
    let (blank, per_value) = (Builder::new(DEFAULT_K)?, |seconds: f64| seconds / len as f64);
    let theta = |is_text: bool| {
        let mut sketch =
            ThetaSketchBuilder::default().lg_k(12).build().expect("12 is a valid lg_k");
        match is_text {
            true => strings().for_each(|value| sketch.update(raw_bytes::from_slice(value))),
            false => integers.iter().for_each(|&value| sketch.update(value)),
        }
        sketch.trim();
        sketch.compact(true)
    };

    for (is_text, work, ratio) in
        [(false, "add an integer of a batch", 6.0), (true, "add a 20-byte string", 1.5)]
    {
        let add = || {
            let mut builder = blank.clone();
            if is_text {
                builder.extend(strings())
            } else {
                builder.add_ints(&integers)
            }
            builder.finish()
        };
        check_same(&add(), &theta(is_text))?;
        let [ours, theirs] = bench
            .in_turn([&mut || bench.time(add), &mut || bench.time(|| theta(is_text))])?
            .map(per_value);
        bench.versus(work, ours, PEER, theirs, Target::AtLeast(ratio));
    }

    let add_singly = || {
        let mut builder = blank.clone();
        integers.iter().for_each(|&value| builder.add_int(value));
        builder.finish()
    };
    check_same(&add_singly(), &theta(false))?;
    let [ours, theirs] = bench
        .in_turn([&mut || bench.time(add_singly), &mut || bench.time(|| theta(false))])?
        .map(per_value);
    bench.versus(
        "like for like: add an integer, a call each",
        ours,
        PEER,
        theirs,
        Target::AtLeast(1.0),
    );

    let add = || {
        let mut builder = blank.clone();
        builder.add_ints(&integers);
        builder.finish()
    };
    let read = || std::hint::black_box(&integers).iter().fold(0, |all, value| all ^ value);
    let [ours, reading] =
        bench.in_turn([&mut || bench.time(add), &mut || bench.time(read)])?.map(per_value);
    bench.versus(
        "the limit: only reading the integers",
        ours,
        "one pass over memory",
        reading,
        Target::None,
    );
    Ok(())
}

fn comparing(bench: &mut Bench) -> Result<()> {
    let mut random = Random::new(2);
    let large: Vec<_> = (0..PAIRS as u64)
        .map(|pair| random.sketches([1_000_000; 2], 100_000 + 12_000 * pair, 32_000))
        .collect();
    let (mut plain, mut thetas, mut packed) = (Vec::new(), Vec::new(), Vec::new());
    for [a, b] in &large {
        let pair = [a.with_k(DEFAULT_K)?, b.with_k(DEFAULT_K)?];
        let bytes = [pair[0].to_theta(ThetaVersion::V4)?, pair[1].to_theta(ThetaVersion::V4)?];
        thetas.push([
            CompactThetaSketch::deserialize(&bytes[0])?,
            CompactThetaSketch::deserialize(&bytes[1])?,
        ]);
        packed.push([PackedSketch::new(a, bytes[0].len())?, PackedSketch::new(b, bytes[1].len())?]);
        plain.push(pair);
    }
    let intersect = |[a, b]: &[CompactThetaSketch; 2]| {
        let mut intersection =
            ThetaIntersection::with_seed(DEFAULT_SEED).expect("the seed is valid");
        intersection.update(a).and_then(|()| intersection.update(b)).expect("the seeds agree");
        let shared = intersection.to_sketch(false).expect("it was updated");
        [shared.estimate(), shared.lower_bound(NumStdDev::Two), shared.upper_bound(NumStdDev::Two)]
    };
    for ((plain, thetas), packed) in plain.iter().zip(&thetas).zip(&packed) {
        let (ours, theirs) = (
            plain[0].pair_sample(&plain[1])?.intersection(Estimator::Plain, Confidence::default()),
            intersect(thetas)[0],
        );
        ensure!((ours.value / theirs - 1.0).abs() < 1e-9, "the intersections differ");
        ensure!(
            (packed[0].overlap(&packed[1])?.intersection.value / theirs - 1.0).abs() < 0.25,
            "the packed intersection is far off"
        );
    }

    let beside_theirs = |bench: &Bench, ours: &mut dyn FnMut() -> Result<f64>| {
        bench.in_turn([ours, &mut || bench.time_each(&thetas, intersect)])
    };
    let overlap = |[a, b]: &[Sketch; 2]| {
        a.pair_sample(b).map(|sample| sample.overlap(Estimator::default(), Confidence::default()))
    };
    let [ours, theirs] = beside_theirs(bench, &mut || bench.time_each(&plain, overlap))?;
    bench.versus(
        "intersect two sketches, with intervals",
        ours,
        PEER,
        theirs,
        Target::AtLeast(12.0),
    );
    let build = |[a, b]: &[Sketch; 2]| a.intersection(b).map(|shared| shared.count());
    ensure!(
        (build(&plain[0])?.value / intersect(&thetas[0])[0] - 1.0).abs() < 1e-9,
        "the built intersections differ"
    );
    let [ours, theirs] = beside_theirs(bench, &mut || bench.time_each(&plain, build))?;
    bench.versus(
        "like for like: build the intersection's sketch, and count it",
        ours,
        PEER,
        theirs,
        Target::AtLeast(1.0),
    );
    let [ours, theirs] =
        beside_theirs(bench, &mut || bench.time_each(&packed, |[a, b]| a.overlap(b)))?;
    bench.versus(
        "intersect two packed sketches of Theta's bytes",
        ours,
        PEER,
        theirs,
        Target::AtLeast(4.0),
    );
    Ok(())
}
