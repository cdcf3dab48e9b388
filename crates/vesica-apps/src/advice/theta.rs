//! A Theta sketch records neither its key type nor its folds, so a mismatch can only be suspected.

use vesica_hash::{KeyType, Normalization, Scheme};

use super::note::Note;

/// Whether a scheme says nothing of its values, as that of a Theta sketch does.
pub(crate) fn is_silent(scheme: Scheme) -> bool {
    scheme.keys == KeyType::Unknown && scheme.normalization == Normalization::NONE
}

/// The notes on a Theta sketch that stands beside sets of a `known` scheme.
pub(crate) fn notes(name: &str, known: Scheme, shares_any: bool) -> Vec<Note> {
    let mut notes = Vec::new();
    if !shares_any {
        let other_keys = if known.keys == KeyType::Int { KeyType::Text } else { KeyType::Int };
        notes.push(Note::ThetaSharesNothing { set: name.into(), other_keys });
    }
    if known.normalization != Normalization::NONE {
        notes.push(Note::ThetaIsNotFolded { set: name.into(), folds: known.normalization });
    }
    notes
}
