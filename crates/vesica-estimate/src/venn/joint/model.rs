//! The likelihood of everything that the sketches saw, laid out on a binary tree.
//!
//! The sets are put in order from the most densely sampled down. The root splits into the elements
//! outside and inside the first set, each of those by the second set, and so on down to the regions
//! at the leaves. A node at depth d is thus counted by the sample that the first d sets share.
//!
//! ```text
//! depth 0              1
//! depth 1        2            3        outside and inside the first set
//! depth 2     4     5      6     7     ... and the second; 4 lies outside every set
//! ```
//!
//! Nodes 1, 2, 4, ... lie in no set so far, so no sample counts them.

use std::ops::Range;

use crate::{VennSample, estimate::ratio, interval::SMALL_COUNT};

/// A rate closer to 1 than this would swamp the other terms with its rounding error.
const LEAST_MISS: f64 = 1e-9;

/// A node that expects fewer samples than this may well get none.
const THIN: f64 = 5.0;

/// An interval has room for about three missed elements, so for this many nodes that are sampled
/// too thinly to show their own variance.
const MAX_THIN_NODES: f64 = 3.0;

pub(super) const ROOT: usize = 1;

#[derive(Clone, Debug)]
pub(super) struct Model {
    /// The set that each depth splits by. Depth 0 has none.
    order: Vec<usize>,
    /// The sampling rate at each depth.
    rates: Vec<f64>,
    /// The sampled elements of each node, at the rate of its depth.
    counts: Vec<f64>,
    pub(super) margins: Vec<Margin>,
}

/// What is known of one set's size beyond the counts of the tree.
#[derive(Clone, Copy, Debug)]
pub(super) struct Margin {
    pub(super) depth: usize,
    /// The set's own estimate, and the rate of its own sample.
    pub(super) size: f64,
    pub(super) rate: f64,
    pub(super) term: Term,
}

/// The part `weight ln x - exposure x` of the log-likelihood of a size x.
///
/// Exposure is measured in odds, rate / (1 - rate), which makes a Poisson count's variance that of
/// the binomial one, and a nearly complete sample a nearly known size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub(super) weight: f64,
    pub(super) exposure: f64,
}

impl Term {
    fn of(count: f64, rate: f64) -> Self {
        Self { weight: count / miss(rate), exposure: rate / miss(rate) }
    }

    /// What this sample adds to a sparser one that it includes.
    fn beyond(self, sparser: Self) -> Self {
        Self {
            weight: (self.weight - sparser.weight).max(0.0),
            exposure: self.exposure - sparser.exposure,
        }
    }
}

impl Margin {
    pub(super) fn is_known(&self) -> bool {
        self.rate >= 1.0
    }
}

/// The chance that an element is not sampled.
pub(super) fn miss(rate: f64) -> f64 {
    (1.0 - rate).max(LEAST_MISS)
}

pub(super) fn nodes_at(depth: usize) -> Range<usize> {
    1 << depth..2 << depth
}

/// The sum over the nodes that lie inside the set of this depth.
pub(super) fn inside(depth: usize, values: &[f64]) -> f64 {
    values[nodes_at(depth)].iter().skip(1).step_by(2).sum()
}

/// Makes each node the sum of its leaves.
pub(super) fn sum_up(values: &mut [f64]) {
    for node in (ROOT..values.len() / 2).rev() {
        values[node] = values[2 * node] + values[2 * node + 1];
    }
}

impl Model {
    /// Without `uses_denser`, the sets' sizes are all that is taken from the denser samples.
    pub(super) fn new(sample: &VennSample, uses_denser: bool) -> Self {
        let layers = if uses_denser { &sample.denser[..] } else { &[] };
        let sample_of = |set: usize| {
            let densest = layers.iter().rfind(|layer| layer.sets >> set & 1 == 1);
            densest.map_or((sample.rate, &sample.regions), |layer| (layer.rate, &layer.regions))
        };
        let ways = sample.sizes.len();
        let mut order: Vec<usize> = (0..ways).collect();
        order.sort_by(|&a, &b| {
            let by_own_rate = sample.sizes[b].own_rate().total_cmp(&sample.sizes[a].own_rate());
            sample_of(b).0.total_cmp(&sample_of(a).0).then(by_own_rate)
        });

        let mut model =
            Self { order, rates: vec![1.0], counts: vec![0.0; 2 << ways], margins: Vec::new() };
        for depth in 1..=ways {
            let set = model.order[depth - 1];
            let (rate, regions) = sample_of(set);
            model.rates.push(rate);
            for (&pattern, &count) in regions {
                let node = model.leaf_of(pattern) >> (ways - depth);
                model.counts[node] += count as f64;
            }
            let own = sample.sizes[set];
            if own.own_rate() > rate {
                let in_tree = Term::of(inside(depth, &model.counts), rate);
                let term = Term::of(own.kept(), own.own_rate()).beyond(in_tree);
                model.margins.push(Margin { depth, size: own.value(), rate: own.own_rate(), term });
            }
        }
        model.fold_first_margin();
        model
    }

    /// The first set is a single node, so its own sample can take that node's place. It stays a
    /// margin beside other estimated ones, with which it shares elements.
    fn fold_first_margin(&mut self) {
        let Some((&first, others)) = self.margins.split_first() else { return };
        if first.depth == 1 && (first.is_known() || others.iter().all(Margin::is_known)) {
            self.rates[1] = first.rate;
            self.counts[2 * ROOT + 1] = first.size * first.rate;
            self.margins.remove(0);
        }
    }

    pub(super) fn ways(&self) -> usize {
        self.order.len()
    }

    pub(super) fn leaves(&self) -> Range<usize> {
        nodes_at(self.ways())
    }

    pub(super) fn leaf_of(&self, pattern: u64) -> usize {
        self.order.iter().fold(ROOT, |node, set| 2 * node + (pattern >> set & 1) as usize)
    }

    pub(super) fn rate_at(&self, node: usize) -> f64 {
        self.rates[node.ilog2() as usize]
    }

    /// The size of a node that lies within whole sets.
    pub(super) fn certain_size(&self, node: usize) -> Option<f64> {
        (self.rate_at(node) >= 1.0 && !node.is_power_of_two()).then(|| self.counts[node])
    }

    /// What the samples say of a node, beyond what they say of its children.
    pub(super) fn term(&self, node: usize) -> Term {
        if node.is_power_of_two() || self.certain_size(node).is_some() {
            return Term::default();
        }
        let own = Term::of(self.counts[node], self.rate_at(node));
        if self.leaves().contains(&node) {
            return own;
        }
        own.beyond(Term::of(self.draws(node), self.rate_at(2 * node)))
    }

    /// How many of a node's elements the next set's sample met.
    pub(super) fn draws(&self, node: usize) -> f64 {
        self.counts[2 * node] + self.counts[2 * node + 1]
    }

    /// The likeliest size of each node if there were no margins and no universe: each node is
    /// shared out as its draws were.
    pub(super) fn shared_out(&self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.counts.len()];
        for depth in 1..=self.ways() {
            let rate = self.rates[depth];
            let parents = nodes_at(depth - 1);
            let in_no_set = parents.start;
            sizes[2 * in_no_set + 1] = self.counts[2 * in_no_set + 1] / rate;

            // A node with no draws takes the share of all the thin ones. A share of 0 would make
            // many small regions add up to too little.
            let thin = parents.clone().skip(1).filter(|&node| sizes[node] * rate < THIN);
            let hits = thin.clone().map(|node| self.counts[2 * node + 1]).sum();
            let pooled = ratio(hits, thin.map(|node| self.draws(node)).sum());
            for node in parents.skip(1) {
                let draws = self.draws(node);
                let share = if draws > 0.0 { self.counts[2 * node + 1] / draws } else { pooled };
                sizes[2 * node + 1] = sizes[node] * share;
                sizes[2 * node] = sizes[node] * (1.0 - share);
            }
        }
        sum_up(&mut sizes);
        sizes
    }

    /// Whether the denser samples cut the sets into so many thinly drawn nodes that the fit follows
    /// its sample too closely to show its error.
    pub(super) fn is_fragmented(&self, sizes: &[f64]) -> bool {
        (2..=self.ways()).filter(|&depth| self.rates[depth - 1] > self.rates[depth]).any(|depth| {
            let expected =
                sizes[nodes_at(depth - 1)].iter().skip(1).map(|size| size * self.rates[depth]);
            let thin = expected.filter(|&draws| draws < SMALL_COUNT as f64);
            thin.map(|draws| draws.min(1.0)).sum::<f64>() > MAX_THIN_NODES
        })
    }
}
