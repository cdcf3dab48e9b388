//! Li and Church: finding the pairs of words with the highest cosine.

use std::ops::Range;

use anyhow::Result;
use vesica_estimate::TwoWay;

use super::{
    Axis, Panel,
    associations::{Lists, len_at},
    sweep, trials,
};
use crate::{bench::Bench, summary::mean};

/// The words, by rank of frequency.
pub(super) const RANKS: Range<usize> = 100..300;
/// The true best pairs, which are to be found.
const WANTED: usize = 100;
const RATES: [f64; 3] = [0.01, 0.03, 0.1];
const PERMUTATIONS: u64 = 10;

pub(super) fn run(bench: &mut Bench, whole: &Lists) -> Result<()> {
    let truth = ranked(whole, 1.0, TwoWay::margin_free)?;
    let rankings = trials(PERMUTATIONS, |seed| {
        let lists = whole.permuted(seed, 1.0)?;
        RATES
            .iter()
            .map(|&rate| ranked(&lists, rate, TwoWay::without_replacement))
            .collect::<Result<Vec<_>>>()
    })?;
    // The precision of the shortest list that reaches a recall.
    let precision = |ranking: &[usize], recall: f64| {
        let mut hits = (1..).zip(ranking).filter(|(_, pair)| truth[..WANTED].contains(pair));
        let needed = (recall * WANTED as f64).round() as usize;
        hits.nth(needed - 1).map_or(0.0, |(len, _)| needed as f64 / f64::from(len))
    };
    let points = sweep(&[0.1, 0.3, 0.5, 0.7, 0.9], |recall| {
        Ok([0, 1, 2].map(|rate| mean(rankings.iter().map(|trial| precision(&trial[rate], recall)))))
    })?;
    let names = RATES.map(|rate| format!("MLE at rate {rate}"));
    Panel {
        title: "The top 100 of 19,900 pairs by cosine",
        x: "recall",
        y: Axis::Linear("precision"),
        curves: names.each_ref().map(String::as_str),
    }
    .record(bench, points);
    Ok(())
}

/// The pairs' numbers, the highest cosine first.
fn ranked(lists: &Lists, rate: f64, shared: fn(&TwoWay) -> f64) -> Result<Vec<usize>> {
    let cut = (0..lists.0.len())
        .map(|word| lists.cut(word, |list| len_at(list, rate)))
        .collect::<Result<Vec<_>>>()?;
    let mut cosines = Vec::new();
    for (place, a) in cut.iter().enumerate() {
        for b in &cut[..place] {
            cosines.push(shared(&a.two_way(b)?) / ((a.margin() * b.margin()) as f64).sqrt());
        }
    }
    let mut pairs = Vec::from_iter(0..cosines.len());
    pairs.sort_by(|&a, &b| cosines[b].total_cmp(&cosines[a]));
    Ok(pairs)
}
