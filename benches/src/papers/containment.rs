//! GB-KMV: what each index finds in the same space.

use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;
use vesica_hash::Hasher;
use vesica_index::{
    Budget, Query, Search, SetIndex, SetSettings, SetWriter, Threshold,
    gb_kmv::{PaperIndex, Variant},
};

use super::{Axis, Panel, sweep};
use crate::{bench::Bench, random::Random, summary::mean};

const INDEXES: [&str; 4] = ["KMV", "G-KMV", "GB-KMV", "Vesica"];
const MEASURES: [&str; 3] = ["precision", "recall", "F1"];
const F1: usize = 2;
// The paper's defaults.
const QUERIES: usize = 200;
const PERCENT: f64 = 10.0;
const THRESHOLD: f64 = 0.5;

/// Each of [`MEASURES`], as a mean over the queries.
type Scores = [f64; 3];

/// Some sets, and queries drawn from them as the paper's are.
struct Study {
    sets: Vec<Vec<u64>>,
    /// Each query's place, and its true intersection with each set.
    queries: Vec<(usize, Vec<f64>)>,
    folder: PathBuf,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let sets = bench.data.sets("linux-doc")?.into_iter().map(|(_, set)| set).collect();
    let study = Study::new(sets, bench.scratch("papers.index"));
    let by_space =
        sweep(&[2.0, 5.0, 10.0, 20.0, 40.0], |percent| study.of_each(percent, THRESHOLD))?;
    let by_threshold =
        sweep(&[0.2, 0.35, 0.5, 0.65, 0.8], |threshold| study.of_each(PERCENT, threshold))?;
    for (measure, name) in MEASURES.into_iter().enumerate() {
        for (x, points) in [("space, % of the data", &by_space), ("threshold", &by_threshold)] {
            let panel =
                Panel { title: "Kernel documents", x, y: Axis::Linear(name), curves: INDEXES };
            panel.record(
                bench,
                points.iter().map(|(x, scores)| (x, scores.map(|scores| scores[measure]))),
            );
        }
    }
    let by_buffer = sweep(&[0, 64, 128, 256, 512, 768], |bits| {
        Ok(study.of_paper(
            &PaperIndex::with_buffer(&study.sets, study.budget(PERCENT), bits),
            THRESHOLD,
        ))
    })?;
    Panel {
        title: "GB-KMV's buffer, in the same space",
        x: "bits",
        y: Axis::Linear("score"),
        curves: MEASURES,
    }
    .record(bench, by_buffer);
    let by_skew = sweep(&[0.6, 0.8, 1.0, 1.2, 1.4], |skew| {
        let study = Study::new(zipf_sets(skew), study.folder.clone());
        Ok(study.of_each(PERCENT, THRESHOLD)?.map(|scores| scores[F1]))
    })?;
    Panel {
        title: "Generated sets",
        x: "Zipf exponent of the elements",
        y: Axis::Linear("F1"),
        curves: INDEXES,
    }
    .record(bench, by_skew);
    Ok(())
}

/// Sets of 100 to 2,000 draws from 100,000 elements.
fn zipf_sets(skew: f64) -> Vec<Vec<u64>> {
    let mut total = 0.0;
    let cumulative: Vec<f64> = (1..=100_000)
        .map(|rank| {
            total += f64::from(rank).powf(-skew);
            total
        })
        .collect();
    let mut random = Random::new(5);
    let set = |_| {
        let draws = 100.0 * 20_f64.powf(random.share());
        let draw = |_| {
            let share = random.share() * total;
            Hasher::default().hash_int(cumulative.partition_point(|&sum| sum < share) as i64)
        };
        let mut set: Vec<u64> = (0..draws as usize).map(draw).collect();
        set.sort_unstable();
        set.dedup();
        set
    };
    (0..3000).map(set).collect()
}

impl Study {
    fn new(sets: Vec<Vec<u64>>, folder: PathBuf) -> Self {
        let mut random = Random::new(3);
        let chosen: Vec<usize> = (0..QUERIES).map(|_| random.below(sets.len())).collect();
        let truths = |query: usize| {
            let query: foldhash::HashSet<_> = sets[query].iter().collect();
            sets.iter()
                .map(|set| set.iter().filter(|hash| query.contains(hash)).count() as f64)
                .collect()
        };
        let queries = chosen.into_par_iter().map(|query| (query, truths(query))).collect();
        Self { sets, queries, folder }
    }

    fn budget(&self, percent: f64) -> usize {
        (self.sets.iter().map(Vec::len).sum::<usize>() as f64 * percent / 100.0) as usize
    }

    fn of_each(&self, percent: f64, threshold: f64) -> Result<[Scores; 4]> {
        let [kmv, g_kmv, gb_kmv] = [Variant::Kmv, Variant::GKmv, Variant::GbKmv].map(|variant| {
            self.of_paper(&PaperIndex::new(&self.sets, variant, self.budget(percent)), threshold)
        });
        Ok([kmv, g_kmv, gb_kmv, self.of_ours(percent, threshold)?])
    }

    fn of_paper(&self, index: &PaperIndex, threshold: f64) -> Scores {
        let answers = self.queries.par_iter().map(|&(query, _)| {
            self.reaching(query, &index.intersections(&self.sets[query]), threshold)
        });
        self.score(&answers.collect::<Vec<_>>(), threshold)
    }

    fn of_ours(&self, percent: f64, threshold: f64) -> Result<Scores> {
        let mut writer = SetWriter::create(
            &self.folder,
            SetSettings::default().with_budget(Budget::Percent(percent)),
        )?;
        (0..)
            .zip(&self.sets)
            .try_for_each(|(place, set): (usize, _)| writer.add(&place.to_string(), set))?;
        writer.commit()?;
        let index = SetIndex::open(&self.folder)?;
        let search = Search::at_least(Threshold::new(threshold)?);
        let answer = |&(query, _): &(usize, _)| {
            let found = index.search_ids(&Query::new(self.sets[query].clone()), &search)?;
            found.iter().map(|name| Ok(name.parse()?)).collect()
        };
        Ok(self.score(&self.queries.iter().map(answer).collect::<Result<Vec<_>>>()?, threshold))
    }

    fn reaching(&self, query: usize, intersections: &[f64], threshold: f64) -> Vec<usize> {
        let least = threshold * self.sets[query].len() as f64;
        (0..intersections.len()).filter(|&set| intersections[set] >= least).collect()
    }

    fn score(&self, answers: &[Vec<usize>], threshold: f64) -> Scores {
        let scores = |((query, truths), found): (&(usize, Vec<f64>), &Vec<usize>)| {
            let wanted = self.reaching(*query, truths, threshold);
            let right = found.iter().filter(|set| wanted.binary_search(set).is_ok()).count() as f64;
            let [found, wanted] = [found.len(), wanted.len()].map(|len| len as f64);
            [right / found.max(1.0), right / wanted, 2.0 * right / (found + wanted)]
        };
        let scores: Vec<Scores> = self.queries.iter().zip(answers).map(scores).collect();
        std::array::from_fn(|measure| mean(scores.iter().map(|scores| scores[measure])))
    }
}
