//! Packed, counted, MinHash and postings sketches, and expressions.

mod common;

use std::collections::BTreeSet;

use common::{build, damaged, seeded, sketch};
use proptest::prelude::*;
use vesica_sketch::*;

fn packed(bytes: usize, values: impl IntoIterator<Item = i64>) -> PackedSketch {
    PackedSketch::new(&sketch(bytes, values), bytes).unwrap()
}

fn counted(k: usize, values: impl IntoIterator<Item = i64>) -> CountedSketch {
    let mut sketch = CountedSketch::new(k, Hasher::default().scheme()).unwrap();
    values.into_iter().for_each(|value| sketch.insert(Hasher::default().hash_int(value)));
    sketch
}

fn summary(sets: &[&AnySketch]) -> Venn {
    AnySketch::venn_sample(sets)
        .unwrap()
        .fit(Estimator::default(), Confidence::default())
        .unwrap()
        .summary()
}

/// The bias in standard errors of the mean, and the share of intervals that hold the truth.
fn simulate(trials: i64, truth: f64, estimate: impl Fn(i64) -> Estimate) -> (f64, f64) {
    let estimates: Vec<_> = (0..trials).map(|trial| estimate(trial << 32)).collect();
    let mean =
        |of: &dyn Fn(&Estimate) -> f64| estimates.iter().map(of).sum::<f64>() / trials as f64;
    let noise = (mean(&|e| (e.value - truth).powi(2)) / trials as f64).sqrt();
    (mean(&|e| e.value - truth).abs() / noise, mean(&|e| e.contains(truth).into()))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, ..seeded() })]

    #[test]
    fn a_packed_sketch_fits_and_round_trips(bytes in 128_usize..3000, len in 0_i64..5000) {
        let sketch = packed(bytes, 0..len);
        let stored = sketch.to_bytes();
        prop_assert!(stored.len() <= bytes && (sketch.rate() == 1.0 || stored.len() + 8 >= bytes));
        prop_assert_eq!(PackedSketch::from_bytes(&stored).unwrap(), sketch);
    }

    #[test]
    fn packed_sketches_merge_to_the_sketch_of_the_union(cut in 0_i64..9000, shared in 0_i64..500) {
        let (a, b) = (packed(1000, 0..cut + shared), packed(2000, cut..10_000));
        prop_assert_eq!(a.union(&b).unwrap(), packed(1000, 0..10_000));
        prop_assert_eq!(b.union(&a).unwrap(), a.union(&b).unwrap());
    }

    #[test]
    fn whole_sets_give_exact_expressions_and_regions(sets in prop::array::uniform4(prop::collection::btree_set(0_i64..40, 0..30))) {
        let plain = sets.clone().map(|set| sketch(64, set));
        let any = plain.clone().map(AnySketch::from);
        let [a, b, c, d] = &sets;
        let expected: BTreeSet<i64> = &(&(&(a | b) & c) - d) ^ a;
        let expression: Expression = "(((a | b) & c) - d) ^ a".parse().unwrap();
        let count = expression.count(&any.each_ref(), Confidence::default()).unwrap();
        prop_assert_eq!(count, Estimate::exact(expected.len() as f64));
        prop_assert_eq!(expression.sketch(&plain.each_ref()).unwrap().count(), count);
        prop_assert_eq!(summary(&any.each_ref()).intersection, Estimate::exact((&(a & b) & &(c & d)).len() as f64));
    }
}

#[test]
fn packed_estimates_are_unbiased_and_covered() {
    for (size, shared) in [(5000, 0), (5000, 2500), (300, 0), (300, 150)] {
        let (bias, coverage) = simulate(400, shared as f64, |base| {
            let (a, b) = (
                packed(1000, base..base + size),
                packed(1000, base + size - shared..base + 2 * size),
            );
            a.overlap(&b).unwrap().intersection
        });
        assert!(
            (shared == 0 || bias < 3.5) && coverage > 0.92,
            "{size}, {shared}: {bias}, {coverage}"
        );
    }
}

#[test]
fn all_kinds_compare_with_each_other() {
    let kinds = |values: std::ops::Range<i64>| -> [AnySketch; 4] {
        let theta = sketch(2048, values.clone()).to_theta(ThetaVersion::V4).unwrap();
        let theta = AnySketch::from_bytes(&theta, DEFAULT_SEED).unwrap();
        [
            theta,
            packed(3000, values.clone()).into(),
            packed(9000, values.clone()).into(),
            counted(2048, values).into(),
        ]
    };
    for a in kinds(0..60_000) {
        for b in kinds(30_000..90_000) {
            assert!((summary(&[&a, &b]).intersection.value / 30_000.0 - 1.0).abs() < 0.1);
            assert!(
                (a.union(&b).unwrap().count_at(Confidence::default()).value / 90_000.0 - 1.0).abs()
                    < 0.1
            );
        }
    }
    assert_eq!(
        packed(999, 0..50).overlap(&packed(999, 30..90)).unwrap().intersection,
        Estimate::exact(20.0)
    );
}

#[test]
fn three_way_intervals_hold() {
    let sets = |base: i64| {
        [0..4000, 1000..7000, 3000..5000]
            .map(|ids| AnySketch::from(sketch(256, ids.map(|id| base + id))))
    };
    let (bias, coverage) =
        simulate(400, 1000.0, |base| summary(&sets(base).each_ref()).intersection);
    assert!(bias < 3.5 && coverage > 0.92, "{bias}, {coverage}");
    let expression: Expression = "(a | b) - c".parse().unwrap();
    let (bias, coverage) = simulate(400, 5000.0, |base| {
        expression.count(&sets(base).each_ref(), Confidence::default()).unwrap()
    });
    assert!(bias < 3.5 && coverage > 0.92, "{bias}, {coverage}");
}

#[test]
fn an_expression_takes_any_number_of_sets() {
    let names: Vec<_> = (0..100).map(|i| format!("s{i}")).collect();
    let sets: Vec<AnySketch> = (0..100).map(|i| sketch(64, i..i + 5).into()).collect();
    let expression: Expression = names.join(" | ").parse().unwrap();
    assert_eq!(
        expression.count(&sets.iter().collect::<Vec<_>>(), Confidence::default()),
        Ok(Estimate::exact(104.0))
    );
}

#[test]
fn a_syntax_error_points_at_its_place() {
    let deep = "(".repeat(100_000);
    for (text, place) in [
        ("a | b & c", 6),
        ("é &", 3),
        ("a & (b", 4),
        ("a) ", 1),
        ("a b", 2),
        ("", 0),
        (&deep, Expression::MAX_NESTING),
    ] {
        assert_eq!(text.parse::<Expression>().unwrap_err().place, place, "{text:.20}");
    }
}

#[test]
fn deleting_one_of_two_copies_leaves_the_value() {
    let (mut twice, hash) = (counted(8, [7, 7]), Hasher::default().hash_int(7));
    assert_eq!(twice.multiset_difference(&counted(8, [7])).unwrap().count(), Estimate::exact(1.0));
    assert_eq!(
        twice.multiset_intersection(&counted(8, [7, 8])).unwrap().count(),
        Estimate::exact(1.0)
    );
    assert_eq!(counted(8, [7]).multiset_union(&counted(8, [7])).unwrap(), twice);
    assert_eq!((twice.delete(hash), twice.count().value), (Ok(()), 1.0));
    assert_eq!((twice.delete(hash), twice.count().value), (Ok(()), 0.0));
    assert_eq!((twice.delete(hash), twice.counters().count()), (Err(Error::NeverAdded), 1));
}

#[test]
fn counts_after_deletions_are_unbiased_and_covered() {
    let (bias, coverage) = simulate(1000, 300.0, |base| {
        let mut sketch = counted(32, base..base + 1000);
        (base..base + 700)
            .for_each(|value| sketch.delete(Hasher::default().hash_int(value)).unwrap());
        sketch.count()
    });
    assert!(bias < 3.5 && coverage > 0.93, "{bias}, {coverage}");
}

fn signature(values: std::ops::Range<i64>) -> MinHash {
    MinHasher::new(100, Hasher::default()).unwrap().sign(values.map(i64::to_le_bytes))
}

#[test]
fn min_hash_is_unbiased_at_every_b() {
    let confidence = Confidence::default();
    let pairs: Vec<_> = (0..1000)
        .map(|i| [signature(i << 32..(i << 32) + 60), signature((i << 32) + 30..(i << 32) + 100)])
        .collect();
    let (bias, coverage) = simulate(1000, 0.3, |base| {
        let [a, b] = &pairs[base as usize >> 32];
        a.jaccard(b, confidence).unwrap()
    });
    assert!(bias < 3.5 && coverage > 0.93, "{bias}, {coverage}");
    for bits in 1..=16 {
        let cut: Vec<_> = pairs
            .iter()
            .map(|pair| pair.each_ref().map(|one| BBitMinHash::new(one, bits).unwrap()))
            .collect();
        let estimate = |i: usize| cut[i][0].unbiased_jaccard(&cut[i][1], confidence).unwrap();
        let (bias, coverage) = simulate(1000, 0.3, |base| estimate(base as usize >> 32));
        let variance = (0..1000).map(|i| (estimate(i).value - 0.3).powi(2)).sum::<f64>() / 1000.0;
        assert!(bias < 3.5 && coverage > 0.93, "{bits}: {bias}, {coverage}");
        assert!((variance / cut[0][0].variance(0.3) - 1.0).abs() < 0.15, "{bits}: {variance}");
    }
    assert_eq!(signature(0..60).union(&signature(30..100)).unwrap(), signature(0..100));
    assert!(
        signature(0..60)
            .intersection(&signature(30..100), [60, 70], confidence)
            .unwrap()
            .contains(30.0)
    );
    assert_eq!(signature(0..0).jaccard(&signature(0..0), confidence), Ok(Estimate::exact(0.0)));
}

#[test]
fn the_sketches_of_li_and_churchs_figure_5() {
    let front = |ids: &[u64], margin| {
        PostingsSketch::from_front(
            ids.iter().map(|id| id - 1).collect(),
            margin,
            Permutation::new(15, 0),
        )
        .unwrap()
    };
    let (k1, k2) = (front(&[1, 6, 8, 11], 7), front(&[3, 6, 10, 12], 7));
    let (k4, k5) = (front(&[3, 6, 12], 3), front(&[1, 2, 3, 4, 5, 6], 11));
    assert_eq!(format!("{:.1}", k1.two_way(&k2).unwrap().margin_free()), "1.4");
    assert_eq!(k1.two_way(&k5).unwrap().margin_free(), 5.0);
    assert_eq!(PostingsSketch::multi_way(&[&k1, &k4, &k5]).unwrap().margin_free()[7], 2.5);
    assert_eq!(PostingsSketch::sample_size(&[&k4, &k4]), Ok(15), "a whole list sets no limit");
}

#[test]
fn postings_intervals_hold() {
    let (_, coverage) = simulate(400, 400.0, |seed| {
        let sketch =
            |ids, k| PostingsSketch::new(ids, k, Permutation::new(5000, seed as u64)).unwrap();
        sketch(0..1000, 100)
            .two_way(&sketch(600..2000, 300))
            .unwrap()
            .estimate(Confidence::default())
    });
    assert!(coverage > 0.93, "{coverage}");
}

#[test]
fn every_cut_or_flipped_sketch_is_refused() {
    let whole = PackedSketch::new(&build(Builder::exact(), 0..3), 128).unwrap();
    for bytes in [packed(150, 0..999).to_bytes(), whole.to_bytes(), counted(4, 0..9).to_bytes()] {
        assert_eq!(AnySketch::from_bytes(&bytes, DEFAULT_SEED).unwrap().to_bytes(), bytes);
        assert!(damaged(&bytes).all(|bytes| AnySketch::from_bytes(&bytes, DEFAULT_SEED).is_err()));
    }
    let (full, cut) = (signature(0..9), BBitMinHash::new(&signature(0..9), 3).unwrap());
    assert_eq!(
        (MinHash::from_bytes(&full.to_bytes()), BBitMinHash::from_bytes(&cut.to_bytes())),
        (Ok(full), Ok(cut))
    );
}
