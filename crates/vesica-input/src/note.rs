//! What a reader guessed, or noticed and went past.

use std::fmt;

/// Something about an input that its user should know.
///
/// It prints as a plain fact. `vesica-apps` has the remedy for each, in any front end's terms.
///
/// ```
/// use vesica_input::{Location, Options, Records, Remark};
///
/// let file = tempfile::NamedTempFile::with_suffix(".csv")?;
/// std::fs::write(&file, "id,name\n1,Ada,extra\n")?;
/// let options = Options::default();
/// Records::open(&Location::column(file.path(), "id"), &options)?.into_values()?;
/// assert_eq!(options.monitor.take()[0].remark, Remark::OverlongRow { line: 2 });
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Note {
    /// The file as the user named it, if the note is about one.
    pub file: Option<String>,
    /// What there is to say.
    pub remark: Remark,
}

/// The matter of a [`Note`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
pub enum Remark {
    /// Text without a byte-order mark looks like this kind of UTF-16.
    #[error("read as {0}, a guess")]
    GuessedUtf16(&'static str),
    /// The text is not UTF-8, and this encoding fits it best.
    #[error("not UTF-8; read as {0}, a guess")]
    GuessedEncoding(&'static str),
    /// The text is mostly UTF-8.
    #[error("read as UTF-8, keeping some invalid bytes as they are")]
    KeptInvalidBytes,
    /// Another delimiter fits the first rows as well as this one.
    #[error("split at {0:?}, a guess")]
    GuessedDelimiter(char),
    /// Some lines above the header were passed over.
    #[error("took line {line} for the header, under a title")]
    HeaderUnderTitle {
        /// The header's line.
        line: u64,
    },
    /// The first row may be no header. This is its first cell.
    #[error("took \"{0:.40}\" for a column name")]
    HeaderMayBeValue(String),
    /// The row that was taken for a header has the shape of those below. This is its first cell.
    #[error("took \"{0:.40}\" for a column name, though the first row looks like the others")]
    HeaderLikeRows(String),
    /// The header has the wanted name more than once.
    #[error("several columns are called {wanted:?}; read the first (the next is {next:?})")]
    RepeatedColumn {
        /// The name asked for.
        wanted: String,
        /// The name by which the second column goes.
        next: String,
    },
    /// A quote that may not be meant as one joins several lines.
    #[error(
        "a quote on line {line} makes one cell of several lines, and closes in mid-field; if it is a stray, rows were lost"
    )]
    StrayQuote {
        /// Where it opens.
        line: u64,
    },
    /// A quoted cell holds lines that would each be a whole row.
    #[error("a quote on line {line} makes one cell of lines that look like rows, a guess")]
    QuoteInDoubt {
        /// Where it opens.
        line: u64,
    },
    /// A quote between tabs would have swallowed whole rows, and was read as a character.
    #[error("read the quote on line {line} as a character, since whole rows follow it, a guess")]
    QuoteAsCharacter {
        /// The first such line.
        line: u64,
    },
    /// The first row under the header holds text where the others hold numbers.
    #[error("line {line} looks like a row of units, and is read as values")]
    RowOfUnits {
        /// Its line.
        line: u64,
    },
    /// One of the last rows is labelled as a total.
    #[error("line {line} looks like a row of totals, and is read as values")]
    RowOfTotals {
        /// Its line.
        line: u64,
    },
    /// A row is wider than the header.
    #[error("line {line} has more cells than the header; such cells are not read")]
    OverlongRow {
        /// The first such row.
        line: u64,
    },
    /// A `.json` file was given without a field.
    #[error(
        "read as plain lines; to read it as JSON, save one object a line, and name a field as FILE:FIELD"
    )]
    JsonAsLines,
    /// A JSON field holds lists.
    #[error("each JSON list is read as one value, its text; FIELD[] names its elements")]
    ListAsText,
    /// A Parquet file has nested columns, such as this one.
    #[error("lists and maps are read only by name, such as {0}")]
    ListsUnread(String),
    /// A workbook has other sheets.
    #[error("read only one of its {sheets} sheets, {name:?}")]
    OneSheetOfMany {
        /// How many it has.
        sheets: usize,
        /// The one that was read.
        name: String,
    },
    /// A program wrote formulas without computing them.
    #[error(
        "{count} formulas, such as {first}, have no saved value, and are read as empty; open the workbook in a spreadsheet program, and save it"
    )]
    FormulasWithoutValues {
        /// How many.
        count: u64,
        /// The first one's cell, such as `B2`.
        first: String,
    },
    /// A column has an Arrow extension type that this release does not know.
    #[error("the type {0} is not known, so its values are read as they are stored")]
    UnknownType(String),
    /// A folder of parts holds a file that Spark and Arrow would pass over too.
    #[error("passed over, since its name starts with _")]
    PassedOver,
    /// Text is split into words, and has a script that puts no spaces between them.
    #[error("{0} is written without spaces, so its words are cut into letters")]
    UnspacedScript(&'static str),
    /// The header names a column of baskets and one of items.
    #[error("read as rows, with baskets in {basket:?} and items in {item:?}, a guess")]
    BasketsByName {
        /// The column taken for baskets.
        basket: String,
        /// The column taken for items.
        item: String,
    },
    /// Every line has two cells, and the first of them repeats.
    #[error(
        "read as rows under a header, with baskets in the first column and items in the second, a guess"
    )]
    BasketsByPosition,
    /// Every line has the same number of cells.
    #[error("read each row as a basket, though it looks like a table, a guess")]
    BasketsInTable,
    /// Every cell is a flag.
    #[error("read as a one-hot table, with a column for each item, a guess")]
    BasketsOneHot,
    /// The table has this one list.
    #[error("read each row's {0} as a basket, a guess")]
    BasketsInList(String),
    /// Whatever a caller gave to [`Monitor::note`](crate::Monitor::note).
    #[error("{0}")]
    Text(String),
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{file}: {}", self.remark),
            None => self.remark.fmt(f),
        }
    }
}
