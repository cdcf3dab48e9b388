//! The estimators that start from plain counts.

use anyhow::Result;
use vesica_estimate::{
    Cluster, Clusters, Confidence, Estimate, Measures, MultiWay, Size, TwoWay, UnevenClusters,
    distinct_count, marked_count,
};

use super::{Data, Outcomes};
use crate::random::Random;

const RATE: f64 = 0.02;

pub(super) fn plain(data: Data, random: &mut Random) -> Result<Outcomes> {
    let level = Confidence::default();
    let [marked, others] = data.pick([20_000, 20_000], [200, 40_000]);
    let hits = random.sampled(marked, RATE);
    let draws = hits + random.sampled(others, RATE);

    let weight = |cluster: u64| data.pick(5 + cluster % 3, 1 + 300 / (1 + cluster % 500));
    let (mut even, mut uneven) = (Clusters::default(), UnevenClusters::default());
    let weights = (0..5000).map(weight);
    for weight in weights.clone() {
        let (draw, chance) = (random.share(), (RATE * weight as f64 / 3.0).min(1.0));
        if draw < RATE {
            even.add(weight);
        }
        if draw < chance {
            uneven.add(Cluster::new(weight as f64, chance)?);
        }
    }
    let total = weights.clone().sum::<u64>() as f64;
    let heaviest = weights.max().unwrap_or(0) as f64;
    Ok(vec![
        ("`distinct_count`", distinct_count(hits, RATE, level)?, marked as f64),
        (
            "`Size::estimate`",
            Size::Sampled { kept: draws, rate: RATE }.estimate(level)?,
            (marked + others) as f64,
        ),
        ("`marked_count`", marked_count(hits, draws, marked + others, level)?, marked as f64),
        ("`Clusters::total_allowing_for`", even.total_allowing_for(heaviest, RATE, level)?, total),
        ("`UnevenClusters::total`", uneven.total(Cluster::new(1.0, RATE)?, level), total),
    ])
}

pub(super) fn tables(data: Data, random: &mut Random) -> Result<Outcomes> {
    let level = Confidence::default();
    let table = data.pick(
        [60_000, 9000, 9000, 9000, 9000, 9000, 9000, 9000],
        [90_000, 30_000, 100, 900, 8000, 5000, 10, 600],
    );
    let sample = table.map(|cell| random.sampled(cell, RATE));
    let margin = |set: usize| {
        (0..8).filter(|cell| cell >> set & 1 == 1).map(|cell| table[cell]).sum::<u64>()
    };
    let universe = table.iter().sum();
    let of_two = [3, 1, 2, 0].map(|cell| sample[cell] + sample[cell + 4]);
    let two_way = TwoWay::new(of_two, [margin(0), margin(1)], universe)?;
    let shared = (table[3] + table[7]) as f64;
    let truth = Measures::new(
        Estimate::exact(shared),
        [0, 1].map(|set| margin(set) as f64),
        universe as f64,
    );
    let measures = two_way.measures(level);
    let three_way = MultiWay::new(&sample, &[0, 1, 2].map(margin), universe)?;
    Ok(vec![
        ("`TwoWay::estimate`", two_way.estimate(level), shared),
        ("`TwoWay::measures`: cosine", measures.cosine, truth.cosine.value),
        ("`TwoWay::measures`: PMI", measures.pmi, truth.pmi.value),
        (
            "`TwoWay::measures`: LLR",
            measures.log_likelihood_ratio,
            truth.log_likelihood_ratio.value,
        ),
        ("`MultiWay::intersection`", three_way.intersection(level)?, table[7] as f64),
    ])
}
