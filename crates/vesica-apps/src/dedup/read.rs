//! Reading documents as sets of shingles.

use std::{collections::HashSet, num::NonZeroUsize};

use vesica_input::{Cut, Event, Records, SetReader, Sets, Source, read_many};
use vesica_sketch::Shingler;

use crate::Error;

/// What a shingle is a run of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// Whole tokens.
    #[default]
    Tokens,
    /// The tokens' characters, with one space between tokens.
    Characters,
}

/// One line or file, as a set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Document {
    /// Its file's place in the list.
    pub file: usize,
    /// The line on which it starts, unless it is the whole file.
    pub line: Option<u64>,
    /// The hashes of its shingles, distinct and ascending.
    pub shingles: Box<[u64]>,
}

impl Document {
    /// `file.txt:12`, or the file's name.
    ///
    /// # Panics
    ///
    /// If `files` is shorter than the list that the document was read from.
    pub fn name(&self, files: &[Source]) -> String {
        let file = &files[self.file].name;
        self.line.map_or_else(|| file.clone(), |line| format!("{file}:{line}"))
    }

    /// The shingles of a text.
    pub fn shingles(text: &[u8], reader: &SetReader, unit: Unit) -> Box<[u64]> {
        let mut shingler =
            Shingler::new(NonZeroUsize::new(reader.shingle).unwrap_or(NonZeroUsize::MIN));
        let (mut shingles, mut space) = (Vec::with_capacity(text.len() / 4), None);
        reader.tokens.split(text, |token| {
            if unit == Unit::Tokens {
                return shingles.extend(shingler.push(reader.hasher.hash_bytes(token)));
            }
            // A stray byte is a character of its own, past those of Unicode.
            let characters = token.utf8_chunks().flat_map(|chunk| {
                chunk
                    .valid()
                    .chars()
                    .map(u64::from)
                    .chain(chunk.invalid().iter().map(|&byte| 1 << 32 | u64::from(byte)))
            });
            shingles.extend(
                space
                    .replace(u64::from(' '))
                    .into_iter()
                    .chain(characters)
                    .filter_map(|character| shingler.push(character)),
            );
        });
        shingles.extend(shingler.finish());
        shingles.sort_unstable();
        shingles.dedup();
        shingles.as_slice().into()
    }
}

impl AsRef<[u64]> for Document {
    fn as_ref(&self) -> &[u64] {
        &self.shingles
    }
}

/// The documents of some files in order, and the errors of the files that could not be read.
///
/// Each line or row is a document, unless the reader's sets are files.
pub fn read(
    files: &[Source],
    reader: &SetReader,
    unit: Unit,
) -> Result<(Vec<Document>, Vec<vesica_input::Error>), Error> {
    let mut names = HashSet::new();
    if let Some(repeated) = files.iter().find(|file| !names.insert(&file.name)) {
        return Err(Error::DuplicateName(repeated.name.clone()));
    }
    let cut = match reader.sets {
        Some(Sets::Files) => Cut::Whole,
        Some(Sets::Columns) => {
            return Err(Error::Invalid(
                "documents are lines or files; for columns that match, use joins",
            ));
        }
        _ => Cut::Lines,
    };
    let add = |part: &mut Vec<_>, line, text: &[u8]| {
        part.push((line, Document::shingles(text, reader, unit)))
    };
    let (mut documents, mut failures, mut file) = (Vec::<Document>::new(), Vec::new(), 0);
    let consume = |_: &Source, event: Event<Vec<_>>| {
        match event {
            Event::Part(part) => documents.extend(part.into_iter().map(|(line, shingles)| {
                Document { file, line: (cut == Cut::Lines).then_some(line), shingles }
            })),
            Event::Done => file += 1,
            Event::Failed(error) => {
                documents.truncate(documents.partition_point(|document| document.file < file));
                failures.push(error);
                file += 1;
            }
        }
        Ok::<(), Error>(())
    };
    read_many(
        files,
        |source, emit| {
            let records = Records::open(&source.location, &reader.options)?;
            // Runs of characters suit any script.
            let records =
                if unit == Unit::Tokens { records.split_into(reader.tokens) } else { records };
            records.documents(cut, add, emit)
        },
        consume,
    )?;
    Ok((documents, failures))
}
