//! Sharing a number of sketch entries among sets.

use std::collections::{BTreeMap, VecDeque};

use crate::{Error, error::require, estimate::ratio};

/// A total of entries, and limits on each set's part. No set gets more entries than elements.
///
/// The equations are those of Ping Li and Kenneth W. Church, "A Sketch Algorithm for Estimating
/// Two-Way and Multi-Way Associations", Computational Linguistics 33(3), 2007.
///
/// ```
/// let allowance = vesica_estimate::sizing::Allowance::new(300, 10, 1000)?;
/// assert_eq!(allowance.proportional(&[1000, 2000])?, [100, 200]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowance {
    total: u64,
    least: u64,
    most: u64,
}

impl Allowance {
    /// `total` entries, of which each set gets from `least` to `most`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if `least` is above `most`.
    pub fn new(total: u64, least: u64, most: u64) -> Result<Self, Error> {
        require(least <= most, "the lower limit", "at most the upper", least as f64)?;
        Ok(Self { total, least, most })
    }

    /// One sampling rate for all, as far as the limits allow (Li and Church's equation 45).
    ///
    /// # Errors
    ///
    /// [`Error::BudgetTooSmall`] if the total cannot give every set its least part.
    pub fn proportional(&self, sizes: &[u64]) -> Result<Vec<u64>, Error> {
        self.share(sizes, [0.0, 1.0], |groups, rate| {
            groups.iter().map(|group| rate.clamp(group.low, group.high)).collect()
        })
    }

    /// The parts that leave the fewest entries unused over all pairs of sets (their equation 46).
    ///
    /// A pair is compared at the lower of its two rates, so whatever the other keeps beyond that
    /// is waste.
    ///
    /// # Errors
    ///
    /// [`Error::BudgetTooSmall`] if the total cannot give every set its least part.
    pub fn least_waste(&self, sizes: &[u64]) -> Result<Vec<u64>, Error> {
        let reach = sizes.len() as f64 + sizes.iter().map(|&size| size as f64).sum::<f64>();
        self.share(sizes, [-reach, reach], rates_at_price)
    }

    /// Bisects a parameter that raises the rates, until they spend the total.
    fn share(
        &self,
        sizes: &[u64],
        mut ends: [f64; 2],
        rates_at: impl Fn(&[Group], f64) -> Vec<f64>,
    ) -> Result<Vec<u64>, Error> {
        let needed =
            sizes.iter().fold(0_u64, |sum, &size| sum.saturating_add(size.min(self.least)));
        if needed > self.total {
            return Err(Error::BudgetTooSmall { needed, total: self.total });
        }
        let mut sets_by_size = BTreeMap::<u64, f64>::new();
        sizes
            .iter()
            .filter(|&&size| size > 0)
            .for_each(|&size| *sets_by_size.entry(size).or_default() += 1.0);
        let group = |(&size, &sets): (&u64, &f64)| {
            let rate = |limit: u64| limit.min(size) as f64 / size as f64;
            Group {
                sets,
                elements: sets * size as f64,
                low: rate(self.least),
                high: rate(self.most),
            }
        };
        let groups: Vec<Group> = sets_by_size.iter().map(group).collect();
        let spent = |rates: &[f64]| {
            groups.iter().zip(rates).map(|(group, rate)| group.elements * rate).sum::<f64>()
        };
        for _ in 0..100 {
            let middle = ends[0].midpoint(ends[1]);
            ends[usize::from(spent(&rates_at(&groups, middle)) > self.total as f64)] = middle;
        }

        // The rates may jump across the total, and then any blend of the two sides is as good.
        let [under, over] = ends.map(|end| rates_at(&groups, end));
        let blend = ratio(self.total as f64 - spent(&under), spent(&over) - spent(&under));
        let rates = under.iter().zip(over).map(|(under, over)| under + blend * (over - under));
        let parts: BTreeMap<u64, u64> = sets_by_size
            .keys()
            .zip(rates)
            .map(|(&size, rate)| {
                (
                    size,
                    ((rate * size as f64 + 1e-9) as u64)
                        .clamp(size.min(self.least), size.min(self.most)),
                )
            })
            .collect();
        Ok(sizes.iter().map(|size| parts.get(size).copied().unwrap_or(0)).collect())
    }
}

/// The sets of one size, with the limits on their rate. Both limits fall as the size grows.
struct Group {
    sets: f64,
    elements: f64,
    low: f64,
    high: f64,
}

/// The rates that minimise the waste less `price` times the entries spent.
///
/// Slice the rates by level. The sets above a level are always the smallest few, and their waste
/// there is their elements times the number of the other sets. So each level independently takes
/// the cheapest number of groups that the limits allow, found with a sliding minimum.
fn rates_at_price(groups: &[Group], price: f64) -> Vec<f64> {
    let mut others = groups.iter().map(|group| group.sets).sum::<f64>();
    let mut elements = 0.0;
    let mut costs = vec![0.0];
    for group in groups {
        (others, elements) = (others - group.sets, elements + group.elements);
        costs.push(elements * (others - price));
    }

    let mut levels: Vec<f64> = groups.iter().flat_map(|group| [group.low, group.high]).collect();
    levels.sort_by(|a, b| b.total_cmp(a));
    let mut rates = Vec::new();
    let mut window = VecDeque::from([0]);
    let mut forced = 0;
    let mut allowed = 0;
    for level in levels {
        while groups.get(allowed).is_some_and(|group| group.high >= level) {
            allowed += 1;
            while window.back().is_some_and(|&count| costs[count] > costs[allowed]) {
                window.pop_back();
            }
            window.push_back(allowed);
        }
        while groups.get(forced).is_some_and(|group| group.low >= level) {
            forced += 1;
        }
        while window.front().is_some_and(|&count| count < forced) {
            window.pop_front();
        }
        rates.resize(rates.len().max(window[0]), level);
    }
    rates
}
