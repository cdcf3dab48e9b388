//! References to keys of several columns, put together from columns that lie in the keys' parts.

use foldhash::HashMap;
use rayon::prelude::*;
use vesica_index::Threshold;

use super::{
    Column,
    candidates::{Candidate, keep_best},
    keys,
    names::{Likeness, Pointing},
    postings::Postings,
    profile::{Catalog, Entry},
    score::{self, Evidence, Fit},
};

/// Besides its primary key, so many of a table's combinations may be referred to.
const MOST_OTHER_KEYS: usize = 2;
/// The columns of one table that are tried for one part, and the candidates kept for one table.
const MOST_FOR_A_PART: usize = 2;
const MOST_FOR_A_TABLE: usize = 8;
/// A column with no name in common with a part stands for it only if it covers this much of it.
const LEAST_COVERAGE: f64 = 0.5;
/// What is left of the score if the parent is not the primary key, or if the child is its own table's.
const OTHER_KEY: f64 = 0.8;
const OWN_KEY: f64 = 0.45;

/// A column that lies in one part of a key.
#[derive(Clone, Copy)]
struct Match {
    child: usize,
    likeness: Likeness,
    by_values: f64,
}

struct Key {
    parts: Vec<usize>,
    is_primary: bool,
}

/// Candidates that have yet to be verified, scored as if all their values had parents.
pub(super) fn propose(
    catalog: &Catalog<'_>,
    primary: &[Option<Vec<usize>>],
    threshold: Threshold,
) -> Vec<Candidate> {
    let columns = &catalog.columns;
    let keys: Vec<Key> = catalog
        .tables
        .iter()
        .zip(primary)
        .flat_map(|(entry, primary)| keys_of(entry, primary.as_ref(), columns))
        .collect();
    let mut keys_by_first_part = HashMap::<usize, Vec<&Key>>::default();
    keys.iter().for_each(|key| keys_by_first_part.entry(key.parts[0]).or_default().push(key));
    let mut parts: Vec<usize> = keys.iter().flat_map(|key| key.parts.iter().copied()).collect();
    parts.sort_unstable();
    parts.dedup();
    let postings = Postings::new(columns, &parts);

    let of_table = |counters: &mut Vec<u32>,
                    (entry, own_key): (&Entry<'_>, &Option<Vec<usize>>)| {
        let matches = matches_in(entry, &postings, counters, columns, threshold);
        let mut candidates = Vec::new();
        for key in matches.keys().filter_map(|part| keys_by_first_part.get(part)).flatten() {
            let candidate =
                |choice: Vec<Match>| candidate(&choice, key, own_key.as_deref(), columns);
            candidates.extend(choices(&key.parts, &matches).into_iter().filter_map(candidate));
        }
        keep_best(&mut candidates, MOST_FOR_A_TABLE, columns);
        candidates
    };
    catalog
        .tables
        .par_iter()
        .zip(primary)
        .map_init(|| postings.counters(), of_table)
        .flatten_iter()
        .collect()
}

fn keys_of(entry: &Entry<'_>, primary: Option<&Vec<usize>>, columns: &[Column]) -> Vec<Key> {
    let holds_primary =
        |parts: &Vec<usize>| primary.is_some_and(|key| key.iter().all(|part| parts.contains(part)));
    let others = keys::candidates(entry, columns)
        .into_iter()
        .filter(|parts| parts.len() > 1 && !holds_primary(parts));
    let others = others.take(MOST_OTHER_KEYS).map(|parts| Key { parts, is_primary: false });
    let primary = primary
        .filter(|parts| parts.len() > 1)
        .map(|parts| Key { parts: parts.clone(), is_primary: true });
    primary.into_iter().chain(others).collect()
}

/// For each part of any key, the columns of one table that best lie in it.
fn matches_in(
    entry: &Entry<'_>,
    postings: &Postings<'_>,
    counters: &mut [u32],
    columns: &[Column],
    threshold: Threshold,
) -> HashMap<usize, Vec<Match>> {
    let mut matches = HashMap::<usize, Vec<Match>>::default();
    for child in entry.columns.clone().filter(|&child| !columns[child].is_incidental()) {
        let from = &columns[child];
        for sample in postings.samples(child, counters) {
            let to = &columns[sample.parent];
            let containment = sample.containment();
            let is_exact = from.is_whole() && to.is_whole();
            if containment < threshold.value() && (is_exact || !sample.may_reach(threshold.value()))
            {
                continue;
            }
            let likeness = from
                .words
                .likeness_to_column(&to.words)
                .max(from.words.points_to(&to.words, to.words.is_own).likeness);
            let is_covering = containment * from.distinct >= LEAST_COVERAGE * to.distinct;
            if likeness > Likeness::None || is_covering {
                let by_values = score::by_values(from, to, containment).1;
                matches.entry(sample.parent).or_default().push(Match {
                    child,
                    likeness,
                    by_values,
                });
            }
        }
        // In a reference within one table, a part may stand for itself, as the company does in
        // (company, manager) to (company, employee).
        matches.entry(child).or_default().push(Match {
            child,
            likeness: Likeness::Same,
            by_values: 1.0,
        });
    }
    for of_part in matches.values_mut() {
        of_part
            .sort_by(|a, b| b.likeness.cmp(&a.likeness).then(b.by_values.total_cmp(&a.by_values)));
        of_part.truncate(MOST_FOR_A_PART);
    }
    matches
}

/// Each way to give every part a column of its own.
fn choices(parts: &[usize], matches: &HashMap<usize, Vec<Match>>) -> Vec<Vec<Match>> {
    if !parts.iter().all(|part| matches.contains_key(part)) {
        return Vec::new();
    }
    parts.iter().fold(vec![Vec::new()], |choices, part| {
        let extended = |choice: &Vec<Match>| {
            let unused = matches[part]
                .iter()
                .filter(|next| choice.iter().all(|used| used.child != next.child));
            unused.map(|&next| [&choice[..], &[next]].concat()).collect::<Vec<_>>()
        };
        choices.iter().flat_map(extended).collect()
    })
}

fn candidate(
    choice: &[Match],
    key: &Key,
    own_key: Option<&[usize]>,
    columns: &[Column],
) -> Option<Candidate> {
    let child: Vec<usize> = choice.iter().map(|part| part.child).collect();
    if child.iter().all(|column| key.parts.contains(column)) {
        return None;
    }
    let from = &columns[child[0]];
    let to = &columns[key.parts[0]];
    let likeness = choice.iter().map(|part| part.likeness).min()?;
    // A parent that has few of its parts' combinations holds the child's only by design.
    let combinations: f64 = key.parts.iter().map(|&part| columns[part].distinct).product();
    let tries = child.iter().map(|&column| columns[column].distinct).fold(0.0, f64::max);
    let by_chance = (to.rows as f64 / combinations).min(1.0).powf(tries / 2.0);
    let by_parts = choice.iter().map(|part| part.by_values).fold(1.0, f64::min);
    let by_values = if key.is_primary { by_parts.max(1.0 - by_chance) } else { 0.0 };

    let extends_parent = from.words.extends_table_of(&to.words);
    let is_own_key = own_key.is_some_and(|own| own.iter().all(|part| child.contains(part)));
    let mut strength = score::combined(likeness.weight(), by_values);
    if !key.is_primary {
        strength *= OTHER_KEY;
    }
    if is_own_key && !extends_parent {
        strength *= OWN_KEY;
    }
    let fit = if by_chance < 0.5 { Fit::Telling } else { Fit::Spread };
    let pointing = Pointing { likeness, names_table: extends_parent };
    Some(Candidate {
        child,
        parent: key.parts.clone(),
        containment: 1.0,
        uniqueness: 1.0,
        orphans: None,
        is_child_unique: is_own_key,
        is_parent_unique: true,
        evidence: Evidence { pointing, fit, is_own_key, strength },
        score: strength,
        demotion: None,
    })
}
