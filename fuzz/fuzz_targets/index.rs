//! Sequences of operations on a set index, against a map of sets.

#![no_main]

use std::collections::{BTreeMap, BTreeSet};

use libfuzzer_sys::fuzz_target;
use vesica_index::*;

/// Sets to add, as a name, a start and a length; a name to remove; and whether to compact.
type Step = (Vec<(u8, u8, u8)>, u8, bool);

fn hashes(start: u8, len: u8) -> BTreeSet<u64> {
    (i64::from(start)..).take(len.into()).map(|value| Hasher::default().hash_int(value)).collect()
}

fuzz_target!(|input: (Option<u8>, u8, u8, u8, Vec<Step>)| {
    let (budget, start, len, percent, steps) = input;
    let (folder, mut model, mut settings) =
        (tempfile::tempdir().unwrap(), BTreeMap::new(), SetSettings::default());
    let budget = budget.map(|budget| 600 + 16 * u64::from(budget));
    settings.budget = budget.map(Budget::Bytes);
    SetWriter::create(folder.path(), settings).unwrap().commit().unwrap();

    for (added, removed, compacts) in steps.into_iter().take(6) {
        let (mut writer, mut next) = (SetWriter::open(folder.path()).unwrap(), model.clone());
        assert_eq!(
            writer.remove(&removed.to_string()).is_ok(),
            next.remove(&removed.to_string()).is_some()
        );
        for (name, start, len) in added {
            if writer.add(&name.to_string(), &Vec::from_iter(hashes(start, len))).is_ok() {
                next.insert(name.to_string(), hashes(start, len));
            }
        }
        next.retain(|_, set| !set.is_empty());
        match if compacts { writer.compact() } else { writer.commit() } {
            Ok(Commit { info, added, .. }) => {
                assert!(
                    added == 0
                        || budget.is_none_or(|budget| info.bytes - info.name_bytes <= budget)
                );
                model = next;
            }
            Err(error) => assert!(matches!(error, Error::BudgetTooSmall { .. }), "{error}"),
        }

        let (index, query) = (SetIndex::open(folder.path()).unwrap(), hashes(start, len));
        let sizes: BTreeMap<_, _> = index.sets().map(Result::unwrap).collect();
        assert!(
            sizes.into_iter().eq(model.iter().map(|(name, set)| (name.as_str(), set.len() as u64)))
        );
        let threshold: Threshold = format!("{}%", percent % 101).parse().unwrap();
        let found = index
            .search(&Query::new(Vec::from_iter(query.clone())), &Search::at_least(threshold))
            .unwrap();
        let shared = |name: &str| (&model[name] & &query).len() as f64;
        assert!(found.iter().all(|set| set.overlap.high <= set.size as f64
            && (!set.overlap.exact || set.overlap.value == shared(set.name))));
        if index.info().exact {
            assert_eq!(
                found.len(),
                model
                    .keys()
                    .filter(|name| threshold.is_reached(shared(name), query.len() as f64))
                    .count()
            );
        }
    }
});
