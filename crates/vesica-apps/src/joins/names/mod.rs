//! What the names of tables and columns say about keys.

mod conventions;
mod phrase;

use std::sync::Arc;

use conventions::Conventions;
pub(super) use conventions::{has_common_marker, without_extension};
pub(super) use phrase::Likeness;
use phrase::{Phrase, words};
use rayon::prelude::*;

use super::Column;

/// A column's name, read by the conventions of its schema.
#[derive(Clone, Debug, Default)]
pub(super) struct Name {
    /// The names of its table, the whole one first.
    table: Arc<[Phrase]>,
    /// What it is of, without affixes or markers: `cust` for `o_custkey`.
    subject: Phrase,
    /// The same with its table's affixes.
    whole_subject: Phrase,
    /// The subject after each name of its table, as another table would call it.
    qualified: Vec<Phrase>,
    /// Whether it has a word such as `id`.
    pub(super) marks_key: bool,
    /// Whether it names its own table, as `id` and `customer_id` do in `customers`.
    pub(super) is_own: bool,
    /// Whether it is the name of some other table.
    pub(super) names_other_table: bool,
    /// Whether its table's columns are only numbered.
    pub(super) is_anonymous: bool,
}

/// How a column's name points to another column.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pointing {
    pub(super) likeness: Likeness,
    /// Whether the names single out the other's table, and not only a column that many may have.
    pub(super) names_table: bool,
}

impl Name {
    pub(super) fn suggests_key(&self) -> bool {
        self.marks_key || self.is_own
    }

    /// A name may stand for the whole of `parent`'s table only if that is its identifier.
    pub(super) fn points_to(&self, parent: &Self, is_identifier: bool) -> Pointing {
        if self.is_anonymous || self.subject.is_empty() {
            return Pointing::default();
        }
        let best = |targets: &[Phrase]| {
            targets.iter().map(|target| self.subject.likeness(target)).max().unwrap_or_default()
        };
        let mut by_table = if is_identifier { best(&parent.table) } else { Likeness::None };
        if parent
            .qualified
            .iter()
            .any(|name| self.subject.holds(name) || self.subject.joined == name.joined)
        {
            by_table = by_table.max(best(&parent.qualified));
        }
        let by_column = self.likeness_to_column(parent);
        let is_same_table = Arc::ptr_eq(&self.table, &parent.table);
        let table_implied =
            is_identifier && !is_same_table && (parent.is_own || self.extends_table_of(parent));
        Pointing {
            likeness: by_table.max(by_column),
            names_table: by_table >= by_column || table_implied,
        }
    }

    /// How alike the two columns' own names are.
    pub(super) fn likeness_to_column(&self, parent: &Self) -> Likeness {
        if self.is_anonymous || parent.is_anonymous {
            return Likeness::None;
        }
        let likeness = self.subject.likeness(&parent.subject);
        if parent.whole_subject.joined.len() == parent.subject.joined.len() {
            return likeness;
        }
        likeness.max(self.subject.likeness(&parent.whole_subject))
    }

    /// Whether its table is named after `parent`'s, as `order_lines` is after `orders`.
    pub(super) fn extends_table_of(&self, parent: &Self) -> bool {
        let Some(own) = self.table.first() else { return false };
        parent.table.first() != Some(own) && parent.table.iter().any(|name| own.holds(name))
    }
}

/// Reads the name of every column. Those of one table are side by side.
pub(super) fn read(columns: &mut [Column]) {
    let tables: Vec<&[Column]> = columns.chunk_by(|a, b| a.table_id == b.table_id).collect();
    let conventions = Conventions::learn(&tables);
    let names: Vec<Name> =
        tables.par_iter().flat_map_iter(|table| names_in(table, &conventions)).collect();
    columns.iter_mut().zip(names).for_each(|(column, name)| column.words = name);
}

fn names_in(columns: &[Column], conventions: &Conventions) -> Vec<Name> {
    let table: Arc<[Phrase]> = conventions.names_of(columns[0].table()).into();
    let whole: Vec<Vec<String>> = columns.iter().map(|column| words(column.column())).collect();
    let is_numbered =
        |column: &Column| column.column().ends_with(|last: char| last.is_ascii_digit());
    let is_anonymous = columns.iter().all(is_numbered)
        && whole.iter().all(|words| *words == whole[0])
        && !has_common_marker(columns[0].column());
    if is_anonymous {
        return vec![Name { table, is_anonymous, ..Name::default() }; columns.len()];
    }
    let stripped = conventions.without_affixes(&table, &whole);
    let name = |(whole, stripped)| {
        let (subject, marks_key) = conventions.without_markers(stripped);
        let subject = Phrase::new(&subject);
        let is_table = |name: &Phrase| name.joined == subject.joined;
        let names_other_table =
            !table.iter().any(is_table) && conventions.table_names.iter().any(is_table);
        let is_like_table = |name: &Phrase| {
            let is_short = marks_key
                && subject.is_short_for(name)
                && subject.likeness(name) == Likeness::Abbreviation;
            is_table(name) || is_short || marks_key && name.ends_with(&subject)
        };
        let is_own = if subject.is_empty() {
            marks_key
        } else {
            !names_other_table && table.iter().any(is_like_table)
        };
        Name {
            qualified: table
                .iter()
                .filter(|_| !is_own)
                .map(|name| name.followed_by(&subject))
                .collect(),
            table: table.clone(),
            whole_subject: Phrase::new(&conventions.without_markers(whole).0),
            subject,
            marks_key,
            is_own,
            names_other_table,
            is_anonymous,
        }
    };
    whole.into_iter().zip(stripped).map(name).collect()
}
