//! What a search in a tenth of the data's size finds, for indexed queries and for new ones.

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;
use vesica_index::{Budget, Query, Search, SetIndex, SetSettings, SetWriter};

use crate::{
    bench::{Bench, Target},
    random::Random,
    summary::{least, mean},
};

const THRESHOLDS: [&str; 5] = ["0.3", "0.5", "0.8", "0.9", "1"];

/// This many sets, or a fifth if that is fewer, are kept out of the index.
const QUERIES: usize = 1000;

type Set = (String, Vec<u64>);

/// One query's answer beside the exact one.
struct Outcome {
    found: f64,
    right: f64,
    wanted: f64,
    has_itself: bool,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    for name in ["fivethirtyeight", "linux-doc", "gcide"] {
        let mut sets = bench.data.sets(name)?;
        let mut random = Random::new(3);
        sets.sort_by_cached_key(|_| random.word());
        let (kept_out, indexed) = sets.split_at(QUERIES.min(sets.len() / 5));
        let (exact, _) = build(bench, indexed, None)?;
        let (sampled, expected_f1) = build(bench, indexed, Some(Budget::Percent(10.0)))?;

        let mut finding_itself = Vec::new();
        for threshold in THRESHOLDS {
            let search = Search::at_least(threshold.parse()?);
            let [old, new] = [&indexed[..kept_out.len()], kept_out].map(|queries| {
                queries
                    .par_iter()
                    .map(|query| outcome(&sampled, &exact, query, &search))
                    .collect::<Result<Vec<_>>>()
            });
            let (old, new) = (old?, new?);
            finding_itself.push(100.0 * mean(old.iter().map(|outcome| outcome.has_itself.into())));
            let shown =
                format!("new: {}; indexed: {}, F1 {:.2}", shares(&new), shares(&old), f1(&old));
            bench.row(
                format!("{name}: F1 of new queries at {threshold}"),
                [shown, String::new()],
                f1(&new),
                "",
                Target::None,
            );
            if threshold == "0.5" {
                let shown = [format!("it said {expected_f1:.2}"), String::new()];
                bench.row(
                    format!("{name}: `expected_f1` off that"),
                    shown,
                    (expected_f1 - f1(&new)).abs(),
                    "",
                    Target::AtMost(0.05),
                );
            }
        }
        let work = format!("{name}: indexed sets that find themselves, at the worst threshold");
        bench.figure(work, least(finding_itself), "%", Target::AtLeast(95.0));
    }
    Ok(())
}

fn build(bench: &Bench, sets: &[Set], budget: Option<Budget>) -> Result<(SetIndex, f64)> {
    let folder =
        bench.scratch(if budget.is_some() { "retrieval.sampled" } else { "retrieval.exact" });
    let mut settings = SetSettings::default();
    settings.budget = budget;
    let mut writer = SetWriter::create(&folder, settings)?;
    sets.iter().try_for_each(|(name, set)| writer.add(name, set))?;
    let expected_f1 = writer.commit()?.expected_f1.unwrap_or(1.0);
    Ok((SetIndex::open(&folder)?, expected_f1))
}

fn outcome(
    sampled: &SetIndex,
    exact: &SetIndex,
    (name, set): &Set,
    search: &Search,
) -> Result<Outcome> {
    let query = Query::new(set.clone());
    let [found, wanted] = [sampled, exact].map(|index| {
        index
            .search(&query, search)
            .map(|found| found.iter().map(|found| found.name).collect::<BTreeSet<_>>())
    });
    let (found, wanted) = (found?, wanted?);
    Ok(Outcome {
        found: found.len() as f64,
        right: found.intersection(&wanted).count() as f64,
        wanted: wanted.len() as f64,
        has_itself: found.contains(name.as_str()),
    })
}

/// The mean over the queries that have anything to find.
fn f1(outcomes: &[Outcome]) -> f64 {
    let answerable = outcomes.iter().filter(|outcome| outcome.wanted > 0.0);
    mean(answerable.map(|outcome| 2.0 * outcome.right / (outcome.found + outcome.wanted)))
}

fn shares(outcomes: &[Outcome]) -> String {
    let share = |whole: fn(&Outcome) -> f64| {
        mean(
            outcomes
                .iter()
                .filter(|outcome| whole(outcome) > 0.0)
                .map(|outcome| outcome.right / whole(outcome)),
        )
    };
    format!(
        "precision {:.2}, recall {:.2}",
        share(|outcome| outcome.found),
        share(|outcome| outcome.wanted)
    )
}
