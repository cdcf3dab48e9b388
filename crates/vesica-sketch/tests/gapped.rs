//! Gapped intersections against brute force.

mod common;

use common::seeded;
use proptest::prelude::*;
use rand_xoshiro::{
    Xoshiro256PlusPlus,
    rand_core::{Rng, SeedableRng},
};
use vesica_sketch::{Confidence, Error, Estimate, gapped::*};

fn brute_force(a: &Positions, b: &Positions, gaps: Gaps) -> u64 {
    let is_pair = |a: i64, b: i64| {
        (gaps.low().into()..=gaps.high().into()).contains(&(i128::from(b) - i128::from(a)))
    };
    a.values().iter().map(|&a| b.values().iter().filter(|&&b| is_pair(a, b)).count() as u64).sum()
}

fn positions() -> impl Strategy<Value = Positions> {
    let value =
        prop_oneof![4 => -60_i64..60, 1 => i64::MIN..i64::MIN + 30, 1 => i64::MAX - 30..=i64::MAX];
    prop::collection::vec(value, 0..40).prop_map(Positions::new)
}

fn scattered(seed: u64, one_in: u64) -> Positions {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    Positions::new((0..40_000).filter(|_| random.next_u64().is_multiple_of(one_in)).collect())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn uncut_sketches_equal_brute_force(a in positions(), b in positions(), ends in [-20_i64..=20, -20..=20], spare in 0_u64..9) {
        let gaps = Gaps::new(ends[0].min(ends[1]), ends[0].max(ends[1])).unwrap();
        let (truth, max_gap, confidence) = (brute_force(&a, &b, gaps), gaps.reach() + spare, Confidence::default());
        let exact = Estimate::exact(truth as f64);
        let only_set = if truth == 0 { vec![] } else { vec![(0, exact)] };
        prop_assert_eq!(a.pairs(&b, gaps), truth);

        let [x, y] = [&a, &b].map(|set| BlockSketch::new(set, max_gap, 40, 1).unwrap());
        prop_assert_eq!(x.pairs(&y, gaps, confidence), Ok(exact));
        prop_assert_eq!(&BlockIndex::new([y]).unwrap().pairs(&x, gaps, confidence).unwrap(), &only_set);
        let [x, y] = [&a, &b].map(|set| WeightedBlockSketch::new(set, max_gap, 40, 1).unwrap());
        prop_assert_eq!(x.pairs(&y, gaps, confidence), Ok(exact));
        for shifts in [Shifts::Root, Shifts::All] {
            let [x, y] = [&a, &b].map(|set| ShiftedSketch::new(set, shifts, max_gap, 1200, 1).unwrap());
            prop_assert_eq!(x.pairs(&y, gaps, confidence), Ok(exact));
            prop_assert_eq!(x.sum_of_points(&y, gaps, confidence), Ok(exact));
            prop_assert_eq!(&ShiftedIndex::new(vec![y]).unwrap().pairs(&x, gaps, confidence).unwrap(), &only_set);
        }
    }

    #[test]
    fn the_widest_ranges_do_not_wrap(a in positions(), b in positions()) {
        for gaps in [Gaps::new(i64::MIN, i64::MAX).unwrap(), Gaps::point(i64::MIN), Gaps::point(i64::MAX)] {
            prop_assert_eq!(a.pairs(&b, gaps), brute_force(&a, &b, gaps));
        }
    }

    #[test]
    fn sketches_merge_and_round_trip(a in positions(), b in positions(), k in 1_usize..30, max_gap in 0_u64..4) {
        let both = Positions::new([a.values(), b.values()].concat());
        let [x, y, all] = [&a, &b, &both].map(|set| BlockSketch::new(set, max_gap, k, 1).unwrap());
        prop_assert_eq!(x.union(&y).unwrap(), all);
        prop_assert_eq!(BlockSketch::from_bytes(&x.to_bytes()).unwrap(), x);
        let weighted = WeightedBlockSketch::new(&a, max_gap, k, 1).unwrap();
        prop_assert_eq!(WeightedBlockSketch::from_bytes(&weighted.to_bytes()).unwrap(), weighted);
        let shifted = ShiftedSketch::new(&a, Shifts::Root, max_gap, k, 1).unwrap();
        prop_assert_eq!(ShiftedSketch::from_bytes(&shifted.to_bytes()).unwrap(), shifted);
    }
}

#[test]
fn the_papers_first_example() {
    let (a, b) = (Positions::new(vec![7, 1, 3, 4, 4]), Positions::new(vec![2, 5, 6, 8]));
    assert!((0..8).map(|gap| a.pairs(&b, Gaps::point(gap))).eq([0, 3, 2, 1, 2, 2, 0, 1]));
}

#[test]
fn sampled_estimates_are_unbiased_and_covered() {
    const TRIALS: u64 = 300;
    let (a, b, confidence) = (scattered(1, 8), scattered(2, 12), Confidence::default());
    let ranges = [Gaps::point(5), Gaps::new(0, 14).unwrap(), Gaps::new(-16, 3).unwrap()];
    let mut estimates = vec![Vec::new(); 2 * ranges.len()];
    for seed in 0..TRIALS {
        let blocks = [&a, &b].map(|set| BlockSketch::new(set, 16, 400, seed).unwrap());
        let shifted =
            [&a, &b].map(|set| ShiftedSketch::new(set, Shifts::Root, 16, 100, seed).unwrap());
        let index = BlockIndex::new([blocks[1].clone()]).unwrap();
        for (i, &gaps) in ranges.iter().enumerate() {
            estimates[2 * i].push(blocks[0].pairs(&blocks[1], gaps, confidence).unwrap());
            estimates[2 * i + 1].push(shifted[0].pairs(&shifted[1], gaps, confidence).unwrap());
            assert_eq!(
                index.pairs(&blocks[0], gaps, confidence).unwrap()[0].1,
                estimates[2 * i][seed as usize]
            );
        }
    }
    for (i, estimates) in estimates.iter().enumerate() {
        let truth = a.pairs(&b, ranges[i / 2]) as f64;
        let errors = || estimates.iter().map(|estimate| estimate.value - truth);
        assert!(
            errors().sum::<f64>().abs()
                < 3.5 * errors().map(|error| error * error).sum::<f64>().sqrt(),
            "{i}"
        );
        assert!(
            estimates.iter().filter(|estimate| estimate.contains(truth)).count() as u64
                > TRIALS * 92 / 100,
            "{i}"
        );
    }
}

#[test]
fn a_gap_past_the_limit_names_it() {
    let sketch = BlockSketch::new(&scattered(1, 9), 10, 50, 1).unwrap();
    let error = sketch.pairs(&sketch, Gaps::point(-11), Confidence::default());
    assert_eq!(error, Err(Error::GapTooLong { gap: 11, max_gap: 10 }));
}

#[test]
fn bursts_are_allowed_for_after_storing_and_merging() {
    let bursts = (1..=4).flat_map(|burst| burst * 900_100..burst * 900_100 + 80);
    let all = Positions::new((0..5000).map(|event| event * 1000).chain(bursts).collect());
    let (gaps, confidence) = (Gaps::new(1, 60).unwrap(), Confidence::default());
    let truth = all.pairs(&all, gaps) as f64;
    let by_time = |value: &i64| *value < 2_500_000;
    let by_parity = |value: &i64| value % 2 == 0;
    let mut weighted_total = 0.0;
    for seed in 0..100 {
        for is_first in [by_time, by_parity] {
            let (first, second) = all.values().iter().partition(|value| is_first(value));
            let [a, b] = [first, second]
                .map(|part| BlockSketch::new(&Positions::new(part), 60, 200, seed).unwrap());
            let merged = BlockSketch::from_bytes(&a.union(&b).unwrap().to_bytes()).unwrap();
            assert!(merged.pairs(&merged, gaps, confidence).unwrap().high >= truth);
        }
        let weighted = WeightedBlockSketch::new(&all, 60, 1000, seed).unwrap();
        let stored = WeightedBlockSketch::from_bytes(&weighted.to_bytes()).unwrap();
        weighted_total += weighted.pairs(&stored, gaps, confidence).unwrap().value;
    }
    assert!((weighted_total / 100.0 / truth - 1.0).abs() < 0.02);
}
