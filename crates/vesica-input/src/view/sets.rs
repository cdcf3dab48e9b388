//! A file as named sets of hashes.

use std::str::FromStr;

use vesica_hash::{Hasher, KeyType};

use super::{
    documents::Cut,
    many::{Emit, Stop},
    records::Records,
};
use crate::{
    Options, ParseError, Problem,
    source::Source,
    value::{Cleaner, Tokens, parse_integer},
};

/// What counts as one set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sets {
    /// The values of each column. A file of plain lines is one column.
    Columns,
    /// The tokens of each line.
    Lines,
    /// The tokens of each file.
    Files,
}

impl Sets {
    /// The name that [`FromStr`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Columns => "columns",
            Self::Lines => "lines",
            Self::Files => "files",
        }
    }
}

impl FromStr for Sets {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let known =
            [Self::Columns, Self::Lines, Self::Files].into_iter().find(|sets| sets.name() == name);
        known.ok_or(ParseError::new("the choices are columns, lines and files"))
    }
}

/// How files become sets, and values become hashes.
///
/// ```
/// let reader = vesica_input::SetReader::default().with_shingle(2);
/// assert_eq!(reader.hash_text(b"The grey owl"), reader.hash_text(b"the grey, owl!"));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SetReader {
    /// How to read each file.
    pub options: Options,
    /// What a set is. By default, a table's columns and a text's lines.
    pub sets: Option<Sets>,
    /// Where text is split.
    pub tokens: Tokens,
    /// How many tokens make one element.
    pub shingle: usize,
    /// The hash function.
    pub hasher: Hasher,
    /// Whether a column's values are hashed as text or as integers.
    pub keys: KeyType,
}

vesica_hash::setters!(SetReader {
    with_options(options: Options),
    with_sets(sets: Sets),
    with_tokens(tokens: Tokens),
    with_shingle(shingle: usize),
    with_hasher(hasher: Hasher),
    with_keys(keys: KeyType),
});

/// Elements of one set. A column or a file may come in many pieces.
#[derive(Debug)]
#[non_exhaustive]
pub struct Piece {
    /// The set's name.
    pub name: String,
    /// What kind of set it is.
    pub kind: Sets,
    /// Hashes, ascending and without repeats.
    pub hashes: Vec<u64>,
    /// How many values or tokens they stand for, repeats included.
    pub values: u64,
}

impl Piece {
    fn new(name: String, kind: Sets, mut hashes: Vec<u64>) -> Self {
        let values = hashes.len() as u64;
        hashes.sort_unstable();
        hashes.dedup();
        Self { name, kind, hashes, values }
    }
}

impl Default for SetReader {
    fn default() -> Self {
        Self {
            options: Options::default(),
            sets: None,
            tokens: Tokens::default(),
            shingle: 1,
            hasher: Hasher::default(),
            keys: KeyType::Text,
        }
    }
}

impl SetReader {
    /// Emits the pieces of one file's sets. It fits [`read_many`](crate::read_many).
    ///
    /// # Errors
    ///
    /// If the file cannot be read to its end, a value is not of the reader's key type, or `emit`
    /// refuses a piece.
    pub fn read(&self, source: &Source, emit: Emit<'_, Vec<Piece>>) -> Result<(), Stop> {
        let records = Records::open(&source.location, &self.options)?;
        let by_default = if records.columns().is_some() { Sets::Columns } else { Sets::Lines };
        let kind = self.sets.unwrap_or(by_default);
        let file = &source.name;
        let cut = match kind {
            Sets::Columns => return self.read_columns(file, records, emit),
            Sets::Lines => Cut::Lines,
            // A shingle may span any two lines.
            Sets::Files if self.shingle > 1 => Cut::Whole,
            Sets::Files => Cut::Stretches,
        };
        let add = |pieces: &mut Vec<Piece>, line, text: &[u8]| {
            let name = if kind == Sets::Lines { format!("{file}:{line}") } else { file.clone() };
            pieces.push(Piece::new(name, kind, self.hash_tokens(text)));
        };
        records.split_into(self.tokens).documents(cut, add, emit)
    }

    /// The hashes of a text, split as a document is. They may repeat.
    pub fn hash_text(&self, text: &[u8]) -> Vec<u64> {
        self.hash_tokens(&Cleaner::new(&self.options).fold_text(text))
    }

    /// The hash of a clean value.
    ///
    /// # Errors
    ///
    /// If the keys are integers, and the value is not one.
    #[inline]
    pub fn hash_value(&self, value: &[u8]) -> Result<u64, Problem> {
        Ok(match self.keys {
            KeyType::Int => self.hasher.hash_int(parse_integer(value)?),
            _ => self.hasher.hash_bytes(value),
        })
    }

    fn hash_tokens(&self, text: &[u8]) -> Vec<u64> {
        let mut hashes = Vec::with_capacity(text.len() / 5);
        self.tokens.shingles(text, self.shingle, |token| {
            hashes.push(self.hash_value(token).unwrap_or_else(|_| self.hasher.hash_bytes(token)));
        });
        hashes
    }

    fn read_columns(
        &self,
        file: &str,
        records: Records,
        emit: Emit<'_, Vec<Piece>>,
    ) -> Result<(), Stop> {
        let names: Vec<String> = match records.columns() {
            Some(columns) => columns.iter().map(|column| format!("{file}:{column}")).collect(),
            None => vec![file.into()],
        };
        let wanted = records.chosen_column().map_or(0..names.len(), |chosen| chosen..chosen + 1);
        records.map_in_order(
            |parser, batch| {
                let mut columns = vec![Vec::new(); wanted.len()];
                parser.rows(batch, |row| {
                    for (column, hashes) in (wanted.start..row.len()).zip(&mut columns) {
                        row.with_value(column, |value| {
                            self.hash_value(value).map(|hash| hashes.push(hash))
                        })?;
                    }
                    Ok(())
                })?;
                let named = names[wanted.clone()].iter().zip(columns);
                Ok(named
                    .map(|(name, hashes)| Piece::new(name.clone(), Sets::Columns, hashes))
                    .collect())
            },
            emit,
        )
    }
}
