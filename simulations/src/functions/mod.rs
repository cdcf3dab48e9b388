//! A row for every function that returns an estimate, on even data and on skewed data.

mod counts;
mod indexes;
mod sketches;

use anyhow::Result;
use vesica_estimate::Estimate;

use crate::{Finding, Target, random::Random, summary::least, tally::Tally, trials};

/// Even data has sets of one size that share half. Skewed data has unequal sets with a small or a
/// nearly total overlap, heavy clusters, or bursts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Data {
    Even,
    Skewed,
}

impl Data {
    fn pick<T>(self, even: T, skewed: T) -> T {
        if self == Self::Even { even } else { skewed }
    }
}

/// The name of a function, what it returned, and the truth. One trial may have many of a name.
type Outcomes = Vec<(&'static str, Estimate, f64)>;

type Trial = fn(Data, &mut Random) -> Result<Outcomes>;

/// Each trial, and how many times dearer it is than the cheapest.
const TRIALS: [(Trial, u64); 9] = [
    (counts::plain, 1),
    (counts::tables, 1),
    (sketches::pairs, 1),
    (sketches::many, 1),
    (sketches::counted, 2),
    (sketches::signatures, 2),
    (sketches::gapped, 4),
    (indexes::sets, 50),
    (indexes::corpus, 25),
];

/// Runs `count` trials of each cheap function, and fewer of those that give many estimates a trial.
///
/// # Errors
///
/// If any function fails.
pub fn run(count: u64) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for (seed, (trial, cost)) in (0..).zip(TRIALS) {
        let run = |data| {
            Ok::<_, anyhow::Error>(
                trials(seed, count.div_ceil(cost), |mut random| trial(data, &mut random))?.concat(),
            )
        };
        let outcomes = [run(Data::Even)?, run(Data::Skewed)?];
        let mut names = Vec::new();
        for (name, ..) in outcomes.iter().flatten() {
            if !names.contains(name) {
                names.push(*name);
            }
        }
        findings.extend(names.into_iter().map(|name| finding(name, &outcomes)));
    }
    Ok(findings)
}

fn finding(name: &str, outcomes: &[Outcomes; 2]) -> Finding {
    let tallies: [Tally; 2] = outcomes.each_ref().map(|outcomes| {
        outcomes
            .iter()
            .filter(|outcome| outcome.0 == name)
            .map(|&(_, estimate, truth)| (estimate, truth))
            .collect()
    });
    let [even, skewed] = tallies.map(|tally| {
        let [bias, half_width] =
            [tally.bias(), tally.half_width()].map(|amount| tally.as_percentage(amount));
        format!("{bias:+.1}%, {:.1}%, ±{half_width:.1}%", tally.coverage())
    });
    Finding {
        work: name.into(),
        detail: format!("even: {even}; skewed: {skewed}"),
        figure: least(tallies.map(Tally::coverage)),
        unit: "%",
        target: Target::AtLeast(93.0),
    }
}
