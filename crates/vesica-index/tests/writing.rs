//! Sets that are begun and dropped, plain values, and the paper's own indexes.

#![cfg(feature = "store")]

use vesica_hash::KeyType;
use vesica_index::{
    Error, Hasher, Query, Search, SetIndex, SetSettings, SetWriter,
    gb_kmv::{PaperIndex, Variant},
};

#[test]
fn a_discarded_set_leaves_nothing_even_if_it_spilled() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = SetWriter::create(&folder, SetSettings::default()).unwrap();
    writer.set_memory(1);
    let [kept, dropped] = ["kept", "dropped"].map(|name| writer.begin(name).unwrap());
    writer.extend(dropped, &Vec::from_iter(0..200_000)).unwrap();
    writer.extend(kept, &[1, 2, 3]).unwrap();
    writer.discard(dropped).unwrap();
    writer.commit().unwrap();

    let index = SetIndex::open(&folder).unwrap();
    assert_eq!((index.info().sets, index.info().elements), (1, 3));
    assert_eq!(index.search_ids(&Query::from_iter([2, 50]), &Search::top(9)).unwrap(), ["kept"]);
    assert!(matches!(SetWriter::open(&folder).unwrap().discard(dropped), Err(Error::Invalid(_))));
}

#[test]
fn plain_values_are_hashed_as_the_index_says() {
    let folder = tempfile::tempdir().unwrap();
    let hasher = Hasher::murmur3(7);
    let settings = SetSettings::default().with_scheme(hasher.scheme().with_keys(KeyType::Int));
    let mut writer = SetWriter::create(&folder, settings).unwrap();
    writer.add("ids", &[hasher.hash_int(-5)]).unwrap();
    writer.commit().unwrap();
    let index = SetIndex::open(&folder).unwrap();
    assert_eq!(index.search_values(["-5", ""], &Search::top(1)).unwrap()[0].containment.value, 1.0);
    assert!(matches!(index.query_of(["five"]), Err(Error::Invalid(_))));
}

#[test]
fn the_buffer_and_more_space_both_cut_the_papers_error() {
    let hasher = Hasher::default();
    // Element e lies in about one set in √e, so a few are in most sets.
    let holds = |set: i64, element: i64| {
        hasher.hash_int(set << 32 | element).is_multiple_of(element.isqrt() as u64)
    };
    let elements = |set: i64| (1..400 * (1 + set % 20)).filter(move |&element| holds(set, element));
    let sets: Vec<Vec<u64>> = (1..=200)
        .map(|set| elements(set).map(|element| hasher.hash_int(element)).collect())
        .collect();
    let all: usize = sets.iter().map(Vec::len).sum();
    let error = |variant, budget| {
        let index = PaperIndex::new(&sets, variant, budget);
        let of_query = |query: &Vec<u64>| {
            let shared = sets
                .iter()
                .map(|set| set.iter().filter(|hash| query.contains(hash)).count() as f64);
            shared
                .zip(index.intersections(query))
                .map(|(truth, estimate)| (truth - estimate).abs())
                .sum::<f64>()
        };
        sets[..20].iter().map(of_query).sum::<f64>()
    };
    let [kmv, g_kmv, gb_kmv] =
        [Variant::Kmv, Variant::GKmv, Variant::GbKmv].map(|variant| error(variant, all / 10));
    assert!(gb_kmv < g_kmv && gb_kmv < kmv, "{kmv} {g_kmv} {gb_kmv}");
    assert!(error(Variant::GKmv, all / 2) < g_kmv && error(Variant::Kmv, all / 2) < kmv);
    assert!(PaperIndex::new(&[], Variant::GbKmv, 0).intersections(&sets[0]).is_empty());
}
