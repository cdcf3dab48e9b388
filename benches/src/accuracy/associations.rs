//! The Li-Church estimators on frequent words of gcide, over many permutations.

use anyhow::Result;
use rayon::prelude::*;
use vesica_estimate::{broder_resemblance, sizing};
use vesica_index::CorpusSettings;
use vesica_sketch::{Confidence, Permutation, PostingsSketch};

use super::{coverage, error};
use crate::{
    bench::{Bench, Target},
    random::Random,
    summary::{geometric_mean, greatest, least, mean},
};

/// Every fourth of the hundred most frequent words.
const WORDS: usize = 25;
const K: usize = 200;

/// The whole lists, and for each trial their fronts under another permutation.
struct Trials {
    whole: Vec<PostingsSketch>,
    fronts: Vec<Vec<PostingsSketch>>,
}

impl Trials {
    fn cut(&self, trial: usize, word: usize, k: usize) -> Result<PostingsSketch> {
        let sketch = &self.fronts[trial][word];
        Ok(PostingsSketch::from_front(
            sketch.front().iter().copied().take(k).collect(),
            sketch.margin(),
            sketch.permutation(),
        )?)
    }

    fn each<T: Send>(&self, work: impl Fn(usize) -> Result<T> + Sync + Send) -> Result<Vec<T>> {
        (0..self.fronts.len()).into_par_iter().map(work).collect()
    }
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let corpus = bench.data.corpus(
        "gcide",
        &bench.scratch("associations.corpus"),
        CorpusSettings::default(),
    )?;
    let whole = corpus
        .terms()
        .step_by(4)
        .take(WORDS)
        .map(|term| corpus.postings(term, usize::MAX))
        .collect::<Result<Vec<_>, _>>()?;
    let fronts = |seed| {
        let permutation = Permutation::new(corpus.documents(), seed);
        let front = |list: &PostingsSketch| {
            let mut holds = vec![false; corpus.documents() as usize];
            list.front().iter().for_each(|&id| holds[id as usize] = true);
            let ids = (0..corpus.documents())
                .filter(|&id| permutation.invert(id).is_some_and(|id| holds[id as usize]));
            PostingsSketch::from_front(ids.take(2 * K).collect(), list.margin(), permutation)
        };
        whole.iter().map(front).collect()
    };
    let fronts =
        (0..bench.pick(3000, 300)).into_par_iter().map(fronts).collect::<Result<_, _>>()?;
    let trials = Trials { whole, fronts };
    two_way(bench, &trials)?;
    multi_way(bench, &trials)
}

fn two_way(bench: &mut Bench, trials: &Trials) -> Result<()> {
    let (mut savings, mut mispredictions, mut coverages) =
        ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
    let mut is_well_measured = Vec::new();
    for (a, b) in (0..WORDS).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let truth = trials.whole[a].two_way(&trials.whole[b])?;
        let (shared, [f1, f2]) =
            (truth.without_replacement(), [a, b].map(|word| trials.whole[word].margin() as f64));
        let resemblance = |shared: f64| shared / (f1 + f2 - shared);
        let tables = |[k1, k2]: [usize; 2]| {
            trials
                .each(|trial| Ok(trials.cut(trial, a, k1)?.two_way(&trials.cut(trial, b, k2)?)?))
        };

        let broder = trials.each(|trial| {
            Ok(broder_resemblance(
                trials.cut(trial, a, K)?.front(),
                trials.cut(trial, b, K)?.front(),
            ))
        })?;
        let part = (2.0 * K as f64 * f1 / (f1 + f2)).round() as usize;
        for (savings, lens) in savings.iter_mut().zip([[K, K], [part, 2 * K - part]]) {
            let ours = error(
                tables(lens)?.iter().map(|table| resemblance(table.without_replacement())),
                resemblance(shared),
            );
            savings.push(
                100.0 * (1.0 - (ours / error(broder.iter().copied(), resemblance(shared))).powi(2)),
            );
        }
        for k in [50, K] {
            let estimates: Vec<_> = tables([k; 2])?
                .par_iter()
                .map(|table| table.estimate(Confidence::default()))
                .collect();
            let observed = error(estimates.iter().map(|estimate| estimate.value), shared);
            let (margins, universe) =
                ([f1 as u64, f2 as u64], trials.whole[a].permutation().universe());
            let predicted =
                sizing::standard_error(shared as u64, margins, universe, [k as u64; 2])?;
            mispredictions.push(100.0 * (predicted / observed - 1.0).abs());
            // Where a few rare samples make up the error, the trials measure it badly.
            let squares = || estimates.iter().map(|estimate| (estimate.value - shared).powi(2));
            let noise = error(squares(), observed.powi(2)) / (estimates.len() as f64).sqrt();
            is_well_measured.push(noise / 2.0 <= 0.05 * observed.powi(2));
            coverages.push(coverage(estimates, shared));
        }
    }
    for (savings, (samples, target)) in
        savings.into_iter().zip([("equal", 30.0), ("proportional", 40.0)])
    {
        bench.figure(
            format!("resemblance: mean squared error below Broder's, {samples} samples"),
            mean(savings),
            "%",
            Target::AtLeast(target),
        );
    }
    let within = 100.0 * mean(mispredictions.iter().map(|&off| f64::from(off <= 15.0)));
    let shown = [
        format!(
            "mean {:.1}%; {within:.1}% of cells within 15%",
            mean(mispredictions.iter().copied())
        ),
        String::new(),
    ];
    bench.row(
        "predicted standard error off the observed, k of 50 and 200: worst cell",
        shown,
        greatest(mispredictions.iter().copied()),
        "%",
        Target::AtMost(15.0),
    );
    let well_measured = mispredictions
        .iter()
        .zip(is_well_measured)
        .filter_map(|(&off, is_well)| is_well.then_some(off));
    bench.figure(
        format!(
            "the same in the {} cells whose error the trials measure to within 5%",
            well_measured.clone().count()
        ),
        greatest(well_measured),
        "%",
        Target::AtMost(15.0),
    );
    let shown = [format!("mean {:.1}%", mean(coverages.iter().copied())), String::new()];
    bench.row(
        format!("two-way: lowest coverage in {} cells", coverages.len()),
        shown,
        least(coverages),
        "%",
        Target::AtLeast(94.0),
    );
    Ok(())
}

fn multi_way(bench: &mut Bench, trials: &Trials) -> Result<()> {
    let mut random = Random::new(7);
    for ways in [3, 4] {
        let (mut gains, mut coverages, all) = (Vec::new(), Vec::new(), (1 << ways) - 1);
        for _ in 0..40 {
            let words: Vec<usize> =
                (0..ways).map(|part| part + ways * random.below(WORDS / ways)).collect();
            let table = |lists: &[PostingsSketch]| {
                PostingsSketch::multi_way(
                    &words.iter().map(|&word| &lists[word]).collect::<Vec<_>>(),
                )
            };
            let truth = table(&trials.whole)?.margin_free()[all].round();
            let results = trials.each(|trial| {
                let sample = table(&trials.fronts[trial])?;
                Ok((sample.margin_free()[all], sample.intersection(Confidence::default())?))
            })?;
            gains.push(
                error(results.iter().map(|result| result.0), truth)
                    / error(results.iter().map(|result| result.1.value), truth),
            );
            coverages.push(coverage(results.iter().map(|result| result.1), truth));
        }
        gains.retain(|gain| gain.is_finite() && *gain > 0.0);
        let shown = [
            format!(
                "from {:.2}x to {:.2}x",
                least(gains.iter().copied()),
                greatest(gains.iter().copied())
            ),
            String::new(),
        ];
        bench.row(
            format!("{ways}-way: margin-free error over the MLE's, geometric mean"),
            shown,
            geometric_mean(gains),
            "x",
            Target::AtLeast(1.0),
        );
        bench.figure(
            format!("{ways}-way: lowest coverage"),
            least(coverages),
            "%",
            Target::AtLeast(94.0),
        );
    }
    Ok(())
}
