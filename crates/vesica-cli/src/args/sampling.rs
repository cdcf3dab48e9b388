//! Options that say how values are hashed and sampled.

use std::path::PathBuf;

use clap::Args;
use vesica_apps::{
    Noted,
    grouping::{Groups, Table},
    near::{Method, Sampling},
    overlap::Comparison,
    sketching::{Keep, Set, SketchedSet, Sketching, hasher_for},
    survey::Survey,
};
use vesica_input::Location;
use vesica_sketch::{Family, Hasher, KeyType};

use super::{Reading, at_least_one, bytes, input::places_among, k};
use crate::{
    Error, Result,
    context::{Context, total_bytes},
};

#[derive(Args, Debug)]
#[command(next_help_heading = "Hashing")]
pub(crate) struct Hashing {
    /// The seed of the hash [default: a saved sketch's own, or 9001]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The hash function; a sketch with the fast one cannot become Theta [default: murmur3 if stored]
    #[arg(long, value_name = "murmur3|fast", conflicts_with = "key_file")]
    hash: Option<Family>,
    /// Hash with SipHash under the key in FILE (32 hex digits), for input that others choose
    #[arg(long, value_name = "FILE", conflicts_with = "seed")]
    key_file: Option<PathBuf>,
    /// Hash values as text, or as 64-bit integers like a warehouse does [default: text]
    #[arg(long, value_name = "text|int")]
    pub(crate) keys: Option<KeyType>,
}

impl Hashing {
    pub(crate) fn hasher(&self) -> Result<Option<Hasher>> {
        let Some(path) = &self.key_file else { return Ok(hasher_for(self.hash, self.seed)) };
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
    /// The hashes kept of each set [default: a saved sketch's own; else 4096 to store, and about a million to answer]
    #[arg(short, value_name = "N", value_parser = k())]
    k: Option<usize>,
    /// Keep every hash, for an exact answer
    #[arg(long, conflicts_with = "k")]
    exact: bool,
    /// With --exact, spill to a temporary file past this much memory [default: 1GiB]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    memory: Option<usize>,
    /// No input has repeats, so sizes are known; --distinct=1,3 says it of those inputs alone
    #[arg(long, value_name = "INPUTS", num_args = 0.., require_equals = true, value_delimiter = ',', value_parser = at_least_one::<usize>)]
    distinct: Option<Vec<usize>>,
    /// Every set lies in a universe of D values
    #[arg(long, value_name = "D")]
    universe: Option<u64>,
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
        sketching.memory = self.memory;
        sketching.distinct = places_among("--distinct", self.distinct.as_deref(), inputs)?;
        Ok(sketching)
    }

    pub(crate) fn survey(&self, inputs: &[Location], context: &Context) -> Result<Survey> {
        let sketching = self.sketching(inputs.len(), context)?;
        let inputs = self.reading.marked(inputs)?;
        let sets: Vec<_> = inputs.iter().map(Set::File).collect();
        Ok(context.noted(context.with_progress(total_bytes(&inputs), || sketching.survey(&sets))?))
    }

    pub(crate) fn groups(&self, input: &Location, by: &str, context: &Context) -> Result<Groups> {
        let sketching = self.sketching(1, context)?;
        self.read_table(input, by, context, |table| sketching.groups(table))
    }

    pub(crate) fn read_table<T>(
        &self,
        input: &Location,
        by: &str,
        context: &Context,
        read: impl FnOnce(Table<'_>) -> std::result::Result<Noted<T>, vesica_apps::Error>,
    ) -> Result<T> {
        let values = &self.reading.marked_one(input)?;
        Ok(context
            .noted(context.with_progress(values.bytes(), || read(Table::File { values, by }))?))
    }

    pub(crate) fn sketch_with(
        &self,
        sketching: &Sketching,
        inputs: &[Location],
        context: &Context,
    ) -> Result<Vec<SketchedSet>> {
        let inputs = &self.reading.marked(inputs)?;
        Ok(context.noted(context.with_progress(total_bytes(inputs), || sketching.read(inputs))?))
    }

    pub(crate) fn comparison(&self, context: &Context) -> Comparison {
        let mut comparison = Comparison::default();
        comparison.confidence = context.confidence;
        comparison.universe = self.universe;
        comparison
    }
}

/// Asks for gapped counts from sketches.
#[derive(Args, Debug)]
#[command(next_help_heading = "Sampling")]
pub(crate) struct GapSampling {
    /// Estimate from sketches of N entries (for shifted, N for each shift) [default: exact]
    #[arg(short, value_name = "N", value_parser = k())]
    k: Option<usize>,
    /// The kind of sketch [default: weighted for files, blocks for a corpus]
    #[arg(long, value_name = "weighted|blocks|shifted")]
    method: Option<Method>,
    /// The seed of sketches that are made on the spot
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl GapSampling {
    pub(crate) fn sampling(&self, default: Method) -> Option<Sampling> {
        let k = self.k.or(self.method.map(|_| vesica_sketch::DEFAULT_K))?;
        Some(Sampling::new(k, self.method.unwrap_or(default), self.seed))
    }
}
