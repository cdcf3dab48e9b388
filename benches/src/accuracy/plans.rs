//! What a planned order of intersections costs, against the best order and against rarest first.

use anyhow::Result;
use vesica_apps::{assoc::associate, plan};
use vesica_index::CorpusSettings;
use vesica_sketch::{Confidence, DEFAULT_K};

use crate::{
    bench::{Bench, Target},
    random::Random,
    summary::mean,
};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let corpus =
        bench.data.corpus("gcide", &bench.scratch("plans.corpus"), CorpusSettings::default())?;
    // From the most frequent words, since any order of rare ones costs next to nothing.
    let words = corpus
        .terms()
        .take(200)
        .map(|term| Ok(String::from_utf8_lossy(corpus.name(term)?).into()))
        .collect::<Result<Vec<String>>>()?;
    let (confidence, mut random) = (Confidence::default(), Random::new(8));
    let cost = |query: &[String], order: &[usize]| {
        let ordered: Vec<_> = order.iter().map(|&word| query[word].clone()).collect();
        (2..4)
            .map(|len| Ok(associate(&corpus, &ordered[..len], None, confidence)?.together.value))
            .sum::<Result<f64>>()
    };
    let mut excesses = Vec::new();
    while excesses.len() < 200 {
        let ranks = std::collections::BTreeSet::from([(); 4].map(|()| random.below(words.len())));
        let query: Vec<_> = ranks.into_iter().map(|rank| words[rank].clone()).collect();
        if query.len() == 4 {
            let planned = |k| cost(&query, &plan::for_words(&corpus, &query, k, confidence)?.order);
            let best = planned(None)?.max(1.0);
            excesses.push(
                [planned(Some(500))?, planned(Some(DEFAULT_K))?, cost(&query, &[3, 2, 1, 0])?]
                    .map(|cost| 100.0 * (cost.max(1.0) / best - 1.0)),
            );
        }
    }
    let [small, default, rarest_first] =
        [0, 1, 2].map(|method| mean(excesses.iter().map(|excess| excess[method])));
    for (k, excess, target) in
        [(DEFAULT_K, default, Target::AtMost(5.0)), (500, small, Target::None)]
    {
        bench.row(
            format!("four words, k = {k}: mean cost above the best order's"),
            [String::new(), format!("rarest first: {rarest_first:.1}%")],
            excess,
            "%",
            target,
        );
    }
    Ok(())
}
