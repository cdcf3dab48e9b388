//! Reading documents as sets of shingles.

use std::{collections::HashSet, num::NonZeroUsize};

use vesica_input::{Cut, Event, Records, SetReader, Sets, Source, Tokens, read_many};
use vesica_sketch::{Hasher, Shingler};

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

    /// The shingles of a text. One that has no token, such as `---`, is a single shingle.
    pub fn shingles(text: &[u8], reader: &SetReader, unit: Unit) -> Box<[u64]> {
        let mut shingles = Vec::new();
        Shingling::new(reader, unit).push(text, &mut shingles);
        shingles.sort_unstable();
        shingles.dedup();
        shingles.into()
    }
}

/// How a text becomes shingles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shingling {
    /// Without one, the quickest is used.
    pub(super) hasher: Option<Hasher>,
    tokens: Tokens,
    pub(super) width: NonZeroUsize,
    pub(super) unit: Unit,
}

impl Shingling {
    pub(super) fn new(reader: &SetReader, unit: Unit) -> Self {
        let width = NonZeroUsize::new(reader.shingle).unwrap_or(NonZeroUsize::MIN);
        Self { hasher: Some(reader.hasher), tokens: reader.tokens, width, unit }
    }

    /// Appends them in order, with repeats.
    pub(super) fn push(&self, text: &[u8], shingles: &mut Vec<u64>) {
        let start = shingles.len();
        let mut shingler = Shingler::new(self.width);
        if self.unit == Unit::Tokens {
            match self.hasher {
                Some(hasher) => self
                    .tokens
                    .split(text, |token| shingles.extend(shingler.push(hasher.hash_bytes(token)))),
                None => {
                    self.tokens.push_hashes(text, shingles);
                    let len = join_in_place(&mut shingles[start..], self.width.get());
                    shingles.truncate(start + len);
                }
            }
        } else {
            let mut space = None;
            self.tokens.split(text, |token| {
                let spaced = space.replace(u64::from(' ')).into_iter().chain(characters(token));
                shingles.extend(spaced.filter_map(|character| shingler.push(character)));
            });
        }
        shingles.extend(shingler.finish());
        if shingles.len() == start && !text.trim_ascii().is_empty() {
            shingles.push(self.hasher.unwrap_or_default().hash_bytes(text.trim_ascii()));
        }
    }
}

/// Puts a hash of each run of `width` hashes, or of all if there are fewer, at the start, and returns
/// their number. It is a polynomial that rolls along, and needs no mixing since the hashes are mixed.
fn join_in_place(hashes: &mut [u64], width: usize) -> usize {
    /// It is 5 modulo 8, and so has the longest period that 64 bits allow.
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    let width = width.min(hashes.len());
    if width <= 1 {
        return hashes.len();
    }
    let append = |sum: u64, hash: u64| sum.wrapping_mul(BASE).wrapping_add(hash);
    let weight_of_first = BASE.wrapping_pow(width as u32 - 1);
    let mut sum = hashes[..width - 1].iter().copied().fold(0, append);
    let runs = hashes.len() + 1 - width;
    for first in 0..runs {
        let run = append(sum, hashes[first + width - 1]);
        sum = run
            .wrapping_sub(std::mem::replace(&mut hashes[first], run).wrapping_mul(weight_of_first));
    }
    runs
}

/// A stray byte is a character of its own, past those of Unicode.
fn characters(token: &[u8]) -> impl Iterator<Item = u64> {
    token.utf8_chunks().flat_map(|chunk| {
        let strays = chunk.invalid().iter().map(|&byte| 1 << u32::BITS | u64::from(byte));
        chunk.valid().chars().map(u64::from).chain(strays)
    })
}

impl AsRef<[u64]> for Document {
    fn as_ref(&self) -> &[u64] {
        &self.shingles
    }
}

/// The documents of some files in order, and the errors of the files that could not be read.
///
/// Each line or row is a document, unless the reader's sets are files. [`write_kept`](super::write_kept)
/// has an example.
///
/// # Errors
///
/// [`Error::DuplicateName`] if two files have one name, and [`Error::Invalid`] if the sets are columns.
pub fn read(
    files: &[Source],
    reader: &SetReader,
    unit: Unit,
) -> Result<(Vec<Document>, Vec<vesica_input::Error>), Error> {
    check_names(files)?;
    let cut = cut_of(reader)?;
    let add = |part: &mut Vec<_>, line, text: &[u8]| {
        part.push((line, Document::shingles(text, reader, unit)))
    };
    let mut documents = Vec::<Document>::new();
    let mut failures = Vec::new();
    let mut file = 0;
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
        |source, emit| open(source, reader, unit)?.documents(cut, add, emit),
        consume,
    )?;
    Ok((documents, failures))
}

pub(super) fn check_names(files: &[Source]) -> Result<(), Error> {
    let mut names = HashSet::new();
    match files.iter().find(|file| !names.insert(&file.name)) {
        Some(repeated) => Err(Error::DuplicateName(repeated.name.clone())),
        None => Ok(()),
    }
}

pub(super) fn cut_of(reader: &SetReader) -> Result<Cut, Error> {
    match reader.sets {
        Some(Sets::Files) => Ok(Cut::Whole),
        Some(Sets::Columns) => {
            Err(Error::Invalid("documents are lines or files; for columns that match, use joins"))
        }
        _ => Ok(Cut::Lines),
    }
}

pub(super) fn open(
    source: &Source,
    reader: &SetReader,
    unit: Unit,
) -> Result<Records, vesica_input::Error> {
    // Documents are never trimmed, and their lines must be numbered as they are when copied.
    let mut options = reader.options.clone();
    options.no_trim = false;
    let records = Records::open(&source.location, &options)?;
    // Runs of characters suit any script.
    Ok(if unit == Unit::Tokens { records.split_into(reader.tokens) } else { records })
}
