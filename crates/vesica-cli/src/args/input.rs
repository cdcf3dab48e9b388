//! Options that say which files to read, and how.

use std::path::PathBuf;

use clap::Args;
use vesica_apps::tables;
use vesica_input::{
    Encoding, Location, Normalization, Options, Parts, Quote, SetReader, Sets, Sources, Tokens,
};

use super::values::{at_least_one, location};
use crate::{Error, Result, context::Context};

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
    /// With none, quotes are ordinary characters [default: guessed]
    #[arg(long, value_name = "double|none")]
    quote: Option<Quote>,
    /// A workbook's sheet [default: the first visible one that has cells]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Lines to pass over at the start [default: a title, if there is one]
    #[arg(long, value_name = "N")]
    skip_rows: Option<u64>,
    /// The first row holds values, and columns go by position; --no-header=1,3 says it of those inputs alone
    #[arg(long, value_name = "INPUTS", num_args = 0.., require_equals = true, value_delimiter = ',', value_parser = at_least_one::<usize>)]
    no_header: Option<Vec<usize>>,
    /// Text keeps its white space and line ends, as DataSketches and Spark keep them
    #[arg(long)]
    no_trim: bool,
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
        options.no_header = self.no_header.as_ref().is_some_and(Vec::is_empty);
        options.no_trim = self.no_trim;
        options.quote = self.quote;
        options.sheet = self.sheet.clone();
        options.nulls = self.null.clone();
        options.normalization = self.normalize.unwrap_or_default();
        options.monitor = context.monitor.clone();
        options
    }

    /// The inputs, each with what `--no-header` says of it.
    pub(crate) fn marked(&self, inputs: &[Location]) -> Result<Vec<Location>> {
        let mut inputs = inputs.to_vec();
        for place in places_among("--no-header", self.no_header.as_deref(), inputs.len())? {
            inputs[place].no_header = true;
        }
        Ok(inputs)
    }

    pub(crate) fn marked_one(&self, input: &Location) -> Result<Location> {
        Ok(self.marked(std::slice::from_ref(input))?.remove(0))
    }
}

/// The inputs that a flag names, counted from 0. A flag without a value names them all.
pub(super) fn places_among(
    flag: &str,
    named: Option<&[usize]>,
    inputs: usize,
) -> Result<Vec<usize>> {
    let place = |&input: &usize| match input <= inputs {
        true => Ok(input - 1),
        false => {
            Err(Error::Usage(format!("{flag} names input {input}, but there are only {inputs}")))
        }
    };
    match named {
        None => Ok(Vec::new()),
        Some([]) => Ok((0..inputs).collect()),
        Some(chosen) => chosen.iter().map(place).collect(),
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
    pub(crate) fn find(&self, reading: &Reading) -> Result<Sources> {
        Ok(Sources::find(&reading.marked(&self.paths)?, self.root.as_deref()))
    }
}

/// The same, where a folder of part files may be one table.
#[derive(Args, Debug)]
pub(crate) struct Tables {
    #[command(flatten)]
    paths: Paths,
    /// Whether a folder of part files is one table [default: together for joins, apart for an index]
    #[arg(long, value_name = "together|apart")]
    parts: Option<Parts>,
}

impl Tables {
    pub(crate) fn to_join(&self, reading: &Reading) -> Result<Sources> {
        let Paths { paths, root } = &self.paths;
        Ok(tables::to_join(&reading.marked(paths)?, root.as_deref(), self.parts))
    }

    pub(crate) fn to_index(&self, reading: &Reading, context: &Context) -> Result<Sources> {
        let Paths { paths, root } = &self.paths;
        Ok(context.noted(tables::to_index(&reading.marked(paths)?, root.as_deref(), self.parts)))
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
