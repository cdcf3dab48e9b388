//! The top pairs and related words of a corpus in a tenth of its size, against the exact rankings.

use anyhow::{Context, Result};
use vesica_apps::{
    assoc::{Association, Measure, PairQuery, associate, top_pairs},
    near::{Method, Sampling},
    related::{Finder, Rank, RelatedQuery},
};
use vesica_index::{Budget, Corpus, CorpusSettings};
use vesica_sketch::{Confidence, gapped::Gaps};

use crate::{
    bench::{Bench, Target},
    summary::mean,
};

const TOP_PAIRS: usize = 20;
const TOP_WORDS: usize = 10;
const MIN_COUNT: u64 = 20;

/// Whether a returned row's interval holds, and whether the row is truly among the best.
struct Row {
    is_covered: bool,
    is_top: bool,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let whole =
        bench.data.corpus("gcide", &bench.scratch("rankings.whole"), CorpusSettings::default())?;
    let mut samples = Vec::new();
    for seed in 0..bench.pick(3, 1) {
        let mut settings = CorpusSettings::default();
        settings.budget = Some(Budget::Percent(10.0));
        settings.seed = seed;
        samples.push(bench.data.corpus(
            "gcide",
            &bench.scratch(&format!("rankings.{seed}")),
            settings,
        )?);
    }
    for &measure in Measure::ALL {
        let rows = pairs(&whole, &samples, measure)?;
        report(bench, format!("`assoc --by {}`", measure.name()), &rows, TOP_PAIRS * samples.len());
    }
    for (by, name) in [(Rank::Count, "count"), (Rank::Lift, "lift")] {
        let sampling = Sampling::new(200, Method::Blocks, None);
        for (corpus, sampling, how) in
            [(&whole, Some(sampling), "`-k 200`"), (&samples[0], None, "in 10%")]
        {
            let (rows, asked) = related(&whole, corpus, sampling, by)?;
            report(bench, format!("`related --by {name}`, {how}"), &rows, asked);
        }
    }
    Ok(())
}

fn report(bench: &mut Bench, work: String, rows: &[Row], asked: usize) {
    let share = |is_counted: fn(&Row) -> bool| mean(rows.iter().map(|row| is_counted(row).into()));
    let returned = format!("{} rows of {asked}", rows.len());
    if rows.is_empty() {
        return bench.row(
            format!("{work}: coverage"),
            [returned, String::new()],
            f64::NAN,
            "%",
            Target::None,
        );
    }
    let shown = [format!("{returned}; precision {:.2}", share(|row| row.is_top)), String::new()];
    bench.row(
        format!("{work}: coverage"),
        shown,
        100.0 * share(|row| row.is_covered),
        "%",
        Target::AtLeast(90.0),
    );
}

fn pairs(whole: &Corpus, samples: &[Corpus], by: Measure) -> Result<Vec<Row>> {
    let mut query = PairQuery::top(TOP_PAIRS);
    query.by = by;
    query.min_count = MIN_COUNT;
    let score = |found: &Association| {
        found.measures.iter().find(|measure| measure.0 == by).map(|measure| measure.1.value)
    };
    let bar = top_pairs(whole, &query)?.last().and_then(score);
    let mut rows = Vec::new();
    for sample in samples {
        for found in top_pairs(sample, &query)? {
            let truth = associate(whole, &found.terms, None, Confidence::default())?;
            let is_top = score(&truth) >= bar && truth.together.value >= MIN_COUNT as f64;
            rows.push(Row { is_covered: found.together.contains(truth.together.value), is_top });
        }
    }
    Ok(rows)
}

/// The rows for every tenth of the thousand most frequent words, and how many were asked for.
fn related(
    whole: &Corpus,
    corpus: &Corpus,
    sampling: Option<Sampling>,
    by: Rank,
) -> Result<(Vec<Row>, usize)> {
    let mut query = RelatedQuery::top(TOP_WORDS, Gaps::new(-5, 5)?);
    query.by = by;
    query.min_count = by.min_count();
    query.sampling = sampling;
    let mut every_word = RelatedQuery::top(usize::MAX, query.gaps);
    every_word.by = by;
    let (mut exact, mut finder) = (Finder::new(whole), Finder::new(corpus));
    let mut rows = Vec::new();
    let words = whole.terms().take(1000).step_by(10);
    let asked = words.len() * TOP_WORDS;
    // Both corpora number their terms by frequency, and so alike.
    for word in words {
        let all = exact.related(word, &every_word)?;
        let counted = all.iter().filter(|truth| truth.pairs.value >= query.min_count as f64);
        let best: Vec<_> = counted.take(TOP_WORDS).map(|truth| truth.term).collect();
        for found in finder.related(word, &query)? {
            let truth =
                all.iter().find(|truth| truth.term == found.term).context("a pair was invented")?;
            rows.push(Row {
                is_covered: found.lift_estimate.contains(truth.lift),
                is_top: best.contains(&found.term),
            });
        }
    }
    Ok((rows, asked))
}
