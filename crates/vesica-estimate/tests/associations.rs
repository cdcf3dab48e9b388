//! The Li-Church estimators, against the paper's values and against brute force.

use rand_xoshiro::{
    Xoshiro256PlusPlus,
    rand_core::{Rng, SeedableRng},
};
use vesica_estimate::{
    Confidence, Error, Estimator, MultiWay, Size, TwoWay, VennSample, broder_resemblance,
    sizing::{self, Allowance},
};

struct Random(Xoshiro256PlusPlus);

impl Random {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn below(&mut self, limit: u64) -> u64 {
        self.0.next_u64() % limit
    }

    /// A random table, and a sample of it.
    fn table(
        &mut self,
        ways: usize,
        filled: usize,
        largest: u64,
        one_in: u64,
    ) -> (Vec<u64>, Vec<u64>) {
        let mut table = vec![0; 1 << ways];
        for _ in 0..filled {
            let scale = 1 + (largest >> self.below(8));
            table[self.below(1 << ways) as usize] += self.below(scale);
        }
        let sample =
            table.iter().map(|&cell| self.below(2 * cell / one_in + 2).min(cell)).collect();
        (table, sample)
    }
}

fn margins(table: &[u64]) -> Vec<u64> {
    let margin =
        |set| (0..table.len()).filter(|cell| cell >> set & 1 == 1).map(|cell| table[cell]).sum();
    (0..table.len().ilog2()).map(margin).collect()
}

fn two_way(table: &[u64], sample: &[u64]) -> TwoWay {
    let margins = margins(table);
    TwoWay::new([3, 1, 2, 0].map(|cell| sample[cell]), [margins[0], margins[1]], table.iter().sum())
        .unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn the_papers_two_way_values() {
    let table = TwoWay::new([25, 45, 150, 540], [10_000, 5_000], 65_536).unwrap();
    assert_eq!(table.without_replacement(), 821.0);
    assert_near(table.quadratic(), 1138.38, 0.005);
    assert_near(table.with_replacement(), 824.66, 0.01);

    let table = TwoWay::new([20, 40, 40, 800], [100, 100], 1000).unwrap();
    assert_eq!(table.without_replacement(), 51.0);
    assert_near(table.with_replacement(), 43.29, 0.005);
    assert_near(table.margin_free(), 22.22, 0.005);
    assert_eq!(table.independence(), 10.0);
}

#[test]
fn help_and_program_come_out_of_a_whole_sample() {
    let (shared, margins, universe) = (1949, [10_791, 5327], 65_536);
    let cells = [
        shared,
        margins[0] - shared,
        margins[1] - shared,
        universe + shared - margins[0] - margins[1],
    ];
    let table = TwoWay::new(cells, margins, universe).unwrap();
    assert!(table.estimate(Confidence::default()).exact);
    assert_eq!((table.without_replacement(), table.variance(1949.0)), (1949.0, 0.0));
    assert_near(table.with_replacement(), 1949.0, 1e-6);
}

#[test]
fn the_papers_sample_sizes() {
    let (governor, schwarzenegger, terminator, austria) =
        (37_300_000, 4_030_000, 3_480_000, 88_200_000);
    let table = [
        (1_220_000, [governor, schwarzenegger], 5.58e-5),
        (132_000, [governor, terminator], 7.26e-4),
        (708_000, [governor, austria], 1.37e-4),
        (504_000, [schwarzenegger, terminator], 1.51e-4),
        (120_000, [schwarzenegger, austria], 8.07e-4),
        (171_000, [terminator, austria], 5.55e-4),
    ];
    for (shared, margins, rate) in table {
        assert_near(
            sizing::sampling_rate(shared, margins, Some(5_000_000_000), 0.1).unwrap() / rate,
            1.0,
            0.004,
        );
    }
    let cv = sizing::largest_cv(0.4, 0.05, 100).unwrap();
    assert_near(cv, 0.0982, 5e-5);
    assert_near(sizing::tail_bound(cv, 0.4, 100).unwrap(), 0.05, 1e-12);
    assert_near(sizing::kmv_error(1023).unwrap(), 0.025, 1e-4);
}

#[test]
fn the_exact_estimate_maximises_the_likelihood() {
    let ln_choose = |n: i64, k: i64| {
        if n < k {
            f64::NEG_INFINITY
        } else {
            (0..k).map(|i| ((n - i) as f64 / (k - i) as f64).ln()).sum()
        }
    };
    let mut random = Random::new(1);
    for round in 0..4000 {
        let (table, sample) = random.table(2, 8, 150, 2 + round % 9);
        let likelihood = |shared: i64| {
            let moved = shared - table[3] as i64;
            (0..4)
                .map(|i| ln_choose(table[i] as i64 + [1, -1, -1, 1][i] * moved, sample[i] as i64))
                .sum::<f64>()
        };
        let best =
            (0..=margins(&table)[0] as i64).map(likelihood).fold(f64::NEG_INFINITY, f64::max);
        assert_near(likelihood(two_way(&table, &sample).without_replacement() as i64), best, 1e-9);
    }
}

#[test]
fn no_table_gives_a_nan_or_an_impossible_answer() {
    let mut random = Random::new(2);
    for round in 0..4000 {
        let (table, sample) = random.table(2, 1 + round % 6, 1 << (round % 41), 1 << (round % 37));
        let smaller = margins(&table).into_iter().min().unwrap() as f64;
        for counts in [two_way(&table, &sample), two_way(&table, &sample).smoothed()] {
            let (estimate, measures) =
                (counts.estimate(Confidence::default()), counts.measures(Confidence::default()));
            for value in [
                estimate.low,
                estimate.value,
                estimate.high,
                counts.with_replacement(),
                counts.quadratic(),
            ] {
                assert!((0.0..=smaller * (1.0 + 1e-12)).contains(&value), "{counts:?}: {value}");
            }
            for measure in [
                measures.jaccard,
                measures.cosine,
                measures.dice,
                measures.pmi,
                measures.log_likelihood_ratio,
                measures.chi_square,
            ] {
                assert!(measure.low.is_finite() && measure.high.is_finite(), "{counts:?}");
            }
        }
    }
}

#[test]
fn measures_match_their_definitions() {
    let measures =
        TwoWay::new([10, 10, 30, 50], [20, 40], 100).unwrap().measures(Confidence::default());
    assert_near(measures.jaccard.value, 0.2, 1e-12);
    assert_near(measures.cosine.value, 10.0 / 800_f64.sqrt(), 1e-12);
    assert_near(measures.dice.value, 1.0 / 3.0, 1e-12);
    assert_near(measures.pmi.value, 1.25_f64.log2(), 1e-12);
    assert_near(measures.chi_square.value, 1.041_667, 1e-6);
    assert_near(measures.log_likelihood_ratio.value, 1.026_328, 1e-4);
    assert_eq!(broder_resemblance(&[1, 3, 9], &[2, 3, 4, 9]), 1.0 / 3.0);
}

#[test]
fn two_sets_solve_as_with_replacement() {
    let mut random = Random::new(3);
    for _ in 0..2000 {
        let (table, sample) = random.table(2, 12, 100_000, 500);
        let two_way = two_way(&table, &sample);
        let solved =
            MultiWay::new(&sample, &margins(&table), table.iter().sum()).unwrap().solve().unwrap();
        if sample.iter().sum::<u64>() > 4 && two_way.rate() < 1.0 {
            assert_near(solved.cells()[3], two_way.with_replacement(), 0.01 / two_way.rate());
        }
        if !sample.contains(&0) {
            assert_near(solved.covariance(3, 3) / two_way.variance(solved.cells()[3]), 1.0, 1e-6);
            assert_near(solved.covariance_matrix()[1][3] / solved.covariance(3, 3), -1.0, 1e-6);
        }
    }
}

#[test]
fn the_solver_keeps_the_margins_on_sparse_nested_and_huge_tables() {
    let mut random = Random::new(4);
    for round in 0..3000 {
        let ways = if round % 50 == 0 { 10 } else { 1 + round % 6 };
        let scale = 1 << random.below(34);
        let filled = 1 + random.below(40) as usize;
        let (table, sample) = random.table(ways, filled, scale * 100, 2 + scale);
        let (margins, universe) = (margins(&table), table.iter().sum());
        let known = MultiWay::new(&sample, &margins, universe).unwrap();
        for counts in
            [known, MultiWay::at_rate(&sample, &margins, 1.0 / (2 + scale) as f64).unwrap()]
        {
            let solved = counts.solve().unwrap_or_else(|error| panic!("{error}: {counts:?}"));
            assert!(solved.cells().iter().all(|&cell| cell >= 0.0), "{counts:?}");
            for (set, &margin) in margins.iter().enumerate() {
                assert_near(solved.in_all(1 << set), margin as f64, 1e-4 * margin as f64);
            }
            let all = counts.intersection(Confidence::default()).unwrap();
            assert!(all.low >= 0.0 && all.high <= *margins.iter().min().unwrap() as f64);
        }
    }
}

#[test]
fn identical_sets_lie_in_each_other() {
    let mut sample = vec![0; 1 << 10];
    (sample[0], sample[1023]) = (9000, 1000);
    let solved = MultiWay::new(&sample, &[100_000; 10], 1_000_000).unwrap().solve().unwrap();
    assert_near(solved.cells()[1023], 100_000.0, 0.1);
}

#[test]
fn many_sets_get_the_margin_free_estimate() {
    let sample =
        VennSample::new([(u64::MAX, 30), (1, 5)], 0.1, vec![Size::Known(400); 64]).unwrap();
    let venn = sample.fit(Estimator::MaximumLikelihood, Confidence::default()).unwrap().summary();
    assert_eq!((venn.estimator, venn.intersection.value), (Estimator::Plain, 300.0));
}

#[test]
fn impossible_counts_are_refused() {
    assert!(matches!(
        TwoWay::new([5, 6, 0, 0], [10, 10], 100),
        Err(Error::SampleExceedsSize { .. })
    ));
    assert!(matches!(TwoWay::new([0; 4], [101, 10], 100), Err(Error::UniverseTooSmall { .. })));
    assert!(matches!(TwoWay::new([u64::MAX; 4], [1, 1], 1), Err(Error::SampleExceedsSize { .. })));
    assert!(matches!(MultiWay::new(&[95, 0], &[10], 100), Err(Error::UniverseTooSmall { .. })));
    assert!(matches!(MultiWay::new(&[0; 3], &[1, 1], 9), Err(Error::OutOfRange { .. })));
    assert!(matches!(
        Allowance::new(5, 3, 9).unwrap().proportional(&[9, 9]),
        Err(Error::BudgetTooSmall { needed: 6, .. })
    ));
}

#[test]
fn budgets_are_shared_within_their_limits() {
    let parts =
        Allowance::new(163, 10, 100).unwrap().proportional(&[3, 50, 400, 100_000, 0]).unwrap();
    assert_eq!(parts, [3, 10, 50, 100, 0]);
}

#[test]
fn least_waste_is_as_good_as_a_search_of_every_split() {
    let mut random = Random::new(5);
    for _ in 0..200 {
        let sizes = [0; 3].map(|_| 1 + (random.below(3000) >> random.below(5)));
        let (least, most) = (random.below(60), 60 + random.below(200));
        let range = |i: usize| sizes[i].min(least)..=sizes[i].min(most);
        let [fewest, all] =
            [least, most].map(|limit| sizes.iter().map(|&size| size.min(limit)).sum::<u64>());
        let total = fewest + random.below(all - fewest + 1);
        let waste = |parts: &[u64]| {
            let rate = |i: usize| parts[i] as f64 / sizes[i] as f64;
            (0..9)
                .map(|pair| sizes[pair / 3] as f64 * (rate(pair / 3) - rate(pair % 3)).max(0.0))
                .sum::<f64>()
        };
        let found = Allowance::new(total, least, most).unwrap().least_waste(&sizes).unwrap();
        let spent: u64 = found.iter().sum();
        assert!(spent <= total && spent + 3 >= total, "{found:?} of {total}");

        let splits =
            range(0).flat_map(|a| range(1).map(move |b| [a, b, total.wrapping_sub(a + b)]));
        let best = splits
            .filter(|parts| range(2).contains(&parts[2]))
            .map(|parts| waste(&parts))
            .fold(f64::MAX, f64::min);
        // Rounding down to whole entries moves each rate by up to one entry.
        let rounding: f64 =
            (0..9).map(|pair| sizes[pair / 3] as f64 / sizes[pair % 3] as f64).sum();
        assert!(waste(&found) <= best + rounding, "{sizes:?}: {found:?}");
    }
}

#[test]
fn the_standard_error_holds_where_samples_are_few() {
    let (mut random, universe) = (Random::new(11), 1000);
    for table in [[40, 0, 860, 100], [45, 3, 850, 102], [20, 25, 480, 475]] {
        let margins = [table[0] + table[1], table[0] + table[2]];
        let squared_error = |_| {
            let cells = table
                .map(|cell| (0..cell).filter(|_| random.below(margins[1]) < 50).count() as u64);
            (TwoWay::new(cells, margins, universe).unwrap().without_replacement() - table[0] as f64)
                .powi(2)
        };
        let observed = ((0..20_000).map(squared_error).sum::<f64>() / 20_000.0).sqrt();
        let predicted = sizing::standard_error(table[0], margins, universe, [50; 2]).unwrap();
        assert!((predicted / observed - 1.0).abs() < 0.05, "{predicted} against {observed}");
    }
    let [large, huge] = [1 << 30, 1 << 63]
        .map(|universe| sizing::standard_error(100, [1000; 2], universe, [50; 2]).unwrap());
    assert!(large > 30.0 && (huge / large - 1.0).abs() < 0.01, "{large}, {huge}");
}

#[test]
fn the_regions_of_many_sets_are_the_counts_of_their_patterns() {
    let counts: Vec<(u64, u64)> = (1..300).map(|i| (i * 3001, 1 + i % 7)).collect();
    let sizes = vec![Size::Sampled { kept: 2000, rate: 0.25 }; 20];
    for sample in [
        VennSample::new(counts.clone(), 0.25, sizes.clone()).unwrap(),
        VennSample::with_collisions(counts.clone(), 0.25, sizes, 1e-5).unwrap(),
    ] {
        let fit = sample.fit(Estimator::default(), Confidence::default()).unwrap();
        let regions = fit.regions();
        assert_eq!(regions.len(), counts.len());
        for (region, size) in regions {
            assert_eq!(size, fit.count(|pattern| pattern == region));
        }
    }
}

#[test]
fn any_diagram_is_fitted_and_keeps_to_what_is_possible() {
    let mut random = Random::new(6);
    for round in 0..1500 {
        let ways = 2 + round % 4;
        let scale = 1 << random.below(30);
        let filled = 1 + random.below(30) as usize;
        let (table, mut sample) = random.table(ways, filled, scale * 100, 2 + scale);
        sample[0] = 0;
        let rate = 1.0 / (2 + scale) as f64;
        let size = |(&size, kept): (&u64, u64)| match random.below(3) {
            0 => Size::Sampled { kept, rate },
            1 => Size::Sampled {
                kept: kept.max((size as f64 * rate * 1.9) as u64),
                rate: rate * 1.9,
            },
            _ => Size::Known(size),
        };
        let sizes: Vec<Size> = margins(&table).iter().zip(margins(&sample)).map(size).collect();
        let counts = VennSample::new((0..).zip(sample), rate, sizes.clone()).unwrap();
        let universe = table.iter().sum();
        for counts in counts.clone().in_universe(universe).into_iter().chain([counts]) {
            let fit = counts.fit(Estimator::default(), Confidence::default());
            let fit = fit.unwrap_or_else(|error| panic!("{error}: {counts:?}"));
            for (pattern, region) in fit.regions() {
                assert!(
                    0.0 <= region.low && region.low <= region.value && region.value <= region.high,
                    "{counts:?}"
                );
                assert!(
                    region.high.is_finite()
                        && (!region.exact || region.value == table[pattern as usize] as f64),
                    "{counts:?}"
                );
                for (set, size) in
                    sizes.iter().enumerate().filter(|(set, _)| pattern >> set & 1 == 1)
                {
                    assert!(
                        !matches!(size, &Size::Known(size) if region.high > size as f64),
                        "{set}: {counts:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_size_for_gapped_pairs_is_the_papers_bound() {
    use vesica_estimate::sizing::gapped_size;
    // 1000 / 100 * 2.5 / 0.25 * ln 80 is 438.2.
    assert_eq!(gapped_size(998, 1, 100, 0.5, 0.05), Ok(439));
    assert_eq!(gapped_size(998, 0, 100, 0.5, 0.05), Ok(439));
    assert_eq!(gapped_size(998, 10, 100, 0.5, 0.05), Ok(4383));
    for (pairs, error, risk) in
        [(0, 0.5, 0.05), (100, 0.0, 0.05), (100, f64::NAN, 0.05), (100, 0.5, 0.0), (100, 0.5, 1.0)]
    {
        assert!(gapped_size(998, 1, pairs, error, risk).is_err());
    }
}

#[test]
fn smoothing_two_ways_is_the_two_way_smoothing_and_keeps_to_the_margins() {
    let grown = MultiWay::new(&[6, 1, 2, 0], &[100, 200], 1000).unwrap().smoothed();
    assert_eq!(grown, MultiWay::new(&[7, 2, 3, 1], &[100, 200], 1000).unwrap());
    let full = MultiWay::new(&[6, 3, 2, 0], &[3, 200], 1000).unwrap().smoothed();
    assert_eq!(full, MultiWay::new(&[7, 3, 3, 0], &[3, 200], 1000).unwrap());
    let whole = MultiWay::at_rate(&[0, 3, 2, 1], &[4, 3], 1.0).unwrap();
    assert_eq!(whole.smoothed(), whole);
}

#[test]
fn broders_variance_is_that_over_every_sample_of_the_union() {
    let (union, shared, k) = (10, 4, 3);
    let samples = (0_u32..1 << union).filter(|sample| sample.count_ones() == k);
    let errors =
        samples.map(|sample| f64::from((sample % (1 << shared)).count_ones()) / f64::from(k) - 0.4);
    let squares: Vec<f64> = errors.map(|error| error * error).collect();
    let variance = squares.iter().sum::<f64>() / squares.len() as f64;
    assert!((vesica_estimate::broder_variance(0.4, union, k.into()) - variance).abs() < 1e-12);
}
