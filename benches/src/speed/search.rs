//! Containment search, beside a plain inverted index, the paper's sketches and LSH Ensemble.

use std::{cmp::Reverse, collections::BTreeSet, path::Path};

use anyhow::{Result, ensure};
use rayon::prelude::*;
use serde_json::json;
use vesica_index::{
    Budget, Commit, Query, Search, SetIndex, SetSettings, SetWriter, Threshold,
    gb_kmv::{PaperIndex, Variant},
};

use super::inverted_index::InvertedIndex;
use crate::{
    bench::{Bench, Target, number, on_one_thread},
    random::Random,
    summary::{geometric_mean, mean},
};

type Sets = [(String, Vec<u64>)];

/// Each data set with its targets: bytes an element when exact, and F1 at 10%.
const DATA: [(&str, f64, f64); 3] =
    [("fivethirtyeight", 7.0, 0.9), ("linux-doc", 2.0, 0.72), ("gcide", 2.0, 0.38)];
const LEAST_EXACT_RATIO: f64 = 1.5;
/// So many different queries leave little of either index in the cache from one round to the next.
const MANY_QUERIES: usize = 2000;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let mut ratios = Vec::new();
    for (name, most_bytes, least_f1) in DATA {
        let (sets, mut random) = (bench.data.sets(name)?, Random::new(3));
        let chosen: Vec<usize> = (0..200).map(|_| random.below(sets.len())).collect();
        let truth: Vec<_> =
            chosen.par_iter().map(|&query| brute_force(&sets, &sets[query].1)).collect();
        let trial = Trial { name, sets: &sets, chosen, truth };
        ratios.push(trial.exact(bench, most_bytes)?);
        trial.budgeted(bench, least_f1)?;
    }
    bench.figure(
        "exact queries, geometric mean",
        geometric_mean(ratios),
        "x",
        Target::AtLeast(2.0),
    );
    Ok(())
}

/// The sets that hold half of the query, best first, with their overlaps. `sets` are in order of name.
fn brute_force(sets: &Sets, query: &[u64]) -> Vec<(usize, u32)> {
    let query: foldhash::HashSet<_> = query.iter().collect();
    let overlaps =
        sets.iter().map(|(_, set)| set.iter().filter(|hash| query.contains(hash)).count() as u32);
    let mut found: Vec<_> =
        overlaps.enumerate().filter(|&(_, shared)| 2 * shared as usize >= query.len()).collect();
    found.sort_by_key(|&(_, shared)| Reverse(shared));
    found
}

struct Trial<'a> {
    name: &'a str,
    sets: &'a Sets,
    chosen: Vec<usize>,
    truth: Vec<Vec<(usize, u32)>>,
}

impl Trial<'_> {
    fn build(&self, folder: &Path, budget: Option<Budget>) -> Result<Commit> {
        let mut settings = SetSettings::default();
        settings.budget = budget;
        on_one_thread(|| {
            let mut writer = SetWriter::create(folder, settings)?;
            self.sets.iter().try_for_each(|(name, set)| writer.add(name, set))?;
            Ok(writer.commit()?)
        })
    }

    fn queries(&self, chosen: &[usize]) -> Vec<Query> {
        chosen.iter().map(|&query| Query::new(self.sets[query].1.clone())).collect()
    }

    /// Each query's sets, with their overlaps.
    fn answers(&self, index: &SetIndex) -> Result<Vec<Vec<(usize, u32)>>> {
        let place = |name: &str| self.sets.partition_point(|set| set.0.as_str() < name);
        let answers = index
            .search_many(&self.queries(&self.chosen), &Search::at_least(Threshold::HALF))?
            .into_iter();
        Ok(answers
            .map(|matches| {
                matches
                    .iter()
                    .map(|found| (place(found.name), found.overlap.value as u32))
                    .collect()
            })
            .collect())
    }

    fn time_query(&self, bench: &Bench, index: &SetIndex, chosen: &[usize]) -> Result<f64> {
        let (mut searcher, search) = (index.searcher(), Search::at_least(Threshold::HALF));
        bench.time_each(&self.queries(chosen), |query| searcher.search(query, &search))
    }

    /// The seconds to open the index and search it, with no page checked and no list decoded yet.
    fn first_query(&self, bench: &Bench, folder: &Path) -> Result<f64> {
        let search = |&query: &usize| {
            let query = Query::new(self.sets[query].1.clone());
            SetIndex::open(folder)?.search(&query, &Search::at_least(Threshold::HALF)).map(drop)
        };
        let (seconds, ()) = bench.time_slow(|| Ok(self.chosen.iter().try_for_each(search)?))?;
        Ok(seconds / self.chosen.len() as f64)
    }

    fn f1(&self, answers: impl IntoIterator<Item = BTreeSet<usize>>) -> f64 {
        mean(answers.into_iter().zip(&self.truth).map(|(found, truth)| {
            2.0 * truth.iter().filter(|(set, _)| found.contains(set)).count() as f64
                / (found.len() + truth.len()) as f64
        }))
    }

    fn exact(&self, bench: &mut Bench, most_bytes: f64) -> Result<f64> {
        let (folder, mut peer) = (bench.scratch("exact.index"), InvertedIndex::new(self.sets));
        let info = self.build(&folder, None)?.info;
        let index = SetIndex::open(&folder)?;
        ensure!(self.answers(&index)? == self.truth, "the exact index differs from brute force");
        for (&query, truth) in self.chosen.iter().zip(&self.truth) {
            let named = truth.iter().map(|&(set, shared)| (self.sets[set].0.as_str(), shared));
            ensure!(
                named.eq(peer.search(&self.sets[query].1)),
                "the peer differs from brute force"
            );
        }
        let mut race = |work: &str, chosen: &[usize], target| {
            let [ours, theirs] = bench
                .in_turn([&mut || self.time_query(bench, &index, chosen), &mut || {
                    bench.time_each(chosen, |&query| peer.search(&self.sets[query].1))
                }])?;
            let work = format!("{}: exact query, of {} {work}", self.name, chosen.len());
            anyhow::Ok(bench.versus(work, ours, "inverted index", theirs, target))
        };
        let target = Target::AtLeast(LEAST_EXACT_RATIO);
        let ratio = race("at random", &self.chosen, target)?;
        let step = self.sets.len().div_ceil(MANY_QUERIES);
        race("evenly spaced", &Vec::from_iter((0..self.sets.len()).step_by(step)), target)?;
        bench.row(
            format!("{}: exact index, names aside", self.name),
            [
                format!("{:.2} B with names", info.bytes as f64 / info.elements as f64),
                String::new(),
            ],
            (info.bytes - info.name_bytes) as f64 / info.elements as f64,
            " B an element",
            Target::AtMost(most_bytes),
        );
        Ok(ratio)
    }

    fn budgeted(&self, bench: &mut Bench, least_f1: f64) -> Result<()> {
        let (name, folder, budget) =
            (self.name, bench.scratch("sampled.index"), Budget::Percent(10.0));
        let (exact_build, _) = bench.time_slow(|| self.build(&folder, None))?;
        let (build, commit) = bench.time_slow(|| self.build(&folder, Some(budget)))?;
        let elements = commit.info.elements;
        ensure!(
            commit.info.bytes - commit.info.name_bytes <= budget.bytes_for(elements),
            "the budget is passed"
        );
        let index = SetIndex::open(&folder)?;
        let answers = self.answers(&index)?;
        let f1 = self.f1(answers.iter().map(|found| found.iter().map(|found| found.0).collect()));

        let sets: Vec<Vec<u64>> = self.sets.iter().map(|set| set.1.clone()).collect();
        let [kmv, g_kmv, gb_kmv] = [Variant::Kmv, Variant::GKmv, Variant::GbKmv].map(|variant| {
            let index = PaperIndex::new(&sets, variant, elements as usize / 10);
            let search = |&query: &usize| {
                let estimates = index.intersections(&sets[query]).into_iter().enumerate();
                estimates
                    .filter(|&(_, shared)| 2.0 * shared >= sets[query].len() as f64)
                    .map(|(set, _)| set)
                    .collect()
            };
            self.f1(self.chosen.par_iter().map(search).collect::<Vec<_>>())
        });
        let shown = [
            format!("it expects {:.2} of new ones", commit.expected_f1.unwrap_or(1.0)),
            format!("KMV {kmv:.2}, G-KMV {g_kmv:.2}, GB-KMV {gb_kmv:.2}"),
        ];
        bench.row(
            format!("{name}: F1 of indexed queries in 10%"),
            shown,
            f1,
            "",
            Target::AtLeast(least_f1),
        );

        std::fs::write(bench.scratch("sets.json"), json!(sets).to_string())?;
        let mut ensemble = bench.peer(
            "lsh_ensemble",
            json!({"path": bench.scratch("sets.json"), "queries": self.chosen}),
        )?;
        let peer = ensemble.ask()?;
        let [query, their_query] = bench
            .in_turn([&mut || self.time_query(bench, &index, &self.chosen), &mut || {
                number(&ensemble.ask()?)
            }])?;
        drop(ensemble);
        let their_f1 = self.f1(serde_json::from_value::<Vec<_>>(peer["answers"].clone())?);
        bench.row(
            format!("{name}: F1 in 10%, over the peer's"),
            [format!("{f1:.2}"), format!("LSH Ensemble: {their_f1:.2}")],
            f1 / their_f1,
            "x",
            Target::AtLeast(1.0),
        );
        bench.versus(
            format!("{name}: query in 10%"),
            query,
            "LSH Ensemble",
            their_query,
            Target::AtLeast(100.0),
        );
        let first = self.first_query(bench, &folder)?;
        bench.versus(
            format!("{name}: the same, opening the index for each query"),
            first,
            "LSH Ensemble, in memory",
            their_query,
            Target::None,
        );
        bench.versus(
            format!("{name}: build in 10%"),
            build,
            "LSH Ensemble",
            number(&peer["build"])?,
            Target::AtLeast(30.0),
        );
        bench.versus(
            format!("{name}: exact build"),
            exact_build,
            "LSH Ensemble",
            number(&peer["build"])?,
            Target::AtLeast(30.0),
        );
        Ok(())
    }
}
