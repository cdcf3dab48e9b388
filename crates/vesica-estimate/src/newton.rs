//! What the two solvers for tables share: the stages of the barrier, the line search, and the small
//! linear system of the margins.

use crate::MAX_WAYS;

/// A row for each set, and one for the universe.
pub(crate) const MAX_ROWS: usize = MAX_WAYS + 1;

/// The total of the pseudo-counts at each stage.
pub(crate) const MASSES: [f64; 4] = [3.0, 0.1, 3e-3, 1e-4];

pub(crate) const MAX_STEPS_A_STAGE: usize = 200;

/// Shortens the step until the likelihood is not falling steeply at its end.
///
/// The slope is `decrement` at the start, and its loss along the way needs no logarithm.
pub(crate) fn line_search(
    seen: &[f64],
    pseudo: f64,
    shares: &[f64],
    decrement: f64,
    longest: f64,
) -> f64 {
    let loss = |length: f64| {
        let cells = seen.iter().zip(shares);
        cells
            .map(|(seen, share)| (seen + pseudo) * length * share * share / (1.0 + length * share))
            .sum::<f64>()
    };
    let lengths = std::iter::successors(Some(longest), |length| Some(0.8 * length));
    lengths.take(60).find(|&length| loss(length) <= 1.6 * decrement).unwrap_or(0.0)
}

/// Solves a positive semi-definite system in place. A row that repeats earlier ones, as that of an
/// identical or empty set does, gets 0.
pub(crate) fn solve_symmetric(system: &mut [[f64; MAX_ROWS]], values: &mut [f64; MAX_ROWS]) {
    let (len, mut inverse_pivots) = (system.len(), [0.0; MAX_ROWS]);
    let diagonal: [f64; MAX_ROWS] =
        std::array::from_fn(|i| system.get(i).map_or(0.0, |row| row[i]));
    for i in 0..len {
        let pivot_row = system[i];
        if pivot_row[i] > 1e-14 * diagonal[i] {
            inverse_pivots[i] = 1.0 / pivot_row[i];
        }
        for below in i + 1..len {
            let factor = pivot_row[below] * inverse_pivots[i];
            (below..len).for_each(|j| system[below][j] -= factor * pivot_row[j]);
            values[below] -= factor * values[i];
        }
    }
    for i in (0..len).rev() {
        let known: f64 = (i + 1..len).map(|j| system[i][j] * values[j]).sum();
        values[i] = (values[i] - known) * inverse_pivots[i];
    }
}
