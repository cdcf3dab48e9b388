#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

pub mod assoc;
pub mod dedup;
mod error;
pub mod indexing;
pub mod itemsets;
pub mod joins;
pub mod near;
pub mod plan;
pub mod related;
pub mod sketching;

pub use error::Error;
// The crates whose types these functions take and return.
pub use {
    vesica_estimate as estimate, vesica_index as index, vesica_input as input,
    vesica_sketch as sketch,
};
