//! The maximum-likelihood solvers, on the sample tables of frequent words.

use anyhow::{Result, ensure};
use vesica_index::CorpusSettings;
use vesica_sketch::PostingsSketch;

use crate::{
    bench::{Bench, Target},
    random::Random,
};

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let corpus =
        bench.data.corpus("gcide", &bench.scratch("solvers.corpus"), CorpusSettings::default())?;
    let sketches = corpus
        .terms()
        .take(100)
        .map(|term| corpus.postings(term, 500))
        .collect::<Result<Vec<_>, _>>()?;
    let mut random = Random::new(4);
    let mut groups = |ways: usize| -> Vec<Vec<&PostingsSketch>> {
        (0..200)
            .map(|_| {
                sketches
                    .chunks(sketches.len() / ways)
                    .take(ways)
                    .map(|part| &part[random.below(part.len())])
                    .collect()
            })
            .collect()
    };

    let pairs =
        groups(2).iter().map(|pair| pair[0].two_way(pair[1])).collect::<Result<Vec<_>, _>>()?;
    let seconds = bench.time_each(&pairs, |table| table.without_replacement())?;
    bench.figure("two-way exact MLE", 1e9 * seconds, " ns", Target::AtMost(300.0));
    for (ways, most) in [(4, 20.0), (8, 1000.0)] {
        let tables = groups(ways)
            .iter()
            .map(|group| PostingsSketch::multi_way(group))
            .collect::<Result<Vec<_>, _>>()?;
        ensure!(tables.iter().all(|table| table.solve().is_ok()), "the solver did not converge");
        let seconds = bench.time_each(&tables, |table| table.solve())?;
        bench.figure(format!("{ways}-way MLE"), 1e6 * seconds, " µs", Target::AtMost(most));
    }
    Ok(())
}
