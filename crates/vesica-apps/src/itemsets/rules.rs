//! Association rules: each way of splitting a frequent itemset in two.

use foldhash::HashMap;
use vesica_index::Threshold;

use super::Miner;

/// This many supports are remembered, so that memory does not grow with the number of rules.
const MAX_REMEMBERED: usize = 1 << 18;

/// Baskets that hold some items tend to hold others.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// The items that a basket holds.
    pub antecedent: Vec<u32>,
    /// The items that it then tends to hold too.
    pub consequent: Vec<u32>,
    /// The baskets that hold both.
    pub support: u64,
    /// Their share of the baskets that hold the antecedent.
    pub confidence: f64,
    /// That, over the share of all baskets that hold the consequent.
    pub lift: f64,
}

struct Splitter<'a, F> {
    miner: &'a Miner,
    min_confidence: Option<Threshold>,
    supports: HashMap<Vec<u32>, u64>,
    visit: F,
}

impl Miner {
    /// Streams the rules whose confidence reaches `min_confidence`, until `visit` fails.
    ///
    /// ```
    /// use vesica_apps::itemsets::{Miner, Support};
    ///
    /// let miner = Miner::new(&[&[0, 1][..], &[0, 1], &[0]], Support::Count(2))?;
    /// let mut sure = Vec::new();
    /// miner.for_each_rule(Some(1.into()), |rule| Ok::<(), String>(sure.push(rule.antecedent)))?;
    /// assert_eq!(sure, [[1]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error of `visit`.
    pub fn for_each_rule<E>(
        &self,
        min_confidence: Option<Threshold>,
        visit: impl FnMut(Rule) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut splitter =
            Splitter { miner: self, min_confidence, supports: HashMap::default(), visit };
        self.for_each_as(|rank| rank, &mut |ranks, support| {
            let mut ranks = ranks.to_vec();
            ranks.sort_unstable();
            splitter.split(&ranks, &[], ranks.len(), support)
        })
    }
}

impl<E, F: FnMut(Rule) -> Result<(), E>> Splitter<'_, F> {
    /// Moves each of the first `movable` items to the consequent. Moving more can only lower the
    /// confidence, so a rule that fails ends its branch.
    fn split(
        &mut self,
        antecedent: &[u32],
        consequent: &[u32],
        movable: usize,
        support: u64,
    ) -> Result<(), E> {
        for index in (0..movable).filter(|_| antecedent.len() > 1) {
            let kept = [&antecedent[..index], &antecedent[index + 1..]].concat();
            let moved = [&[antecedent[index]], consequent].concat();
            let of_antecedent = self.support(&kept) as f64;
            if self
                .min_confidence
                .is_none_or(|least| least.is_reached(support as f64, of_antecedent))
            {
                let confidence = support as f64 / of_antecedent;
                let all = self.miner.baskets() as f64;
                let of_consequent = self.support(&moved) as f64;
                let items = |ranks: &[u32]| {
                    ranks.iter().map(|&rank| self.miner.items[rank as usize]).collect()
                };
                // Moving more may raise the lift again, so a low one ends no branch.
                if self.miner.min_lift.is_none_or(|least| {
                    least.is_reached(support as f64 * all, of_antecedent * of_consequent)
                }) {
                    let lift = confidence * all / of_consequent;
                    (self.visit)(Rule {
                        antecedent: items(&kept),
                        consequent: items(&moved),
                        support,
                        confidence,
                        lift,
                    })?;
                }
                self.split(&kept, &moved, index, support)?;
            }
        }
        Ok(())
    }

    fn support(&mut self, ranks: &[u32]) -> u64 {
        if let Some(&support) = self.supports.get(ranks) {
            return support;
        } else if self.supports.len() == MAX_REMEMBERED {
            self.supports.clear();
        }
        *self.supports.entry(ranks.to_vec()).or_insert(self.miner.baskets_of(ranks).len() as u64)
    }
}
