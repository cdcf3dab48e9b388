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

/// Half of these choose the plan, and the other half report on it.
const QUERIES: usize = 256;

/// Queries are sets of these sizes, if there are any.
const QUERY_SIZES: std::ops::RangeInclusive<u64> = 10..=1 << 16;

/// On more elements than this, the trial runs on a share of the sets.
const MAX_ELEMENTS: u64 = 8 << 20;

pub(super) struct Trial {
    /// Every `stride`-th set takes part, and is numbered by its place among those.
    stride: usize,
    sets: usize,
    /// Hash, length before striding, and sets.
    lists: Vec<(u64, usize, Vec<u32>)>,
    /// The lists of each query's elements, in order of hash.
    queries: Vec<Vec<u32>>,
}

impl Trial {
    pub(super) fn new(contents: &Contents) -> Result<Self, Error> {
        let stride = contents.elements().div_ceil(MAX_ELEMENTS).max(1) as usize;
        let mut chosen: Vec<usize> = (0..contents.sizes.len()).step_by(stride).collect();
        let sets = chosen.len();
        // The suitable sets come first, in an order that is random but the same in every build.
        let mut random = Xoshiro256PlusPlus::seed_from_u64(DEFAULT_SEED);
        let draws: Vec<u64> = chosen.iter().map(|_| random.next_u64()).collect();
        chosen.sort_by_key(|&id| (!QUERY_SIZES.contains(&contents.sizes[id]), draws[id / stride]));
        let suitable = chosen.partition_point(|&id| QUERY_SIZES.contains(&contents.sizes[id]));
        chosen.truncate(if suitable >= 2 { suitable.min(QUERIES) } else { 2 });
        let mut query_of = vec![u16::MAX; contents.sizes.len()];
        (0..).zip(&chosen).for_each(|(query, &id)| query_of[id] = query);

        let (mut lists, mut queries) = (Vec::new(), vec![Vec::new(); chosen.len()]);
        contents.lists.for_each(|hash, ids| {
            let mut is_used = false;
            for &id in ids {
                if let Some(query) = queries.get_mut(usize::from(query_of[id as usize])) {
                    query.push(lists.len() as u32);
                    is_used = true;
                }
            }
            if is_used {
                let taking_part = ids.iter().filter(|&&id| id.is_multiple_of(stride as u32));
                lists.push((hash, ids.len(), taking_part.map(|id| id / stride as u32).collect()));
            }
        })?;
        Ok(Self { stride, sets, lists, queries })
    }

    /// The plan of the highest F1.
    pub(super) fn best(&self, contents: &Contents, mut plans: Vec<Plan>) -> Plan {
        plans.sort_by_key(|plan| Reverse(plan.buffer_len));
        let scores =
            self.mean_f1(contents, &plans, &self.queries[..self.queries.len().div_ceil(2)]);
        let best = plans.into_iter().zip(scores).max_by(|a, b| a.1.total_cmp(&b.1));
        best.map_or(Plan::NOTHING, |(plan, _)| plan)
    }

    /// The F1 on queries that had no say in choosing the plan.
    pub(super) fn expected_f1(&self, contents: &Contents, plan: Plan) -> f64 {
        self.mean_f1(contents, &[plan], &self.queries[self.queries.len() / 2..])[0]
    }

    /// The plans come in order of growing buffer, so that one set of counts serves them all.
    fn mean_f1(&self, contents: &Contents, plans: &[Plan], queries: &[Vec<u32>]) -> Vec<f64> {
        let thresholds = |plan: &Plan| {
            (0..self.sets).map(|set| plan.threshold(contents, set * self.stride)).collect()
        };
        let thresholds: Vec<Vec<u64>> = plans.iter().map(thresholds).collect();
        let scores: Vec<Vec<f64>> =
            queries.par_iter().map(|query| self.f1(contents, plans, &thresholds, query)).collect();
        (0..plans.len())
            .map(|plan| {
                scores.iter().map(|scores| scores[plan]).sum::<f64>() / queries.len() as f64
            })
            .collect()
    }

    fn f1(
        &self,
        contents: &Contents,
        plans: &[Plan],
        thresholds: &[Vec<u64>],
        query: &[u32],
    ) -> Vec<f64> {
        let (kernels, need) = (Kernels::detect(), query.len().div_ceil(2) as u32);
        let (mut certain, mut matched) = (vec![0_u32; self.sets], vec![0_u32; self.sets]);
        let mut rest: Vec<_> = query.iter().map(|&list| &self.lists[list as usize]).collect();
        let mut answers = Vec::new();
        for (plan, thresholds) in plans.iter().zip(thresholds) {
            for (_, _, sets) in
                rest.extract_if(.., |(hash, len, _)| plan.buffers(contents, *hash, *len))
            {
                sets.iter().for_each(|&set| certain[set as usize] += 1);
            }
            let (mut found, mut touched) = (Vec::new(), Vec::new());
            kernels.find_at_least(&certain, need, &mut found);
            for (hash, _, sets) in &rest {
                for &set in sets.iter().filter(|&&set| *hash < thresholds[set as usize]) {
                    touched.extend((matched[set as usize] == 0).then_some(set as usize));
                    matched[set as usize] += 1;
                }
            }
            for set in touched {
                let evidence = Evidence {
                    certain: certain[set].into(),
                    rest: rest.len() as u64,
                    sampled: rest.partition_point(|list| list.0 < thresholds[set]) as u64,
                    matched: std::mem::take(&mut matched[set]).into(),
                    size: contents.sizes[set * self.stride],
                    by_chance: 0.0,
                };
                found.extend(
                    (certain[set] < need && 2.0 * evidence.overlap() >= query.len() as f64)
                        .then_some(set as u32),
                );
            }
            answers.push(found);
        }

        rest.iter().flat_map(|list| &list.2).for_each(|&set| certain[set as usize] += 1);
        let truth = certain.iter().filter(|&&count| count >= need).count();
        let f1 = |found: &Vec<u32>| {
            2.0 * found.iter().filter(|&&set| certain[set as usize] >= need).count() as f64
                / (found.len() + truth) as f64
        };
        answers.iter().map(f1).collect()
    }
}
