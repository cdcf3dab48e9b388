//! Frequent itemsets, and the rules that follow from them.

mod apriori;
mod closed;
mod depth_first;
mod matrix;
#[cfg(feature = "input")]
mod names;
mod required;
mod rules;

use std::{ops::ControlFlow, str::FromStr};

pub use rules::Rule;
use vesica_hash::ParseError;
use vesica_index::Threshold;

use crate::Error;

/// How many baskets an itemset must be in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Support {
    /// This many.
    Count(u64),
    /// This share of them.
    Share(Threshold),
}

const BAD_SUPPORT: &str =
    "the support must be a count of 1 or more, or a share above 0 and up to 100%";

impl Support {
    fn checked(self) -> Result<Self, Error> {
        match self {
            Self::Count(1..) => Ok(self),
            Self::Share(share) if share.is_share() && share.value() > 0.0 => Ok(self),
            _ => Err(Error::Invalid(BAD_SUPPORT)),
        }
    }
}

/// Reads a count (`20`), a fraction (`0.28`) or a percentage (`28%`).
impl FromStr for Support {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let support = text.parse().map(Self::Count).or_else(|_| text.parse().map(Self::Share));
        support.ok().and_then(|support| support.checked().ok()).ok_or(ParseError::new(BAD_SUPPORT))
    }
}

/// How itemsets are found. All give the same itemsets, in different orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Level by level on an inverted index, pruned by cardinality filters. It holds one level.
    Apriori,
    /// Depth first on bit sets. Its memory does not grow with the number of results.
    DepthFirst,
    /// Apriori without the filters. It is here to be compared with.
    PlainApriori,
}

impl FromStr for Algorithm {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        match name {
            "apriori" => Ok(Self::Apriori),
            "depth-first" => Ok(Self::DepthFirst),
            _ => Err(ParseError::new("the choices are apriori and depth-first")),
        }
    }
}

/// Which of the frequent itemsets are wanted. [`Miner::select`] has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// Every one.
    #[default]
    All,
    /// Those that no larger itemset of the same support holds. The rest, and their supports, follow.
    Closed,
    /// Those that no larger frequent itemset holds.
    Maximal,
}

/// Baskets, reduced to their frequent items, which are ranked from the most frequent down.
#[derive(Clone, Debug)]
pub struct Miner {
    min_support: u64,
    max_size: usize,
    algorithm: Option<Algorithm>,
    selection: Selection,
    /// The caller's items that every itemset must hold.
    required: Vec<u32>,
    min_lift: Option<Threshold>,
    /// The caller's item for each rank.
    items: Vec<u32>,
    /// For each rank, the baskets that hold it, ascending.
    postings: Vec<Vec<u32>>,
    /// The ranks of each basket, ascending, back to back.
    ranks: Vec<u32>,
    starts: Vec<usize>,
}

/// Takes a family of itemsets of one support: the given ranks, with any of the optional ones.
type Families<'a, B> = &'a mut dyn FnMut(&[u32], &[u32], u64) -> ControlFlow<B>;

impl Miner {
    /// Items are small numbers, such as places in a list of names. They may repeat within a basket.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the support is 0 or above 100%, there are 2^32 baskets, or the items
    /// are numbered far more sparsely than they occur.
    pub fn new(baskets: &[impl AsRef<[u32]>], support: Support) -> Result<Self, Error> {
        let len = u32::try_from(baskets.len())
            .map_err(|_| Error::Invalid("the limit of 2^32 baskets is passed"))?;
        let min_support = match support.checked()? {
            Support::Count(count) => count,
            Support::Share(share) => share.least_of(len.into()).max(1),
        };
        let numbered = || (0..len).zip(baskets.iter().map(AsRef::as_ref));
        let item_limit =
            numbered().flat_map(|(_, basket)| basket).max().map_or(0, |&last| last as usize + 1);
        let occurrences: usize = numbered().map(|(_, basket)| basket.len()).sum();
        if item_limit > occurrences.max(1 << 24) {
            return Err(Error::Invalid("the items are numbered too sparsely; number them from 0"));
        }
        let mut tallies = vec![(0_u32, u32::MAX); item_limit];
        for (id, basket) in numbered() {
            for &item in basket {
                let (count, last) = &mut tallies[item as usize];
                *count += u32::from(std::mem::replace(last, id) != id);
            }
        }
        let mut items: Vec<u32> = (0..item_limit)
            .filter(|&item| u64::from(tallies[item].0) >= min_support)
            .map(|item| item as u32)
            .collect();
        items.sort_by_key(|&item| std::cmp::Reverse(tallies[item as usize].0));
        let mut rank_of = vec![u32::MAX; item_limit];
        (0..).zip(&items).for_each(|(rank, &item)| rank_of[item as usize] = rank);

        // Inverting twice sorts every basket without a comparison.
        let mut postings: Vec<Vec<u32>> = items
            .iter()
            .map(|&item| Vec::with_capacity(tallies[item as usize].0 as usize))
            .collect();
        let mut starts = vec![0; baskets.len() + 1];
        for (id, basket) in numbered() {
            let mut end = starts[id as usize];
            for &item in basket {
                if let Some(list) = postings
                    .get_mut(rank_of[item as usize] as usize)
                    .filter(|list| list.last() != Some(&id))
                {
                    list.push(id);
                    end += 1;
                }
            }
            starts[id as usize + 1] = end;
        }
        let (mut ranks, mut next) = (vec![0; starts[baskets.len()]], starts.clone());
        for (rank, list) in (0..).zip(&postings) {
            for &id in list {
                ranks[next[id as usize]] = rank;
                next[id as usize] += 1;
            }
        }
        Ok(Self {
            min_support,
            max_size: usize::MAX,
            algorithm: None,
            selection: Selection::All,
            required: Vec::new(),
            min_lift: None,
            items,
            postings,
            ranks,
            starts,
        })
    }

    /// Leaves out itemsets of more than `max_size` items.
    #[must_use]
    pub fn max_size(self, max_size: usize) -> Self {
        Self { max_size, ..self }
    }

    /// Uses this algorithm, instead of the one that should be quicker.
    #[must_use]
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm: Some(algorithm), ..self }
    }

    /// Finds only closed or maximal itemsets, directly, whatever the algorithm. A limit on the size
    /// leaves out the larger of those, and makes no other itemset closed or maximal.
    ///
    /// ```
    /// use vesica_apps::itemsets::{Miner, Selection, Support};
    ///
    /// let miner = Miner::new(&[&[0, 1, 2][..], &[0, 1, 2], &[0, 3], &[3]], Support::Count(2))?;
    /// assert_eq!(miner.count()?, 8);
    /// assert_eq!(miner.clone().select(Selection::Closed).count()?, 3);
    /// assert_eq!(miner.select(Selection::Maximal).with([1]).count()?, 1);
    /// # Ok::<(), vesica_apps::Error>(())
    /// ```
    #[must_use]
    pub fn select(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Searches only the itemsets that hold all of `items`. [`Miner::select`] has an example.
    #[must_use]
    pub fn with(mut self, items: impl IntoIterator<Item = u32>) -> Self {
        self.required.extend(items);
        self
    }

    /// Leaves out the rules whose lift is less.
    #[must_use]
    pub fn min_lift(self, least: Threshold) -> Self {
        Self { min_lift: Some(least), ..self }
    }

    /// Streams each frequent, non-empty itemset with its support, until `visit` fails.
    ///
    /// # Errors
    ///
    /// The first error of `visit`.
    pub fn for_each<E>(
        &self,
        mut visit: impl FnMut(&[u32], u64) -> Result<(), E>,
    ) -> Result<(), E> {
        self.for_each_as(|rank| self.items[rank as usize], &mut visit)
    }

    /// The number of frequent, non-empty itemsets. Those that differ only in items which every one
    /// of their baskets holds are counted without being listed.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the number does not fit 128 bits.
    pub fn count(&self) -> Result<u128, Error> {
        let mut total = 0_u128;
        let flow = self.mine(&mut |given, optional, _| {
            let mut choices = Some(1_u128);
            let len = optional.len();
            if len <= (self.max_size - given.len()).min(64) {
                let sum = total.checked_add((1 << len) - u128::from(given.is_empty()));
                total = sum.unwrap_or(total);
                return sum.map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
            }
            for taken in 0..=len.min(self.max_size - given.len()) {
                let Some(sum) = choices.and_then(|choices| total.checked_add(choices)) else {
                    return ControlFlow::Break(());
                };
                total = if given.len() + taken > 0 { sum } else { total };
                choices = choices
                    .and_then(|choices| choices.checked_mul((len - taken) as u128))
                    .map(|product| product / (taken as u128 + 1));
            }
            ControlFlow::Continue(())
        });
        flow.continue_value().map(|()| total).ok_or(Error::Invalid(
            "there are too many itemsets to count; raise the support, or limit their size",
        ))
    }

    fn baskets(&self) -> usize {
        self.starts.len() - 1
    }

    fn ranks_in(&self, basket: u32) -> &[u32] {
        &self.ranks[self.starts[basket as usize]..self.starts[basket as usize + 1]]
    }

    /// Visits each itemset, with `label` applied to its ranks.
    fn for_each_as<E>(
        &self,
        label: impl Fn(u32) -> u32,
        visit: &mut impl FnMut(&[u32], u64) -> Result<(), E>,
    ) -> Result<(), E> {
        /// Each subset of `optional`. The smaller come first, so the depth grows only slowly.
        fn expand<E>(
            set: &mut Vec<u32>,
            optional: &[u32],
            room: usize,
            visit: &mut impl FnMut(&[u32]) -> Result<(), E>,
        ) -> Result<(), E> {
            if !set.is_empty() {
                visit(set)?;
            }
            for (index, &rank) in optional.iter().enumerate().filter(|_| room > 0) {
                set.push(rank);
                expand(set, &optional[..index], room - 1, visit)?;
                set.pop();
            }
            Ok(())
        }
        let mut set = Vec::new();
        let mut labels = Vec::new();
        let flow = self.mine(&mut |given, optional, support| {
            set.clear();
            set.extend(given.iter().map(|&rank| label(rank)));
            labels.clear();
            labels.extend(optional.iter().map(|&rank| label(rank)));
            let visited = expand(&mut set, &labels, self.max_size - given.len(), &mut |set| {
                visit(set, support)
            });
            visited.map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        flow.break_value().map_or(Ok(()), Err)
    }

    fn mine<B>(&self, visit: Families<'_, B>) -> ControlFlow<B> {
        match self.algorithm.unwrap_or_else(|| self.quicker_algorithm()) {
            _ if !self.required.is_empty() => required::mine(self, visit),
            _ if self.selection != Selection::All => closed::mine(self, visit),
            _ if self.max_size == 0 || self.items.is_empty() => ControlFlow::Continue(()),
            Algorithm::Apriori => apriori::mine(self, true, visit),
            Algorithm::PlainApriori => apriori::mine(self, false, visit),
            Algorithm::DepthFirst => depth_first::mine(self, visit),
        }
    }

    /// Past pairs, depth first wins, since it shares each prefix's work. For pairs alone it counts
    /// through every basket, where Apriori tests every pair of items, and the filters rule out most
    /// pairs unless the items are far more frequent than they need to be.
    fn quicker_algorithm(&self) -> Algorithm {
        let in_baskets: f64 =
            self.starts.windows(2).map(|ends| ((ends[1] - ends[0]) as f64).powi(2) / 2.0).sum();
        let by_filters = (self.items.len() as f64).powi(2) / 2.0
            * (20.0 + self.baskets() as f64 / 256.0)
            + 20.0 * self.ranks.len() as f64;
        if self.max_size <= 2 && by_filters < in_baskets {
            Algorithm::Apriori
        } else {
            Algorithm::DepthFirst
        }
    }
}
