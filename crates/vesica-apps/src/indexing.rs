//! From files to a set index or a corpus, and to queries that are split as the index was.

use std::collections::BTreeMap;

use foldhash::HashMap;
use vesica_index::{Corpus, CorpusWriter, Documents, Query, SetId, SetSettings, SetWriter};
use vesica_input::{
    Cleaner, Cut, Event, Input, Location, Options, Piece, Records, SetReader, Sets, Source, Tokens,
    read_many,
};
use vesica_sketch::{AnySketch, Hasher, KeyType};

use crate::{Error, sketching::scheme_of};

const TOKENS: &str = "tokens";
const SHINGLE: &str = "shingle";
const SETS: &str = "sets";
const NULLS: &str = "nulls";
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

/// A reader that splits, folds and hashes as an index's did. `hasher` is needed for a keyed hash.
pub fn reader_for(
    settings: &SetSettings,
    options: &Options,
    hasher: Option<Hasher>,
) -> Result<SetReader, Error> {
    let (labels, mut reader) = (&settings.labels, SetReader::default());
    reader.hasher = hasher
        .or(Hasher::for_scheme(settings.scheme))
        .ok_or(Error::Invalid("this index has a keyed hash; give its key"))?;
    settings.scheme.combine(reader.hasher.scheme()).map_err(vesica_index::Error::from)?;
    reader.options = options.clone();
    reader.options.normalization = settings.scheme.normalization;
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

fn tokens_of(labels: &BTreeMap<String, String>) -> Tokens {
    labels.get(TOKENS).and_then(|tokens| tokens.parse().ok()).unwrap_or(Tokens::Whitespace)
}

/// Adds the sets of some files, on all cores, and returns the errors of those that could not be read.
pub fn add_sets(
    writer: &mut SetWriter,
    files: &[Source],
    reader: &SetReader,
) -> Result<Vec<vesica_input::Error>, Error> {
    // The current file's sets, and by name those of them that come in pieces.
    let (mut begun, mut by_name, mut failures) =
        (Vec::new(), HashMap::<String, SetId>::default(), Vec::new());
    let consume = |_: &Source, event: Event<Vec<Piece>>| {
        match event {
            Event::Part(pieces) => {
                for piece in pieces.into_iter().filter(|piece| !piece.hashes.is_empty()) {
                    let id = match by_name.get(&piece.name) {
                        Some(&id) => id,
                        None => *begun.push_mut(writer.begin(&piece.name).map_err(suggest_root)?),
                    };
                    writer.extend(id, &piece.hashes)?;
                    if piece.kind == Sets::Columns && by_name.is_empty() {
                        mark_values(writer);
                    }
                    by_name.extend((piece.kind != Sets::Lines).then_some((piece.name, id)));
                }
                return Ok(());
            }
            Event::Failed(error) => {
                begun.iter().for_each(|&id| writer.discard(id));
                failures.push(error);
            }
            Event::Done => {}
        }
        begun.clear();
        by_name.clear();
        Ok::<(), Error>(())
    };
    read_many(files, |source, emit| reader.read(source, emit), consume)?;
    Ok(failures)
}

fn suggest_root(error: vesica_index::Error) -> Error {
    match error {
        vesica_index::Error::DuplicateName(name) => Error::DuplicateName(name),
        error => error.into(),
    }
}

/// The hash of one of a query's values. It is not split, but against an index of words it is
/// lower-cased as they were.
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

/// The query for a file's values, or for a saved sketch.
pub fn read_query(
    settings: &SetSettings,
    reader: &SetReader,
    input: &Location,
) -> Result<Query, Error> {
    let records = match Input::open(input, &reader.options)? {
        Input::Records(records) => records,
        Input::Sketch(bytes) => {
            let read = || {
                let sketch =
                    AnySketch::from_bytes(&bytes, settings.scheme.seed)?.to_sketch()?.into_owned();
                settings.scheme.combine(sketch.scheme())?;
                Ok(sketch.into())
            };
            return read().map_err(|source| Error::InSet { set: input.to_string(), source });
        }
    };
    let column = records.value_column()?;
    let parts = records.fold(Vec::new, |hashes, parser, batch| {
        parser.rows(batch, |row| {
            row.with_value(column, |value| {
                hash_query_value(settings, reader, value).map(|hash| hashes.push(hash))
            })
        })
    })?;
    Ok(Query::new(parts.concat()))
}

/// Adds the documents of some files, on all cores, and returns the errors of those that could not
/// be read. Each line is a document, or else each file.
pub fn add_documents(
    writer: &mut CorpusWriter,
    files: &[Source],
    options: &Options,
    tokens: Tokens,
    whole_files: bool,
) -> Result<Vec<vesica_input::Error>, Error> {
    let (cut, mut failures) = (if whole_files { Cut::Stretches } else { Cut::Lines }, Vec::new());
    let add = |documents: &mut Documents, _, text: &[u8]| {
        tokens.split(text, |word| documents.push(word));
        if !whole_files {
            documents.end_document();
        }
    };
    let consume = |_: &Source, event| {
        match event {
            Event::Part(documents) => writer.append(documents)?,
            Event::Done => writer.checkpoint(),
            Event::Failed(error) => {
                writer.roll_back();
                failures.push(error);
            }
        }
        Ok::<(), Error>(())
    };
    read_many(
        files,
        |source, emit| Records::open(&source.location, options)?.documents(cut, add, emit),
        consume,
    )?;
    Ok(failures)
}

/// The words of `text`, split and spelled as a corpus's were. Text without a word is itself one.
pub fn corpus_words(corpus: &Corpus, text: &str) -> Vec<String> {
    let (mut options, mut words) = (Options::default(), Vec::new());
    options.normalization = corpus.settings().normalization;
    let folded = Cleaner::new(&options).fold_text(text.as_bytes());
    tokens_of(&corpus.settings().labels)
        .split(&folded, |word| words.push(String::from_utf8_lossy(word).into()));
    if words.is_empty() { vec![text.into()] } else { words }
}
