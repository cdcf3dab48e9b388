//! Near-duplicates against brute force, on documents of every awkward kind.

#![cfg(feature = "input")]

use std::collections::BTreeSet;

use vesica_apps::{
    Error,
    dedup::{Collection, Dedup, Duplicates, Similarity},
};
use vesica_hash::mix64;

type Words = BTreeSet<u64>;

/// Families of edited copies, half of them under one boilerplate, some as chains, and a few blanks.
fn documents(len: u64, seed: u64) -> Vec<Words> {
    let mut random = (0..).map(|step| mix64(seed << 32 | step));
    let mut below = move |limit: u64| random.next().unwrap() % limit;
    let mut all: Vec<Words> = Vec::new();
    for place in 0..len {
        let mut words = match below(10) {
            0 => Words::new(),
            1..=3 if place > 0 => all[below(place) as usize].clone(),
            4 if place > 0 => all[place as usize - 1].clone(),
            5..=7 => (0..40).chain((0..3 + below(6)).map(|_| 100 + below(3000))).collect(),
            _ => (0..1 + below(30)).map(|_| below(60)).collect(),
        };
        for _ in 0..below(3).min(words.len() as u64) {
            words.remove(&words.iter().copied().nth(below(words.len() as u64) as usize).unwrap());
            words.insert(100 + below(3000));
        }
        all.push(words);
    }
    all
}

fn search(dedup: &Dedup, documents: &[Words], references: usize) -> Duplicates {
    let texts: Vec<String> = documents
        .iter()
        .map(|words| words.iter().map(|word| format!("word{word} ")).collect())
        .collect();
    let mut collection = Collection::new(dedup).unwrap();
    if references > 0 {
        collection.add_texts(&texts[..references]).unwrap();
        collection.end_references();
    }
    texts[references..].chunks(100).for_each(|texts| collection.add_texts(texts).unwrap());
    collection.finish().unwrap().result
}

fn links(duplicates: &Duplicates) -> Vec<(usize, usize, f64)> {
    let mut links = Vec::new();
    let keep = |link: vesica_apps::dedup::Link| {
        links.push((link.a, link.b, link.similarity));
        Ok::<(), Error>(())
    };
    duplicates.for_each_link(keep).unwrap();
    links
}

fn firsts(duplicates: &Duplicates) -> Vec<usize> {
    duplicates.inputs().map(|input| duplicates.first_of(input)).collect()
}

fn jaccard(a: &Words, b: &Words) -> f64 {
    let shared = a.intersection(b).count();
    shared as f64 / (a.len() + b.len() - shared).max(1) as f64
}

fn request(threshold: &str, change: impl FnOnce(&mut Dedup)) -> Dedup {
    let mut dedup = Dedup::default();
    dedup.threshold = threshold.parse().unwrap();
    change(&mut dedup);
    dedup
}

#[test]
fn links_groups_and_direct_groups_equal_brute_force() {
    for (seed, threshold) in [(1, "0.8"), (2, "0.9"), (3, "1"), (4, "0.35")] {
        let documents = documents(500, seed);
        let least: f64 = threshold.parse().unwrap();
        let pairs = (0..500).flat_map(|a| (a + 1..500).map(move |b| (a, b)));
        let pairs = pairs.map(|(a, b)| (a, b, jaccard(&documents[a], &documents[b])));
        let expected: Vec<_> = pairs.filter(|link| link.2 >= least).collect();
        let found = links(&search(&request(threshold, |dedup| dedup.links = true), &documents, 0));
        assert!(found.iter().all(|link| {
            expected.binary_search_by(|other| other.partial_cmp(link).unwrap()).is_ok()
        }));
        assert!(
            found.len() > 20 && found.len() as f64 >= 0.999 * expected.len() as f64,
            "{threshold}"
        );

        let mut grouped: Vec<usize> = (0..500).collect();
        for &(a, b, _) in &found {
            let (kept, merged) = (grouped[a].min(grouped[b]), grouped[a].max(grouped[b]));
            grouped.iter_mut().filter(|first| **first == merged).for_each(|first| *first = kept);
        }
        assert_eq!(firsts(&search(&request(threshold, |_| {}), &documents, 0)), grouped);

        let mut direct: Vec<usize> = Vec::new();
        for (place, words) in documents.iter().enumerate() {
            let is_like_kept = |&other: &usize| {
                direct[other] == other && jaccard(words, &documents[other]) >= least
            };
            direct.push((0..place).find(is_like_kept).unwrap_or(place));
        }
        assert_eq!(
            firsts(&search(&request(threshold, |dedup| dedup.direct = true), &documents, 0)),
            direct
        );
    }
}

#[test]
fn links_to_references_equal_brute_force() {
    let documents = documents(600, 5);
    let held = |input: &Words, reference: &Words| {
        input.intersection(reference).count() as f64 / reference.len().max(1) as f64
    };
    for (by, measure) in [
        (Similarity::Jaccard, jaccard as fn(&Words, &Words) -> f64),
        (Similarity::Containment, held),
    ] {
        let pairs = (150..600).flat_map(|a| (0..150).map(move |b| (a, b)));
        let pairs = pairs.map(|(a, b)| (a, b, measure(&documents[a], &documents[b])));
        let expected: Vec<_> = pairs.filter(|link| link.2 >= 0.8).collect();
        let mut dedup = request("0.8", |dedup| dedup.by = by);
        let found = search(&dedup, &documents, 150);
        let dropped: BTreeSet<usize> =
            found.inputs().filter(|&input| !found.is_kept(input)).collect();
        assert_eq!(dropped, expected.iter().map(|link| link.0).collect());
        dedup.links = true;
        assert_eq!(links(&search(&dedup, &documents, 150)), expected);
    }
}

#[test]
fn neither_memory_nor_threads_change_the_answer() {
    let documents = documents(12_000, 6);
    let answers = |memory, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut dedup = request("0.92", |dedup| dedup.memory = memory);
        let groups = pool.install(|| firsts(&search(&dedup, &documents, 0)));
        dedup.links = true;
        (groups, pool.install(|| links(&search(&dedup, &documents, 0))))
    };
    assert!(answers(None, 1) == answers(Some(0), 5));
}
