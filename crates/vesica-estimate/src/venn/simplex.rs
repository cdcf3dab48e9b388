//! The most elements that some regions can hold, given the sizes of the sets: a linear programme.
//!
//! There is a row for each set and one for the universe, and a column for each pattern of sets. So
//! the basis is tiny, and the price of every column is a sum over its bits.

use crate::newton::MAX_ROWS;

/// The bound holds after any number of pivots, so a cycle only leaves it looser than it could be.
const MAX_PIVOTS: usize = 100;

/// The inverse of a basis of zeros and ones has no true entry as small as this.
const ZERO: f64 = 1e-9;

/// The greatest sum of `gains[pattern] * elements[pattern]`, over all tables of `universe` elements
/// whose sets have these `sizes`. No size is above `universe`.
pub(super) fn maximum(gains: &[f64], sizes: &[f64], universe: f64) -> f64 {
    let mut basis = Basis::of_nested_sets(sizes, universe);
    let mut profits = vec![0.0; gains.len()];
    let mut pivots = 0;
    loop {
        let prices = basis.prices(gains);
        profits[0] = -prices[sizes.len()];
        for pattern in 1..gains.len() {
            profits[pattern] =
                profits[pattern & (pattern - 1)] - prices[pattern.trailing_zeros() as usize];
        }
        let mut entering = 0;
        let mut best = f64::NEG_INFINITY;
        for (pattern, (profit, gain)) in profits.iter().zip(gains).enumerate() {
            if profit + gain > best {
                entering = pattern;
                best = profit + gain;
            }
        }
        let reached: f64 = basis.rows.iter().map(|row| gains[row.pattern] * row.elements).sum();
        if best <= ZERO {
            return reached;
        } else if pivots == MAX_PIVOTS || !basis.pivot(entering) {
            return reached + best * universe;
        }
        pivots += 1;
    }
}

struct Basis {
    rows: Vec<Row>,
}

/// One region that may hold elements, with its row of the basis's inverse.
#[derive(Clone, Copy)]
struct Row {
    pattern: usize,
    elements: f64,
    /// An entry for each set, and then for the universe.
    inverse: [f64; MAX_ROWS],
}

impl Basis {
    /// The table in which each set lies within the next larger, which fits any sizes.
    fn of_nested_sets(sizes: &[f64], universe: f64) -> Self {
        let totals = [sizes, &[universe]].concat();
        let mut descending: Vec<usize> = (0..sizes.len()).collect();
        descending.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        descending.insert(0, sizes.len());

        let mut pattern = 0;
        let mut rows = Vec::new();
        for (place, &outer) in descending.iter().enumerate() {
            let mut row = Row { pattern, elements: totals[outer], inverse: [0.0; MAX_ROWS] };
            row.inverse[outer] = 1.0;
            if let Some(&inner) = descending.get(place + 1) {
                row.elements -= totals[inner];
                row.inverse[inner] = -1.0;
                pattern |= 1 << inner;
            }
            rows.push(row);
        }
        Self { rows }
    }

    /// What one more element of each set, and of the universe, would add to the sum.
    fn prices(&self, gains: &[f64]) -> [f64; MAX_ROWS] {
        std::array::from_fn(|total| {
            self.rows.iter().map(|row| gains[row.pattern] * row.inverse[total]).sum()
        })
    }

    /// Moves elements into the region `entering` until another is empty. False if none would be.
    fn pivot(&mut self, entering: usize) -> bool {
        let sets = self.rows.len() - 1;
        let loss = |row: &Row| {
            let of_sets = (0..sets).filter(|set| entering >> set & 1 == 1);
            row.inverse[sets] + of_sets.map(|set| row.inverse[set]).sum::<f64>()
        };
        let losses: Vec<f64> = self.rows.iter().map(loss).collect();
        let room = |place: usize| self.rows[place].elements / losses[place];
        let shrinking = (0..=sets).filter(|&place| losses[place] > ZERO);
        let Some(leaving) = shrinking.min_by(|&a, &b| room(a).total_cmp(&room(b))) else {
            return false;
        };
        let entered = Row {
            pattern: entering,
            elements: room(leaving),
            inverse: self.rows[leaving].inverse.map(|entry| entry / losses[leaving]),
        };
        for (row, loss) in self.rows.iter_mut().zip(losses) {
            row.elements -= loss * entered.elements;
            row.inverse.iter_mut().zip(entered.inverse).for_each(|(entry, by)| *entry -= loss * by);
        }
        self.rows[leaving] = entered;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every way to put a few elements into the regions of three sets.
    #[test]
    fn the_maximum_bounds_every_table_and_is_within_one_of_the_best() {
        const ELEMENTS: u32 = 4;
        for wanted in 0..256 {
            let gains: Vec<f64> = (0..8).map(|pattern| f64::from(wanted >> pattern & 1)).collect();
            let mut best = std::collections::BTreeMap::new();
            for table in 0..8_usize.pow(ELEMENTS) {
                let patterns = || (0..ELEMENTS).map(|element| table >> (3 * element) & 7);
                let sizes = [0, 1, 2]
                    .map(|set| patterns().filter(|pattern| pattern >> set & 1 == 1).count());
                let sum: f64 = patterns().map(|pattern| gains[pattern]).sum();
                best.entry(sizes).and_modify(|best| *best = sum.max(*best)).or_insert(sum);
            }
            for (sizes, best) in best {
                let found = maximum(&gains, &sizes.map(|size| size as f64), ELEMENTS.into());
                assert!(best - ZERO <= found && found <= best + 1.0, "{wanted} {sizes:?}: {found}");
            }
        }
    }
}
