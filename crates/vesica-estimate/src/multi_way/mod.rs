//! Li and Church's estimators for any number of sets.
//!
//! A cell of the table is named by a pattern of bits: bit `i` says that it lies in set `i`.

mod constraints;
mod newton;

use constraints::Constraints;

use crate::{
    Confidence, Error, Estimate,
    error::{check_rate, check_sample, check_universe, require},
    estimate::ratio,
    interval::{SMALL_COUNT, marked},
};

/// The most sets whose whole table is solved. It has 2^m cells.
pub const MAX_WAYS: usize = 12;

/// A sample contingency table for up to [`MAX_WAYS`] sets of known sizes.
///
/// The estimate is the table that makes the sample likeliest, among those whose cells add up to
/// each margin and to the universe. It assumes that the sample is drawn at random. See Ping Li and
/// Kenneth W. Church, "A Sketch Algorithm for Estimating Two-Way and Multi-Way Associations",
/// Computational Linguistics 33(3), 2007.
///
/// ```
/// // Bit i of a cell's place says that it lies in set i.
/// let sample = vesica_estimate::MultiWay::new(&[60, 10, 10, 4, 10, 2, 2, 2], &[180, 180, 160], 1000)?;
/// let table = sample.solve()?;
/// assert!((table.in_all(0b001) - 180.0).abs() < 1e-3);
/// assert!(sample.intersection(Default::default())?.contains(20.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MultiWay {
    cells: Vec<f64>,
    margins: Vec<f64>,
    /// Without a universe, the elements outside every set are neither seen nor estimated.
    universe: Option<f64>,
    rate: f64,
}

/// The likeliest table that has the given margins.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    cells: Vec<f64>,
    constraints: Constraints,
    rate: f64,
}

impl MultiWay {
    /// A sample of a known universe. `cells[0]` counts the sampled elements outside every set.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless there are 1 to [`MAX_WAYS`] margins and a cell for each pattern
    /// of them, [`Error::SampleExceedsSize`] if a set's cells pass its margin, and
    /// [`Error::UniverseTooSmall`] if the sets cannot fit in it.
    pub fn new(cells: &[u64], margins: &[u64], universe: u64) -> Result<Self, Error> {
        let sampled = Self::check(cells, margins)?;
        let total = cells.iter().fold(0_u64, |total, &cell| total.saturating_add(cell));
        let needed = margins
            .iter()
            .zip(sampled)
            .map(|(margin, sampled)| margin.saturating_add(total - sampled));
        check_universe(needed.max().unwrap_or(total), universe)?;
        let rate = if universe == 0 { 1.0 } else { total as f64 / universe as f64 };
        Ok(Self {
            universe: Some(universe as f64),
            ..Self::unchecked(cells, to_floats(margins), rate)
        })
    }

    /// A sample that took each element with chance `rate`, from a universe of unknown size.
    /// `cells[0]` is ignored.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless there are 1 to [`MAX_WAYS`] margins and a cell for each pattern
    /// of them and `rate` is above 0 and at most 1. [`Error::SampleExceedsSize`] or
    /// [`Error::IncompleteSample`] if the counts do not fit the sizes.
    pub fn at_rate(cells: &[u64], margins: &[u64], rate: f64) -> Result<Self, Error> {
        check_rate(rate)?;
        for (sample, &size) in Self::check(cells, margins)?.into_iter().zip(margins) {
            crate::Size::Known(size).check(sample, rate)?;
        }
        Ok(Self::unchecked(cells, to_floats(margins), rate))
    }

    fn unchecked(cells: &[u64], margins: Vec<f64>, rate: f64) -> Self {
        Self { cells: to_floats(cells), margins, universe: None, rate }
    }

    /// Checks the shape, and returns each set's sampled elements.
    fn check(cells: &[u64], margins: &[u64]) -> Result<Vec<u64>, Error> {
        let ways = margins.len();
        require((1..=MAX_WAYS).contains(&ways), "the number of sets", "from 1 to 12", ways as f64)?;
        require(
            cells.len() == 1 << ways,
            "the number of cells",
            "2 to the number of sets",
            cells.len() as f64,
        )?;
        let sampled = |set: usize| {
            let inside = cells.iter().enumerate().filter(|(pattern, _)| pattern >> set & 1 == 1);
            let sample = inside.fold(0_u64, |sum, (_, &cell)| sum.saturating_add(cell));
            check_sample(sample, margins[set]).map(|()| sample)
        };
        (0..ways).map(sampled).collect()
    }

    /// The table that independent sets would have, if the universe is known.
    pub fn independence(&self) -> Option<Vec<f64>> {
        self.universe.map(|universe| independent_table(&self.margins, universe))
    }

    /// Each sampled cell scaled up, whatever the margins.
    pub fn margin_free(&self) -> Vec<f64> {
        self.cells.iter().map(|cell| if self.rate > 0.0 { cell / self.rate } else { 0.0 }).collect()
    }

    /// The same sample with one more element in each cell that has room for it.
    ///
    /// This trades a little bias for less error where many cells are empty.
    ///
    /// ```
    /// let sample = vesica_estimate::MultiWay::new(&[6, 1, 1, 0], &[100, 100], 1000)?;
    /// assert!(sample.solve()?.in_all(0b11) < sample.smoothed().solve()?.in_all(0b11));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn smoothed(&self) -> Self {
        let mut smoothed = self.clone();
        if self.rate >= 1.0 {
            return smoothed;
        }
        let mut sampled = self.cells.clone();
        constraints::sum_supersets(&mut sampled);
        // For each set, the elements outside it and inside it that the sample has not seen.
        let unseen = |(set, &margin): (usize, &f64)| {
            let inside = sampled[1 << set];
            let outside = self.universe.map_or(f64::INFINITY, |universe| universe - margin);
            [outside - (sampled[0] - inside), margin - inside]
        };
        let mut room: Vec<[f64; 2]> = self.margins.iter().enumerate().map(unseen).collect();
        for pattern in usize::from(self.universe.is_none())..self.cells.len() {
            let side = |set: usize| pattern >> set & 1;
            if room.iter().enumerate().all(|(set, room)| room[side(set)] >= 1.0) {
                room.iter_mut().enumerate().for_each(|(set, room)| room[side(set)] -= 1.0);
                smoothed.cells[pattern] += 1.0;
            }
        }
        if let Some(universe) = self.universe {
            smoothed.rate = smoothed.cells.iter().sum::<f64>() / universe;
        }
        smoothed
    }

    /// The table that makes the sample likeliest among those with the right margins.
    ///
    /// # Errors
    ///
    /// [`Error::NoConvergence`] if Newton's method fails.
    pub fn solve(&self) -> Result<Table, Error> {
        let constraints = Constraints::new(&self.margins, self.universe);
        let cells = if self.rate >= 1.0 {
            self.cells.clone()
        } else {
            newton::maximise(self, &constraints)?
        };
        Ok(Table { cells, constraints, rate: self.rate })
    }

    /// The elements that lie in every set, by maximum likelihood, with an interval.
    ///
    /// # Errors
    ///
    /// Those of [`MultiWay::solve`].
    pub fn intersection(&self, confidence: Confidence) -> Result<Estimate, Error> {
        let all = self.cells.len() - 1;
        let hits = self.cells[all];
        let ways = self.margins.len();
        let sampled = |set: usize| {
            (0..=all)
                .filter(|pattern| pattern >> set & 1 == 1)
                .map(|pattern| self.cells[pattern])
                .sum::<f64>()
        };
        let most = (0..ways)
            .map(|set| self.margins[set] - sampled(set) + hits)
            .fold(f64::INFINITY, f64::min);
        let outside = |universe| self.margins.iter().map(|margin| universe - margin).sum::<f64>();
        let least = self.universe.map_or(hits, |universe| hits.max(universe - outside(universe)));
        if least >= most {
            return Ok(Estimate::exact(most));
        }
        let table = self.solve()?;
        let value = table.cells[all].clamp(least, most);
        let smallest =
            (0..ways).min_by(|&a, &b| self.margins[a].total_cmp(&self.margins[b])).unwrap_or(0);
        let by_share =
            marked(hits as u64, sampled(smallest) as u64, self.margins[smallest], confidence);

        // The normal interval needs every count that it leans on to be large.
        let half_width = confidence.z() * table.covariance(all, all).max(0.0).sqrt();
        let is_normal = hits.min(sampled(smallest) - hits) >= 2.0 * SMALL_COUNT as f64
            && half_width >= 0.5 * (by_share.high - by_share.value);
        let skew = confidence.z().powi(2) / 2.0 / self.rate;
        let interval = if is_normal {
            Estimate::between(
                value,
                value - half_width - skew / 2.0,
                value + half_width + skew / 2.0,
            )
        } else {
            by_share.centred_on(value)
        };
        Ok(interval.within(least, most))
    }
}

impl Table {
    /// The estimate of each cell.
    pub fn cells(&self) -> &[f64] {
        &self.cells
    }

    /// The elements that lie in all the sets of `pattern`, whatever other sets they lie in.
    pub fn in_all(&self, pattern: usize) -> f64 {
        let cells = self.cells.iter().enumerate();
        cells.filter(|(cell, _)| cell & pattern == pattern).map(|(_, cell)| cell).sum()
    }

    /// The covariance of two cells' estimates, for a large sample.
    ///
    /// # Panics
    ///
    /// If the table has no such cell.
    pub fn covariance(&self, a: usize, b: usize) -> f64 {
        self.covariance_row(a)[b]
    }

    /// The covariance of every pair of cells, row by row.
    pub fn covariance_matrix(&self) -> Vec<Vec<f64>> {
        (0..self.cells.len()).map(|cell| self.covariance_row(cell)).collect()
    }

    /// A row of (1 / rate - 1) (W - W A' (A W A')⁻¹ A W), where W holds the cells on its diagonal.
    fn covariance_row(&self, cell: usize) -> Vec<f64> {
        let mut row = vec![0.0; self.cells.len()];
        row[cell] = 1.0;
        self.constraints.project(&self.cells, &mut row, None, &mut vec![0.0; self.cells.len()]);
        let scale = 1.0 / self.rate.max(1e-20) - 1.0;
        row.iter().map(|value| value * scale).collect()
    }
}

fn independent_table(margins: &[f64], universe: f64) -> Vec<f64> {
    let mut table = Vec::with_capacity(1 << margins.len());
    table.push(universe);
    for &margin in margins {
        for outside in 0..table.len() {
            table.push(table[outside] * ratio(margin, universe));
            table[outside] *= ratio(universe - margin, universe);
        }
    }
    table
}

fn to_floats(counts: &[u64]) -> Vec<f64> {
    counts.iter().map(|&count| count as f64).collect()
}
