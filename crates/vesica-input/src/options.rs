//! What the user may say about a file.

use std::{path::Path, str::FromStr};

use crate::{Monitor, Normalization, ParseError};

/// How to read. Whatever is left unset is guessed from the file.
///
/// ```
/// use vesica_input::{Format, Options};
///
/// let options = Options::default().with_format(Format::Csv).with_delimiter(b';');
/// assert_eq!(options.delimiter, Some(b';'));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format.
    pub format: Option<Format>,
    /// The text encoding.
    pub encoding: Option<Encoding>,
    /// The ASCII character between a table's cells.
    pub delimiter: Option<u8>,
    /// Whether a table's cells may be quoted.
    pub quote: Option<Quote>,
    /// A workbook's sheet. By default, the first visible one that has cells.
    pub sheet: Option<String>,
    /// Text keeps its white space and line ends.
    pub no_trim: bool,
    /// How many lines to pass over at the start.
    pub skip_rows: Option<u64>,
    /// The first row holds values, and columns go by position.
    pub no_header: bool,
    /// Values to skip, besides the empty one.
    pub nulls: Vec<String>,
    /// The spellings to fold together.
    pub normalization: Normalization,
    /// Receives progress and notes.
    pub monitor: Monitor,
    /// Text of no stated format is a table, even though no column was named.
    pub(crate) assume_table: bool,
    /// Rows are lists of any length, so the first row tells nothing of the delimiter.
    pub(crate) lists: bool,
}

vesica_hash::setters!(Options {
    with_format(format: Format),
    with_encoding(encoding: Encoding),
    with_delimiter(delimiter: u8),
    with_quote(quote: Quote),
    with_sheet(sheet: String),
    with_no_trim(no_trim: bool),
    with_skip_rows(skip_rows: u64),
    with_no_header(no_header: bool),
    with_nulls(nulls: Vec<String>),
    with_normalization(normalization: Normalization),
    with_monitor(monitor: Monitor),
});

impl Options {
    /// Reads a delimiter as a user gives it: the character itself, `tab` or `\t`.
    ///
    /// ```
    /// assert_eq!(vesica_input::Options::parse_delimiter("tab"), Ok(b'\t'));
    /// ```
    ///
    /// # Errors
    ///
    /// If it is not one ASCII character, or is a quote or a line end.
    pub fn parse_delimiter(text: &str) -> Result<u8, ParseError> {
        match text.as_bytes() {
            b"tab" | b"\\t" => Ok(b'\t'),
            &[byte] if !b"\"\r\n\0".contains(&byte) => Ok(byte),
            _ => Err(ParseError::new(
                "expected one ASCII character, other than a quote or a line end",
            )),
        }
    }
}

/// A format of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One value a line.
    Lines,
    /// A delimited table, whose delimiter is guessed.
    Csv,
    /// A table delimited by tabs.
    Tsv,
    /// One JSON object a line.
    JsonLines,
    /// Apache Parquet.
    Parquet,
    /// A sheet of an Excel workbook.
    Xlsx,
}

impl Format {
    /// The format that a file's name suggests, looking past `.gz` and `.zst`.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gz" | "zst" | "zstd" => Self::of_path(&path.with_extension("")),
            // The delimiter is still guessed: files are often misnamed.
            "csv" | "psv" | "tsv" | "tab" => Some(Self::Csv),
            "jsonl" | "ndjson" => Some(Self::JsonLines),
            "parquet" => Some(Self::Parquet),
            "xlsx" | "xlsm" => Some(Self::Xlsx),
            _ => None,
        }
    }
}

impl FromStr for Format {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "lines" | "text" => Ok(Self::Lines),
            "csv" => Ok(Self::Csv),
            "tsv" => Ok(Self::Tsv),
            "jsonl" | "ndjson" => Ok(Self::JsonLines),
            "parquet" => Ok(Self::Parquet),
            "xlsx" => Ok(Self::Xlsx),
            _ => Err(ParseError::new("the formats are lines, csv, tsv, jsonl, parquet and xlsx")),
        }
    }
}

/// What a double quote means in a delimited table.
///
/// ```
/// assert_eq!("none".parse(), Ok(vesica_input::Quote::None));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quote {
    /// At the start of a cell, it always opens a quoted cell.
    Double,
    /// It is an ordinary character.
    None,
}

impl FromStr for Quote {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "double" | "\"" => Ok(Self::Double),
            "none" => Ok(Self::None),
            _ => Err(ParseError::new("the choices are double and none")),
        }
    }
}

/// A text encoding, parsed from a label such as `windows-1252` or `utf-16le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = ParseError;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let found = find(label).or_else(|| find(&label.replace('-', "")));
        found.map(Self).ok_or(ParseError::new(
            "use a label such as utf-8, utf-16le, windows-1252 or shift_jis",
        ))
    }
}
