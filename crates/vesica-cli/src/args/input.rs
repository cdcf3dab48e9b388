//! Options that say which files to read, and how.

use std::path::PathBuf;

use clap::Args;
use vesica_input::{Encoding, Location, Normalization, Options, SetReader, Sets, Sources, Tokens};

use super::values::{at_least_one, location};
use crate::context::Context;

#[derive(Args, Debug)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// lines, csv, tsv, jsonl, parquet or xlsx [default: guessed]
    #[arg(long, value_name = "FORMAT")]
    input_format: Option<vesica_input::Format>,
    /// Such as utf-16le or windows-1252 [default: guessed]
    #[arg(long)]
    encoding: Option<Encoding>,
    /// The character between cells, or "tab" [default: guessed]
    #[arg(long, value_name = "CHAR", value_parser = Options::parse_delimiter)]
    delimiter: Option<u8>,
    /// Lines to pass over at the start [default: a title, if there is one]
    #[arg(long, value_name = "N")]
    skip_rows: Option<u64>,
    /// The first row holds values; columns go by position, from 1
    #[arg(long)]
    no_header: bool,
    /// Values to skip, besides the empty one
    #[arg(long, value_name = "VALUES", value_delimiter = ',', allow_hyphen_values = true)]
    null: Vec<String>,
    /// Spellings to fold together: any of case,unicode,number,date, or all
    #[arg(long, value_name = "FOLDS")]
    pub(crate) normalize: Option<Normalization>,
}

impl Reading {
    pub(crate) fn options(&self, context: &Context) -> Options {
        let mut options = Options::default();
        options.format = self.input_format;
        options.encoding = self.encoding;
        options.delimiter = self.delimiter;
        options.skip_rows = self.skip_rows;
        options.no_header = self.no_header;
        options.nulls = self.null.clone();
        options.normalization = self.normalize.unwrap_or_default();
        options.monitor = context.monitor.clone();
        options
    }
}

/// Files and folders, and the names of their sets.
#[derive(Args, Debug)]
pub(crate) struct Paths {
    /// Files or folders. FILE:COLUMN takes one column of a table
    #[arg(value_name = "PATH", required = true, value_parser = location())]
    pub(crate) paths: Vec<Location>,
    /// Name sets by their path from DIR [default: from the folder given]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
}

impl Paths {
    pub(crate) fn find(&self) -> Sources {
        Sources::find(&self.paths, self.root.as_deref())
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Splitting")]
pub(crate) struct Splitting {
    /// What a set is [default: columns for a table, lines for text]
    #[arg(long, value_name = "columns|lines|files")]
    pub(crate) sets: Option<Sets>,
    /// Split text into lower-cased Unicode words, or at white space [default: words]
    #[arg(long, value_name = "words|whitespace")]
    pub(crate) tokens: Option<Tokens>,
    /// Join W tokens into each element [default: 1]
    #[arg(long, value_name = "W", value_parser = at_least_one::<u16>)]
    pub(crate) shingle: Option<u16>,
}

impl Splitting {
    pub(crate) fn reader(&self, options: Options) -> SetReader {
        let mut reader = SetReader::default();
        (reader.options, reader.sets) = (options, self.sets);
        reader.tokens = self.tokens.unwrap_or_default();
        reader.shingle = self.shingle.map_or(1, Into::into);
        reader
    }
}
