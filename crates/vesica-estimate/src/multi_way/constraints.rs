//! The margins as linear constraints `A x = b` on the table, and projection onto them.
//!
//! Each row of A sums the cells whose pattern includes a given one. Every product with A is
//! therefore a sum over subsets or supersets, and A is never written out.

use crate::newton::{MAX_ROWS, solve_symmetric};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Constraints {
    /// Each row's pattern and total. The row for the universe has the empty pattern.
    rows: Vec<(usize, f64)>,
}

impl Constraints {
    pub(super) fn new(margins: &[f64], universe: Option<f64>) -> Self {
        let sets = margins.iter().enumerate().map(|(set, &margin)| (1 << set, margin));
        Self { rows: sets.chain(universe.map(|universe| (0, universe))).collect() }
    }

    /// Turns the gradient g into the step W (g - A'v), with v chosen to keep the margins.
    ///
    /// If `current` is given, the step also undoes that table's rounding drift from the margins.
    pub(super) fn project(
        &self,
        weights: &[f64],
        gradient: &mut [f64],
        current: Option<&[f64]>,
        scratch: &mut [f64],
    ) {
        let (rows, mut system, mut multipliers) =
            (&self.rows, [[0.0; MAX_ROWS]; MAX_ROWS], [0.0; MAX_ROWS]);
        scratch.copy_from_slice(weights);
        sum_supersets(scratch);
        for (row, (a, _)) in system.iter_mut().zip(rows) {
            row.iter_mut().zip(rows).for_each(|(entry, (b, _))| *entry = scratch[a | b]);
        }
        for (cell, sum) in scratch.iter_mut().enumerate() {
            *sum = weights[cell] * gradient[cell] + current.map_or(0.0, |current| current[cell]);
        }
        sum_supersets(scratch);
        for (multiplier, &(pattern, total)) in multipliers.iter_mut().zip(rows) {
            *multiplier = scratch[pattern] - current.map_or(0.0, |_| total);
        }
        solve_symmetric(&mut system[..rows.len()], &mut multipliers);

        scratch[0] = rows.iter().position(|row| row.0 == 0).map_or(0.0, |row| multipliers[row]);
        for cell in 1..scratch.len() {
            scratch[cell] =
                scratch[cell & (cell - 1)] + multipliers[cell.trailing_zeros() as usize];
        }
        for ((step, weight), pull) in gradient.iter_mut().zip(weights).zip(scratch) {
            *step = weight * (*step - *pull);
        }
    }

    /// The largest error in any margin, as a share of that margin.
    pub(super) fn violation(&self, table: &[f64]) -> f64 {
        let mut sums = table.to_vec();
        sum_supersets(&mut sums);
        self.rows
            .iter()
            .map(|&(pattern, total)| (sums[pattern] - total).abs() / total.max(1.0))
            .fold(0.0, f64::max)
    }
}

/// Replaces each cell by the sum of the cells whose patterns include its own.
pub(super) fn sum_supersets(cells: &mut [f64]) {
    for bit in 0..cells.len().trailing_zeros() {
        for pair in cells.chunks_exact_mut(2 << bit) {
            let (without, with) = pair.split_at_mut(1 << bit);
            without.iter_mut().zip(with).for_each(|(without, with)| *without += *with);
        }
    }
}
