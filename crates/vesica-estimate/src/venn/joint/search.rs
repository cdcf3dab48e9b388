//! Newton's method for the likeliest sizes, where margins or a universe leave no closed form.
//!
//! The likelihood is concave. A barrier of pseudo-counts keeps the empty regions positive, and
//! shrinks stage by stage. Those that shrink with it are then set to 0.

use super::{
    model::{Model, ROOT, Term, inside, miss, nodes_at, sum_up},
    system::{System, pull_inside},
};
use crate::{
    Error,
    newton::{MASSES, MAX_STEPS_A_STAGE, line_search},
};

/// The start keeps this much of the closed form at most, and spreads the rest over all regions.
const MOST_KEPT: f64 = 0.95;

/// A step goes at most this much of the way to an empty region.
const TO_BOUNDARY: f64 = 0.99;

/// A stage ends when a step would gain less log-likelihood than this, or than a tenth of its mass.
const LAST_TOLERANCE: f64 = 1e-9;

/// The last stage has a thirtieth of the barrier, and a region held up by that alone falls as far.
const VANISHING: f64 = 0.1;

/// How far a known size may be missed, as a share of it: with the empty regions at 0, and at all.
const CLOSE: f64 = 1e-9;
const TOLERABLE: f64 = 1e-4;

/// The likeliest size of each node. `closed` is [`Model::shared_out`]. In a `universe`, the leaf
/// outside every set takes what is left of it.
pub(super) fn maximise(
    model: &Model,
    closed: &[f64],
    universe: Option<f64>,
) -> Result<Vec<f64>, Error> {
    let search = Search::new(model, closed, universe);
    let mut sizes = search.feasible_start(closed);
    let mut before = Vec::new();
    for (stage, &mass) in MASSES.iter().enumerate() {
        before.clone_from(&sizes);
        let tolerance = if stage + 1 < MASSES.len() { 0.1 * mass } else { LAST_TOLERANCE };
        search.run_stage(&mut sizes, [MASSES[stage.saturating_sub(1)], mass], tolerance)?;
    }
    let mut clean = search.without_vanishing(&sizes, &before);
    let last_mass = MASSES[MASSES.len() - 1];
    if search.run_stage(&mut clean, [last_mass; 2], LAST_TOLERANCE).is_ok()
        && search.violation(&clean) < CLOSE
    {
        sizes = clean;
    } else if search.violation(&sizes) > TOLERABLE {
        return Err(Error::NoConvergence);
    }
    sizes[model.leaves().start] = 0.0;
    sum_up(&mut sizes);
    Ok(sizes)
}

struct Search<'a> {
    model: &'a Model,
    universe: Option<f64>,
    /// Each node's term, in units of one element of the common sample.
    terms: Vec<Term>,
    unit: f64,
}

impl<'a> Search<'a> {
    fn new(model: &'a Model, closed: &[f64], universe: Option<f64>) -> Self {
        let leaves = model.leaves();
        let unit = miss(model.rate_at(leaves.start));
        let mut terms = vec![Term::default(); leaves.end];
        for (node, term) in terms.iter_mut().enumerate().skip(ROOT) {
            let Term { weight, exposure } = model.term(node);
            *term = Term { weight: weight * unit, exposure: exposure * unit };
        }
        // Nothing but noise would share out a node that has no draws. It gets one, split as in the
        // closed form.
        for node in (ROOT..leaves.start).filter(|&node| !node.is_power_of_two()) {
            if model.draws(node) == 0.0 && closed[node] > 0.0 {
                for child in [2 * node, 2 * node + 1] {
                    terms[child].weight += closed[child] / closed[node];
                    terms[child].exposure += 1.0 / closed[node];
                }
            }
        }
        Self { model, universe, terms, unit }
    }

    /// As much of the closed form as the known sizes and the universe allow, plus independent sets
    /// that make up the rest. Every region that can be positive is.
    fn feasible_start(&self, closed: &[f64]) -> Vec<f64> {
        let model = self.model;
        let kept = MOST_KEPT * self.share_that_fits(closed);
        let known_size = |depth: usize| {
            let margin =
                model.margins.iter().find(|margin| margin.depth == depth && margin.is_known());
            margin.map(|margin| margin.size)
        };
        let left_of = |depth: usize| {
            let in_closed = inside(depth, closed);
            known_size(depth).unwrap_or(in_closed + 1.0) - kept * in_closed
        };
        let mut rest = vec![0.0; closed.len()];
        rest[ROOT] = match self.universe {
            Some(universe) => universe - kept * closed[ROOT],
            None => 2.0 * (1..=model.ways()).map(left_of).sum::<f64>(),
        };
        for depth in 1..=model.ways() {
            let most = if known_size(depth).is_some() { 1.0 } else { 0.5 };
            let share = (left_of(depth) / rest[ROOT]).min(most);
            for node in nodes_at(depth - 1) {
                let certain = model.certain_size(2 * node + 1);
                rest[2 * node + 1] = certain.map_or(share * rest[node], |size| (1.0 - kept) * size);
                let certain = model.certain_size(2 * node);
                rest[2 * node] = certain
                    .map_or((rest[node] - rest[2 * node + 1]).max(0.0), |size| (1.0 - kept) * size);
            }
        }
        if self.universe.is_none() {
            rest[model.leaves().start] = 0.0;
        }
        let mut sizes: Vec<f64> =
            rest.iter().zip(closed).map(|(rest, closed)| rest + kept * closed).collect();
        sum_up(&mut sizes);
        sizes
    }

    /// The largest share of the closed form that overfills neither a known size nor what lies
    /// outside it. `min` passes over the NaN of 0 / 0.
    fn share_that_fits(&self, closed: &[f64]) -> f64 {
        let model = self.model;
        let room = self.universe.unwrap_or(f64::INFINITY);
        let first_inside = (1..=model.ways()).map(|depth| nodes_at(depth).start + 1);
        let in_whole_sets: f64 = first_inside.filter_map(|node| model.certain_size(node)).sum();
        let mut share = ((room - in_whole_sets) / (closed[ROOT] - in_whole_sets).max(0.0)).min(1.0);
        for margin in model.margins.iter().filter(|margin| margin.is_known()) {
            let in_closed = inside(margin.depth, closed);
            share = share.min(margin.size / in_closed);
            share = share.min((room - margin.size) / (closed[ROOT] - in_closed).max(0.0));
        }
        share.max(0.0)
    }

    /// The first step has the curvature of the stage before, which sends an empty region straight
    /// to its new, smaller size.
    fn run_stage(
        &self,
        sizes: &mut [f64],
        [mass_before, mass]: [f64; 2],
        tolerance: f64,
    ) -> Result<(), Error> {
        let per_leaf = |mass: f64| mass / self.model.leaves().len() as f64;
        self.step(sizes, per_leaf(mass), per_leaf(mass_before));
        for _ in 0..MAX_STEPS_A_STAGE {
            let gain = self.step(sizes, per_leaf(mass), per_leaf(mass));
            if gain <= tolerance {
                return Ok(());
            }
        }
        Err(Error::NoConvergence)
    }

    /// Takes one step, and returns its Newton decrement.
    fn step(&self, sizes: &mut [f64], pseudo_count: f64, pseudo_curvature: f64) -> f64 {
        let weights = |pseudo: f64| {
            let mut weights: Vec<f64> = self.terms.iter().map(|term| term.weight).collect();
            weights[self.model.leaves()].iter_mut().for_each(|weight| *weight += pseudo);
            weights
        };
        let mut curvatures = weights(pseudo_curvature);
        let mut weights = weights(pseudo_count);
        let moves = self.direction(sizes, &weights, &curvatures);

        let share_of = |change: f64, size: f64| if size > 0.0 { change / size } else { 0.0 };
        let mut shares: Vec<f64> =
            moves.iter().zip(&*sizes).map(|(&by, &size)| share_of(by, size)).collect();
        for margin in self.model.margins.iter().filter(|margin| !margin.is_known()) {
            shares.push(share_of(inside(margin.depth, &moves), inside(margin.depth, sizes)));
            weights.push(margin.term.weight * self.unit);
            curvatures.push(margin.term.weight * self.unit);
        }
        let decrement =
            curvatures.iter().zip(&shares).map(|(weight, share)| weight * share * share).sum();
        let steepest_fall = shares.iter().fold(0.0, |steepest: f64, share| steepest.max(-share));
        let length =
            line_search(&weights, 0.0, &shares, decrement, (TO_BOUNDARY / steepest_fall).min(1.0));
        for leaf in self.model.leaves() {
            sizes[leaf] += length * moves[leaf];
        }
        sum_up(sizes);
        decrement
    }

    fn direction(&self, sizes: &[f64], weights: &[f64], curvatures: &[f64]) -> Vec<f64> {
        let model = self.model;
        let mut pulls = vec![0.0; sizes.len()];
        let mut stiffness = vec![f64::INFINITY; sizes.len()];
        for node in (ROOT..sizes.len()).filter(|&node| sizes[node] > 0.0) {
            let is_pinned =
                model.certain_size(node).is_some() || (node == ROOT && self.universe.is_some());
            if !is_pinned {
                pulls[node] = weights[node] / sizes[node] - self.terms[node].exposure;
                stiffness[node] = curvatures[node] / sizes[node].powi(2);
            }
        }
        let mut shortfalls = Vec::new();
        for margin in &model.margins {
            let size = inside(margin.depth, sizes);
            if margin.is_known() {
                shortfalls.push(margin.size - size);
            } else {
                shortfalls.push(0.0);
                let slope =
                    margin.term.weight / size.max(f64::MIN_POSITIVE.sqrt()) - margin.term.exposure;
                pull_inside(margin.depth, slope * self.unit, &mut pulls);
            }
        }
        let system = System::new(&stiffness, &model.margins, |margin| match margin.is_known() {
            true => 0.0,
            false => inside(margin.depth, sizes).powi(2) / (margin.term.weight * self.unit),
        });
        system.solve(pulls, &shortfalls)
    }

    /// Sets to 0 the empty regions that fell with the barrier. A node of certain size keeps it.
    fn without_vanishing(&self, sizes: &[f64], before: &[f64]) -> Vec<f64> {
        let leaves = self.model.leaves();
        let mut clean = sizes.to_vec();
        for leaf in leaves.clone().skip(1) {
            if self.terms[leaf].weight == 0.0 && sizes[leaf] < VANISHING * before[leaf] {
                clean[leaf] = 0.0;
            }
        }
        sum_up(&mut clean);
        for leaf in leaves.clone() {
            let mut ancestors = (0..self.model.ways()).map(|up| leaf >> up);
            let pinned = ancestors.find(|&node| self.model.certain_size(node).is_some());
            if let Some(node) = pinned.filter(|&node| clean[node] > 0.0) {
                clean[leaf] *= sizes[node] / clean[node];
            }
        }
        sum_up(&mut clean);
        if self.universe.is_some() {
            clean[leaves.start] += (sizes[ROOT] - clean[ROOT]).max(0.0);
            sum_up(&mut clean);
        }
        clean
    }

    /// The largest error in a size that is known, as a share of it.
    fn violation(&self, sizes: &[f64]) -> f64 {
        let known = self.model.margins.iter().filter(|margin| margin.is_known());
        let of_margins = known.map(|margin| (inside(margin.depth, sizes), margin.size));
        let of_nodes = (ROOT..sizes.len())
            .filter_map(|node| Some((sizes[node], self.model.certain_size(node)?)));
        of_margins
            .chain(of_nodes)
            .map(|(found, size)| (found - size).abs() / size.max(1.0))
            .fold(0.0, f64::max)
    }
}
