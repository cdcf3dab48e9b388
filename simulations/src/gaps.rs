//! The gapped sketches on times that are even, periodic, sparse or bursty.

use anyhow::Result;
use vesica_apps::near::{GapSketch, Method};
use vesica_sketch::{
    Confidence, Estimate,
    gapped::{Gaps, Positions},
};

use crate::{
    Finding, Target, Worst, random::Random, summary::geometric_mean, tally::Tally, trials,
};

const EVENTS: usize = 10_000;
const MAX_GAP: u64 = 600;
const METHODS: [Method; 3] = [Method::Weighted, Method::Blocks, Method::Shifted];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Times {
    Poisson,
    Periodic,
    Sparse,
    /// Bursts of Pareto sizes, each over within about the longest gap.
    ParetoBursts,
    /// The same sizes at one pace, so that a large burst lasts for many blocks.
    LongBursts,
    FewBursts,
    /// Bursts, with next to nothing between them.
    OnlyBursts,
}

impl Times {
    const ALL: [Self; 7] = [
        Self::Poisson,
        Self::Periodic,
        Self::Sparse,
        Self::ParetoBursts,
        Self::LongBursts,
        Self::FewBursts,
        Self::OnlyBursts,
    ];

    /// Sets with the same `incidents` have their bursts at the same times. `own` seeds all else.
    pub(crate) fn draw(self, incidents: u64, own: u64) -> Positions {
        let mut shared = Random::new(incidents);
        let mut random = Random::new(own + 1000);
        let (quiet, mean_gap, bursts): (usize, usize, Vec<usize>) = match self {
            Self::Poisson => (EVENTS, 400, Vec::new()),
            Self::Sparse => (EVENTS, 15_000, Vec::new()),
            Self::Periodic => {
                return Positions::new(
                    (0..EVENTS as i64).map(|i| i * (500 + own as i64)).collect(),
                );
            }
            Self::ParetoBursts | Self::LongBursts => (
                0,
                20_000,
                (0..2500)
                    .map(|_| shared.share().powf(-1.0 / 1.2).min(EVENTS as f64) as usize)
                    .collect(),
            ),
            Self::FewBursts => (EVENTS, 10_000, vec![150; 5]),
            Self::OnlyBursts => (20, 10_000, vec![150; 30]),
        };
        let span = EVENTS * mean_gap;
        let mut times: Vec<i64> = (0..quiet).map(|_| random.below(span) as i64).collect();
        for size in bursts {
            let start = shared.below(span);
            let length = if self == Self::LongBursts { 100 + 20 * size } else { MAX_GAP as usize };
            times.extend((0..size).map(|_| (start + random.below(length)) as i64));
        }
        Positions::new(times)
    }
}

/// The estimates of each method, for the first set against each of the sets at each of the gaps.
fn trial(sets: &[Positions], ranges: &[Gaps], k: usize, seed: u64) -> Result<Vec<Vec<Estimate>>> {
    let of_method = |method| {
        let sketch = |set| GapSketch::new(set, method, MAX_GAP, k, seed);
        let sketches = sets.iter().map(sketch).collect::<Result<Vec<_>, _>>()?;
        let cells = sketches.iter().flat_map(|other| ranges.iter().map(move |&gaps| (other, gaps)));
        cells
            .map(|(other, gaps)| Ok(sketches[0].pairs(other, gaps, Confidence::default())?))
            .collect()
    };
    METHODS.into_iter().map(of_method).collect()
}

/// Runs `count` seeds of each kind of times.
///
/// # Errors
///
/// If a sketch cannot be made.
pub fn run(count: u64) -> Result<Vec<Finding>> {
    const PARTNERS: [&str; 3] = ["itself", "another with its bursts", "an unrelated one"];
    let ranges = [Gaps::new(1, 600)?, Gaps::new(-100, 100)?, Gaps::point(7)];
    let mut coverages = METHODS
        .map(|method| Worst::new(format!("{method:?}: coverage"), "%", Target::AtLeast(93.0)));
    let mut findings = Vec::new();
    for times in Times::ALL {
        let sets = [times.draw(0, 0), times.draw(0, 1), times.draw(1, 2)];
        let mut ratios = Vec::new();
        for k in [200, 2000] {
            let results =
                trials(k as u64, count, |mut random| trial(&sets, &ranges, k, random.word()))?;
            for cell in 0..sets.len() * ranges.len() {
                let (partner, gaps) = (cell / ranges.len(), ranges[cell % ranges.len()]);
                let truth = sets[0].pairs(&sets[partner], gaps) as f64;
                let tallies: [Tally; 3] = std::array::from_fn(|method| {
                    results.iter().map(|result| (result[method][cell], truth)).collect()
                });
                for (coverage, tally) in coverages.iter_mut().zip(tallies) {
                    let against = PARTNERS[partner];
                    let cell = || {
                        format!(
                            "{times:?} against {against}, gaps {} to {}, k = {k}",
                            gaps.low(),
                            gaps.high()
                        )
                    };
                    coverage.add(tally.coverage(), cell);
                }
                if truth > 0.0 {
                    ratios.push((k, partner, tallies[0].error() / tallies[1].error()));
                }
            }
        }
        findings.push(error_ratio(times, &ratios));
    }
    Ok(coverages.map(Worst::finish).into_iter().chain(findings).collect())
}

/// `ratios` has the k, the partner and the ratio of each cell.
fn error_ratio(times: Times, ratios: &[(usize, usize, f64)]) -> Finding {
    const UNRELATED: usize = 2;
    let among = |is_chosen: &dyn Fn(usize, usize) -> bool| {
        geometric_mean(ratios.iter().filter(|cell| is_chosen(cell.0, cell.1)).map(|cell| cell.2))
    };
    let [small, large] =
        [200, 2000].map(|chosen| among(&|k, partner| k == chosen && partner != UNRELATED));
    let unrelated = match among(&|_, partner| partner == UNRELATED) {
        ratio if ratio.is_nan() => String::new(),
        ratio => format!("; against an unrelated set: {ratio:.2}x"),
    };
    Finding {
        work: format!("{times:?}: the weighted sketch's error over the uniform one's"),
        detail: format!("k = 200: {small:.2}x; k = 2,000: {large:.2}x{unrelated}"),
        figure: geometric_mean([small, large]),
        unit: "x",
        target: match times {
            Times::Poisson => Target::AtMost(1.0),
            Times::ParetoBursts | Times::LongBursts | Times::FewBursts => Target::AtMost(0.333),
            Times::Periodic | Times::Sparse | Times::OnlyBursts => Target::None,
        },
    }
}
