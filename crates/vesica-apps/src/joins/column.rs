//! What is known of one column.

use vesica_sketch::Sketch;

use super::{
    names::Name,
    tally::{Kind, Tally},
};

/// A column with this share of distinct values was meant to be unique: the rest is dirt, or the
/// error of its sketch.
const NEARLY_UNIQUE: f64 = 0.95;

/// One column of a table.
#[derive(Clone, Debug)]
pub struct Column {
    pub(super) name: String,
    pub(super) table_len: usize,
    /// The same for the columns of one table.
    pub(super) table_id: u64,
    /// Its place in a row, and its place among the table's columns that have values.
    pub(super) place: usize,
    pub(super) rank: usize,
    pub(super) words: Name,
    pub(super) sketch: Sketch,
    pub(super) distinct: f64,
    /// The rows of its table.
    pub(super) rows: u64,
    pub(super) tally: Tally,
    pub(super) kind: Kind,
    /// A few of its first values.
    pub(super) head: Vec<Vec<u8>>,
    /// The places of the unique columns over which it looks like a hierarchy.
    pub(super) hierarchy_over: Vec<usize>,
    /// Whether it alone is what its table's rows go by.
    pub(super) is_identifier: bool,
}

impl Column {
    /// `path/in/folder.csv:column`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The table's part of the name.
    pub fn table(&self) -> &str {
        &self.name[..self.table_len]
    }

    /// The column's part of the name.
    pub fn column(&self) -> &str {
        &self.name[self.table_len + 1..]
    }

    pub(super) fn uniqueness(&self) -> f64 {
        uniqueness(self.distinct, self.tally.values, self.rows)
    }

    pub(super) fn is_nearly_unique(&self) -> bool {
        self.uniqueness() >= NEARLY_UNIQUE
    }

    pub(super) fn nulls(&self) -> u64 {
        self.rows - self.tally.values
    }

    /// Whether its sketch holds every value.
    pub(super) fn is_whole(&self) -> bool {
        self.sketch.rate() == 1.0
    }

    /// Whether it holds quantities, or only numbers the rows, and nothing in its name says otherwise.
    pub(super) fn is_incidental(&self) -> bool {
        let counts_rows = self.is_nearly_unique()
            && matches!(self.tally.least, 0 | 1)
            && self.tally.span() <= self.rows as f64;
        match self.kind {
            Kind::Fraction => !self.words.marks_key,
            Kind::Integer => counts_rows && !self.words.suggests_key() && !self.words.is_anonymous,
            Kind::Time | Kind::Text => false,
        }
    }
}

/// From 0 to 1: how near a column is to having a value of its own in every row. A null counts a
/// quarter as much as a repeat, since it multiplies no row of a join.
pub(super) fn uniqueness(distinct: f64, values: u64, rows: u64) -> f64 {
    (distinct / values as f64).min(1.0) * (values as f64 / rows as f64).sqrt().sqrt()
}
