//! The habits of one schema's names: its affixes, and the words that mark a key.

use std::path::Path;

use foldhash::{HashMap, HashSet};
use vesica_input::Format;

use super::phrase::{Likeness, Phrase, stem, words};
use crate::joins::Column;

/// Words that mark a key in any schema. The others are learnt.
const MARKERS: [&str; 7] = ["id", "key", "code", "pk", "fk", "uuid", "ref"];
/// These do so only at the end: `order_num` is a key, and `num_orders` a count.
const LAST_MARKERS: [&str; 4] = ["no", "nr", "num", "number"];
/// A word is a marker if it stands at an edge of the first unique column in this share of tables.
const LEAST_SHARE_OF_TABLES: f64 = 0.3;
/// A word is a table's prefix or suffix if this share of its columns have it.
const LEAST_SHARE_OF_COLUMNS: f64 = 0.8;

/// Whether a name ends as that of a key does in any schema.
pub(in crate::joins) fn has_common_marker(name: &str) -> bool {
    words(name).last().is_some_and(|last| {
        MARKERS.iter().chain(&LAST_MARKERS).any(|marker| last.ends_with(marker))
    })
}

/// A table's name without its folders and extensions.
pub(in crate::joins) fn without_extension(table: &str) -> &str {
    let mut name = table.rsplit('/').next().unwrap_or(table);
    while let Some((before, extension)) = name.rsplit_once('.') {
        let is_other_text = ["txt", "json", "dat", "tbl", "gz", "zst", "zstd"]
            .contains(&&*extension.to_lowercase());
        if before.is_empty() || !(is_other_text || Format::of_path(Path::new(name)).is_some()) {
            break;
        }
        name = before;
    }
    name
}

/// The words of a table's name, without that of its schema.
fn table_words(table: &str) -> Vec<String> {
    without_extension(table)
        .rsplit('.')
        .map(words)
        .find(|words| !words.is_empty())
        .unwrap_or_default()
}

pub(super) struct Conventions {
    learnt_markers: Vec<String>,
    /// The stems of the words that any column's name has.
    column_stems: HashSet<String>,
    /// The words that every table's name starts or ends with.
    table_affixes: HashSet<String>,
    whole_table_names: HashSet<String>,
    /// Every name of every table.
    pub(super) table_names: Vec<Phrase>,
    /// The last words of the first unique columns.
    key_words: HashSet<String>,
}

impl Conventions {
    pub(super) fn learn(tables: &[&[Column]]) -> Self {
        let names: Vec<Vec<String>> =
            tables.iter().map(|table| table_words(table[0].table())).collect();
        let columns = tables.iter().copied().flatten();
        let first_keys: Vec<Vec<String>> = tables
            .iter()
            .filter_map(|table| table.iter().find(|column| column.is_nearly_unique()))
            .map(|column| words(column.column()))
            .collect();
        let mut conventions = Self {
            learnt_markers: Vec::new(),
            column_stems: columns
                .flat_map(|column| words(column.column()))
                .map(|word| stem(&word))
                .collect(),
            table_affixes: shared_edges(&names),
            whole_table_names: names.iter().map(|name| Phrase::new(name).joined).collect(),
            table_names: Vec::new(),
            key_words: first_keys.iter().filter_map(|key| key.last().cloned()).collect(),
        };
        let table_names: HashSet<Phrase> =
            tables.iter().flat_map(|table| conventions.names_of(table[0].table())).collect();
        conventions.table_names = table_names.into_iter().collect();
        conventions.learnt_markers = conventions.markers_of(&first_keys, tables);
        conventions
    }

    /// A table's whole name, and what is left of it without the outer words that no column's name
    /// has, such as `dim` or `export`, unless that is the name of another table.
    pub(super) fn names_of(&self, table: &str) -> Vec<Phrase> {
        let whole = table_words(table);
        let mut names = vec![Phrase::new(&whole)];
        let is_shared = |word: &String| self.table_affixes.contains(word);
        let is_unused = |word: &String| is_shared(word) || !self.column_stems.contains(&stem(word));
        for core in [trimmed(&whole, is_shared), trimmed(&whole, is_unused)].map(Phrase::new) {
            if !(core.is_empty()
                || names.contains(&core)
                || self.whole_table_names.contains(&core.joined))
            {
                names.push(core);
            }
        }
        names
    }

    /// A column's words without those that mark a key, and whether there were any.
    pub(super) fn without_markers(&self, mut words: Vec<String>) -> (Vec<String>, bool) {
        let len = words.len();
        words.pop_if(|last| LAST_MARKERS.contains(&last.as_str()));
        words.retain(|word| !self.markers().any(|marker| marker == word));
        if words.len() < len {
            return (words, true);
        }
        let subject = words.last().and_then(|last| self.without_attached_marker(last));
        let is_marked = subject.is_some();
        if let Some(subject) = subject {
            words[len - 1] = subject;
        }
        (words, is_marked)
    }

    /// The columns' words without the prefix and the suffix that they share, such as the `o` of
    /// `o_total`. The name of another table is never one.
    pub(super) fn without_affixes(
        &self,
        table: &[Phrase],
        columns: &[Vec<String>],
    ) -> Vec<Vec<String>> {
        let affix = |edge: fn(&[String]) -> Option<&String>| {
            let edges =
                || columns.iter().filter(|words| words.len() > 1).filter_map(|words| edge(words));
            let is_shared = |word: &&String| {
                let count = edges().filter(|other| other == word).count();
                count > 1 && count as f64 >= LEAST_SHARE_OF_COLUMNS * columns.len() as f64
            };
            // A word that most columns have is in one of the first few.
            edges().take(1 + columns.len() / 4).find(is_shared).filter(|&word| {
                let phrase = Phrase::new(std::slice::from_ref(word));
                let is_other_table = self.table_names.contains(&phrase) && !table.contains(&phrase);
                !is_other_table && !self.without_markers(vec![word.clone()]).1
            })
        };
        let prefix = affix(<[String]>::first);
        let suffix = affix(<[String]>::last);
        let strip = |words: &Vec<String>| {
            let mut rest = &words[..];
            if rest.len() > 1 && rest.first() == prefix {
                rest = &rest[1..];
            }
            if rest.len() > 1 && rest.last() == suffix {
                rest = &rest[..rest.len() - 1];
            }
            rest.to_vec()
        };
        columns.iter().map(strip).collect()
    }

    fn markers(&self) -> impl Iterator<Item = &str> {
        MARKERS.into_iter().chain(self.learnt_markers.iter().map(String::as_str))
    }

    /// The `customer` of `customerid` or `idcustomer`. The `val` of `valid` names nothing.
    fn without_attached_marker(&self, word: &str) -> Option<String> {
        let names_table = |subject: &str, least: Likeness| {
            let subject = Phrase::new(&[subject.into()]);
            self.table_names.iter().any(|table| subject.likeness(table) >= least)
        };
        let before =
            self.markers().chain(LAST_MARKERS).filter_map(|marker| word.strip_suffix(marker));
        let mut before = before.filter(|subject| subject.len() > 1);
        let mut after = self.markers().filter_map(|marker| word.strip_prefix(marker));
        let subject = before
            .find(|subject| self.key_words.contains(word) || names_table(subject, Likeness::Part))
            .or_else(|| after.find(|subject| names_table(subject, Likeness::Same)));
        subject.map(String::from)
    }

    /// The words that many tables' keys have at an edge, and that some column which is not unique
    /// has beside another word. A row number's name never has that.
    fn markers_of(&self, first_keys: &[Vec<String>], tables: &[&[Column]]) -> Vec<String> {
        let mut counts = HashMap::<&String, usize>::default();
        for key in first_keys {
            let edges: HashSet<&String> = key.first().into_iter().chain(key.last()).collect();
            edges.into_iter().for_each(|word| *counts.entry(word).or_default() += 1);
        }
        let is_marker = |word: &String, count: usize| {
            let mut columns =
                tables.iter().copied().flatten().filter(|column| !column.is_nearly_unique());
            let is_in = |column: &Column| words(column.column()).contains(word);
            let is_in_reference =
                |column: &Column| is_in(column) && words(column.column()).len() > 1;
            // A prefix of every column, such as `fld`, marks none of them.
            let is_everywhere = || tables.iter().all(|table| table.iter().all(is_in));
            count > 1
                && count as f64 >= LEAST_SHARE_OF_TABLES * first_keys.len() as f64
                && !self.table_names.contains(&Phrase::new(std::slice::from_ref(word)))
                && columns.any(is_in_reference)
                && !is_everywhere()
        };
        let learnt = counts.into_iter().filter(|&(word, count)| is_marker(word, count));
        let mut markers: Vec<String> = learnt.map(|(word, _)| word.clone()).collect();
        markers.sort_unstable();
        markers
    }
}

/// The words that all of several names start with, or end with.
fn shared_edges(names: &[Vec<String>]) -> HashSet<String> {
    let [first, _, ..] = names else { return HashSet::default() };
    let starts =
        (0..first.len()).take_while(|&at| names.iter().all(|name| name.starts_with(&first[..=at])));
    let ends = (0..first.len())
        .rev()
        .take_while(|&at| names.iter().all(|name| name.ends_with(&first[at..])));
    starts.chain(ends).map(|at| first[at].clone()).collect()
}

fn trimmed(words: &[String], is_dropped: impl Fn(&String) -> bool) -> &[String] {
    let start = words.iter().take_while(|word| is_dropped(word)).count();
    let rest = &words[start..];
    &rest[..rest.len() - rest.iter().rev().take_while(|word| is_dropped(word)).count()]
}
