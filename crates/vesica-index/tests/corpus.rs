//! The corpus against brute force.

use std::{cmp::Reverse, collections::BTreeMap};

use tempfile::TempDir;
use vesica_hash::mix64;
use vesica_index::*;
use vesica_sketch::gapped::Gaps;

fn text() -> Vec<Vec<String>> {
    let word = |seed: u64| format!("w{}", mix64(seed) % (2 << (mix64(!seed) % 12)));
    (0..4000_u64).map(|i| (0..1 + mix64(i) % 30).map(|j| word(i << 8 | j)).collect()).collect()
}

fn build(budget: Option<&str>) -> (TempDir, Corpus) {
    let (folder, mut settings) = (tempfile::tempdir().unwrap(), CorpusSettings::default());
    (settings.budget, settings.gap_k, settings.max_gap) =
        (budget.map(|budget| budget.parse().unwrap()), 500, 5);
    let mut writer = CorpusWriter::create(folder.path(), settings).unwrap();
    text().into_iter().for_each(|document| writer.add(document).unwrap());
    writer.checkpoint();
    writer.add(["dropped"]).unwrap();
    writer.roll_back();
    (folder, writer.commit().unwrap())
}

fn term(corpus: &Corpus, word: &str) -> Term {
    corpus.term(word).unwrap().unwrap()
}

fn spelled<T>(corpus: &Corpus, terms: Vec<(Term, T)>) -> Vec<(String, T)> {
    terms
        .into_iter()
        .map(|(term, value)| (String::from_utf8_lossy(corpus.name(term).unwrap()).into(), value))
        .collect()
}

#[test]
fn every_method_finds_the_top_terms() {
    let ((_folder, corpus), text) = (build(None), text());
    let mut searcher = corpus.searcher().unwrap();
    assert_eq!(corpus.term("dropped").unwrap(), None);
    for words in
        [&["w0"][..], &["w1", "w2"], &["w40"], &["w300"], &["w90", "w3"], &["w30", "w31"], &[]]
    {
        let mut counts = BTreeMap::<String, u64>::new();
        for document in text
            .iter()
            .filter(|document| words.iter().all(|word| document.iter().any(|other| other == word)))
        {
            document
                .iter()
                .collect::<std::collections::BTreeSet<_>>()
                .into_iter()
                .for_each(|word| *counts.entry(word.clone()).or_default() += 1);
        }
        for (top, min_count) in [(1, 1), (10, 1), (100, 3), (600, 1), (100_000, 1)] {
            let mut expected: Vec<_> = counts
                .clone()
                .into_iter()
                .filter(|(word, count)| *count >= min_count && word != "w1")
                .collect();
            expected.sort_by_key(|&(_, count)| Reverse(count));
            expected.truncate(top);
            for method in
                [None, Some(TermMethod::Count), Some(TermMethod::Filter), Some(TermMethod::Scan)]
            {
                let mut query = TermQuery::top(top);
                (query.min_count, query.stop_words, query.method) =
                    (min_count, vec![term(&corpus, "w1")], method);
                let terms: Vec<_> = words.iter().map(|word| term(&corpus, word)).collect();
                assert_eq!(
                    spelled(&corpus, searcher.top_terms(&terms, &query).unwrap().terms),
                    expected,
                    "{words:?} {query:?}"
                );
            }
        }
    }
}

#[test]
fn no_pair_crosses_a_document() {
    let ((_folder, corpus), text) = (build(None), text());
    let (mut searcher, word) = (corpus.searcher().unwrap(), term(&corpus, "w20"));
    for gaps in [(-5, 5), (2, 4), (-3, -3), (0, 0), (-1000, 1000)]
        .map(|(low, high)| Gaps::new(low, high).unwrap())
    {
        let mut expected = BTreeMap::<String, u64>::new();
        for document in &text {
            for (i, _) in document.iter().enumerate().filter(|(_, word)| *word == "w20") {
                let is_near = |j: usize| {
                    j != i && (gaps.low()..=gaps.high()).contains(&(j as i64 - i as i64))
                };
                (0..document.len())
                    .filter(|&j| is_near(j))
                    .for_each(|j| *expected.entry(document[j].clone()).or_default() += 1);
            }
        }
        assert_eq!(
            BTreeMap::from_iter(spelled(&corpus, searcher.neighbours(word, gaps).unwrap())),
            expected
        );
        let pairs = corpus
            .positions(word)
            .unwrap()
            .pairs(&corpus.positions(term(&corpus, "w0")).unwrap(), gaps);
        assert_eq!(pairs, expected.get("w0").copied().unwrap_or(0));
        if gaps.reach() <= 5 {
            let sketch = corpus.gap_sketch(word, 10_000, 9001).unwrap();
            let sampled = searcher.sampled_neighbours(
                &sketch,
                gaps,
                usize::MAX,
                |_, pairs| Ok(Some(pairs)),
                Confidence::default(),
            );
            let sampled = spelled(&corpus, sampled.unwrap())
                .into_iter()
                .map(|(word, pairs)| (word, pairs.value as u64));
            assert_eq!(BTreeMap::from_iter(sampled), expected);
        }
    }
}

#[test]
fn a_stored_sketch_equals_one_made_on_the_spot() {
    let (_folder, corpus) = build(None);
    let word = term(&corpus, "w0");
    let made =
        vesica_sketch::gapped::BlockSketch::new(&corpus.positions(word).unwrap(), 5, 200, 9001)
            .unwrap();
    assert_eq!(corpus.gap_sketch(word, 200, 9001).unwrap(), made);
}

#[test]
fn a_budget_keeps_sketches_that_cover_the_truth() {
    let ((_a, whole), (_b, sampled)) = (build(None), build(Some("20%")));
    let used = (sampled.bytes() - sampled.dictionary_bytes()) as f64 / 4.0 / sampled.words() as f64;
    assert!((0.15..=0.2).contains(&used), "{used}");
    assert!(matches!(sampled.searcher(), Err(Error::SketchesOnly)));

    let (terms, mut covered): (Vec<_>, _) = (whole.terms().take(20).collect(), [0, 0]);
    for (&a, &b) in terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b))) {
        let [x, y] = [a, b].map(|term| sampled.postings(term, usize::MAX).unwrap());
        let together = whole.searcher().unwrap().together(&[a, b]).unwrap();
        covered[0] += i32::from(
            x.two_way(&y).unwrap().estimate(Confidence::default()).contains(together as f64),
        );
        let ([x, y], gaps) = (
            [a, b].map(|term| sampled.gap_sketch(term, 9999, 9001).unwrap()),
            Gaps::new(1, 5).unwrap(),
        );
        let pairs = whole.positions(a).unwrap().pairs(&whole.positions(b).unwrap(), gaps);
        covered[1] +=
            i32::from(x.pairs(&y, gaps, Confidence::default()).unwrap().contains(pairs as f64));
    }
    assert!(covered.iter().all(|&covered| covered > 360), "{covered:?}");
}
