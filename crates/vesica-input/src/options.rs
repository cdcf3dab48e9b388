//! What the user may say about a file, and what the reader says back.

use std::{
    collections::BTreeSet,
    path::Path,
    str::FromStr,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use vesica_hash::Normalization;

/// How to read. Whatever is left unset is guessed from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format.
    pub format: Option<Format>,
    /// The text encoding.
    pub encoding: Option<Encoding>,
    /// The ASCII character between a table's cells.
    pub delimiter: Option<u8>,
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
    /// The first sheet of an Excel workbook.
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
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "lines" | "text" => Ok(Self::Lines),
            "csv" => Ok(Self::Csv),
            "tsv" => Ok(Self::Tsv),
            "jsonl" | "ndjson" => Ok(Self::JsonLines),
            "parquet" => Ok(Self::Parquet),
            "xlsx" => Ok(Self::Xlsx),
            _ => Err("the formats are lines, csv, tsv, jsonl, parquet and xlsx"),
        }
    }
}

/// A text encoding, parsed from a label such as `windows-1252` or `utf-16le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let found = find(label).or_else(|| find(&label.replace('-', "")));
        found.map(Self).ok_or("use a label such as utf-8, utf-16le, windows-1252 or shift_jis")
    }
}

/// Counts the bytes read and collects notes on what was guessed. Clones share one tally.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Tally>);

#[derive(Debug, Default)]
struct Tally {
    bytes: AtomicU64,
    notes: Mutex<BTreeSet<String>>,
}

impl Monitor {
    /// The bytes read so far, before decompression.
    pub fn bytes_read(&self) -> u64 {
        self.0.bytes.load(Relaxed)
    }

    /// Leaves a note for the user. Repeats are dropped.
    pub fn note(&self, note: String) {
        self.0.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(note);
    }

    /// The notes so far, sorted so that threads do not change their order.
    pub fn take_notes(&self) -> Vec<String> {
        let mut notes = self.0.notes.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::take(&mut *notes).into_iter().collect()
    }

    pub(crate) fn advance(&self, bytes: u64) {
        self.0.bytes.fetch_add(bytes, Relaxed);
    }
}

/// Leaves notes about one file.
#[derive(Clone, Debug)]
pub(crate) struct Notes {
    pub(crate) file: String,
    pub(crate) monitor: Monitor,
}

impl Notes {
    pub(crate) fn add(&self, note: impl std::fmt::Display) {
        self.monitor.note(format!("{}: {note}", self.file));
    }
}
