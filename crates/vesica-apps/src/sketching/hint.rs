//! Noticing that two inputs spell the same values differently.

use std::borrow::Cow;

use foldhash::HashSet;
use vesica_input::{Cleaner, Options};
use vesica_sketch::Normalization;

use super::SketchedSet;
use crate::Note;

/// A fold is tried on all the first values only if it changes one of this many.
const PROBED_VALUES: usize = 300;

/// Folds that would make two inputs' first values overlap markedly more.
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
    pub(crate) fn note(self, sets: [&str; 2]) -> Note {
        let Self { folds, shared, shared_if_folded } = self;
        Note::SpelledDifferently { sets: sets.map(String::from), folds, shared, shared_if_folded }
    }

    /// The hint for two raw inputs, if there is one.
    pub fn for_pair(a: &SketchedSet, b: &SketchedSet) -> Option<Self> {
        Self::for_values([&a.head, &b.head], a.sketch.scheme().normalization)
    }

    /// The hint for the first values of two inputs, which already have the folds `in_use`.
    pub(crate) fn for_values(heads: [&[Vec<u8>]; 2], in_use: Normalization) -> Option<Self> {
        let fewest = heads[0].len().min(heads[1].len());
        let cleaner = |folds| {
            let mut options = Options::default();
            options.normalization = folds;
            Cleaner::new(&options)
        };
        let changes = |fold: &Normalization| {
            let (cleaner, mut probes) = (
                cleaner(*fold),
                heads.iter().flat_map(|head| head.iter().step_by(head.len() / PROBED_VALUES + 1)),
            );
            fewest > 0
                && !in_use.contains(*fold)
                && probes.any(|value| *cleaner.clean(value) != **value)
        };
        let union = |folds: &[Normalization]| {
            folds.iter().fold(Normalization::NONE, |all, &fold| all | fold)
        };
        let shared = |folds: &[Normalization]| {
            let cleaner = cleaner(union(folds));
            let [a, b] = heads.map(|head| {
                head.iter().map(|value| cleaner.clean(value)).collect::<HashSet<Cow<'_, [u8]>>>()
            });
            a.intersection(&b).count()
        };

        let mut folds: Vec<_> =
            Normalization::NAMED.iter().map(|&(fold, _)| fold).filter(changes).collect();
        let (before, after) = (!folds.is_empty()).then(|| (shared(&[]), shared(&folds)))?;
        if after < before + (before / 5).max(fewest.div_ceil(5).min(5)) {
            return None;
        }
        for fold in folds.clone() {
            let others: Vec<_> = folds.iter().copied().filter(|&other| other != fold).collect();
            if shared(&others) >= after {
                folds = others;
            }
        }
        Some(Self { folds: union(&folds) | in_use, shared: before, shared_if_folded: after })
    }
}
