//! Equality-constrained Newton for the m-way likelihood.
//!
//! The log-likelihood is the sum of `seen ln x - rate x` over the cells, so its Hessian is
//! diagonal. It is 0 for a cell that the sample missed, so every cell gets a pseudo-count. Their
//! total starts large, which keeps the first steps off the boundary, and shrinks to a fixed mass.

use super::{
    MultiWay,
    constraints::{Constraints, sum_supersets},
    independent_table,
};
use crate::{
    Error,
    newton::{MASSES, MAX_STEPS_A_STAGE, line_search},
};

pub(super) fn maximise(sample: &MultiWay, constraints: &Constraints) -> Result<Vec<f64>, Error> {
    let mut table = feasible_start(sample);
    let len = table.len();
    let (mut weights, mut step, mut scratch) = (vec![0.0; len], vec![0.0; len], vec![0.0; len]);
    // In a known universe the second term is constant, and leaving it out loses less to rounding.
    let rate = if sample.universe.is_some() { 0.0 } else { sample.rate };
    let has_empty_cells = (0..len).any(|cell| table[cell] > 0.0 && sample.cells[cell] == 0.0);
    let masses = if has_empty_cells { &MASSES[..] } else { &[0.0] };

    for (stage, &mass) in masses.iter().enumerate() {
        let pseudo = mass / len as f64;
        let tolerance = if stage + 1 < masses.len() { 0.1 * mass } else { 1e-9 };
        let mut steps = 0..MAX_STEPS_A_STAGE;
        loop {
            let index = steps.next().ok_or(Error::NoConvergence)?;
            // The last stage's curvature sends an empty cell straight to its new, smaller value.
            let curvature =
                if index == 0 && stage > 0 { masses[stage - 1] / len as f64 } else { pseudo };
            for (cell, (&x, &seen)) in table.iter().zip(&sample.cells).enumerate() {
                (weights[cell], step[cell]) = if x > 0.0 {
                    (x * x / (seen + curvature), (seen + pseudo) / x - rate)
                } else {
                    (0.0, 0.0)
                };
            }
            constraints.project(&weights, &mut step, Some(&table), &mut scratch);

            // From here on, `scratch` holds each cell's step as a share of the cell.
            let mut decrement = 0.0;
            let mut steepest_fall = 0.0_f64;
            for (cell, share) in scratch.iter_mut().enumerate() {
                *share = if table[cell] > 0.0 { step[cell] / table[cell] } else { 0.0 };
                decrement += (sample.cells[cell] + curvature) * *share * *share;
                steepest_fall = steepest_fall.max(-*share);
            }
            if !decrement.is_finite() {
                return Err(Error::NoConvergence);
            }
            let length = line_search(
                &sample.cells,
                pseudo,
                &scratch,
                decrement,
                (0.99 / steepest_fall).min(1.0),
            );
            table.iter_mut().zip(&step).for_each(|(x, step)| *x += length * step);
            if decrement <= tolerance && curvature == pseudo {
                break;
            }
        }
    }
    if constraints.violation(&table) < 1e-4 { Ok(table) } else { Err(Error::NoConvergence) }
}

/// As much of the scaled-up sample as the margins allow, plus independent sets that make up the
/// rest. Every cell that can be positive is.
fn feasible_start(sample: &MultiWay) -> Vec<f64> {
    let mut sampled = sample.cells.clone();
    sum_supersets(&mut sampled);
    let mut scale = 1.0 / sample.rate.max(1e-20);
    for (set, &margin) in sample.margins.iter().enumerate() {
        let inside = sampled[1 << set];
        // `min` passes over the NaN of 0 / 0.
        scale = scale.min(margin / inside);
        scale = sample
            .universe
            .map_or(scale, |universe| scale.min((universe - margin) / (sampled[0] - inside)));
    }
    scale *= 0.95;

    let rest: Vec<f64> = sample
        .margins
        .iter()
        .enumerate()
        .map(|(set, margin)| margin - scale * sampled[1 << set])
        .collect();
    let room =
        sample.universe.map_or(1.25 * rest.iter().copied().fold(0.0, f64::max), |universe| {
            universe - scale * sampled[0]
        });
    let mut table = independent_table(&rest, room);
    table.iter_mut().zip(&sample.cells).for_each(|(x, seen)| *x += scale * seen);
    if sample.universe.is_none() {
        table[0] = 0.0;
    }
    table
}
