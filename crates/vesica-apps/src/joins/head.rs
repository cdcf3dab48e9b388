//! What a table's first rows suggest about its columns together.

use foldhash::{HashMap, HashSet};
use vesica_hash::mix64;

/// So many rows are looked at.
pub(super) const HEAD_ROWS: usize = 1 << 12;
/// The hash that stands for a null.
pub(super) const NULL: u64 = 0;
/// Composite keys are sought among so many columns, which makes at most 84 pairs and triples.
pub(super) const MOST_KEY_PARTS: usize = 8;

/// The hash of a key with one more part. The hash of no parts is 0, and a key of one part has that
/// part's hash.
pub(super) fn with_part(key: u64, part: u64) -> u64 {
    if key == 0 { part } else { mix64(key).wrapping_add(part) }
}

/// The pairs and triples of the columns `parts` whose values repeat in none of these rows.
///
/// If the rows are the whole table, a triple that holds such a pair is left out. Otherwise that
/// pair may yet repeat, and the triple stays.
pub(super) fn unique_combinations(
    columns: &[Vec<u64>],
    parts: &[usize],
    is_whole: bool,
) -> Vec<Vec<usize>> {
    let mut seen = HashSet::default();
    let mut is_unique = |parts: &[usize]| {
        seen.clear();
        let key =
            |row: usize| parts.iter().fold(0, |key, &part| with_part(key, columns[part][row]));
        (0..columns[parts[0]].len()).all(|row| seen.insert(key(row)))
    };
    let after = |part: usize| parts.iter().copied().filter(move |&later| later > part);
    let pairs: Vec<Vec<usize>> =
        parts.iter().flat_map(|&a| after(a).map(move |b| vec![a, b])).collect();
    let mut unique: Vec<Vec<usize>> =
        pairs.iter().filter(|pair| is_unique(pair)).cloned().collect();
    let unique_pairs = unique.len();
    for pair in &pairs {
        for third in after(pair[1]) {
            let triple = vec![pair[0], pair[1], third];
            let holds_pair = unique[..unique_pairs]
                .iter()
                .any(|pair| pair.iter().all(|part| triple.contains(part)));
            if if holds_pair { !is_whole } else { is_unique(&triple) } {
                unique.push(triple);
            }
        }
    }
    unique
}

/// Whether following `links` from row to row always ends, as it does in a hierarchy, and most links
/// lead to a row. Numbers that lie among the keys by accident soon go round in a circle.
pub(super) fn is_hierarchy(links: &[u64], row_of_key: &HashMap<u64, usize>) -> bool {
    let parents: Vec<Option<usize>> =
        links.iter().map(|link| row_of_key.get(link).copied()).collect();
    let linked = links.iter().filter(|&&link| link != NULL).count();
    if 2 * parents.iter().flatten().count() <= linked {
        return false;
    }
    // For each row, the start of the first walk that reached it.
    let mut reached_from = vec![None; links.len()];
    for start in 0..links.len() {
        let mut next = Some(start);
        while let Some(row) = next {
            match reached_from[row] {
                Some(walk) if walk == start => return false,
                Some(_) => break,
                None => reached_from[row] = Some(start),
            }
            next = parents[row];
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::{NULL, is_hierarchy, unique_combinations};

    #[test]
    fn a_triple_is_kept_only_while_its_pairs_may_repeat() {
        let columns = [vec![1, 1, 2], vec![1, 2, 1], vec![5, 5, 5]];
        assert_eq!(unique_combinations(&columns, &[0, 1, 2], true), [[0, 1]]);
        assert_eq!(unique_combinations(&columns, &[0, 1, 2], false), [vec![0, 1], vec![0, 1, 2]]);
    }

    #[test]
    fn a_circle_is_no_hierarchy() {
        let row_of_key = [(1, 0), (2, 1), (3, 2)].into_iter().collect();
        assert!(is_hierarchy(&[NULL, 1, 2], &row_of_key));
        assert!(!is_hierarchy(&[NULL, 3, 2], &row_of_key));
    }
}
