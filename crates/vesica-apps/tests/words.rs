//! `assoc`, `near`, `related` and `sketching`, called directly, against brute force.

#![cfg(feature = "input")]

use vesica_apps::{
    Error,
    assoc::associate,
    index::{Corpus, CorpusSettings, CorpusWriter},
    input::Location,
    near::{Method, Near, Sampling},
    related::{Finder, RelatedQuery},
    sketch::{Confidence, Estimate, Hasher, gapped::Gaps},
    sketching::{Keep, Sketching},
};
use vesica_hash::mix64;

struct Text {
    documents: Vec<Vec<String>>,
    corpus: Corpus,
    _folder: tempfile::TempDir,
}

impl Text {
    /// Word n is about 1/n as frequent as the first.
    fn new() -> Self {
        let word = |bits: u64| format!("w{}", 60_f64.powf((bits % 1000) as f64 / 1000.0) as u64);
        let document =
            |id: u64| (0..1 + id % 20).map(|place| word(mix64(id << 8 | place))).collect();
        let documents: Vec<Vec<String>> = (0..2000).map(document).collect();
        let folder = tempfile::tempdir().unwrap();
        let mut writer = CorpusWriter::create(&folder, CorpusSettings::default()).unwrap();
        documents.iter().for_each(|words| writer.add(words).unwrap());
        Self { documents, corpus: writer.commit().unwrap(), _folder: folder }
    }

    fn pairs(&self, a: &str, b: &str, gaps: Gaps) -> f64 {
        let in_document = |words: &Vec<String>| {
            let places = |wanted: &str| {
                Vec::from_iter(
                    (0..words.len() as i64).filter(|&place| words[place as usize] == wanted),
                )
            };
            let later = places(b);
            places(a)
                .iter()
                .map(|a| {
                    later.iter().filter(|&b| (gaps.low()..=gaps.high()).contains(&(b - a))).count()
                })
                .sum::<usize>()
        };
        self.documents.iter().map(in_document).sum::<usize>() as f64
    }
}

fn strict() -> Confidence {
    Confidence::new(0.999).unwrap()
}

#[test]
fn associations_count_documents() {
    let text = Text::new();
    for words in [&["w1", "w2"][..], &["w2", "w9", "w3"], &["w1", "absent"]] {
        let words: Vec<String> = words.iter().map(|&word| word.into()).collect();
        let truth = text
            .documents
            .iter()
            .filter(|document| words.iter().all(|word| document.contains(word)))
            .count() as f64;
        let together = |k| associate(&text.corpus, &words, k, strict()).unwrap().together;
        assert_eq!(together(None), Estimate::exact(truth));
        assert!(together(Some(200)).contains(truth), "{words:?}");
    }
}

#[test]
fn near_words_never_span_documents() {
    let text = Text::new();
    for gaps in [Gaps::point(1), Gaps::new(-5, -2).unwrap(), Gaps::new(-9, 9).unwrap()] {
        let truth = text.pairs("w1", "w3", gaps);
        let near = |sampling| Near::of_words(&text.corpus, ["w1", "w3"], sampling).unwrap();
        assert_eq!(near(None).pairs(gaps, strict()).unwrap(), Estimate::exact(truth));
        let bins = near(None).histogram(gaps, 4, strict()).unwrap();
        assert_eq!(bins.iter().map(|bin| bin.1.value).sum::<f64>(), truth);
        for method in [Method::Blocks, Method::Weighted, Method::Shifted] {
            let pairs = near(Some(Sampling::new(500, method, None))).pairs(gaps, strict()).unwrap();
            assert!(!pairs.exact && pairs.contains(truth), "{method:?} {gaps:?}");
        }
    }
}

#[test]
fn related_words_are_the_most_frequent_neighbours() {
    let text = Text::new();
    let gaps = Gaps::new(1, 3).unwrap();
    let mut truths: Vec<f64> = (1..60)
        .filter(|&word| word != 4)
        .map(|word| text.pairs("w4", &format!("w{word}"), gaps))
        .collect();
    truths.sort_by(|a, b| b.total_cmp(a));
    let term = text.corpus.term("w4").unwrap().unwrap();
    let exact = RelatedQuery::top(3, gaps);
    let reranked = RelatedQuery::top(3, gaps)
        .with_sampling(Sampling::new(500, Method::Blocks, None))
        .with_rerank(true);
    for query in [exact, reranked] {
        let found = Finder::new(&text.corpus).related(term, &query).unwrap();
        assert_eq!(Vec::from_iter(found.iter().map(|word| word.pairs.value)), truths[..3]);
    }
}

#[test]
fn raw_values_are_sketched_to_match_a_saved_sketch() {
    let folder = tempfile::tempdir().unwrap();
    let [values, saved] = ["values", "saved"].map(|name| Location::file(folder.path().join(name)));
    std::fs::write(&values.path, (0..5000).map(|id| format!("{id}\n")).collect::<String>())
        .unwrap();
    let sketching =
        Sketching::default().with_keep(Keep::Smallest(100)).with_hasher(Hasher::murmur3(7));
    let first = sketching.sketch(std::slice::from_ref(&values)).unwrap().remove(0).sketch;
    assert_eq!(first.entries(), 100);
    std::fs::write(&saved.path, first.to_bytes()).unwrap();

    let inputs = [values, saved];
    assert!(Sketching::default().sketch(&inputs).unwrap().iter().all(|set| set.sketch == first));
    let unlike = Sketching::default().with_hasher(Hasher::murmur3(8)).sketch(&inputs);
    assert!(matches!(unlike, Err(Error::Unlike { .. } | Error::InSet { .. })), "{unlike:?}");
}
