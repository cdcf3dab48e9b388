//! What an index remembers of how its input was read.

use std::collections::BTreeMap;

use vesica_index::{SetSettings, SetWriter};
use vesica_input::{Hasher, KeyType, Normalization, Options, SetReader, Tokens};

use crate::{Error, sketching::scheme_of};

const TOKENS: &str = "tokens";
const SHINGLE: &str = "shingle";
const SETS: &str = "sets";
const NULLS: &str = "nulls";
const NO_TRIM: &str = "no trim";

/// Set once an index holds a column, whose values keep their case.
const HAS_COLUMNS: &str = "has columns";

/// The settings of an index that remembers how `reader` reads.
pub fn settings_for(reader: &SetReader) -> SetSettings {
    let mut settings = SetSettings::default();
    settings.scheme = scheme_of(reader);
    settings.labels = labels_for(reader.tokens);
    settings.labels.insert(SHINGLE.into(), reader.shingle.to_string());
    settings.labels.extend(reader.sets.map(|sets| (SETS.into(), sets.name().into())));
    settings.labels.extend(
        (!reader.options.nulls.is_empty()).then(|| (NULLS.into(), reader.options.nulls.join("\n"))),
    );
    if reader.options.no_trim {
        settings.labels.insert(NO_TRIM.into(), "yes".into());
    }
    settings
}

/// The labels of a corpus that remembers how its text was split.
pub fn labels_for(tokens: Tokens) -> BTreeMap<String, String> {
    BTreeMap::from([(TOKENS.into(), tokens.name().into())])
}

/// Marks an index as holding values that were not split from text.
pub fn mark_values(writer: &mut SetWriter) {
    writer.set_label(HAS_COLUMNS, "yes");
}

/// Whether an index holds such values.
pub fn holds_values(settings: &SetSettings) -> bool {
    settings.labels.contains_key(HAS_COLUMNS)
}

/// Checks that the key type and the folds that a user asked for are the index's own.
///
/// ```
/// use vesica_apps::{indexing, input::{KeyType, SetReader}};
///
/// let of_text = indexing::settings_for(&SetReader::default());
/// assert!(indexing::check_reading(&of_text, Some(KeyType::Int), None).is_err());
/// ```
///
/// # Errors
///
/// [`vesica_index::Error::Mismatch`] if they are not.
pub fn check_reading(
    settings: &SetSettings,
    keys: Option<KeyType>,
    folds: Option<Normalization>,
) -> Result<(), Error> {
    let own = settings.scheme;
    let asked = own
        .with_keys(keys.unwrap_or(own.keys))
        .with_normalization(folds.unwrap_or(own.normalization));
    Ok(own.combine(asked).map(drop).map_err(vesica_index::Error::from)?)
}

/// A reader that splits, folds and hashes as an index's did. `hasher` is needed for a keyed hash.
///
/// # Errors
///
/// [`Error::Invalid`] if the index has a keyed hash and no hasher is given, and [`Error::Sketch`]
/// if that is not the index's.
pub fn reader_for(
    settings: &SetSettings,
    options: &Options,
    hasher: Option<Hasher>,
) -> Result<SetReader, Error> {
    let labels = &settings.labels;
    let mut reader = SetReader::default();
    reader.hasher = hasher
        .or(Hasher::for_scheme(settings.scheme))
        .ok_or(Error::Invalid("this index has a keyed hash; give its key"))?;
    settings.scheme.combine(reader.hasher.scheme()).map_err(vesica_index::Error::from)?;
    reader.options = options.clone();
    reader.options.normalization = settings.scheme.normalization;
    reader.options.no_trim |= labels.contains_key(NO_TRIM);
    reader
        .options
        .nulls
        .extend(labels.get(NULLS).into_iter().flat_map(|nulls| nulls.lines().map(String::from)));
    reader.keys = if settings.scheme.keys == KeyType::Int { KeyType::Int } else { KeyType::Text };
    reader.tokens = tokens_of(labels);
    reader.shingle = labels.get(SHINGLE).and_then(|width| width.parse().ok()).unwrap_or(1);
    reader.sets = labels.get(SETS).and_then(|sets| sets.parse().ok());
    Ok(reader)
}

pub(super) fn tokens_of(labels: &BTreeMap<String, String>) -> Tokens {
    labels.get(TOKENS).and_then(|tokens| tokens.parse().ok()).unwrap_or(Tokens::Whitespace)
}
