//! Closed and maximal itemsets, and those that hold given items, against brute force.

use std::collections::BTreeMap;

use vesica_apps::itemsets::{Algorithm, Miner, Selection, Support};
use vesica_hash::mix64;

const ITEMS: u32 = 9;

/// Each itemset as a mask, with its support. An itemset must come only once.
fn mined(miner: &Miner) -> BTreeMap<u32, u64> {
    let mut found = BTreeMap::new();
    let add = |items: &[u32], support| match found
        .insert(items.iter().map(|item| 1 << item).sum(), support)
    {
        None => Ok(()),
        Some(_) => Err(items.to_vec()),
    };
    miner.for_each(add).unwrap();
    assert_eq!(miner.count().unwrap(), found.len() as u128);
    found
}

#[test]
fn every_selection_equals_brute_force() {
    for seed in 0..400_u64 {
        let draw = |step: u64| mix64(seed << 20 | step) as u32;
        // From sparse to dense, some with an item in every basket, and some with two that go together.
        let mask = |basket: u64| {
            let bits = (0..seed % 4)
                .fold(draw(8 * basket), |bits, step| bits & draw(8 * basket + step + 1));
            let bits = if seed % 7 == 0 { !bits } else { bits } | u32::from(seed % 5 == 0);
            (if seed % 3 == 0 { bits & !2 | bits >> 1 & 2 } else { bits }) % (1 << ITEMS)
        };
        let masks: Vec<u32> = (0..seed % 90).map(mask).collect();
        let baskets: Vec<Vec<u32>> = masks
            .iter()
            .map(|mask| (0..ITEMS).filter(|item| mask >> item & 1 == 1).collect())
            .collect();
        let supports: Vec<u64> = (0..1 << ITEMS)
            .map(|set| masks.iter().filter(|&mask| mask & set == set).count() as u64)
            .collect();
        let least = 1 + seed / 4 % 4;
        let larger = |set: u32| {
            (0..ITEMS)
                .filter(move |item| set >> item & 1 == 0)
                .map(|item| 1 << item)
                .map(move |bit| set | bit)
        };
        let miner = Miner::new(&baskets, Support::Count(least)).unwrap();

        for selection in [Selection::All, Selection::Closed, Selection::Maximal] {
            for (required, max_size) in
                [(&[][..], 99), (&[], 2), (&[0], 99), (&[2, 5, 2], 4), (&[3], 1)]
            {
                let is_wanted = |&(set, support): &(u32, u64)| {
                    let is_beaten = |other: u32| match selection {
                        Selection::Closed => supports[other as usize] == support,
                        Selection::Maximal => supports[other as usize] >= least,
                        _ => false,
                    };
                    support >= least
                        && (1..=max_size).contains(&set.count_ones())
                        && required.iter().all(|item| set >> item & 1 == 1)
                        && !larger(set).any(is_beaten)
                };
                let expected: BTreeMap<u32, u64> =
                    (0..).zip(supports.iter().copied()).filter(is_wanted).collect();
                let miner = miner
                    .clone()
                    .select(selection)
                    .with(required.iter().copied())
                    .max_size(max_size as usize);
                let algorithm =
                    if seed % 2 == 0 { Algorithm::Apriori } else { Algorithm::DepthFirst };
                assert_eq!(
                    mined(&miner.algorithm(algorithm)),
                    expected,
                    "{seed} {selection:?} {required:?} {max_size}"
                );
            }
        }
    }
}

#[test]
fn a_least_lift_only_filters() {
    let baskets: Vec<Vec<u32>> = (0..60)
        .map(|basket| (0..6).filter(|&item| mix64(basket) >> item & 1 == 1).collect())
        .collect();
    let rules = |miner: Miner| {
        let mut rules = Vec::new();
        let keep = |rule| {
            rules.push(rule);
            Ok::<(), ()>(())
        };
        miner.for_each_rule(None, keep).unwrap();
        rules
    };
    let miner = Miner::new(&baskets, Support::Count(3)).unwrap();
    let mut expected = rules(miner.clone());
    expected.retain(|rule| rule.lift >= 1.2345);
    assert!(!expected.is_empty());
    assert_eq!(rules(miner.min_lift("1.2345".parse().unwrap())), expected);
}
