//! Files as the sets of an index.

use foldhash::HashMap;
use vesica_index::{SetId, SetWriter};
use vesica_input::{Event, Piece, SetReader, Sets, Source, read_many};

use super::labels::mark_values;
use crate::Error;

/// Adds the sets of some files, on all cores, and returns the errors of those that could not be read.
///
/// # Errors
///
/// [`Error::Index`] if two sets have one name, or the writer cannot spill.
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
                        None => {
                            let id = writer.begin(&piece.name).map_err(suggest_root)?;
                            begun.push(id);
                            id
                        }
                    };
                    writer.extend(id, &piece.hashes)?;
                    if piece.kind == Sets::Columns && by_name.is_empty() {
                        mark_values(writer);
                    }
                    if piece.kind != Sets::Lines {
                        by_name.insert(piece.name, id);
                    }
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
