//! The keys that were found.

use std::fmt;

use vesica_sketch::Estimate;

use super::LIKELY;

/// One or more columns of a table. It prints as `table:a+b`, which names a set of its values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Key {
    /// The table: its path from the root, or a frame's name.
    pub table: String,
    /// The columns. Those of a child are in the order of its parent's.
    pub columns: Vec<String>,
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.table, self.columns.join("+"))
    }
}

/// How many rows on each side have one value. It prints as `many-to-one`, the child first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Cardinality {
    /// Neither side repeats a value.
    OneToOne,
    /// Only the child does, as with most foreign keys.
    ManyToOne,
    /// Only the parent does.
    OneToMany,
    /// Both do, so a join multiplies rows.
    ManyToMany,
}

/// Columns whose values lie, wholly or mostly, in others.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reference {
    /// The child, which refers.
    pub from: Key,
    /// The parent, which is referred to.
    pub to: Key,
    /// The share of the child's distinct values that the parent holds. It is exact if the reference
    /// is likely.
    pub containment: Estimate,
    /// How many of those values the parent lacks, if the containment is exact.
    pub orphans: Option<u64>,
    /// Which sides repeat a value.
    pub cardinality: Cardinality,
    /// From 0 to 1: how much this looks like a foreign key. It is a ranking, not a probability.
    pub score: f64,
    /// What raised and lowered the score.
    pub why: Vec<&'static str>,
}

impl Reference {
    /// Whether the score reaches [`LIKELY`]. A child has at most one such parent.
    pub fn is_likely(&self) -> bool {
        self.score >= LIKELY
    }
}

/// The primary and foreign keys of some tables. [`JoinQuery::discover`](super::JoinQuery::discover)
/// has an example.
#[derive(Debug)]
#[non_exhaustive]
pub struct Schema {
    /// The primary key of each table that has one. Each has a different value in every row.
    pub primary_keys: Vec<Key>,
    /// The errors of the tables that could not be read, and were left out.
    pub failures: Vec<vesica_input::Error>,
    /// The best first. The likely ones are all here, even past the number that was asked for.
    pub(super) references: Vec<Reference>,
    pub(super) top: usize,
}

impl Schema {
    /// The references that were asked for, the best first.
    pub fn references(&self) -> &[Reference] {
        &self.references[..self.top.min(self.references.len())]
    }

    /// Every likely reference, however few were asked for.
    pub fn foreign_keys(&self) -> &[Reference] {
        &self.references[..self.references.partition_point(Reference::is_likely)]
    }
}
