//! The KMV sketch against brute force, set algebra and known pitfalls.

mod common;

use std::collections::BTreeSet;

use common::{build, damaged, seeded, sketch};
use proptest::{collection::vec, prelude::*};
use vesica_hash::{Backend, HASH_LIMIT, Mismatch};
use vesica_sketch::{Builder, Error, Estimate, Hasher, KeyType, Sketch, SketchView};

fn values() -> impl Strategy<Value = Vec<i64>> {
    prop_oneof![vec(0..40_i64, 0..3), vec(0..3000_i64, 0..2500)]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_sketch_is_the_k_smallest_hashes(values in values(), k in 1..700_usize) {
        let all: BTreeSet<u64> = values.iter().map(|&value| Hasher::default().hash_int(value)).collect();
        for backend in Backend::available() {
            let sketch = build(Builder::new(k)?.backend(backend), values.iter().copied());
            prop_assert!(sketch.hashes().iter().eq(all.iter().take(k)));
            prop_assert_eq!(sketch.threshold(), all.iter().nth(k).copied().unwrap_or(HASH_LIMIT));
        }
        let fixed = build(Builder::with_rate(0.25)?, values);
        prop_assert!(fixed.hashes().iter().eq(all.range(..1 << 61)));
    }

    #[test]
    fn unions_give_the_same_bytes_in_any_order(sets in [values(), values(), values()], ks in [1..300_usize, 1..300, 1..300]) {
        let parts = [0, 1, 2].map(|i| sketch(ks[i], sets[i].clone()));
        let whole = sketch(ks.into_iter().min().unwrap(), sets.concat());
        for [a, b, c] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            prop_assert_eq!(parts[a].union(&parts[b])?.union(&parts[c])?.to_bytes(), whole.to_bytes());
        }
    }

    #[test]
    fn split_input_gives_the_same_sketch(values in values(), k in 1..300_usize) {
        let mut parts = [Builder::new(k)?, Builder::new(k)?];
        values.iter().enumerate().for_each(|(i, &value)| parts[i % 2].add_int(value));
        let [mut first, second] = parts;
        first.absorb(second)?;
        prop_assert_eq!(first.finish(), sketch(k, values));
    }

    #[test]
    fn operations_sample_the_true_result(a in values(), b in values(), k in 1..4000_usize) {
        let (left, right) = (sketch(k, a.clone()), sketch(2 * k, b.clone()));
        let (a, b) = (BTreeSet::from_iter(a), BTreeSet::from_iter(b));
        for (found, truth) in [(left.intersection(&right)?, &a & &b), (left.difference(&right)?, &a - &b)] {
            let truth = build(Builder::exact(), truth);
            prop_assert_eq!(found.hashes(), truth.hashes_below(found.threshold()));
        }
        if left.is_complete() && right.is_complete() {
            prop_assert_eq!(left.overlap(&right)?.intersection, Estimate::exact((&a & &b).len() as f64));
        }
    }
}

#[test]
fn estimates_are_unbiased_and_their_intervals_cover() {
    const TRIALS: u64 = 1500;
    let (mut covered, mut count_sum, mut squares) = ([0; 2], 0.0, [0.0; 2]);
    for seed in 0..TRIALS {
        let of =
            |range| build(Builder::new(128).unwrap().hasher(Hasher::murmur3(100 + seed)), range);
        let (a, b) = (of(0..4000), of(2200..4200));
        count_sum += a.count().value;
        let sized = (a.clone().with_size(4000).unwrap(), b.clone().with_size(2000).unwrap());
        for (i, (a, b)) in [(a, b), sized].iter().enumerate() {
            let found = a.overlap(b).unwrap().intersection;
            covered[i] += u64::from(found.contains(1800.0));
            squares[i] += (found.value - 1800.0).powi(2);
        }
    }
    let standard_error = 4000.0 / (127.0 * TRIALS as f64).sqrt();
    assert!((count_sum / TRIALS as f64 - 4000.0).abs() < 4.0 * standard_error);
    assert!(covered.iter().all(|&hits| 100 * hits >= 94 * TRIALS), "{covered:?}");
    assert!(squares[0] > 4.0 * squares[1], "known sizes should halve the error: {squares:?}");
}

#[test]
fn a_small_set_inside_a_huge_one_is_not_called_disjoint() {
    let found = sketch(4096, 0..100).overlap(&sketch(4096, 0..1_000_000)).unwrap().intersection;
    assert!(!found.exact && found.low >= 0.0 && found.high == 100.0, "{found:?}");
}

#[test]
fn the_empty_set_shares_exactly_nothing() {
    let empty = sketch(16, []);
    for other in [sketch(16, [1, 2]), sketch(16, 0..1000), empty.clone()] {
        for overlap in [empty.overlap(&other).unwrap(), other.overlap(&empty).unwrap()] {
            assert_eq!([overlap.intersection, overlap.jaccard], [Estimate::exact(0.0); 2]);
        }
        assert!(other.intersection(&empty).unwrap().is_empty_set());
    }
}

#[test]
fn a_sample_that_kept_nothing_is_not_the_empty_set() {
    let thin = build(Builder::with_rate(1e-6).unwrap(), 0..100);
    for found in [thin.count(), thin.overlap(&sketch(16, 0..1000)).unwrap().intersection] {
        assert!(found.value == 0.0 && found.high > 100.0 && !found.exact, "{found:?}");
    }
}

#[test]
fn only_hashes_under_the_common_threshold_count() {
    let of = |hashes: &[u64], threshold| {
        Sketch::from_hashes(Hasher::default().scheme(), threshold, hashes.to_vec()).unwrap()
    };
    let sample = of(&[1], 3).pair_sample(&of(&[2, 3], 9)).unwrap();
    assert_eq!((sample.shared(), sample.sampled()), (0, [1, 1]));
}

#[test]
fn unlike_sketches_and_bad_parameters_are_refused() {
    let mut text = Builder::new(16).unwrap();
    text.add("1");
    let keys = Mismatch::Keys(KeyType::Text, KeyType::Int);
    assert_eq!(text.finish().overlap(&sketch(16, [1])), Err(keys.into()));
    let reseeded = build(Builder::exact().hasher(Hasher::murmur3(1)), [1]);
    assert_eq!(reseeded.union(&sketch(16, [1])), Err(Mismatch::Seed(1, 9001).into()));
    assert!(matches!(Builder::new(0), Err(Error::OutOfRange { name: "k", .. })));
    assert!(Builder::with_rate(f64::NAN).is_err() && sketch(16, 0..99).with_size(3).is_err());
}

#[test]
fn distinct_input_gives_the_size_and_repeats_are_caught() {
    let mut builder = Builder::new(64).unwrap();
    (0..5000).for_each(|value| builder.add_int(value));
    assert_eq!(builder.clone().finish_distinct().unwrap().count(), Estimate::exact(5000.0));
    builder.absorb(builder.clone()).unwrap();
    assert_eq!(builder.finish_distinct(), Err(Error::Repeat));
}

#[test]
fn stored_bytes_round_trip_and_any_damage_is_seen() {
    let sketch = sketch(8, 0..100).with_size(100).unwrap();
    let bytes = sketch.to_bytes();
    assert_eq!(Sketch::from_bytes(&bytes).as_ref(), Ok(&sketch));
    assert!(damaged(&bytes).all(|bytes| Sketch::from_bytes(&bytes).is_err()));

    let mut words = vec![0_u64; bytes.len()];
    let buffer: &mut [u8] = bytemuck::cast_slice_mut(&mut words);
    buffer[..bytes.len()].copy_from_slice(&bytes);
    assert_eq!(SketchView::in_place(&buffer[..bytes.len()]), Ok(sketch.view()));
    buffer[1..=bytes.len()].copy_from_slice(&bytes);
    assert_eq!(SketchView::in_place(&buffer[1..=bytes.len()]), Err(Error::Misaligned));
}

#[test]
fn builders_that_fold_differently_do_not_absorb_each_other() {
    use vesica_sketch::{Mismatch, Normalization};
    let filled = |folds| {
        let mut builder = Builder::exact().normalization(folds);
        builder.add("a");
        builder
    };
    for [ours, theirs] in
        [[Normalization::CASE, Normalization::NONE], [Normalization::NONE, Normalization::CASE]]
    {
        let mismatch = Mismatch::Normalization(ours, theirs);
        assert_eq!(filled(ours).absorb(filled(theirs)), Err(mismatch.into()));
        assert_eq!(filled(ours).absorb(filled(ours)), Ok(()));
    }
}

#[test]
fn the_fast_hash_gives_one_sketch_in_batches_and_one_by_one() {
    let values: Vec<i64> = (0..10_003).collect();
    let mut in_batches = Builder::new(100).unwrap().hasher(Hasher::fast(1));
    let mut one_by_one = in_batches.clone();
    in_batches.add_ints(&values);
    values.iter().for_each(|&value| one_by_one.add_int(value));
    assert_eq!(in_batches.finish_distinct(), one_by_one.finish_distinct());
}
