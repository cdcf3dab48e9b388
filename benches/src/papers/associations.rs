//! Li and Church: the error of each estimator of co-occurrence, on frequent words of gcide.

use anyhow::Result;
use vesica_estimate::{broder_resemblance, broder_variance};
use vesica_index::CorpusSettings;
use vesica_sketch::{Permutation, PostingsSketch};

use super::{Axis, Panel, errors, sweep, top_pairs, trials};
use crate::{bench::Bench, summary::mean};

/// The ranks of the four words. They are frequent, as the paper's four were.
const RANKS: [usize; 4] = [10, 15, 20, 25];
const RATES: [f64; 6] = [0.001, 0.002, 0.005, 0.01, 0.05, 0.2];
const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
const TRIPLES: [[usize; 3]; 4] = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]];
const RATE: &str = "sampling rate";
const ERROR: Axis<'_> = Axis::Log("relative error");

/// Some words' lists, under one permutation.
pub(super) struct Lists(pub(super) Vec<PostingsSketch>);

impl Lists {
    /// Whole lists under another permutation, cut to the highest rate.
    pub(super) fn permuted(&self, seed: u64, rate: f64) -> Result<Self> {
        let permuted = |list: &PostingsSketch| {
            let permutation = Permutation::new(list.permutation().universe(), seed);
            Ok(PostingsSketch::new(list.front().iter().copied(), len_at(list, rate), permutation)?)
        };
        self.0.iter().map(permuted).collect::<Result<_>>().map(Self)
    }

    pub(super) fn cut(
        &self,
        word: usize,
        len: impl Fn(&PostingsSketch) -> usize,
    ) -> Result<PostingsSketch> {
        let list = &self.0[word];
        let front = list.front().iter().copied().take(len(list)).collect();
        Ok(PostingsSketch::from_front(front, list.margin(), list.permutation())?)
    }
}

pub(super) fn len_at(list: &PostingsSketch, rate: f64) -> usize {
    (list.margin() as f64 * rate).ceil() as usize
}

struct Study {
    whole: Lists,
    permuted: Vec<Lists>,
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let corpus =
        bench.data.corpus("gcide", &bench.scratch("papers.corpus"), CorpusSettings::default())?;
    let lists = |is_wanted: &dyn Fn(usize) -> bool| {
        let terms = corpus.terms().enumerate().filter(|&(rank, _)| is_wanted(rank));
        terms
            .map(|(_, term)| corpus.postings(term, usize::MAX))
            .collect::<Result<_, _>>()
            .map(Lists)
    };
    let whole = lists(&|rank| RANKS.contains(&rank))?;
    let permuted =
        trials(bench.pick(1000, 100), |seed| whole.permuted(seed, RATES[RATES.len() - 1]))?;
    let study = Study { whole, permuted };

    let two_way = sweep(&RATES, |rate| averaged(PAIRS.map(|pair| study.two_way(pair, rate))))?;
    let curves = ["independence", "margin-free", "approximate MLE", "exact MLE"];
    Panel { title: "Two words", x: RATE, y: ERROR, curves }.record(
        bench,
        two_way.iter().map(|&(rate, [independence, free, approximate, exact, ..])| {
            (rate, [independence, free, approximate, exact])
        }),
    );
    let gain = |plain: f64, smoothed: f64| 100.0 * (1.0 - smoothed / plain);
    Panel {
        title: "Smoothing, two words",
        x: RATE,
        y: Axis::Linear("error saved, %"),
        curves: ["margin-free", "exact MLE"],
    }
    .record(
        bench,
        two_way.iter().map(|&(rate, [_, free, _, exact, smooth_free, smooth_exact, _])| {
            (rate, [gain(free, smooth_free), gain(exact, smooth_exact)])
        }),
    );
    Panel { title: "The MLE's variance", x: RATE, y: ERROR, curves: ["observed", "predicted"] }
        .record(
            bench,
            two_way
                .iter()
                .map(|&(rate, [_, _, _, exact, .., predicted])| (rate, [exact, predicted])),
        );
    let resemblance = sweep(&[25, 50, 100, 200, 400, 800], |k| {
        averaged(PAIRS.map(|pair| study.resemblance(pair, k)))
    })?;
    Panel {
        title: "Resemblance",
        x: "k",
        y: ERROR,
        curves: ["Broder", "Broder, predicted", "exact MLE"],
    }
    .record(bench, resemblance);

    let curves = ["independence", "margin-free", "MLE", "smoothed MLE"];
    let three_way =
        sweep(&RATES, |rate| averaged(TRIPLES.map(|words| study.multi_way(&words, rate))))?;
    Panel { title: "Three words", x: RATE, y: ERROR, curves }.record(bench, three_way);
    let four_way = sweep(&RATES, |rate| study.multi_way(&[0, 1, 2, 3], rate))?;
    Panel { title: "Four words", x: RATE, y: ERROR, curves }.record(bench, four_way);
    top_pairs::run(bench, &lists(&|rank| top_pairs::RANKS.contains(&rank))?)
}

fn averaged<const CASES: usize, const N: usize>(
    cases: [Result<[f64; N]>; CASES],
) -> Result<[f64; N]> {
    let cases = cases.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|curve| mean(cases.iter().map(|case| case[curve]))))
}

impl Study {
    fn each<T: Send>(&self, trial: impl Fn(&Lists) -> Result<T> + Send + Sync) -> Result<Vec<T>> {
        trials(self.permuted.len() as u64, |seed| trial(&self.permuted[seed as usize]))
    }

    /// The errors of four estimators, of two smoothed ones, and the error that the formula predicts.
    fn two_way(&self, [a, b]: [usize; 2], rate: f64) -> Result<[f64; 7]> {
        let whole = self.whole.0[a].two_way(&self.whole.0[b])?;
        let truth = whole.without_replacement();
        let estimates = self.each(|lists| {
            let [a, b] = [a, b].map(|word| lists.cut(word, |list| len_at(list, rate)));
            let table = a?.two_way(&b?)?;
            let smoothed = table.smoothed();
            Ok([
                table.independence(),
                table.margin_free(),
                table.quadratic(),
                table.without_replacement(),
                smoothed.margin_free(),
                smoothed.without_replacement(),
            ])
        })?;
        let lens = [a, b].map(|word| len_at(&self.whole.0[word], rate) as u64);
        let mut all = [whole.unconditional_variance(truth, lens).sqrt() / truth; 7];
        all[..6].copy_from_slice(&errors(&estimates, truth));
        Ok(all)
    }

    fn resemblance(&self, [a, b]: [usize; 2], k: usize) -> Result<[f64; 3]> {
        let margins = (self.whole.0[a].margin() + self.whole.0[b].margin()) as f64;
        let jaccard = |shared: f64| shared / (margins - shared);
        let shared = self.whole.0[a].two_way(&self.whole.0[b])?.without_replacement();
        let estimates = self.each(|lists| {
            let (a, b) = (lists.cut(a, |_| k)?, lists.cut(b, |_| k)?);
            Ok([
                broder_resemblance(a.front(), b.front()),
                jaccard(a.two_way(&b)?.without_replacement()),
            ])
        })?;
        let truth = jaccard(shared);
        let [broder, ours] = errors(&estimates, truth);
        Ok([
            broder,
            broder_variance(truth, (margins - shared) as u64, k as u64).sqrt() / truth,
            ours,
        ])
    }

    fn multi_way(&self, words: &[usize], rate: f64) -> Result<[f64; 4]> {
        let all = (1 << words.len()) - 1;
        let table = |lists: &Lists, rate| {
            let cut = words
                .iter()
                .map(|&word| lists.cut(word, |list| len_at(list, rate)))
                .collect::<Result<Vec<_>>>()?;
            anyhow::Ok(PostingsSketch::multi_way(&Vec::from_iter(&cut))?)
        };
        let estimates = self.each(|lists| {
            let sample = table(lists, rate)?;
            let independence = sample.independence().map_or(f64::NAN, |cells| cells[all]);
            Ok([
                independence,
                sample.margin_free()[all],
                sample.solve()?.in_all(all),
                sample.smoothed().solve()?.in_all(all),
            ])
        })?;
        Ok(errors(&estimates, table(&self.whole, 1.0)?.margin_free()[all]))
    }
}
