//! Mining only the itemsets that hold some items: within those items' baskets, and without them.

use std::ops::ControlFlow;

use super::{Families, Miner, Selection, Support};

pub(super) fn mine<B>(miner: &Miner, visit: Families<'_, B>) -> ControlFlow<B> {
    let rank_of =
        |item: &u32| miner.items.iter().position(|other| other == item).map(|rank| rank as u32);
    let Some(mut required) = miner.required.iter().map(rank_of).collect::<Option<Vec<u32>>>()
    else {
        return ControlFlow::Continue(());
    };
    required.sort_unstable();
    required.dedup();
    let baskets = miner.baskets_of(&required);
    let support = baskets.len() as u64;
    if support < miner.min_support || required.len() > miner.max_size {
        return ControlFlow::Continue(());
    }
    let rest_of = |&id: &u32| {
        miner.ranks_in(id).iter().copied().filter(|rank| !required.contains(rank)).collect()
    };
    let baskets: Vec<Vec<u32>> = baskets.iter().map(rest_of).collect();
    let mut within = Miner::new(&baskets, Support::Count(miner.min_support))
        .expect("these are fewer than the baskets already taken");
    within.max_size = miner.max_size - required.len();
    within.algorithm = miner.algorithm;
    within.selection = miner.selection;

    let is_all = miner.selection == Selection::All;
    if is_all {
        visit(&required, &[], support)?;
    }
    let mut set = Vec::new();
    let mut visit_with_required = |given: &[u32], optional: &[u32], support| {
        let outer = |&rank: &u32| within.items[rank as usize];
        set.clone_from(&required);
        set.extend(given.iter().map(outer));
        visit(&set, &Vec::from_iter(optional.iter().map(outer)), support)
    };
    within.mine(&mut |given, optional, support| {
        if !(is_all && given.is_empty()) {
            return visit_with_required(given, optional, support);
        }
        // This family has the required items alone, which have been visited.
        (0..optional.len()).try_for_each(|last| {
            visit_with_required(&optional[last..=last], &optional[..last], support)
        })
    })
}
