//! Pair estimates against known values, brute force and edge cases.

use vesica_estimate::{
    Confidence, Error, Estimate, Estimator, PairSample, Size, distinct_count, marked_count,
};
use vesica_hash::mix64;

fn choose(n: u64, k: u64) -> f64 {
    if k > n { 0.0 } else { (0..k).map(|i| (n - i) as f64 / (i + 1) as f64).product() }
}

#[test]
fn normal_quantiles() {
    for (level, z) in [(0.5, 0.674_489_75), (0.95, 1.959_963_98), (0.999_999, 4.891_638_48)] {
        assert!((Confidence::new(level).unwrap().z() - z).abs() < 1e-7);
    }
    assert!([0.0, 1.0, f64::NAN].iter().all(|&level| Confidence::new(level).is_err()));
}

#[test]
fn small_counts_get_the_poisson_limits() {
    for (kept, low, high) in [(0, 0.0, 3.6889), (1, 0.025_318, 5.5716), (10, 4.7954, 18.3904)] {
        let count = distinct_count(kept, 1e-12, Confidence::default()).unwrap().map(|x| x * 1e-12);
        assert!((count.low - low).abs() <= 1e-3 * low, "{count:?}");
        assert!((count.high - high).abs() <= 1e-3 * high, "{count:?}");
    }
}

#[test]
fn marked_counts_cover_by_exact_enumeration() {
    for (population, draws) in [(10, 3), (60, 1), (60, 55), (300, 40), (400, 200)] {
        let interval = |hits| marked_count(hits, draws, population, Confidence::default()).unwrap();
        let intervals: Vec<_> = (0..=draws).map(interval).collect();
        for marked in 0..=population {
            let covering =
                (0..=draws).filter(|&hits| intervals[hits as usize].contains(marked as f64));
            let ways: f64 =
                covering.map(|h| choose(marked, h) * choose(population - marked, draws - h)).sum();
            assert!(ways / choose(population, draws) >= 0.95, "{marked} of {population}");
        }
    }
}

#[test]
fn the_solver_finds_the_peak_of_the_likelihood() {
    for seed in 0..300 {
        let draw = |salt: u64, limit: u64| 1 + mix64(8 * seed + salt) % limit;
        let (both, only) = (draw(1, 30), [draw(2, 30), draw(3, 30)]);
        let sizes = [100 + draw(4, 3000), 100 + draw(5, 3000)];
        let likelihood = |a: u64| {
            let unshared = (0..2).map(|i| only[i] as f64 * ((sizes[i] - a) as f64).ln());
            both as f64 * (a as f64).ln() + unshared.sum::<f64>() + 0.02 * a as f64
        };
        let possible = both..=(sizes[0] - only[0]).min(sizes[1] - only[1]);
        let best = possible.max_by(|&a, &b| likelihood(a).total_cmp(&likelihood(b))).unwrap();
        let sample = PairSample::new(both, only, 0.02, sizes.map(Size::Known)).unwrap();
        let found = sample.intersection(Estimator::MaximumLikelihood, Confidence::default());
        assert!((found.value - best as f64).abs() <= 1.0, "{found:?} against {best}");
    }
}

#[test]
fn every_result_is_finite_ordered_and_possible() {
    let sane = |e: Estimate, most: f64| {
        0.0 <= e.low && e.low <= e.value && e.value <= e.high && e.high <= most
    };
    for seed in 0..20_000_u64 {
        let pick = |salt: u64, from: &[u64]| from[mix64(16 * seed + salt) as usize % from.len()];
        let count = |salt| pick(salt, &[0, 0, 1, 2, 49, 50, 4000, 1 << 40]);
        let (both, only) = (count(1), [count(2), count(3)]);
        let rate = [1e-18, 1e-6, 0.3, 0.999_999][pick(4, &[0, 1, 2, 3]) as usize];
        let sizes = [0, 1].map(|i| {
            let kept = both + only[i];
            match pick(5 + i as u64, &[0, 1, 2]) {
                0 => Size::Known(kept + count(7 + i as u64)),
                1 => Size::Sampled { kept, rate },
                _ => Size::Sampled { kept: kept + count(9 + i as u64), rate: f64::sqrt(rate) },
            }
        });
        let sample = PairSample::new(both, only, rate, sizes).unwrap();
        let found = sample.overlap(Estimator::MaximumLikelihood, Confidence::default());
        let smaller = found.sizes[0].high.min(found.sizes[1].high);
        assert!(
            sane(found.intersection, smaller) && sane(found.union, f64::MAX),
            "{sample:?} {found:?}"
        );
        let shares = [found.jaccard, found.containment[0], found.containment[1]];
        assert!(shares.iter().all(|&share| sane(share, 1.0)), "{sample:?} {found:?}");
    }
}

#[test]
fn impossible_counts_are_refused() {
    let sizes = [Size::Known(5), Size::Known(50)];
    let too_many = PairSample::new(4, [2, 0], 0.5, sizes);
    assert_eq!(too_many, Err(Error::SampleExceedsSize { sample: 6, size: 5 }));
    assert!(matches!(PairSample::new(1, [1, 1], 0.0, sizes), Err(Error::OutOfRange { .. })));
    let cramped = PairSample::new(1, [1, 1], 0.5, sizes).unwrap().in_universe(50);
    assert_eq!(cramped, Err(Error::UniverseTooSmall { needed: 51, universe: 50 }));
}

#[test]
fn a_small_universe_forces_an_overlap() {
    let sample = PairSample::new(1, [1, 1], 0.002, [Size::Known(900); 2]).unwrap();
    let found =
        sample.in_universe(1000).unwrap().intersection(Estimator::default(), Confidence::default());
    assert_eq!(found.low, 800.0);
}

#[test]
fn a_set_that_the_sample_missed_may_lie_wholly_inside() {
    let sizes = [Size::Sampled { kept: 16, rate: 1e-6 }, Size::Sampled { kept: 16, rate: 1e-3 }];
    let overlap = PairSample::new(0, [16, 0], 1e-6, sizes)
        .unwrap()
        .overlap(Estimator::default(), Confidence::default());
    assert!(
        overlap.intersection.low == 0.0 && overlap.intersection.contains(overlap.sizes[1].high)
    );
}

#[test]
fn a_share_at_its_limit_is_covered_whatever_the_other_size() {
    let sizes = [Size::Sampled { kept: 64, rate: 0.2 }, Size::Known(3)];
    let overlap = PairSample::new(0, [64, 1], 0.2, sizes)
        .unwrap()
        .overlap(Estimator::default(), Confidence::default());
    assert!(overlap.containment[0].contains(2.0 / 260.0));
}

#[test]
fn one_shared_value_is_covered_when_the_sample_holds_it() {
    let (sizes, rate, truth) = ([1280, 128], 0.2, 1.0 / 1280.0);
    let is_covered = |&seed: &u64| {
        let is_sampled = |id: &u64| mix64(seed << 16 | id).is_multiple_of(5);
        let only =
            [1..sizes[0], 5001..5000 + sizes[1]].map(|ids| ids.filter(is_sampled).count() as u64);
        let known = [Size::Sampled { kept: 1 + only[0], rate }, Size::Known(sizes[1])];
        let overlap = PairSample::new(1, only, rate, known)
            .unwrap()
            .overlap(Estimator::default(), Confidence::default());
        overlap.containment[0].contains(truth)
    };
    assert!((0..1000).filter(is_covered).count() >= 950);
}
