//! Pairs of events against brute force, and their sketches by simulation.

#![cfg(feature = "input")]

use std::collections::BTreeSet;

use vesica_apps::{
    input::Cell,
    near::{Method, Proximity, Sampling},
    sketch::Estimate,
};
use vesica_hash::mix64;

/// A key and a time.
type Event = (u8, i64);

/// A tenth of them come in a few bursts at one moment each.
fn events(len: u64, span: u64, seed: u64) -> Vec<Event> {
    let event = |step: u64| {
        let bits = mix64(seed << 32 | step);
        let time = if step.is_multiple_of(10) { mix64(bits % 20) } else { bits >> 8 };
        (bits as u8 % 5, (time % span) as i64 - 50)
    };
    (0..len).map(event).collect()
}

fn count(proximity: &Proximity, sides: [&[Event]; 2], has_keys: bool) -> Estimate {
    let timeline = |events: &[Event]| {
        let mut timeline = proximity.timeline("events").unwrap();
        events.iter().for_each(|event| timeline.push(Cell::Integer(event.1.into())).unwrap());
        if has_keys {
            timeline.set_keys(events.iter().map(|event| std::slice::from_ref(&event.0))).unwrap();
        }
        timeline
    };
    let found = proximity.between(sides.map(timeline)).unwrap().result;
    found.near.pairs(found.gaps, Default::default()).unwrap()
}

#[test]
fn exact_counts_and_whole_sketches_equal_brute_force() {
    for (seed, [low, high]) in (0..).zip([[0, 0], [0, 7], [-9, -2], [-30, 30], [3, 3]]) {
        for (counts_rows, has_keys) in [(false, false), (false, true), (true, false), (true, true)]
        {
            let sides = [events(300, 400, seed), events(200, 900, seed + 9)];
            let counted = sides.clone().map(|events| {
                let keyed =
                    events.into_iter().map(|(key, time)| (if has_keys { key } else { 0 }, time));
                if counts_rows {
                    Vec::from_iter(keyed)
                } else {
                    Vec::from_iter(BTreeSet::from_iter(keyed))
                }
            });
            let partners = |a: &Event| {
                counted[1]
                    .iter()
                    .filter(|b| a.0 == b.0 && (low..=high).contains(&(b.1 - a.1)))
                    .count()
            };
            let expected = Estimate::exact(counted[0].iter().map(partners).sum::<usize>() as f64);

            let mut proximity = Proximity::new([low.into(), high.into()]);
            proximity.events = counts_rows;
            assert_eq!(count(&proximity, [&sides[0], &sides[1]], has_keys), expected);
            for method in [Method::Blocks, Method::Weighted, Method::Shifted] {
                proximity.sampling = Some(Sampling::new(1 << 20, method, None));
                assert_eq!(
                    count(&proximity, [&sides[0], &sides[1]], has_keys),
                    expected,
                    "{method:?}"
                );
            }
        }
    }
}

#[test]
fn the_widest_gaps_do_not_reach_another_key() {
    let events = [(1, i64::MIN), (1, i64::MAX), (2, i64::MIN), (2, 0)];
    assert_eq!(
        count(&Proximity::new([i64::MIN.into(), i64::MAX.into()]), [&events, &events], true).value,
        5.0
    );
}

#[test]
fn sketches_of_events_cover() {
    const SEEDS: u64 = 100;
    let sides = [events(4000, 20_000, 1), events(4000, 20_000, 2)];
    for (method, has_keys) in
        [(Method::Weighted, false), (Method::Weighted, true), (Method::Blocks, true)]
    {
        let mut proximity = Proximity::new([0.into(), 20.into()]);
        proximity.events = true;
        let truth = count(&proximity, [&sides[0], &sides[1]], has_keys).value;
        let estimate = |seed| {
            proximity.sampling = Some(Sampling::new(1000, method, Some(seed)));
            count(&proximity, [&sides[0], &sides[1]], has_keys)
        };
        let estimates: Vec<Estimate> = (0..SEEDS).map(estimate).collect();
        assert!(
            estimates.iter().filter(|estimate| !estimate.exact && estimate.contains(truth)).count()
                >= 90,
            "{method:?}"
        );
        let mean = estimates.iter().map(|estimate| estimate.value).sum::<f64>() / SEEDS as f64;
        assert!((mean / truth - 1.0).abs() < 0.1, "{method:?}: {mean} for {truth}");
    }
}
