//! The groups of options that several commands take.

mod values;

use std::{num::NonZeroU16, path::PathBuf};

use clap::Args;
pub(crate) use values::{at_least_one, bytes, k, location, parse_location, share, shield_stdin};
use values::{confidence, delimiter, key_type, normalization};
use vesica_apps::{
    near::{Method, Sampling},
    sketching::{Keep, SketchedSet, Sketching},
};
use vesica_input::{Encoding, Location, Options, SetReader, Sets, Sources, Tokens};
use vesica_sketch::{Confidence, Hasher, KeyType, Normalization};

use crate::{
    Error, Result,
    context::{Context, total_bytes},
    output::Format,
};

#[derive(Args, Debug)]
#[command(next_help_heading = "Everywhere")]
pub(crate) struct Global {
    /// How results are printed
    #[arg(long, global = true, value_enum, default_value_t, display_order = 900)]
    pub(crate) format: Format,
    /// The level of every interval [default: 0.95]
    #[arg(long, global = true, value_name = "LEVEL", value_parser = confidence, display_order = 901)]
    pub(crate) confidence: Option<Confidence>,
    /// The threads to use, which never changes a result [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 902)]
    pub(crate) threads: Option<NonZeroU16>,
    /// Print every note on what was guessed
    #[arg(long, global = true, display_order = 903)]
    pub(crate) verbose: bool,
}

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
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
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
    #[arg(long, value_name = "FOLDS", value_parser = normalization)]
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

#[derive(Args, Debug)]
#[command(next_help_heading = "Hashing")]
pub(crate) struct Hashing {
    /// The seed of the hash [default: a saved sketch's own, or 9001]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Hash with SipHash under the key in FILE (32 hex digits), for input that others choose
    #[arg(long, value_name = "FILE", conflicts_with = "seed")]
    key_file: Option<PathBuf>,
    /// Hash values as text, or as 64-bit integers like a warehouse does [default: text]
    #[arg(long, value_name = "text|int", value_parser = key_type)]
    pub(crate) keys: Option<KeyType>,
}

impl Hashing {
    pub(crate) fn hasher(&self) -> Result<Option<Hasher>> {
        let Some(path) = &self.key_file else { return Ok(self.seed.map(Hasher::murmur3)) };
        let text = std::fs::read_to_string(path)
            .map_err(|error| vesica_input::Problem::from(error).at(path.display(), None))?;
        let key = u128::from_str_radix(text.trim(), 16).ok().filter(|_| text.trim().len() == 32);
        let key = key.ok_or_else(|| {
            Error::Data(format!("{}: a key must be 32 hex digits", path.display()))
        })?;
        Ok(Some(Hasher::siphash13(key.to_be_bytes())))
    }
}

/// How each SET is sketched.
#[derive(Args, Debug)]
#[command(next_help_heading = "Sampling")]
pub(crate) struct SetOptions {
    /// The hashes kept of each set [default: a saved sketch's own, or 4096]
    #[arg(short, value_name = "N", value_parser = k())]
    k: Option<usize>,
    /// Keep every hash, for an exact answer
    #[arg(long, conflicts_with = "k")]
    exact: bool,
    /// No input has repeats, so sizes are known; --distinct=1,3 says it of those inputs alone
    #[arg(long, value_name = "INPUTS", num_args = 0.., require_equals = true, value_delimiter = ',')]
    distinct: Option<Vec<std::num::NonZeroUsize>>,
    /// Every set lies in a universe of D values
    #[arg(long, value_name = "D")]
    pub(crate) universe: Option<u64>,
    #[command(flatten)]
    hashing: Hashing,
    #[command(flatten)]
    reading: Reading,
}

impl SetOptions {
    pub(crate) fn sketching(&self, inputs: usize, context: &Context) -> Result<Sketching> {
        let mut sketching = Sketching::default();
        sketching.options = self.reading.options(context);
        sketching.keep = self.k.map(Keep::Smallest).or(self.exact.then_some(Keep::All));
        (sketching.hasher, sketching.keys) = (self.hashing.hasher()?, self.hashing.keys);
        sketching.normalization = self.reading.normalize;
        sketching.distinct = match self.distinct.as_deref() {
            None => Vec::new(),
            Some([]) => (0..inputs).collect(),
            Some(chosen) => chosen.iter().map(|input| input.get() - 1).collect(),
        };
        match sketching.distinct.iter().find(|&&input| input >= inputs) {
            Some(input) => Err(Error::Usage(format!(
                "--distinct names input {}, but there are only {inputs}",
                input + 1
            ))),
            None => Ok(sketching),
        }
    }

    pub(crate) fn sketch(
        &self,
        inputs: &[Location],
        context: &Context,
    ) -> Result<Vec<SketchedSet>> {
        self.sketch_with(&self.sketching(inputs.len(), context)?, inputs, context)
    }

    pub(crate) fn sketch_with(
        &self,
        sketching: &Sketching,
        inputs: &[Location],
        context: &Context,
    ) -> Result<Vec<SketchedSet>> {
        let sets = context.with_progress(total_bytes(inputs), || sketching.sketch(inputs))?;
        for (set, universe) in sets.iter().filter_map(|set| Some((set, self.universe?))) {
            let size = set.sketch.count_at(Confidence::new(1.0 - 1e-9)?);
            if size.low > universe as f64 {
                return Err(Error::Data(format!(
                    "{}: it has at least {:.0} values, more than a --universe of {universe}",
                    set.name, size.low
                )));
            }
        }
        Ok(sets)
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
    #[arg(long, value_name = "W")]
    pub(crate) shingle: Option<NonZeroU16>,
}

impl Splitting {
    pub(crate) fn reader(&self, options: Options) -> SetReader {
        let mut reader = SetReader::default();
        (reader.options, reader.sets) = (options, self.sets);
        reader.tokens = self.tokens.unwrap_or_default();
        reader.shingle = self.shingle.map_or(1, |width| width.get().into());
        reader
    }
}

/// Asks for gapped counts from sketches.
#[derive(Args, Debug)]
#[command(next_help_heading = "Sampling")]
pub(crate) struct GapSampling {
    /// Estimate from sketches of N entries (for shifted, N for each shift) [default: exact]
    #[arg(short, value_name = "N", value_parser = k())]
    k: Option<usize>,
    /// The kind of sketch [default: blocks]
    #[arg(long, value_name = "blocks|shifted")]
    method: Option<Method>,
    /// The seed of sketches that are made on the spot
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl GapSampling {
    pub(crate) fn sampling(&self) -> Option<Sampling> {
        let k = self.k.or(self.method.map(|_| vesica_sketch::DEFAULT_K))?;
        Some(Sampling::new(k, self.method.unwrap_or_default(), self.seed))
    }
}
