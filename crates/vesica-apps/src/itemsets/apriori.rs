//! Apriori on an inverted index, with Takuma and Yanagisawa's filters in front of each intersection.

use std::ops::ControlFlow;

use vesica_index::{CardinalityFilter, FilterShape};
use vesica_kernels::Kernels;

use super::{Families, Miner};

/// Filter bits for each basket of an item of average frequency.
const FILTER_BITS: u64 = 16;

pub(super) fn mine<B>(miner: &Miner, uses_filters: bool, visit: Families<'_, B>) -> ControlFlow<B> {
    let mean_len = (miner.ranks.len() / miner.items.len()) as u64;
    let shape = FilterShape::for_size(miner.baskets() as u64, mean_len, FILTER_BITS, 2, 0)
        .expect("a frequent item has a basket");
    let filter = |baskets: &[u32]| {
        uses_filters.then(|| {
            CardinalityFilter::new(baskets, shape).expect("baskets are numbered within their count")
        })
    };
    let filters: Vec<_> = miner.postings.iter().map(|baskets| filter(baskets)).collect();
    // The frequent itemsets of one size, each ascending, in order.
    let mut level: Vec<Vec<u32>> = Vec::new();
    for (rank, baskets) in (0..).zip(&miner.postings) {
        visit(&[rank], &[], baskets.len() as u64)?;
        level.push(vec![rank]);
    }

    for size in (2..=miner.max_size).take_while(|&size| size <= miner.items.len()) {
        let mut next = Vec::new();
        let mut subset = Vec::new();
        for siblings in level.chunk_by(|a, b| a[..size - 2] == b[..size - 2]) {
            for (index, set) in siblings[..siblings.len() - 1].iter().enumerate() {
                let baskets = miner.baskets_of(set);
                let ours = filter(&baskets);
                for last in siblings[index + 1..].iter().map(|sibling| sibling[size - 2]) {
                    let is_frequent_without = |left_out: usize| {
                        subset.clear();
                        subset.extend(
                            set[..left_out].iter().chain(&set[left_out + 1..]).chain([&last]),
                        );
                        level.binary_search(&subset).is_ok()
                    };
                    let pair = ours.as_ref().zip(filters[last as usize].as_ref());
                    if !(0..size - 2).all(is_frequent_without)
                        || pair.is_some_and(|(ours, theirs)| {
                            matches!(ours.may_reach(theirs, miner.min_support), Ok(false))
                        })
                    {
                        continue;
                    }
                    // With one basket to a bucket, the bound is the count.
                    let exact = pair
                        .filter(|_| shape.ratio() == 1)
                        .and_then(|(ours, theirs)| ours.upper_bound(theirs).ok());
                    let support = exact.unwrap_or_else(|| {
                        Kernels::detect().intersect_count(&baskets, &miner.postings[last as usize])
                            as u64
                    });
                    if support >= miner.min_support {
                        let found = [&set[..], &[last]].concat();
                        visit(&found, &[], support)?;
                        if size < miner.max_size {
                            next.push(found);
                        }
                    }
                }
            }
        }
        level = next;
    }
    ControlFlow::Continue(())
}

impl Miner {
    /// The baskets that hold all of some ascending ranks. The rarest item is the last.
    pub(super) fn baskets_of(&self, ranks: &[u32]) -> Vec<u32> {
        let mut lists = ranks.iter().rev().map(|&rank| &self.postings[rank as usize]);
        let mut baskets = lists.next().cloned().unwrap_or_default();
        lists.for_each(|list| Kernels::detect().retain_shared(&mut baskets, list));
        baskets
    }
}
