//! The groups of options that several commands take.

mod bindings;
mod input;
mod sampling;
mod values;

pub(crate) use bindings::Bound;
use clap::Args;
pub(crate) use input::{Paths, Reading, Splitting, Tables};
pub(crate) use sampling::{GapSampling, Hashing, SetOptions};
use values::confidence;
pub(crate) use values::{at_least_one, bytes, k, location, parse_location, share, shield_stdin};
use vesica_sketch::Confidence;

use crate::output::Format;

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
    #[arg(long, global = true, value_name = "N", display_order = 902, value_parser = at_least_one::<u16>)]
    pub(crate) threads: Option<u16>,
    /// Print every note on what was guessed
    #[arg(long, global = true, display_order = 903)]
    pub(crate) verbose: bool,
}
