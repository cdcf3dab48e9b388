//! The set index against brute force, and the store's faults.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use proptest::{prelude::*, test_runner::RngSeed};
use vesica_hash::{HASH_LIMIT, mix64};
use vesica_index::{gb_kmv::PaperIndex, *};

type Model = BTreeMap<String, BTreeSet<u64>>;

fn hashes(values: impl IntoIterator<Item = u64>) -> Vec<u64> {
    values.into_iter().map(|value| Hasher::default().hash_int(value as i64)).collect()
}

/// Sets of many sizes over a skewed vocabulary.
fn skewed(names: std::ops::Range<u64>) -> Model {
    let set = |i: u64| {
        (0..10 + ((mix64(i) % 400) >> (i % 4)))
            .map(|j| mix64(i << 20 | j) % (2 << (j % 14)))
            .collect()
    };
    names.map(|i| (format!("set {i}"), set(i))).collect()
}

fn fill(mut writer: SetWriter, sets: &Model) -> Result<Commit, Error> {
    sets.iter().try_for_each(|(name, set)| writer.add(name, &hashes(set.iter().copied())))?;
    writer.commit()
}

fn build(folder: &Path, sets: &Model, budget: Option<&str>) -> Result<Commit, Error> {
    let mut settings = SetSettings::default();
    settings.budget = budget.map(|budget| budget.parse().unwrap());
    fill(SetWriter::create(folder, settings)?, sets)
}

fn found(
    index: &SetIndex,
    query: &BTreeSet<u64>,
    search: &Search,
) -> Result<Vec<(String, u64)>, Error> {
    let matches = index.search(&Query::new(hashes(query.iter().copied())), search)?;
    Ok(matches.iter().map(|found| (found.name.into(), found.overlap.value as u64)).collect())
}

fn brute_force(sets: &Model, query: &BTreeSet<u64>, search: &Search) -> Vec<(String, u64)> {
    let mut scored = Vec::new();
    for (name, set) in sets.iter().filter(|(_, set)| !set.is_empty()) {
        let shared = (set & query).len() as f64;
        let whole = match search.by {
            Score::Jaccard => (set | query).len(),
            Score::Containment => query.len(),
            _ => 1,
        } as f64;
        if search.threshold.map_or(shared > 0.0, |threshold| threshold.is_reached(shared, whole)) {
            scored.push((shared / whole.max(1.0), name.clone(), shared as u64));
        }
    }
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored
        .into_iter()
        .take(search.top.unwrap_or(usize::MAX))
        .map(|(_, name, shared)| (name, shared))
        .collect()
}

fn searches() -> Vec<Search> {
    let at_least = |text: &str| Search::at_least(text.parse().unwrap());
    let by_share =
        [at_least("0"), at_least("0.28"), at_least("0.5"), at_least("1"), Search::top(3)];
    by_share
        .into_iter()
        .flat_map(|search| [search, search.by(Score::Jaccard)])
        .chain([at_least("3").by(Score::Overlap)])
        .collect()
}

/// Mean F1 at containment 0.5, and the share of intervals that hold the truth.
fn accuracy(index: &SetIndex, sets: &Model) -> (f64, f64) {
    let (mut f1, mut covered) = (Vec::new(), Vec::new());
    for query in sets.values().step_by(40) {
        let half = Search::at_least(Threshold::HALF);
        let names = |matches: Vec<(String, u64)>| {
            matches.into_iter().map(|found| found.0).collect::<BTreeSet<_>>()
        };
        let (ours, truth) =
            (names(found(index, query, &half).unwrap()), names(brute_force(sets, query, &half)));
        f1.push(2.0 * (&ours & &truth).len() as f64 / (ours.len() + truth.len()) as f64);
        let all = index.search(&Query::new(hashes(query.iter().copied())), &searches()[0]).unwrap();
        covered
            .extend(all.iter().map(|set| {
                f64::from(set.overlap.contains((&sets[set.name] & query).len() as f64))
            }));
    }
    (f1.iter().sum::<f64>() / f1.len() as f64, covered.iter().sum::<f64>() / covered.len() as f64)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 40, ..ProptestConfig::default() })]

    #[test]
    fn any_history_answers_as_brute_force(
        steps in prop::collection::vec((prop::collection::btree_map("[a-f]", prop::collection::btree_set(0_u64..30, 0..20), 0..4), "[a-f]", any::<bool>()), 1..5),
        query in prop::collection::btree_set(0_u64..35, 0..25),
    ) {
        let (folder, mut model) = (tempfile::tempdir().unwrap(), Model::new());
        build(folder.path(), &model, None).unwrap();
        for (added, removed, compacts) in steps {
            let mut writer = SetWriter::open(folder.path()).unwrap();
            prop_assert_eq!(writer.remove(&removed).is_ok(), model.remove(&removed).is_some_and(|set| !set.is_empty()));
            added.iter().for_each(|(name, set)| writer.add(name, &hashes(set.iter().copied())).unwrap());
            let commit = if compacts { writer.compact() } else { writer.commit() }.unwrap();
            model.extend(added);
            let index = SetIndex::open(folder.path()).unwrap();
            prop_assert_eq!(commit.info, index.info());
            prop_assert_eq!(commit.info.elements, model.values().map(|set| set.len() as u64).sum::<u64>());
            for search in searches() {
                prop_assert_eq!(found(&index, &query, &search).unwrap(), brute_force(&model, &query, &search));
            }
        }
    }

    #[test]
    fn a_filters_bound_is_never_below_the_truth(sets in prop::array::uniform3(prop::collection::btree_set(0_u32..300, 0..200)), size in 1_u64..150, bits in 2_u64..6, layers in 1_u32..4) {
        let shape = FilterShape::for_size(300, size, bits, layers, size).unwrap();
        let ratio = shape.ratio();
        let [a, b, c] = sets.each_ref().map(|set| CardinalityFilter::new(&set.iter().copied().collect::<Vec<_>>(), shape).unwrap());
        let (shared, bound) = (&sets[0] & &sets[1], a.upper_bound(&b).unwrap());
        prop_assert!(bound >= shared.len() as u64 && (ratio > 1 || bound == shared.len() as u64));
        prop_assert!(a.may_reach(&b, bound).unwrap() && !a.may_reach(&b, bound + 1).unwrap());
        let of_all = CardinalityFilter::upper_bound_of_all(&[&a, &b, &c]).unwrap();
        prop_assert!(((&shared & &sets[2]).len() as u64..=bound).contains(&of_all));
        let unlike = CardinalityFilter::new(&[], FilterShape::new(300, ratio + 1, layers, ratio).unwrap()).unwrap();
        prop_assert!(matches!(a.upper_bound(&unlike), Err(Error::UnlikeFilters)));
    }
}

#[test]
fn a_large_index_is_exact_whether_or_not_it_spilled() {
    let (sets, folders) = (skewed(0..3000), [(); 2].map(|()| tempfile::tempdir().unwrap()));
    build(folders[0].path(), &sets, None).unwrap();
    let mut writer = SetWriter::create(folders[1].path(), SetSettings::default()).unwrap();
    writer.set_memory(1 << 20);
    fill(writer, &sets).unwrap();
    assert!(
        fs::read(folders[0].path().join("00000001.vseg")).unwrap()
            == fs::read(folders[1].path().join("00000001.vseg")).unwrap()
    );

    let index = SetIndex::open(folders[0].path()).unwrap();
    let rare = sets["set 8"].iter().copied().filter(|value| !(3..=1000).contains(value)).collect();
    for query in sets.values().step_by(700).chain([&rare]) {
        for search in searches() {
            assert_eq!(found(&index, query, &search).unwrap(), brute_force(&sets, query, &search));
        }
    }
}

#[test]
fn a_budget_holds_through_adding_and_compacting() {
    let (folder, mut sets) = (tempfile::tempdir().unwrap(), skewed(0..1500));
    let mut commits = vec![build(folder.path(), &sets, Some("15%")).unwrap()];
    let (f1, coverage) = accuracy(&SetIndex::open(folder.path()).unwrap(), &sets);
    assert!(
        f1 > 0.7 && (f1 - commits[0].expected_f1.unwrap()).abs() < 0.15 && coverage > 0.94,
        "{f1}, {coverage}, {commits:?}"
    );

    commits.push(fill(SetWriter::open(folder.path()).unwrap(), &skewed(1400..2000)).unwrap());
    sets.extend(skewed(1400..2000));
    assert_eq!(commits[1].replaced.len(), 100);
    let (later_f1, coverage) = accuracy(&SetIndex::open(folder.path()).unwrap(), &sets);
    assert!(later_f1 > f1 - 0.15 && coverage > 0.94, "{later_f1}, {coverage}");
    for IndexInfo { bytes, name_bytes, elements, .. } in commits.iter().map(|commit| commit.info) {
        assert!((0.13..=0.15).contains(&((bytes - name_bytes) as f64 / 4.0 / elements as f64)));
    }
}

#[test]
fn repeated_compactions_keep_the_budget_filled() {
    let (folder, mut sets) = (tempfile::tempdir().unwrap(), Model::new());
    sets.extend(
        (0..60).map(|i| (format!("column {i}"), (i << 20..(i << 20) + 20 * i * (i % 7)).collect())),
    );
    build(folder.path(), &sets, Some("8%")).unwrap();
    for _ in 0..6 {
        let info = fill(SetWriter::open(folder.path()).unwrap(), &skewed(3..4)).unwrap().info;
        assert!(
            (info.bytes - info.name_bytes) as f64 > 0.07 * 4.0 * info.elements as f64,
            "{info:?}"
        );
    }
}

#[test]
fn a_refused_budget_names_the_smallest_that_works() {
    let (folder, sets) = (tempfile::tempdir().unwrap(), skewed(0..50));
    let path = folder.path().join("index");
    let Err(Error::BudgetTooSmall { smallest, .. }) = build(&path, &sets, Some("100")) else {
        panic!()
    };
    assert!(!path.exists());
    assert!(build(&path, &sets, Some(&(smallest - 1).to_string())).is_err());
    assert_eq!(build(&path, &sets, Some(&smallest.to_string())).unwrap().info.sets, 50);
    assert!(build(&path, &sets, Some("1MiB")).unwrap().info.exact);
}

#[test]
fn a_sketch_is_a_query() {
    let folder = tempfile::tempdir().unwrap();
    build(folder.path(), &Model::from([("a".into(), (0..6000).collect())]), None).unwrap();
    let sketch = |seed| {
        let mut builder = vesica_sketch::Builder::new(500).unwrap().hasher(Hasher::murmur3(seed));
        (3000..13_000).for_each(|value| builder.add_int(value));
        Query::from(builder.finish())
    };
    let index = SetIndex::open(folder.path()).unwrap();
    let best = index.search(&sketch(9001), &Search::top(1)).unwrap()[0];
    assert!(
        best.overlap.contains(3000.0) && best.containment.contains(0.3) && !best.overlap.exact,
        "{best:?}"
    );
    assert!(matches!(index.search(&sketch(1), &Search::top(1)), Err(Error::Mismatch(_))));
}

#[test]
fn segments_built_apart_make_one_index() {
    let folders = [(); 3].map(|()| tempfile::tempdir().unwrap());
    let mut writer = SetWriter::create(folders[2].path(), SetSettings::default()).unwrap();
    for (folder, names) in folders.iter().zip([0..30, 30..60]) {
        build(folder.path(), &skewed(names), None).unwrap();
        writer.adopt(&SetIndex::open(folder.path()).unwrap()).unwrap();
    }
    assert!(matches!(
        writer.adopt(&SetIndex::open(folders[0].path()).unwrap()),
        Err(Error::DuplicateName(_))
    ));
    writer.commit().unwrap();
    let (sets, index) = (skewed(0..60), SetIndex::open(folders[2].path()).unwrap());
    assert_eq!(
        found(&index, &sets["set 3"], &Search::top(50)).unwrap(),
        brute_force(&sets, &sets["set 3"], &Search::top(50))
    );
}

#[test]
fn damage_is_named_and_never_changes_an_answer() {
    let (folder, sets) = (tempfile::tempdir().unwrap(), skewed(0..60));
    build(folder.path(), &sets, None).unwrap();
    let expected = brute_force(&sets, &sets["set 1"], &Search::top(5));
    for name in ["vesica.manifest", "00000001.vseg"] {
        let (path, whole) = (folder.path().join(name), fs::read(folder.path().join(name)).unwrap());
        for at in (0..whole.len()).filter(|at| at % 37 == 0 || at + 60 > whole.len() || *at < 20) {
            let mut flipped = whole.clone();
            flipped[at] ^= 1 << (at % 8);
            for bytes in [&flipped[..], &whole[..at]] {
                fs::write(&path, bytes).unwrap();
                let answer = SetIndex::open(folder.path())
                    .and_then(|index| found(&index, &sets["set 1"], &Search::top(5)));
                assert!(answer.is_err() || answer.unwrap() == expected);
                let error =
                    SetIndex::open(folder.path()).and_then(|index| index.verify()).unwrap_err();
                assert!(
                    matches!(&error, Error::Damaged { path, .. } if path.ends_with(name)),
                    "{error}"
                );
            }
        }
        fs::write(&path, whole).unwrap();
    }
}

#[test]
fn one_writer_at_a_time_and_readers_keep_their_snapshot() {
    let folder = tempfile::tempdir().unwrap();
    build(folder.path(), &skewed(0..5), None).unwrap();
    let (before, writer) = (
        SetIndex::open(folder.path()).unwrap(),
        SetWriter::create(folder.path(), SetSettings::default()).unwrap(),
    );
    assert!(matches!(SetWriter::open(folder.path()), Err(Error::Locked(_))));
    fill(writer, &skewed(0..9)).unwrap();
    assert_eq!(
        [before.sets().flatten().count(), SetIndex::open(folder.path()).unwrap().sets().count()],
        [5, 9]
    );
}

#[test]
fn another_folder_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("notes.txt"), "mine").unwrap();
    assert!(matches!(build(folder.path(), &skewed(0..1), None), Err(Error::Occupied(_))));
    assert!(matches!(SetIndex::open(folder.path()), Err(Error::NotAnIndex(_))));
}

#[test]
fn the_gb_kmv_papers_examples() {
    let hundredths = [0, 90, 24, 85, 47, 10, 70, 33, 0, 56, 18];
    let set = |elements: &[usize]| {
        elements.iter().map(|&element| hundredths[element] * (HASH_LIMIT / 100)).collect::<Vec<_>>()
    };
    let (sets, query) = ([set(&[1, 2, 3, 4, 7])], set(&[1, 2, 3, 5, 7, 9]));
    let estimate = |index: PaperIndex| format!("{:.2}", index.intersections(&query)[0]);
    assert_eq!(estimate(PaperIndex::with_k(&sets, 3)), "4.04");
    assert_eq!(estimate(PaperIndex::with_threshold(&sets, HASH_LIMIT / 2, &[])), "3.19");
    assert_eq!(estimate(PaperIndex::with_threshold(&sets, HASH_LIMIT / 2, &set(&[1, 2]))), "3.42");
}

#[test]
fn crowded_hashes_in_alternating_pieces_are_sorted() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = SetWriter::create(folder.path(), SetSettings::default()).unwrap();
    writer.set_memory(1 << 18);
    // All share their first ten bits, and so one part of the sort.
    let crowded =
        |values: std::ops::Range<u64>| values.map(|value| mix64(value) >> 11).collect::<Vec<_>>();
    let [a, b] = ["a", "b"].map(|name| writer.begin(name).unwrap());
    for (set, values) in
        [(b, 10_000..30_000), (a, 0..15_000), (b, 12_000..31_000), (a, 14_000..16_000)]
    {
        writer.extend(set, &crowded(values)).unwrap();
    }
    writer.commit().unwrap();
    let index = SetIndex::open(folder.path()).unwrap();
    let matches = index.search(&Query::new(crowded(5000..20_000)), &Search::top(2)).unwrap();
    let found: Vec<_> =
        matches.iter().map(|found| (found.name, found.size, found.overlap.value)).collect();
    assert_eq!(found, [("a", 16_000, 11_000.0), ("b", 21_000, 10_000.0)]);
}

#[test]
fn pruning_drops_no_match() {
    let (folder, sets) = (tempfile::tempdir().unwrap(), skewed(0..1500));
    for budget in [None, Some("15%")] {
        build(folder.path(), &sets, budget).unwrap();
        let mut writer = SetWriter::open(folder.path()).unwrap();
        (0..60).for_each(|i| writer.remove(&format!("set {}", 4 * i)).unwrap());
        writer.commit().unwrap();
        let index = SetIndex::open(folder.path()).unwrap();
        for set in sets.values().step_by(50) {
            let query = Query::new(hashes(set.iter().copied()));
            let all = index.search(&query, &searches()[0]).unwrap();
            let reaching =
                all.partition_point(|found| 2.0 * found.overlap.value >= set.len() as f64);
            assert_eq!(
                index.search(&query, &Search::at_least(Threshold::HALF)).unwrap(),
                all[..reaching]
            );
            assert_eq!(index.search(&query, &Search::top(5)).unwrap(), all[..5]);
        }
    }
}

#[test]
fn sizes_are_right_among_many_sets() {
    let folder = tempfile::tempdir().unwrap();
    let sets: Model = (0..20_001)
        .map(|i| (i.to_string(), (0..=i % 7 + 100 * (i / 19_990) * (i % 97)).collect()))
        .collect();
    build(folder.path(), &sets, None).unwrap();
    let index = SetIndex::open(folder.path()).unwrap();
    assert!(index.sets().map(Result::unwrap).all(|(name, size)| sets[name].len() as u64 == size));
}

#[test]
fn counts_on_either_side_of_a_byte_are_right() {
    // Set n holds the first n values, so a query's count in it is the lesser of their sizes.
    let sets: Model = (200..300).map(|len| (format!("set {len}"), (0..len).collect())).collect();
    let folder = tempfile::tempdir().unwrap();
    build(folder.path(), &sets, None).unwrap();
    let index = SetIndex::open(folder.path()).unwrap();
    for (len, search) in (254..=257).flat_map(|len| searches().into_iter().map(move |s| (len, s))) {
        let query = (0..len).collect();
        assert_eq!(found(&index, &query, &search).unwrap(), brute_force(&sets, &query, &search));
    }
}
