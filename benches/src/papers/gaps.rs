//! Chen, Qin and Wang: the error and time of each way to count pairs within a gap, on gutenberg.

use anyhow::Result;
use vesica_apps::{
    near::{Method, Sampling},
    related::{Finder, RelatedQuery},
};
use vesica_index::{Corpus, CorpusSettings, Term};
use vesica_sketch::{
    Confidence,
    gapped::{BlockSketch, Gaps, Positions, ShiftedSketch, Shifts},
};

use super::{Axis, Panel, errors, sweep, trials};
use crate::{bench::Bench, summary::mean};

const MAX_GAP: u64 = 100;
/// The shifts that [`Shifts::Root`] has for that gap. A block sketch gets the entries of them all.
const ROOT_SHIFTS: usize = 20;
const RANKS: [usize; 2] = [20, 24];
const METHODS: [&str; 4] = ["all shifts", "2 sqrt(N) shifts", "sum of points", "blocks"];
const K: usize = 2000;
const GAP: i64 = 20;
/// The seeds whose sketches are timed.
const TIMED: usize = 2;

/// Two words' sketches of each kind.
struct Sketches {
    all: [ShiftedSketch; 2],
    root: [ShiftedSketch; 2],
    blocks: [BlockSketch; 2],
}

impl Sketches {
    fn new([a, b]: &[Positions; 2], k: usize, seed: u64) -> Result<Self> {
        let shifted = |word, shifts| ShiftedSketch::new(word, shifts, MAX_GAP, k, seed);
        let blocks = |word| BlockSketch::new(word, MAX_GAP, ROOT_SHIFTS * k, seed);
        Ok(Self {
            all: [shifted(a, Shifts::All)?, shifted(b, Shifts::All)?],
            root: [shifted(a, Shifts::Root)?, shifted(b, Shifts::Root)?],
            blocks: [blocks(a)?, blocks(b)?],
        })
    }

    /// The estimate of one of [`METHODS`].
    fn pairs(&self, method: usize, gaps: Gaps) -> Result<f64> {
        let confidence = Confidence::default();
        let Self { all, root, blocks } = self;
        let estimate = match method {
            0 => all[0].pairs(&all[1], gaps, confidence),
            1 => root[0].pairs(&root[1], gaps, confidence),
            2 => root[0].sum_of_points(&root[1], gaps, confidence),
            _ => blocks[0].pairs(&blocks[1], gaps, confidence),
        };
        Ok(estimate?.value)
    }
}

fn for_methods(mut measure: impl FnMut(usize) -> Result<f64>) -> Result<[f64; 4]> {
    Ok([measure(0)?, measure(1)?, measure(2)?, measure(3)?])
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let corpus = bench.data.corpus(
        "gutenberg",
        &bench.scratch("papers.corpus"),
        CorpusSettings::default(),
    )?;
    let terms: Vec<_> = corpus.terms().collect();
    let words = [corpus.positions(terms[RANKS[0]])?, corpus.positions(terms[RANKS[1]])?];
    let sketch = |k| trials(bench.pick(60, 10), |seed| Sketches::new(&words, k, seed));
    let measure = |sketches: &[Sketches], gap| {
        let gaps = Gaps::new(0, gap)?;
        let estimates = sketches
            .iter()
            .map(|sketches| for_methods(|method| sketches.pairs(method, gaps)))
            .collect::<Result<Vec<_>>>()?;
        let times = for_methods(|method| {
            Ok(1e6
                * bench.time_each(&sketches[..TIMED], |sketches| sketches.pairs(method, gaps))?)
        })?;
        Ok([errors(&estimates, words[0].pairs(&words[1], gaps) as f64), times])
    };
    let by_k = sweep(&[125, 250, 500, 1000, K], |k| measure(&sketch(k)?, GAP))?;
    let sketches = sketch(K / 4)?;
    let by_gap = sweep(&[2, 5, 10, 20, 50, 100], |gap| measure(&sketches, gap))?;
    for (side, y) in
        [Axis::Log("relative error"), Axis::Log("microseconds")].into_iter().enumerate()
    {
        Panel { title: &format!("Gaps 0 to {GAP}"), x: "k, for each shift", y, curves: METHODS }
            .record(bench, by_k.iter().map(|(k, both)| (k, both[side])));
        Panel { title: &format!("k = {}", K / 4), x: "gaps from 0 to", y, curves: METHODS }
            .record(bench, by_gap.iter().map(|(gap, both)| (gap, both[side])));
    }
    related_words(bench, &corpus)
}

fn related_words(bench: &mut Bench, corpus: &Corpus) -> Result<()> {
    const TOP: usize = 10;
    let exact = RelatedQuery::top(TOP, Gaps::new(0, 5)?);
    let terms: Vec<_> = corpus.terms().skip(RANKS[0]).step_by(4).take(10).collect();
    let answers = |query: &RelatedQuery| {
        let mut finder = Finder::new(corpus);
        let best =
            |&term: &Term| Ok(finder.related(term, query)?.iter().map(|word| word.term).collect());
        terms.iter().map(best).collect::<Result<Vec<Vec<_>>>>()
    };
    let truths = answers(&exact)?;
    let recall = |method, k| {
        let found = answers(&exact.with_sampling(Sampling::new(k, method, None)))?;
        let share = |(found, truth): (&Vec<Term>, &Vec<Term>)| {
            found.iter().filter(|term| truth.contains(term)).count() as f64 / TOP as f64
        };
        anyhow::Ok(mean(found.iter().zip(&truths).map(share)))
    };
    let points = sweep(&[250, 1000, 4000, 16_000], |k| {
        Ok([recall(Method::Shifted, k)?, recall(Method::Blocks, k)?])
    })?;
    Panel {
        title: "The 10 most related words",
        x: "k",
        y: Axis::Linear("recall"),
        curves: ["k for each shift", "blocks, k in all"],
    }
    .record(bench, points);
    Ok(())
}
