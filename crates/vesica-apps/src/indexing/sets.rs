//! Files as the sets of an index, and as its queries.

use foldhash::HashMap;
use vesica_index::{Query, SetId, SetSettings, SetWriter};
use vesica_input::{Event, Input, Location, Piece, SetReader, Sets, Source, Tokens, read_many};
use vesica_sketch::AnySketch;

use super::{holds_values, mark_values};
use crate::Error;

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
                begun.iter().try_for_each(|&id| writer.discard(id))?;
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
