//! Solving with the curvature of the likelihood, which serves both Newton's steps and the covariance.
//!
//! The tree's part takes one pass up and one down. The few margins are added by Woodbury's identity.

use super::model::{Margin, ROOT, inside, nodes_at};
use crate::newton::{MAX_ROWS, solve_symmetric};

#[derive(Clone, Debug)]
pub(super) struct System {
    /// How far each node gives under a unit of pull, with all that lies below it.
    give: Vec<f64>,
    margin_depths: Vec<usize>,
    /// How far each margin moves under a pull on each other.
    between_margins: [[f64; MAX_ROWS]; MAX_ROWS],
}

impl System {
    /// `stiffness` is each node's own curvature, which is infinite if the node cannot move.
    /// `margin_give` is the reciprocal of a margin's.
    pub(super) fn new(
        stiffness: &[f64],
        margins: &[Margin],
        margin_give: impl Fn(&Margin) -> f64,
    ) -> Self {
        let mut give: Vec<f64> = stiffness.iter().map(|stiffness| 1.0 / stiffness).collect();
        for node in (ROOT..give.len() / 2).rev() {
            give[node] = 1.0 / (stiffness[node] + 1.0 / (give[2 * node] + give[2 * node + 1]));
        }
        let margin_depths = margins.iter().map(|margin| margin.depth).collect();
        let mut system = Self { give, margin_depths, between_margins: [[0.0; MAX_ROWS]; MAX_ROWS] };
        for (row, margin) in margins.iter().enumerate() {
            let mut pulls = vec![0.0; stiffness.len()];
            pull_inside(margin.depth, 1.0, &mut pulls);
            let moves = system.solve_tree(pulls);
            for (column, other) in margins.iter().enumerate() {
                system.between_margins[row][column] = inside(other.depth, &moves);
            }
            system.between_margins[row][row] += margin_give(margin);
        }
        system
    }

    /// How far each node moves under these pulls, if the margins are to move by their `shortfalls`.
    pub(super) fn solve(&self, mut pulls: Vec<f64>, shortfalls: &[f64]) -> Vec<f64> {
        let rows = self.margin_depths.len();
        if rows > 0 {
            let unchecked = self.solve_tree(pulls.clone());
            let mut reactions = [0.0; MAX_ROWS];
            for (row, &depth) in self.margin_depths.iter().enumerate() {
                reactions[row] = inside(depth, &unchecked) - shortfalls.get(row).unwrap_or(&0.0);
            }
            let mut between_margins = self.between_margins;
            solve_symmetric(&mut between_margins[..rows], &mut reactions);
            for (&depth, reaction) in self.margin_depths.iter().zip(reactions) {
                pull_inside(depth, -reaction, &mut pulls);
            }
        }
        self.solve_tree(pulls)
    }

    /// Each node's pull becomes its move, in place.
    fn solve_tree(&self, mut values: Vec<f64>) -> Vec<f64> {
        let inner_nodes = ROOT..values.len() / 2;
        for node in inner_nodes.clone().rev() {
            let [outside, inside] = self.shares_of_give(node);
            values[node] += outside * values[2 * node] + inside * values[2 * node + 1];
        }
        values[ROOT] *= self.give[ROOT];
        for node in inner_nodes {
            let [outside, inside] = self.shares_of_give(node);
            let inward =
                outside * self.give[2 * node + 1] * (values[2 * node + 1] - values[2 * node]);
            values[2 * node] = outside * values[node] - inward;
            values[2 * node + 1] = inside * values[node] + inward;
        }
        values
    }

    fn shares_of_give(&self, node: usize) -> [f64; 2] {
        let children = [self.give[2 * node], self.give[2 * node + 1]];
        let total = children[0] + children[1];
        if total > 0.0 { children.map(|give| give / total) } else { [0.0; 2] }
    }
}

/// Adds a pull on all that lies inside the set of this depth.
pub(super) fn pull_inside(depth: usize, pull: f64, pulls: &mut [f64]) {
    pulls[nodes_at(depth)].iter_mut().skip(1).step_by(2).for_each(|sum| *sum += pull);
}
