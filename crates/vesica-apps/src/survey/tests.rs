//! Surveys within the least budget, which sets of some thousands already pass.

use std::ops::Range;

use vesica_input::{Cleaner, KeyBuffer};
use vesica_sketch::{Estimate, Hasher};

use crate::{
    Error,
    overlap::{Comparison, Selection},
    sketching::{Set, Sketching, TakeKeys, Values},
    survey::Survey,
};

struct Ids {
    keys: KeyBuffer,
    is_pipe: bool,
}

fn ids(range: Range<u32>, is_pipe: bool) -> Ids {
    let mut keys = KeyBuffer::default();
    // Some values repeat, in bursts.
    for id in range.clone().chain(range.step_by(7).flat_map(|id| [id; 3])) {
        keys.push_key(id.to_string().as_bytes());
    }
    Ids { keys, is_pipe }
}

impl Values for Ids {
    fn read(&self, _: &Cleaner, take: &mut TakeKeys<'_>) -> Result<(), Error> {
        take(self.keys.keys())
    }

    fn len_if_repeatable(&self) -> Option<u64> {
        (!self.is_pipe).then_some(self.keys.keys().len() as u64)
    }
}

fn survey(sets: &[&Ids], seed: u64) -> Survey {
    let sketching = Sketching { hasher: Some(Hasher::fast(seed)), ..Sketching::default() };
    let sets: Vec<_> = sets.iter().map(|&ids| Set::Values("", ids)).collect();
    sketching.survey_within(&sets, 0).unwrap().result
}

#[test]
fn what_a_whole_set_shares_is_exact_in_any_order_and_through_pipes() {
    let comparison = Comparison::default();
    for pipes in [[false, false], [false, true], [true, false], [true, true]] {
        let [small, large] = [ids(99_950..100_050, pipes[0]), ids(0..100_000, pipes[1])];
        for (sets, places) in [([&small, &large], [0, 1]), ([&large, &small], [1, 0])] {
            let survey = survey(&sets, 1);
            let venn = comparison.overlap_in(&survey).unwrap().result.venn;
            assert_eq!(venn.intersection, Estimate::exact(50.0));
            assert_eq!(venn.containment[places[0]], Estimate::exact(0.5));
            assert!(!venn.union.exact && !venn.sizes[places[1]].exact);

            let count = |text: &str| {
                comparison.count_in(&text.parse().unwrap(), &survey, &places).unwrap().result
            };
            assert_eq!(count("small - large"), Estimate::exact(50.0));
            assert!(!count("small ^ large").exact);
            let pairs = comparison.pairs_in(&survey).unwrap().result;
            let check = |pair: crate::overlap::Pair<'_>| {
                assert_eq!(pair.overlap.intersection, venn.intersection);
                Ok::<_, Error>(())
            };
            pairs.for_each(&Selection::default(), check).unwrap();
        }
    }
}

#[test]
fn the_rest_is_unbiased_and_covered() {
    const TRIALS: u32 = 300;
    let sets = [ids(0..3000, false), ids(1000..31_000, false), ids(2000..22_000, false)];
    let comparison = Comparison::default();
    let truths = [30_000.0, 31_000.0, 1000.0 / 31_000.0, 19_000.0, 10_000.0, 30_000.0];
    let mut covered = [0; 6];
    let mut errors = [0.0; 6];
    for seed in 0..TRIALS {
        let survey = survey(&sets.each_ref(), seed.into());
        let overlap = comparison.overlap_in(&survey).unwrap().result;
        assert_eq!(overlap.venn.intersection, Estimate::exact(1000.0));
        let estimates = [
            overlap.venn.sizes[1],
            overlap.venn.union,
            overlap.venn.jaccard,
            overlap.regions().unwrap()[0b110 - 1].1,
            comparison.count_in(&"b - c".parse().unwrap(), &survey, &[1, 2]).unwrap().result,
            comparison.sizes_in(&survey).unwrap()[1],
        ];
        for (quantity, estimate) in estimates.into_iter().enumerate() {
            covered[quantity] += u32::from(estimate.contains(truths[quantity]));
            errors[quantity] += (estimate.value / truths[quantity] - 1.0) / f64::from(TRIALS);
        }
    }
    assert!(covered.iter().all(|&covered| covered * 100 >= TRIALS * 91), "{covered:?}");
    assert!(errors.iter().all(|error| error.abs() < 0.003), "{errors:?}");
}
