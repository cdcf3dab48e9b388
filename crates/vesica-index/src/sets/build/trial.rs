//! Trying plans on some of the indexed sets as queries, against the exact answers.

use std::cmp::Reverse;

use rand_xoshiro::{
    Xoshiro256PlusPlus,
    rand_core::{Rng, SeedableRng},
};
use rayon::prelude::*;
use vesica_hash::DEFAULT_SEED;
use vesica_kernels::Kernels;

use super::{Contents, Plan};
use crate::{Error, sets::score::Evidence};

/// The first queries choose the plan, and the others report on it. The standard error of their
/// mean F1 is under 0.02.
const CHOOSING_QUERIES: usize = 128;
const REPORTING_QUERIES: usize = 640;

/// Queries are sets of these sizes, if there are any.
const QUERY_SIZES: std::ops::RangeInclusive<u64> = 10..=1 << 16;

/// On more elements than this, the trial runs on a share of the sets.
const MAX_ELEMENTS: u64 = 8 << 20;

/// A plan should keep some element of this share of the sets, or they cannot find themselves.
const LEAST_FINDABLE: f64 = 0.98;

pub(super) struct Trial {
    /// Every `stride`-th set takes part, and is numbered by its place among those.
    stride: usize,
    sets: usize,
    lists: Vec<TrialList>,
    queries: Vec<TrialQuery>,
}

/// One element of some query.
struct TrialList {
    hash: u64,
    /// How many sets hold it, whether they take part or not.
    len: usize,
    sets: Vec<u32>,
}

struct TrialQuery {
    set: u32,
    /// Its elements, as places among the lists, in order of hash.
    lists: Vec<u32>,
}

/// How one plan did on one query. The query's own set is not counted.
#[derive(Clone, Copy)]
struct Outcome {
    found: usize,
    found_rightly: usize,
    to_be_found: usize,
    /// Whether the plan keeps any element of the query's own set.
    is_findable: bool,
}

impl Outcome {
    /// For a query from outside the index. One with nothing to find says nothing of recall.
    fn f1_of_new_query(self) -> Option<f64> {
        (self.to_be_found > 0)
            .then(|| 2.0 * self.found_rightly as f64 / (self.found + self.to_be_found) as f64)
    }

    fn f1_of_indexed_query(self) -> f64 {
        let itself = usize::from(self.is_findable);
        2.0 * (self.found_rightly + itself) as f64
            / (self.found + itself + self.to_be_found + 1) as f64
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

impl Trial {
    pub(super) fn new(contents: &Contents) -> Result<Self, Error> {
        let stride = contents.elements().div_ceil(MAX_ELEMENTS).max(1) as usize;
        let chosen = choose_queries(&contents.sizes, stride);
        let mut query_of = vec![u16::MAX; contents.sizes.len()];
        (0..).zip(&chosen).for_each(|(query, &id)| query_of[id] = query);

        let no_lists = |&id: &usize| TrialQuery { set: (id / stride) as u32, lists: Vec::new() };
        let mut queries: Vec<TrialQuery> = chosen.iter().map(no_lists).collect();
        let mut lists = Vec::new();
        contents.lists.for_each(|hash, ids| {
            let mut is_used = false;
            for &id in ids {
                if let Some(query) = queries.get_mut(usize::from(query_of[id as usize])) {
                    query.lists.push(lists.len() as u32);
                    is_used = true;
                }
            }
            if is_used {
                let taking_part = ids.iter().filter(|&&id| id.is_multiple_of(stride as u32));
                let sets = taking_part.map(|id| id / stride as u32).collect();
                lists.push(TrialList { hash, len: ids.len(), sets });
            }
        })?;
        Ok(Self { stride, sets: contents.sizes.len().div_ceil(stride), lists, queries })
    }

    fn choosing(&self) -> &[TrialQuery] {
        &self.queries[..self.queries.len().min(CHOOSING_QUERIES)]
    }

    /// The plan of the highest F1, among those in which sets can find themselves.
    pub(super) fn best(&self, contents: &Contents, mut plans: Vec<Plan>) -> Plan {
        plans.sort_by_key(|plan| Reverse(plan.buffer_len));
        let outcomes = self.run(contents, &plans, self.choosing());
        let merit = |plan: usize| {
            let outcomes = || outcomes.iter().map(|of_query| of_query[plan]);
            let findable =
                mean(outcomes().map(|outcome| outcome.is_findable.into())).unwrap_or(0.0);
            (
                findable.min(LEAST_FINDABLE),
                mean(outcomes().map(Outcome::f1_of_indexed_query)).unwrap_or(0.0),
            )
        };
        let merits = (0..plans.len()).map(|plan| (merit(plan), plans[plan]));
        let best = merits.max_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map_or(Plan::NOTHING, |(_, plan)| plan)
    }

    /// The F1 of queries that are not in the index, and that had no say in choosing the plan unless
    /// there are too few. If no set holds half of another, it is that of the indexed sets.
    pub(super) fn expected_f1(&self, contents: &Contents, plan: Plan) -> f64 {
        let first = self.queries.len().saturating_sub(REPORTING_QUERIES);
        let outcomes = self.run(contents, &[plan], &self.queries[first..]).concat();
        mean(outcomes.iter().filter_map(|outcome| outcome.f1_of_new_query()))
            .or_else(|| mean(outcomes.iter().map(|outcome| outcome.f1_of_indexed_query())))
            .unwrap_or(0.0)
    }

    /// For each query, the outcome of each plan.
    fn run(
        &self,
        contents: &Contents,
        plans: &[Plan],
        queries: &[TrialQuery],
    ) -> Vec<Vec<Outcome>> {
        let thresholds = |plan: &Plan| {
            (0..self.sets).map(|set| plan.threshold(contents, set * self.stride)).collect()
        };
        let thresholds: Vec<Vec<u64>> = plans.iter().map(thresholds).collect();
        queries.par_iter().map(|query| self.run_one(contents, plans, &thresholds, query)).collect()
    }

    /// The plans come in order of growing buffer, so that one set of counts serves them all.
    fn run_one(
        &self,
        contents: &Contents,
        plans: &[Plan],
        thresholds: &[Vec<u64>],
        query: &TrialQuery,
    ) -> Vec<Outcome> {
        let mut counts = Counts { certain: vec![0; self.sets], matched: vec![0; self.sets] };
        let mut rest: Vec<&TrialList> =
            query.lists.iter().map(|&list| &self.lists[list as usize]).collect();
        let mut answers = Vec::new();
        for (plan, thresholds) in plans.iter().zip(thresholds) {
            for list in rest.extract_if(.., |list| plan.buffers(contents, list.hash, list.len)) {
                counts.add_certain(list);
            }
            let size_of = |set: usize| contents.sizes[set * self.stride];
            let found = counts.search(query.lists.len(), &rest, thresholds, size_of);
            let is_findable = rest.len() < query.lists.len()
                || rest.first().is_some_and(|list| list.hash < thresholds[query.set as usize]);
            answers.push((found, is_findable));
        }

        rest.into_iter().for_each(|list| counts.add_certain(list));
        counts.certain[query.set as usize] = 0;
        let need = query.lists.len().div_ceil(2) as u32;
        let to_be_found = counts.certain.iter().filter(|&&count| count >= need).count();
        let outcome = |(found, is_findable): (Vec<u32>, bool)| Outcome {
            found: found.iter().filter(|&&set| set != query.set).count(),
            found_rightly: found
                .iter()
                .filter(|&&set| counts.certain[set as usize] >= need)
                .count(),
            to_be_found,
            is_findable,
        };
        answers.into_iter().map(outcome).collect()
    }
}

/// Sets of a suitable size, in an order that is random but the same in every build.
fn choose_queries(sizes: &[u64], stride: usize) -> Vec<usize> {
    let mut chosen: Vec<usize> = (0..sizes.len()).step_by(stride).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(DEFAULT_SEED);
    let draws: Vec<u64> = chosen.iter().map(|_| random.next_u64()).collect();
    chosen.sort_by_key(|&id| (!QUERY_SIZES.contains(&sizes[id]), draws[id / stride]));
    let suitable = chosen.partition_point(|&id| QUERY_SIZES.contains(&sizes[id]));
    let small = |&id: &usize| sizes[id] <= *QUERY_SIZES.end();
    let usable = if suitable >= 2 {
        suitable
    } else if chosen.iter().all(small) {
        chosen.len()
    } else {
        2
    };
    chosen.truncate(usable.min(CHOOSING_QUERIES + REPORTING_QUERIES));
    chosen
}

/// Each set's matches with one query, in complete lists and in sampled ones.
struct Counts {
    certain: Vec<u32>,
    matched: Vec<u32>,
}

impl Counts {
    fn add_certain(&mut self, list: &TrialList) {
        list.sets.iter().for_each(|&set| self.certain[set as usize] += 1);
    }

    /// The sets that seem to hold half of a query of `size` elements, of which `rest` are sampled.
    fn search(
        &mut self,
        size: usize,
        rest: &[&TrialList],
        thresholds: &[u64],
        size_of: impl Fn(usize) -> u64,
    ) -> Vec<u32> {
        let need = size.div_ceil(2) as u32;
        let mut found = Vec::new();
        Kernels::detect().find_at_least(&self.certain, need, &mut found);
        let mut touched = Vec::new();
        for list in rest {
            for &set in list.sets.iter().filter(|&&set| list.hash < thresholds[set as usize]) {
                if self.matched[set as usize] == 0 {
                    touched.push(set as usize);
                }
                self.matched[set as usize] += 1;
            }
        }
        for set in touched {
            let certain = self.certain[set];
            let evidence = Evidence {
                certain: certain.into(),
                rest: rest.len() as u64,
                sampled: rest.partition_point(|list| list.hash < thresholds[set]) as u64,
                matched: std::mem::take(&mut self.matched[set]).into(),
                size: size_of(set),
                by_chance: 0.0,
                may_be_copy: size_of(set) == size as u64 && certain as usize + rest.len() == size,
            };
            if certain < need && 2.0 * evidence.overlap() >= size as f64 {
                found.push(set as u32);
            }
        }
        found
    }
}
