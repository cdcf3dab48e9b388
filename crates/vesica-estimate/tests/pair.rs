//! Pair estimates against known values, brute force and edge cases.

use rand_xoshiro::{
    Xoshiro256PlusPlus,
    rand_core::{Rng, SeedableRng},
};
use vesica_estimate::{
    Confidence, Error, Estimate, Estimator, PairSample, Size, distinct_count, marked_count,
};

/// Draws numbers below a limit.
fn seeded(seed: u64) -> impl FnMut(u64) -> u64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    move |limit| random.next_u64() % limit
}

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
        let mut below = seeded(seed);
        let mut draw = |most: u64| 1 + below(most);
        let (both, only) = (draw(30), [draw(30), draw(30)]);
        let sizes = [100 + draw(3000), 100 + draw(3000)];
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
        const COUNTS: [u64; 8] = [0, 0, 1, 2, 49, 50, 4000, 1 << 40];
        let mut below = seeded(seed);
        let [both, in_a, in_b, unseen_a, unseen_b] = [(); 5].map(|()| COUNTS[below(8) as usize]);
        let (only, unseen) = ([in_a, in_b], [unseen_a, unseen_b]);
        let rate = [1e-18, 1e-6, 0.3, 0.999_999][below(4) as usize];
        let sizes = [0, 1].map(|i| {
            let kept = both + only[i];
            match below(3) {
                0 => Size::Known(kept + unseen[i]),
                1 => Size::Sampled { kept, rate },
                _ => Size::Sampled { kept: kept + unseen[i], rate: f64::sqrt(rate) },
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
        let mut below = seeded(seed);
        let only = [1..sizes[0], 5001..5000 + sizes[1]]
            .map(|ids| ids.filter(|_| below(5) == 0).count() as u64);
        let known = [Size::Sampled { kept: 1 + only[0], rate }, Size::Known(sizes[1])];
        let overlap = PairSample::new(1, only, rate, known)
            .unwrap()
            .overlap(Estimator::default(), Confidence::default());
        overlap.containment[0].contains(truth)
    };
    assert!((0..1000).filter(is_covered).count() >= 950);
}

#[test]
fn every_estimator_covers_and_is_its_own() {
    const TRIALS: u64 = 2000;
    let (shared, alone, one_in) = (600, [900, 2400], 10);
    let mut means = Vec::new();
    for &estimator in Estimator::ALL {
        let trial = |seed| {
            let mut below = seeded(seed);
            let mut sample = |size: u64| (0..size).filter(|_| below(one_in) == 0).count() as u64;
            let (both, only) = (sample(shared), alone.map(&mut sample));
            let sizes = alone.map(|alone| Size::Known(alone + shared));
            let sample = PairSample::new(both, only, 1.0 / one_in as f64, sizes).unwrap();
            sample.intersection(estimator, Confidence::default())
        };
        let found: Vec<Estimate> = (0..TRIALS).map(trial).collect();
        let mean = found.iter().map(|found| found.value).sum::<f64>() / TRIALS as f64;
        let covered = found.iter().filter(|found| found.contains(shared as f64)).count() as u64;
        assert!((mean / shared as f64 - 1.0).abs() < 0.01, "{estimator:?} has the mean {mean}");
        assert!(100 * covered >= 94 * TRIALS, "{estimator:?} covers {covered} of {TRIALS}");
        assert!(!means.contains(&mean), "{estimator:?} runs another estimator's code");
        means.push(mean);
    }
}
