//! Exact top terms, beside a scan over CRoaring bitmaps and a plain count.

use std::{cmp::Reverse, collections::BinaryHeap};

use anyhow::{Result, ensure};
use croaring::Bitmap;
use serde_json::json;
use vesica_index::{Corpus, CorpusSettings, Term, TermMethod, TermQuery};

use crate::{
    bench::{Bench, Target, duration, number},
    summary::geometric_mean,
};

const TOP: usize = 100;
const QUERIES: usize = 10;

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let mut ratios = Vec::new();
    for name in ["gcide", "gutenberg"] {
        let corpus =
            bench.data.corpus(name, &bench.scratch("terms.corpus"), CorpusSettings::default())?;
        let (mut peers, mut tallies) = (Peers::new(&corpus)?, [0; 3]);
        for hits in
            [100, 1000, 10_000, 100_000].into_iter().filter(|&hits| hits < corpus.documents())
        {
            ratios.push(compare(
                bench,
                &format!("{name}, {hits} hits"),
                &corpus,
                &mut peers,
                hits,
                &mut tallies,
            )?);
        }
        let [skipped, filtered, intersected] = tallies.map(|tally| tally as f64);
        let shown = [
            format!(
                "{:.0}% counting the lists too short for a filter",
                100.0 * skipped / (skipped + intersected)
            ),
            String::new(),
        ];
        bench.row(
            format!("{name}: intersections that a filter skips"),
            shown,
            100.0 * skipped / filtered,
            "%",
            Target::AtLeast(80.0),
        );
    }
    bench.figure(
        "top 100 terms, geometric mean",
        geometric_mean(ratios),
        "x",
        Target::AtLeast(2.0),
    );

    let text = bench.data.text("gutenberg")?.join(&b'\n');
    std::fs::write(bench.scratch("gutenberg.txt"), &text)?;
    let (seconds, _) =
        bench.time_slow(|| bench.shell("$VESICA corpus build gutenberg.txt -o terms.corpus"))?;
    bench.figure(
        "`corpus build` on gutenberg",
        text.len() as f64 / 1e6 / seconds,
        " MB/s",
        Target::AtLeast(30.0),
    );
    let command = json!([
        bench.shell("echo -n $VESICA")?,
        "corpus",
        "build",
        bench.scratch("gutenberg.txt"),
        "-o",
        bench.scratch("terms.corpus")
    ]);
    let peak = number(&bench.python("peak_memory", json!({"command": command}))?)?;
    bench.figure(
        "its peak resident memory",
        peak / f64::from(1 << 20),
        " MiB",
        Target::AtMost(1024.0),
    );
    Ok(())
}

fn compare(
    bench: &mut Bench,
    work: &str,
    corpus: &Corpus,
    peers: &mut Peers,
    hits: u64,
    tallies: &mut [u64; 3],
) -> Result<f64> {
    let mut queries: Vec<usize> = (0..peers.terms.len()).collect();
    queries.sort_by_key(|&term| (peers.postings[term].len() as u64).abs_diff(hits));
    queries.truncate(if hits < 100_000 { QUERIES } else { 3 });
    let (mut searcher, terms) = (corpus.searcher()?, peers.terms.clone());
    for method in [None, Some(TermMethod::Filter), Some(TermMethod::Scan)] {
        let mut query = TermQuery::top(TOP);
        query.method = method;
        for &term in &queries {
            let (answer, expected) =
                (searcher.top_terms(&[terms[term]], &query)?, peers.count(term));
            ensure!(expected == peers.scan(term), "the peers differ");
            ensure!(
                answer
                    .terms
                    .iter()
                    .copied()
                    .eq(expected.iter().map(|&(count, _, term)| (terms[term], count.0))),
                "the top terms are wrong"
            );
            if method == Some(TermMethod::Filter) {
                *tallies = [
                    tallies[0] + answer.skipped,
                    tallies[1] + answer.filtered,
                    tallies[2] + answer.intersected,
                ];
            }
        }
    }
    let mut time = |method| {
        let mut query = TermQuery::top(TOP);
        query.method = method;
        bench.time_each(&queries, |&term| searcher.top_terms(&[terms[term]], &query))
    };
    let [filtered, unfiltered] = [time(Some(TermMethod::Filter))?, time(Some(TermMethod::Scan))?];
    let peers = std::cell::RefCell::new(peers);
    let [chosen, scan, count] = bench.in_turn([
        &mut || time(None),
        &mut || bench.time_each(&queries, |&term| peers.borrow().scan(term)),
        &mut || bench.time_each(&queries, |&term| peers.borrow_mut().count(term)),
    ])?;
    let ours = format!(
        "{} (scan with filters {}, without {})",
        duration(chosen),
        duration(filtered),
        duration(unfiltered)
    );
    let ratio = scan.min(count) / chosen;
    bench.row(
        work,
        [ours, format!("CRoaring scan: {}; count: {}", duration(scan), duration(count))],
        ratio,
        "x",
        Target::AtLeast(1.0),
    );
    Ok(ratio)
}

/// Count, rank of the spelling, and term.
type Ranked = (Reverse<u64>, u32, usize);

struct Peers {
    terms: Vec<Term>,
    ranks: Vec<u32>,
    postings: Vec<Vec<u32>>,
    bitmaps: Vec<Bitmap>,
    documents: Vec<Vec<u32>>,
    counts: Vec<u32>,
}

impl Peers {
    fn new(corpus: &Corpus) -> Result<Self> {
        let terms: Vec<_> = corpus.terms().collect();
        let (mut postings, mut documents, mut names) =
            (Vec::new(), vec![Vec::new(); corpus.documents() as usize], Vec::new());
        for (index, &term) in terms.iter().enumerate() {
            let ids: Vec<u32> =
                corpus.postings(term, usize::MAX)?.front().iter().map(|&id| id as u32).collect();
            ids.iter().for_each(|&id| documents[id as usize].push(index as u32));
            postings.push(ids);
            names.push((corpus.name(term)?, index));
        }
        names.sort_unstable();
        let mut ranks = vec![0; terms.len()];
        (0..).zip(names).for_each(|(rank, (_, term))| ranks[term] = rank);
        let bitmaps = postings.iter().map(|ids| Bitmap::of(ids)).collect();
        // The copy lays the documents out side by side.
        Ok(Self {
            counts: vec![0; terms.len()],
            terms,
            ranks,
            postings,
            bitmaps,
            documents: documents.to_vec(),
        })
    }

    fn count(&mut self, query: usize) -> Vec<Ranked> {
        let (mut touched, hits) = (Vec::new(), &self.postings[query]);
        let terms = hits.iter().flat_map(|&id| &self.documents[id as usize]);
        if 200 * hits.len() > self.counts.len() {
            terms.for_each(|&term| self.counts[term as usize] += 1);
            touched.extend((0..self.counts.len()).filter(|&term| self.counts[term] > 0));
        } else {
            terms.for_each(|&term| {
                touched.extend((self.counts[term as usize] == 0).then_some(term as usize));
                self.counts[term as usize] += 1;
            });
        }
        let mut best = BinaryHeap::new();
        for term in touched {
            let count = std::mem::take(&mut self.counts[term]).into();
            self.offer(&mut best, count, term);
        }
        best.into_sorted_vec()
    }

    fn scan(&self, query: usize) -> Vec<Ranked> {
        let mut best = BinaryHeap::<Ranked>::new();
        for (term, bitmap) in self.bitmaps.iter().enumerate() {
            if best.len() == TOP
                && best.peek().is_some_and(|last| (self.postings[term].len() as u64) < last.0.0)
            {
                break;
            }
            self.offer(&mut best, bitmap.and_cardinality(&self.bitmaps[query]), term);
        }
        best.into_sorted_vec()
    }

    #[inline]
    fn offer(&self, best: &mut BinaryHeap<Ranked>, count: u64, term: usize) {
        if count > 0 && (best.len() < TOP || best.peek().is_some_and(|last| count >= last.0.0)) {
            best.push((Reverse(count), self.ranks[term], term));
            if best.len() > TOP {
                best.pop();
            }
        }
    }
}
