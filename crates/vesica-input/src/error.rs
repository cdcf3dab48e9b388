//! What can be wrong with an input, and where.

use std::{fmt, io};

use crate::limits::{MAX_COLUMNS, MAX_EXPANSION, MAX_RECORD_BYTES};

/// A problem, with the file and line at which it was met.
#[derive(Debug)]
#[non_exhaustive]
pub struct Error {
    /// The file as the user named it.
    pub file: String,
    /// The line or row, counted from 1.
    pub line: Option<u64>,
    /// What is wrong.
    pub problem: Problem,
}

/// What is wrong with an input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// There is no such file.
    #[error("no such file; check the path")]
    Missing,
    /// Reading failed.
    #[error("cannot be read: {0}")]
    Io(#[source] io::Error),
    /// A folder was given where one file is needed.
    #[error("this is a folder; name a file in it")]
    Folder,
    /// A folder holds no file of data, or a pattern matches none.
    #[error("there is no file of data here; check the path")]
    NoParts,
    /// A folder belongs to a table format whose log says which files count.
    #[error(
        "this is {0} table, whose folder also holds files that are not part of it; export the table as plain Parquet"
    )]
    ManagedTable(&'static str),
    /// Some files of a folder are tables, and some are plain lines.
    #[error("this is not of the same kind as {0}: one is a table, and one is plain lines")]
    UnlikePart(String),
    /// Two columns that are read together are elements of different lists.
    #[error("{0:?} and {1:?} lie in different lists, so their elements do not pair up")]
    UnlikeLists(String, String),
    /// The workbook has no such sheet.
    #[error("no sheet {wanted:?}; the sheets are {}", Names(found))]
    NoSuchSheet {
        /// The name asked for.
        wanted: String,
        /// The names there are.
        found: Vec<String>,
    },
    /// A typed column does not hold plain values.
    #[error("a column of type {0} is not a set of values; pass one plain column")]
    NotPlainColumn(String),
    /// A file does not lie under the root that names are relative to.
    #[error("this is not under {0}")]
    OutsideRoot(String),
    /// A table of baskets does not have exactly two columns.
    #[error("it is not clear which columns hold the baskets and the items")]
    BasketColumnsNeeded,
    /// The content is neither text nor a known format.
    #[error("this is binary data in no known format")]
    Binary,
    /// Text has a NUL byte.
    #[error("there is a NUL byte, which text cannot hold")]
    Nul,
    /// A JSON field that was asked for holds an object.
    #[error("{field:?} holds an object; name one of its fields, such as {inner:?}")]
    Object {
        /// The field asked for.
        field: String,
        /// A field within it.
        inner: String,
    },
    /// A saved sketch was given where the values themselves are needed.
    #[error("this is a saved sketch, but the values themselves are needed here")]
    Sketch,
    /// The format needs a cargo feature that is off.
    #[error("reading this needs the `{0}` feature of vesica-input")]
    FeatureOff(&'static str),
    /// The file breaks the rules of its format.
    #[error("not valid {format}: {cause}")]
    Malformed {
        /// The format.
        format: &'static str,
        /// What its reader found.
        cause: String,
    },
    /// The bytes are not valid in the encoding in use.
    #[error("the text is not valid {0}")]
    Encoding(&'static str),
    /// A quoted field never ends.
    #[error("a quoted field starts here and never ends; close it, or double the quote")]
    UnclosedQuote,
    /// The table has no such column.
    #[error("no column {wanted:?}; the columns are {}", Names(found))]
    NoSuchColumn {
        /// The name asked for.
        wanted: String,
        /// The names there are.
        found: Vec<String>,
    },
    /// The table has several columns, and none was named.
    #[error("name a column, as in FILE:COLUMN; the columns are {}", Names(.0))]
    ColumnNeeded(Vec<String>),
    /// A value has two readings, and its column does not settle which.
    #[error("{value:?} could be {readings}, and its column does not settle which; {fix}")]
    Ambiguous {
        /// The value.
        value: String,
        /// The readings.
        readings: &'static str,
        /// What to do.
        fix: &'static str,
    },
    /// A value is not of the type needed.
    #[error("{value:?} is not {expected}")]
    BadValue {
        /// The value, cut short if it is long.
        value: String,
        /// What it should be.
        expected: &'static str,
    },
    /// A value is not a time in the format of its column, or has two readings.
    #[error("{0:?} is not a time with one reading, in its column's format")]
    BadTime(String),
    /// A line or row is too long.
    #[error("a line or row is longer than the limit of {} MiB; check its line ends and quotes", MAX_RECORD_BYTES >> 20)]
    RecordTooLong,
    /// A table is too wide.
    #[error("there are more than {MAX_COLUMNS} columns, which is the limit")]
    TooManyColumns,
    /// Compressed input grows too much.
    #[error(
        "it expands more than {MAX_EXPANSION} times, which is the limit; if that is right, decompress it first"
    )]
    Expansion,
}

impl Problem {
    /// `value` is not what was `expected`.
    pub fn bad_value(value: &[u8], expected: &'static str) -> Self {
        Self::BadValue { value: excerpt(value), expected }
    }

    /// The same for a value that should be a time.
    pub fn bad_time(value: &[u8]) -> Self {
        Self::BadTime(excerpt(value))
    }

    pub(crate) fn malformed(format: &'static str, cause: impl fmt::Display) -> Self {
        Self::Malformed { format, cause: cause.to_string() }
    }

    /// This problem, placed in a file.
    pub fn at(self, file: impl fmt::Display, line: Option<u64>) -> Error {
        Error { file: file.to_string(), line, problem: self }
    }
}

// Readers can only return `io::Error`, so problems travel through them inside one.
impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(problem) => problem,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Self::Missing,
            Err(error) if error.kind() == io::ErrorKind::IsADirectory => Self::Folder,
            Err(error) => Self::Io(error),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}: {}", self.file, self.problem),
            None => write!(f, "{}: {}", self.file, self.problem),
        }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.problem)
    }
}

struct Names<'a>(&'a [String]);

impl fmt::Display for Names<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 20;
        let shown: Vec<_> = self.0.iter().take(SHOWN).map(|name| format!("{name:.60}")).collect();
        match self.0.len() {
            0 => f.write_str("none"),
            1..=SHOWN => f.write_str(&shown.join(", ")),
            all => write!(f, "{} and {} more", shown.join(", "), all - SHOWN),
        }
    }
}

fn excerpt(value: &[u8]) -> String {
    const MOST_CHARACTERS: usize = 60;
    String::from_utf8_lossy(value).chars().take(MOST_CHARACTERS).collect()
}
