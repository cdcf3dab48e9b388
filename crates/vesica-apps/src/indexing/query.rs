//! Files and values as the queries of an index.

use foldhash::HashSet;
use vesica_index::{Query, Score, Search, SetIndex, SetSettings};
use vesica_input::{Cleaner, KeyBuffer, KeyType, Location, Normalization, SetReader, Tokens};

use super::{labels::holds_values, search::theta_notes};
use crate::{
    Error, Note, Noted,
    advice::spellings::{cleaner_for, fewest_that_help, folds_that_change},
    stored::{Content, Look},
};

/// Other spellings are tried on this many of a query's first values.
const TRIED_VALUES: usize = 200;
/// Ids are tried with leading zeros up to this width.
const WIDEST_PADDING: usize = 12;

/// The hash of one of a query's values. It is not split, but against an index of words it is
/// lower-cased as they were.
///
/// # Errors
///
/// If the index's keys are integers, and the value is not one.
pub fn hash_query_value(
    settings: &SetSettings,
    reader: &SetReader,
    value: &[u8],
) -> Result<u64, vesica_input::Problem> {
    if reader.tokens == Tokens::Whitespace || holds_values(settings) {
        reader.hash_value(value)
    } else {
        reader.hash_value(&reader.tokens.spell(value))
    }
}

/// The query for a file's values, or for saved sketches.
///
/// # Errors
///
/// [`Error::Input`] if the file cannot be read, and an error that names it if its sketches cannot
/// be used.
pub fn read_query(
    settings: &SetSettings,
    reader: &SetReader,
    input: &Location,
) -> Result<Query, Error> {
    Ok(read(settings, reader, input)?.result.0)
}

/// The same with notes, such as on values that the index spells otherwise.
///
/// ```
/// use vesica_apps::{Note, index::{SetIndex, SetWriter}, indexing, input::{Location, SetReader}};
///
/// let folder = tempfile::tempdir()?;
/// let reader = SetReader::default();
/// let mut writer = SetWriter::create(folder.path().join("index"), indexing::settings_for(&reader))?;
/// writer.add("ids", &[reader.hash_value(b"7")?])?;
/// writer.commit()?;
/// let index = SetIndex::open(folder.path().join("index"))?;
///
/// std::fs::write(folder.path().join("query"), "007\n")?;
/// let query = indexing::query_of_file(&index, &reader, &Location::file(folder.path().join("query")))?;
/// assert!(matches!(query.notes[..], [Note::QuerySpelledDifferently { .. }]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] or [`Error::InSet`] if it cannot be read as the index was, and
/// [`Error::Index`] if the index is damaged.
pub fn query_of_file(
    index: &SetIndex,
    reader: &SetReader,
    input: &Location,
) -> Result<Noted<Query>, Error> {
    let Noted { result: (query, head), mut notes } = read(index.settings(), reader, input)?;
    notes.extend(theta_notes(index, &input.to_string(), &query)?);
    notes.extend(on_spellings(index, reader, &input.to_string(), &head)?);
    Ok(Noted { result: query, notes })
}

/// The note on a query's first values, if the index would hold more of them in another spelling.
/// [`query_of_file`] has an example.
///
/// # Errors
///
/// [`Error::Index`] if the index is damaged.
pub fn on_spellings(
    index: &SetIndex,
    reader: &SetReader,
    name: &str,
    head: &KeyBuffer,
) -> Result<Option<Note>, Error> {
    let in_use = reader.options.normalization;
    let values: Vec<&[u8]> = head.iter().take(TRIED_VALUES).collect();
    if values.is_empty() || reader.keys == KeyType::Int {
        return Ok(None);
    }
    let best = |keys: &mut dyn Iterator<Item = Vec<u8>>| {
        let hashes = keys.filter_map(|key| hash_query_value(index.settings(), reader, &key).ok());
        let found = index
            .search(&Query::new(hashes.collect::<Vec<_>>()), &Search::top(1).by(Score::Overlap))?;
        Ok::<_, Error>(found.first().map_or(0, |best| best.overlap.low as usize))
    };
    let keys_under = |cleaner: &Cleaner| {
        values.iter().map(|value| cleaner.clean(value).into()).collect::<HashSet<Vec<u8>>>()
    };
    let as_read = keys_under(&cleaner_for(in_use));
    let shared = best(&mut as_read.iter().cloned())?;
    if shared == as_read.len() {
        return Ok(None);
    }
    let note = |folds, shared_if_folded| Note::QuerySpelledDifferently {
        query: name.into(),
        folds,
        shared,
        shared_if_folded,
    };

    let folds = folds_that_change(values.iter().copied(), in_use);
    let score = |cleaner: &Cleaner| best(&mut keys_under(cleaner).into_iter()).unwrap_or(0);
    if let Some((folds, [_, after])) = fewest_that_help(folds, in_use, score) {
        return Ok(Some(note(folds, after)));
    }
    // The index holds only hashes, so where it has the odd spelling, that has to be guessed.
    for (fold, keys) in
        usual_spellings(&as_read).into_iter().filter(|(fold, _)| !in_use.contains(*fold))
    {
        let after = best(&mut keys.into_iter())?;
        if after > shared {
            return Ok(Some(note(in_use | fold, after)));
        }
    }
    Ok(None)
}

/// `keys` as files often spell them, each time with the fold that undoes it.
fn usual_spellings(keys: &HashSet<Vec<u8>>) -> Vec<(Normalization, Vec<Vec<u8>>)> {
    let texts: Vec<&str> = keys.iter().filter_map(|key| str::from_utf8(key).ok()).collect();
    let each = |spell: &dyn Fn(&str) -> String| {
        texts.iter().map(|text| spell(text).into_bytes()).collect()
    };
    if !texts.iter().all(|text| text.bytes().all(|byte| byte.is_ascii_digit())) {
        return vec![(Normalization::CASE, each(&str::to_uppercase))];
    }
    let shortest = texts.iter().map(|text| text.len()).min().unwrap_or(WIDEST_PADDING);
    let padded =
        (shortest + 1..=WIDEST_PADDING).map(|width| each(&|text| format!("{text:0>width$}")));
    padded
        .chain([each(&|text| format!("{text}.0"))])
        .map(|keys| (Normalization::NUMBER, keys))
        .collect()
}

/// The query, and the first values of the file.
fn read(
    settings: &SetSettings,
    reader: &SetReader,
    input: &Location,
) -> Result<Noted<(Query, KeyBuffer)>, Error> {
    let (content, head) =
        Look { wants_head: true, ..Look::default() }.open(input, &reader.options)?;
    let mut notes = Vec::new();
    let query = match content {
        Content::Values(records) => {
            let parts = records.fold_keys(Vec::new, |hashes, keys| {
                keys.try_for_each(|key| {
                    hash_query_value(settings, reader, key).map(|hash| hashes.push(hash))
                })
            })?;
            Query::new(parts.concat())
        }
        Content::Sketches(saved) => {
            let set = input.to_string();
            let union = saved.union(settings.scheme.seed)?;
            if union.sketches > 1 {
                notes.push(Note::UnionOfSketches { set: set.clone(), sketches: union.sketches });
            }
            let convert = || {
                settings.scheme.combine(union.sketch.scheme())?;
                Ok(union.sketch.to_sketch()?.into_owned().into())
            };
            convert().map_err(|source| Error::InSet { set, source })?
        }
    };
    Ok(Noted { result: (query, head), notes })
}
