//! The released indexes and corpora answer the same on every machine. They lie beside the command's
//! tests, which made them.

#![cfg(feature = "store")]

use std::path::{Path, PathBuf};

use vesica_index::{Corpus, Search, SetIndex, Threshold};

const WORDS: [&str; 4] = ["a1", "b1", "c1", "d1"];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../vesica-cli/tests/fixtures/v1").join(name)
}

#[test]
fn released_indexes_answer() {
    let exact = SetIndex::open(fixture("exact.index")).unwrap();
    exact.verify().unwrap();
    let whole = Search::top(9).with_threshold(Threshold::new(1.0).unwrap());
    let found = exact.search_ids(&exact.query_of(WORDS).unwrap(), &whole).unwrap();
    assert_eq!(found, ["text.txt:2", "text.txt:422"]);

    let sampled = SetIndex::open(fixture("sampled.index")).unwrap();
    sampled.verify().unwrap();
    assert!(sampled.search_values(WORDS, &Search::top(1)).unwrap()[0].containment.contains(1.0));
}

#[test]
fn released_corpora_answer() {
    let [whole, sampled] =
        ["whole.corpus", "sampled.corpus"].map(|name| Corpus::open(fixture(name)).unwrap());
    let terms = |corpus: &Corpus| ["a0", "b0"].map(|word| corpus.term(word).unwrap().unwrap());
    whole.verify().unwrap();
    assert_eq!(whole.searcher().unwrap().together(&terms(&whole)).unwrap(), 84);

    sampled.verify().unwrap();
    let frequencies = |corpus| terms(corpus).map(|term| corpus.frequency(term).unwrap());
    assert_eq!(frequencies(&sampled), frequencies(&whole));
}
