//! Itemsets, plans and duplicates against brute force.

use std::collections::{BTreeMap, BTreeSet};

use proptest::{prelude::*, test_runner::RngSeed};
use vesica_apps::{
    dedup,
    itemsets::{Algorithm, Miner, Support},
    plan,
};
use vesica_hash::mix64;
use vesica_sketch::Estimate;

fn mask(items: &[u32]) -> u32 {
    items.iter().fold(0, |mask, item| mask | 1 << item)
}

fn mined(miner: &Miner) -> BTreeMap<u32, u64> {
    let mut found = BTreeMap::new();
    miner
        .for_each(|items, support| found.insert(mask(items), support).map_or(Ok(()), Err))
        .unwrap();
    found
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn both_miners_find_every_itemset_and_rule(
        baskets in prop::collection::vec(prop::collection::vec(0_u32..7, 0..9), 0..90), least in 1_u64..9, max_size in 0_usize..8,
    ) {
        let support = |set: u32| baskets.iter().filter(|basket| mask(basket) & set == set).count() as u64;
        let is_frequent = |set: &u32| set.count_ones() as usize <= max_size && support(*set) >= least;
        let expected: BTreeMap<_, _> = (1..128).filter(is_frequent).map(|set| (set, support(set))).collect();
        let miner = Miner::new(&baskets, Support::Count(least)).unwrap().max_size(max_size);
        for algorithm in [Algorithm::Apriori, Algorithm::DepthFirst] {
            let miner = miner.clone().algorithm(algorithm);
            prop_assert_eq!(&mined(&miner), &expected);
            prop_assert_eq!(miner.count().unwrap(), expected.len() as u128);
        }

        let mut rules = BTreeSet::new();
        miner.for_each_rule("0.6".parse().ok(), |rule| {
            let (a, b) = (mask(&rule.antecedent), mask(&rule.consequent));
            let lift = (support(a | b) * baskets.len() as u64) as f64 / (support(a) * support(b)) as f64;
            prop_assert!(rules.insert((a, b)) && (rule.lift - lift).abs() < 1e-9);
            Ok(())
        })?;
        let splits = expected.keys().flat_map(|&set| (1..set).filter(move |part| part & set == *part).map(move |part| (part, set ^ part)));
        prop_assert_eq!(rules, splits.filter(|&(a, b)| 5 * support(a | b) >= 3 * support(a)).collect());
    }

    #[test]
    fn groups_are_the_components_of_the_true_links(sets in prop::collection::vec(prop::collection::btree_set(0_u64..9, 0..8), 0..30), percent in 30_usize..=100) {
        let mut labels: Vec<usize> = (0..sets.len()).collect();
        for (a, b) in (0..sets.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if !sets[a].is_empty() && 100 * (&sets[a] & &sets[b]).len() >= percent * (&sets[a] | &sets[b]).len() {
                let (from, to) = (labels[a].max(labels[b]), labels[a].min(labels[b]));
                labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
            }
        }
        let members = |label| (0..sets.len()).filter(|&set| labels[set] == label).collect::<Vec<_>>();
        let expected: Vec<_> = (0..sets.len()).map(members).filter(|group| group.len() > 1).collect();
        let hashed = sets.iter().map(|set| set.iter().map(|value| mix64(!value) >> 1).collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>());
        prop_assert_eq!(dedup::group(&hashed.collect::<Vec<_>>(), format!("{percent}%").parse().unwrap()).unwrap(), expected);
    }
}

#[test]
fn sparse_baskets_give_the_same_itemsets_both_ways() {
    let baskets: Vec<Vec<u32>> = (0..3000_u64)
        .map(|i| (0..5).map(|j| (mix64(i << 3 | j) % (4 << (2 * j))) as u32).collect())
        .collect();
    let miner = Miner::new(&baskets, Support::Count(3)).unwrap();
    let counts = [Algorithm::Apriori, Algorithm::DepthFirst]
        .map(|algorithm| miner.clone().algorithm(algorithm).count().unwrap());
    assert!(counts[0] > 1000 && counts[0] == counts[1], "{counts:?}");
}

#[test]
fn a_share_is_compared_exactly() {
    let baskets = [vec![vec![0, 1]; 7], vec![vec![2]; 18]].concat();
    assert_eq!(mined(&Miner::new(&baskets, "0.28".parse().unwrap()).unwrap())[&0b11], 7);
    assert!(
        ["0", "0.0", "101%", "1.5", "-1", "x"].iter().all(|text| text.parse::<Support>().is_err())
    );
}

#[test]
fn one_huge_basket_streams() {
    let miner = Miner::new(&[(0..40).collect::<Vec<_>>()], Support::Count(1)).unwrap();
    let mut seen = 0;
    assert_eq!(
        miner.for_each(|_, _| {
            seen += 1;
            if seen < 1000 { Ok(()) } else { Err(seen) }
        }),
        Err(1000)
    );
    assert_eq!((miner.count().unwrap(), miner.max_size(2).count().unwrap()), ((1 << 40) - 1, 820));
}

#[test]
fn many_near_copies_form_one_group() {
    let set = |own: u64| {
        (0..30)
            .chain([100 + own / 2])
            .map(|value| mix64(!value) >> 1)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    };
    let sets: Vec<Vec<u64>> = (0..20_000).map(set).collect();
    assert!(dedup::group(&sets, "0.8".parse().unwrap()).unwrap().iter().map(Vec::len).eq([20_000]));
}

#[test]
fn li_and_churchs_join_order() {
    let names = ["Austria", "Governor", "Schwarzenegger", "Terminator"].map(String::from);
    // By subset, with Austria as the lowest bit.
    let sizes = [
        0, 88_200_000, 37_300_000, 708_000, 4_030_000, 120_000, 1_220_000, 46_100, 3_480_000,
        171_000, 132_000, 11_500, 504_000, 16_000, 75_100, 6930,
    ];
    let size_of = |subset: &[usize]| sizes[subset.iter().map(|list| 1 << list).sum::<usize>()];
    let plan =
        plan::cheapest_order(&names, |subset| Ok(Estimate::exact(size_of(subset).into()))).unwrap();
    assert_eq!((plan.order, plan.intermediate.value), (vec![0, 2, 3, 1], 136_000.0));
    assert_eq!(size_of(&[3, 2]) + size_of(&[3, 2, 1]), 579_100, "rarest first");
}

#[test]
fn a_plans_estimates_never_grow() {
    for len in [1, 5, 12] {
        let names: Vec<_> = (0..len).map(|list| list.to_string()).collect();
        let noisy = |subset: &[usize]| {
            Ok(Estimate::between(
                (mix64(subset.iter().map(|list| 1 << list).sum()) % 100) as f64,
                0.0,
                100.0,
            ))
        };
        let plan = plan::cheapest_order(&names, noisy).unwrap();
        assert!(plan.order.len() == len && plan.steps.is_sorted_by(|a, b| a.value >= b.value));
    }
}
