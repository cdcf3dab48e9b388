//! Noticing that two inputs spell the same values differently.

use vesica_sketch::Normalization;

use super::SketchedSet;
use crate::{Note, advice::spellings};

/// Folds that would make two inputs' first values overlap more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// The folds to add.
    pub folds: Normalization,
    /// How many of the first values are shared as they are.
    pub shared: usize,
    /// How many would be.
    pub shared_if_folded: usize,
}

impl Hint {
    /// The hint for two raw inputs, if there is one.
    pub fn for_pair(a: &SketchedSet, b: &SketchedSet) -> Option<Self> {
        match spellings::between(a.operand(), b.operand())? {
            Note::SpelledDifferently { folds, shared, shared_if_folded, .. } => {
                Some(Self { folds, shared, shared_if_folded })
            }
            _ => None,
        }
    }
}
