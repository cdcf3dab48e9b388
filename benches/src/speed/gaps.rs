//! Gapped counts and related words, from sketches and exactly.

use anyhow::{Result, ensure};
use vesica_apps::{
    near::{Method, Sampling},
    related::{Finder, RelatedQuery},
};
use vesica_index::CorpusSettings;
use vesica_sketch::{
    Confidence, DEFAULT_SEED,
    gapped::{BlockSketch, Gaps, Positions, ShiftedSketch, Shifts},
};

use crate::{
    bench::{Bench, Target, duration},
    random::Random,
    summary::{greatest, mean},
};

const MAX_GAP: u64 = 100;
const ENTRIES: usize = 20_000;
const RELATED_K: usize = 2000;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    ranges(bench)?;
    related(bench)
}

fn ranges(bench: &mut Bench) -> Result<()> {
    // As dense as the commonest word of a text.
    let mut random = Random::new(6);
    let [a, b] = [(); 2].map(|()| {
        Positions::new(
            (0..2_500_000)
                .scan(0, |place, _| {
                    *place += 1 + random.below(30) as i64;
                    Some(*place)
                })
                .collect(),
        )
    });
    let (mut blocks, mut shifted) = (Vec::new(), Vec::new());
    for seed in 0..4 {
        let block = |set| BlockSketch::new(set, MAX_GAP, ENTRIES, seed);
        let copies = |set| ShiftedSketch::new(set, Shifts::Root, MAX_GAP, ENTRIES / 20, seed);
        blocks.push([block(&a)?, block(&b)?]);
        shifted.push([copies(&a)?, copies(&b)?]);
    }
    let (confidence, mut seconds) = (Confidence::default(), Vec::new());
    for gaps in [Gaps::new(0, 20)?, Gaps::new(0, 100)?] {
        let estimate = blocks[0][0].pairs(&blocks[0][1], gaps, confidence)?.value;
        ensure!((estimate / a.pairs(&b, gaps) as f64 - 1.0).abs() < 0.2, "the estimate is far off");
        let by_blocks = bench.time_each(&blocks, |[a, b]| a.pairs(b, gaps, confidence))?;
        seconds.push([
            by_blocks,
            bench.time_each(&shifted, |[a, b]| a.pairs(b, gaps, confidence))?,
            bench.time(|| a.pairs(&b, gaps))?,
        ]);
    }
    for (method, name) in ["blocks", "shifted"].into_iter().enumerate() {
        let [near, far] = [seconds[0][method], seconds[1][method]];
        bench.versus(
            format!("{name}: range to 100, 20,000 entries of 2.5 million"),
            far,
            "exact merge",
            seconds[1][2],
            Target::AtLeast(100.0),
        );
        bench.row(
            format!("{name}: time at gap 100, over that at gap 20"),
            [duration(far), format!("at 20: {}", duration(near))],
            far / near,
            "x",
            Target::AtMost(1.5),
        );
    }
    Ok(())
}

fn related(bench: &mut Bench) -> Result<()> {
    let corpus =
        bench.data.corpus("gutenberg", &bench.scratch("gaps.corpus"), CorpusSettings::default())?;
    let (mut finder, words) = (Finder::new(&corpus), corpus.terms().take(100).collect::<Vec<_>>());
    let exact = RelatedQuery::top(10, Gaps::new(-5, 5)?);
    let sampled = |method| {
        let mut query = exact;
        query.sampling = Some(Sampling::new(RELATED_K, method, Some(DEFAULT_SEED)));
        query
    };
    let mut recall = |query: &RelatedQuery| {
        let shares = words.iter().map(|&word| {
            let (found, truth) = (finder.related(word, query)?, finder.related(word, &exact)?);
            Ok(found
                .iter()
                .filter(|found| truth.iter().any(|truth| truth.term == found.term))
                .count() as f64
                / truth.len() as f64)
        });
        shares.collect::<Result<Vec<_>>>().map(mean)
    };
    let (by_blocks, by_shifts) =
        (recall(&sampled(Method::Blocks))?, recall(&sampled(Method::Shifted))?);
    let shown = [String::new(), format!("shifted, with 20 times the entries: {by_shifts:.2}")];
    bench.row(
        format!("`related --around 5 -k {RELATED_K}`: recall of the top 10"),
        shown,
        by_blocks,
        "",
        Target::AtLeast(0.9),
    );

    let query = sampled(Method::Blocks);
    let mut exact_finder = Finder::new(&corpus);
    let [ours, theirs] = bench.in_turn([
        &mut || bench.time_each(&words, |&word| finder.related(word, &query)),
        &mut || bench.time_each(&words, |&word| exact_finder.related(word, &exact)),
    ])?;
    bench.versus("its query", ours, "exact", theirs, Target::AtLeast(10.0));
    let each = words
        .iter()
        .map(|&word| bench.time_slow(|| Ok(finder.related(word, &query)?)).map(|timed| timed.0))
        .collect::<Result<Vec<_>>>()?;
    bench.figure("its slowest query", 1e3 * greatest(each), " ms", Target::AtMost(25.0));
    Ok(())
}
