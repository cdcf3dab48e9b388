//! The pairs of columns that the sketches propose.

use std::cmp::Ordering;

use rayon::prelude::*;
use vesica_index::Threshold;

use super::{
    Column,
    choice::Demotion,
    postings::{Postings, Sample},
    score::{self, Evidence},
};

/// Parents of less keyness are tried only if the others do not fill the result.
const LEAST_KEYNESS: f64 = 0.1;
/// At least so many parents of a column are kept, so that there is a choice once some have failed.
const LEAST_KEPT: usize = 16;

/// Some columns whose values may lie in some others.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    /// Places among all the columns, in the order of the parent's.
    pub(super) child: Vec<usize>,
    pub(super) parent: Vec<usize>,
    pub(super) containment: f64,
    /// That of the parent.
    pub(super) uniqueness: f64,
    /// The child's values that the parent lacks, once they have been counted.
    pub(super) orphans: Option<u64>,
    pub(super) is_child_unique: bool,
    pub(super) is_parent_unique: bool,
    pub(super) evidence: Evidence,
    pub(super) score: f64,
    pub(super) demotion: Option<Demotion>,
}

impl Candidate {
    fn new(child: usize, sample: Sample, columns: &[Column]) -> Self {
        let from = &columns[child];
        let to = &columns[sample.parent];
        let is_exact = from.is_whole() && to.is_whole();
        let containment = sample.containment();
        let evidence = score::evidence(from, to, containment);
        Self {
            child: vec![child],
            parent: vec![sample.parent],
            containment,
            uniqueness: to.uniqueness(),
            orphans: is_exact.then(|| (sample.sampled - sample.shared).into()),
            is_child_unique: from.distinct >= from.tally.values as f64,
            is_parent_unique: to.distinct >= to.tally.values as f64,
            evidence,
            score: evidence.score(containment, to.uniqueness()),
            demotion: None,
        }
    }

    /// The best first, and then by name.
    pub(super) fn order(&self, other: &Self, columns: &[Column]) -> Ordering {
        let name = |&column: &usize| columns[column].name();
        let by_name = || {
            self.child
                .iter()
                .chain(&self.parent)
                .map(name)
                .cmp(other.child.iter().chain(&other.parent).map(name))
        };
        other.score.total_cmp(&self.score).then_with(by_name)
    }
}

/// Which pairs are wanted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wanted {
    pub(super) threshold: Threshold,
    pub(super) top: usize,
    pub(super) min_score: f64,
    /// Whether pairs will be verified, so that those which the sketches leave open are wanted too.
    pub(super) keeps_doubtful: bool,
}

/// The candidates whose parents look like keys.
pub(super) fn among_keys(columns: &[Column], wanted: Wanted) -> Vec<Candidate> {
    propose(columns, |parent| score::keyness(parent) >= LEAST_KEYNESS, wanted)
}

/// The other candidates, unless none of them can be among the best.
pub(super) fn among_the_rest(
    columns: &[Column],
    found: &[Candidate],
    wanted: Wanted,
) -> Vec<Candidate> {
    let better = found.iter().filter(|candidate| candidate.score >= LEAST_KEYNESS).count();
    if better >= wanted.top || wanted.min_score >= LEAST_KEYNESS {
        return Vec::new();
    }
    propose(
        columns,
        |parent| score::keyness(parent) < LEAST_KEYNESS,
        Wanted { keeps_doubtful: false, ..wanted },
    )
}

fn propose(
    columns: &[Column],
    is_parent: impl Fn(&Column) -> bool,
    wanted: Wanted,
) -> Vec<Candidate> {
    let parents: Vec<usize> =
        (0..columns.len()).filter(|&parent| is_parent(&columns[parent])).collect();
    let postings = Postings::new(columns, &parents);
    let of_child = |counters: &mut Vec<u32>, child: usize| {
        let mut candidates = Vec::new();
        let mut doubtful = Vec::new();
        for sample in postings.samples(child, counters) {
            let is_exact = columns[child].is_whole() && columns[sample.parent].is_whole();
            let is_reached = sample.shared > 0
                && wanted.threshold.is_reached(sample.shared.into(), sample.sampled.into());
            if wanted.keeps_doubtful && !is_exact {
                if sample.may_reach(wanted.threshold.value()) {
                    doubtful.push(Candidate::new(child, sample, columns));
                }
            } else if is_reached {
                candidates.push(Candidate::new(child, sample, columns));
            }
        }
        keep_best(&mut candidates, wanted.top.max(LEAST_KEPT), columns);
        candidates.extend(doubtful);
        candidates
    };
    (0..columns.len())
        .into_par_iter()
        .map_init(|| postings.counters(), of_child)
        .flatten_iter()
        .collect()
}

pub(super) fn keep_best(candidates: &mut Vec<Candidate>, most: usize, columns: &[Column]) {
    if candidates.len() > most {
        candidates.select_nth_unstable_by(most, |a, b| a.order(b, columns));
        candidates.truncate(most);
        candidates.shrink_to_fit();
    }
}
