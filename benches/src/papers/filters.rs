//! Takuma and Yanagisawa: the time and tightness of the filters, and what they save two algorithms.

use anyhow::{Result, ensure};
use vesica_apps::itemsets::{Algorithm, Miner, Support};
use vesica_index::{CardinalityFilter, CorpusSettings, FilterShape, TermMethod, TermQuery};

use super::{Axis, Panel, sweep};
use crate::{
    bench::Bench,
    speed::filters::{CASES, UNIVERSE, binary_search, merge, pairs_of},
    summary::mean,
};

/// The bits of the first layer, for each element of the larger set.
const BITS: u64 = 4;
const LAYERS: [u32; 2] = [1, 3];
const WITH_AND_WITHOUT: [&str; 2] = ["without filters", "with filters"];

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    cases(bench)?;
    top_terms(bench)?;
    apriori(bench)
}

fn cases(bench: &mut Bench) -> Result<()> {
    let mut times = Vec::new();
    let mut excesses = Vec::new();
    for (case, sizes @ [larger, smaller], correlation, _) in CASES {
        let pairs = pairs_of(sizes, correlation);
        let truth = merge(&pairs[0]);
        let measure = |layers| {
            let shape = FilterShape::for_size(UNIVERSE, larger, BITS, layers, 1)?;
            let filter = |[a, b]: &[Vec<u32>; 2]| {
                Ok([CardinalityFilter::new(a, shape)?, CardinalityFilter::new(b, shape)?])
            };
            let filters = pairs.iter().map(filter).collect::<Result<Vec<_>>>()?;
            let bounds =
                filters.iter().map(|[a, b]| a.upper_bound(b)).collect::<Result<Vec<_>, _>>()?;
            ensure!(bounds.iter().all(|&bound| bound >= truth), "a bound is too low");
            let excess = mean(bounds.iter().map(|bound| (bound - truth) as f64)) / smaller as f64;
            Ok((bench.time_each(&filters, |[a, b]| a.upper_bound(b))?, 100.0 * excess))
        };
        let (single_time, single_excess) = measure(LAYERS[0])?;
        let (recursive_time, recursive_excess) = measure(LAYERS[1])?;
        let seconds = [
            single_time,
            recursive_time,
            bench.time_each(&pairs, merge)?,
            bench.time_each(&pairs, binary_search)?,
        ];
        times.push((case, seconds.map(|seconds| 1e6 * seconds)));
        excesses.push((case, [single_excess, recursive_excess]));
    }
    Panel {
        title: "A bound beside an exact count",
        x: "case",
        y: Axis::Log("microseconds"),
        curves: ["single", "recursive", "merge", "binary search"],
    }
    .record(bench, times);
    Panel {
        title: "The bound's excess",
        x: "case",
        y: Axis::Linear("% of the smaller set"),
        curves: ["single", "recursive"],
    }
    .record(bench, excesses);
    Ok(())
}

fn top_terms(bench: &mut Bench) -> Result<()> {
    let corpus =
        bench.data.corpus("gcide", &bench.scratch("papers.corpus"), CorpusSettings::default())?;
    let mut searcher = corpus.searcher()?;
    let points = sweep(&[100, 300, 1000, 3000, 10_000], |hits| {
        let is_near = |&term: &_| corpus.frequency(term).is_ok_and(|frequency| frequency <= hits);
        let terms: Vec<_> = corpus.terms().filter(is_near).take(10).collect();
        let [scan, filter] = [TermMethod::Scan, TermMethod::Filter]
            .map(|method| TermQuery::top(100).with_method(method));
        for &term in &terms {
            ensure!(
                searcher.top_terms(&[term], &scan)?.terms
                    == searcher.top_terms(&[term], &filter)?.terms,
                "the filters changed the answer"
            );
        }
        let mut time = |query| bench.time_each(&terms, |&term| searcher.top_terms(&[term], query));
        Ok([1e3 * time(&scan)?, 1e3 * time(&filter)?])
    })?;
    Panel {
        title: "The top 100 terms of gcide",
        x: "hits",
        y: Axis::Linear("milliseconds"),
        curves: WITH_AND_WITHOUT,
    }
    .record(bench, points);
    Ok(())
}

fn apriori(bench: &mut Bench) -> Result<()> {
    let baskets = bench.data.integer_sets("baskets/retail.dat")?;
    let points = sweep(&[440, 220, 110, 55], |support| {
        let mine = |algorithm| {
            bench.time_slow(|| {
                let mut supports = Vec::new();
                Miner::new(&baskets, Support::Count(support))?.algorithm(algorithm).for_each(
                    |_, support| {
                        supports.push(support);
                        anyhow::Ok(())
                    },
                )?;
                Ok(supports)
            })
        };
        let (plain, expected) = mine(Algorithm::PlainApriori)?;
        let (filtered, found) = mine(Algorithm::Apriori)?;
        ensure!(found == expected, "the filters changed the answer");
        Ok([1e3 * plain, 1e3 * filtered])
    })?;
    Panel {
        title: "Apriori on retail baskets",
        x: "support",
        y: Axis::Log("milliseconds"),
        curves: WITH_AND_WITHOUT,
    }
    .record(bench, points);
    Ok(())
}
