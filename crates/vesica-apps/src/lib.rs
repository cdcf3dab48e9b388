#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod advice;
#[cfg(feature = "store")]
pub mod assoc;
pub mod dedup;
pub mod display;
mod error;
#[cfg(feature = "input")]
pub mod grouping;
#[cfg(feature = "input")]
pub mod indexing;
pub mod itemsets;
#[cfg(feature = "input")]
pub mod joins;
#[cfg(feature = "input")]
pub mod listing;
pub mod merging;
pub mod near;
#[cfg(feature = "input")]
pub mod output;
#[cfg(feature = "input")]
pub mod overlap;
#[cfg(feature = "store")]
pub mod plan;
#[cfg(feature = "input")]
pub mod plot;
#[cfg(feature = "store")]
mod ranking;
#[cfg(feature = "store")]
pub mod related;
pub mod sizing;
#[cfg(feature = "input")]
pub mod sketching;
#[cfg_attr(not(feature = "input"), allow(dead_code))]
mod sorting;
#[cfg_attr(not(feature = "input"), allow(dead_code))]
mod spill;
#[cfg(feature = "input")]
pub mod stored;
#[cfg(feature = "input")]
pub mod survey;
#[cfg(feature = "input")]
pub mod tables;
#[cfg(feature = "input")]
pub mod words;

pub use advice::{Note, Noted};
pub use error::Error;
#[cfg(feature = "input")]
pub use vesica_input as input;
// The crates whose types these functions take and return.
pub use {vesica_estimate as estimate, vesica_index as index, vesica_sketch as sketch};
