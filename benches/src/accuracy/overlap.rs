//! The KMV sketch's estimates, over a grid of sizes, containments and k.

use anyhow::Result;
use rayon::prelude::*;
use vesica_sketch::{Confidence, Estimate, Estimator, Overlap};

use super::{bias, coverage, error};
use crate::{
    bench::{Bench, Target},
    random::Random,
    summary::{greatest, least},
};

const RATIOS: [u64; 5] = [1, 10, 100, 1000, 10_000];
const CONTAINMENTS: [f64; 7] = [0.0, 0.01, 0.1, 0.5, 0.9, 0.99, 1.0];

struct Cell {
    containment: f64,
    expected_samples: f64,
    /// The lowest coverage of the intersection, and of any quantity: sizes known, then unknown.
    coverage: [[f64; 2]; 2],
    /// Theta's error over ours, with sizes known.
    gain: f64,
    count_bias: f64,
    /// That of a size which is fitted with the other set, as a share of one estimate's spread.
    fitted_bias: f64,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let (trials, mut cells) = (bench.pick(10_000, 1000), Vec::new());
    // The larger set is either huge, or not much larger than its sketch.
    for (k, larger) in
        [16, 64, 256, 4096].into_iter().flat_map(|k| [(k, 10_000_000), (k, 5 * k as u64)])
    {
        for (ratio, containment) in RATIOS
            .into_iter()
            .filter(|&ratio| ratio <= larger)
            .flat_map(|ratio| CONTAINMENTS.map(|share| (ratio, share)))
        {
            cells.push(simulate(
                [larger, larger / ratio],
                containment,
                k,
                trials,
                cells.len() as u64,
            )?);
        }
    }

    for (sizes, known) in ["known", "unknown"].into_iter().enumerate() {
        for (quantity, of) in ["the intersection", "any quantity"].into_iter().enumerate() {
            let work = format!("lowest coverage of {of} in {} cells, sizes {known}", cells.len());
            bench.figure(
                work,
                least(cells.iter().map(|cell| cell.coverage[sizes][quantity])),
                "%",
                Target::AtLeast(94.0),
            );
        }
    }
    let well_sampled =
        || cells.iter().filter(|cell| cell.expected_samples >= 40.0 && cell.gain.is_finite());
    bench.figure(
        "error over Theta's, sizes known: worst cell",
        1.0 / least(well_sampled().map(|cell| cell.gain)),
        "x",
        Target::AtMost(1.03),
    );
    for containment in [0.01, 0.1, 0.5, 0.9] {
        let gains =
            || well_sampled().filter(|cell| cell.containment == containment).map(|cell| cell.gain);
        let (shown, target) = (
            format!("best cell {:.2}x", greatest(gains())),
            if containment == 0.9 { Target::AtLeast(3.0) } else { Target::None },
        );
        bench.row(
            format!("Theta's error over ours at containment {containment}: worst cell"),
            [shown, String::new()],
            least(gains()),
            "x",
            target,
        );
    }
    bench.figure(
        "largest bias of a count, in standard errors",
        greatest(cells.iter().map(|cell| cell.count_bias.abs())),
        "",
        Target::AtMost(4.0),
    );
    bench.figure(
        "largest bias of a size in an overlap, as a share of its spread",
        100.0 * greatest(cells.iter().map(|cell| cell.fitted_bias.abs())),
        "%",
        Target::None,
    );
    Ok(())
}

fn simulate(sizes: [u64; 2], containment: f64, k: usize, trials: u64, seed: u64) -> Result<Cell> {
    let shared = (containment * sizes[1] as f64).round() as u64;
    let trial = |mut random: Random| {
        let [a, b] = random.sketches(sizes, shared, k);
        let theta = a.pair_sample(&b)?.intersection(Estimator::Plain, Confidence::default()).value;
        let unknown = a.overlap(&b)?;
        let count = a.count().value;
        Ok((theta, [a.with_size(sizes[0])?.overlap(&b.with_size(sizes[1])?)?, unknown], count))
    };
    let results: Vec<(f64, [Overlap; 2], f64)> =
        Random::streams(seed, trials).into_par_iter().map(trial).collect::<Result<_>>()?;

    let ([a, b], shared) = (sizes.map(|size| size as f64), shared as f64);
    let truths = [shared, a + b - shared, shared / (a + b - shared), shared / a, shared / b, a];
    let quantities = |of: &Overlap| -> [Estimate; 6] {
        [of.intersection, of.union, of.jaccard, of.containment[0], of.containment[1], of.sizes[0]]
    };
    let covered = |sizes: usize, quantity: usize| {
        coverage(
            results.iter().map(|result| quantities(&result.1[sizes])[quantity]),
            truths[quantity],
        )
    };
    Ok(Cell {
        containment,
        expected_samples: b * (k as f64 / a).min(1.0),
        coverage: [0, 1].map(|sizes| {
            [covered(sizes, 0), least((0..truths.len()).map(|quantity| covered(sizes, quantity)))]
        }),
        gain: error(results.iter().map(|result| result.0), shared)
            / error(results.iter().map(|result| result.1[0].intersection.value), shared),
        count_bias: bias(&results.iter().map(|result| result.2).collect::<Vec<_>>(), a),
        fitted_bias: bias(
            &results.iter().map(|result| result.1[1].sizes[0].value).collect::<Vec<_>>(),
            a,
        ) / (trials as f64).sqrt(),
    })
}
