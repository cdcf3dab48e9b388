#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod any;
mod common;
mod counted;
mod envelope;
mod error;
mod expression;
pub mod gapped;
mod kmv;
mod min_hash;
mod packed;
mod postings;
mod regions;
mod theta;

pub use any::AnySketch;
pub use counted::CountedSketch;
pub use envelope::{FORMAT_VERSION, Kind};
pub use error::Error;
pub use expression::{Expression, MAX_NESTING, SyntaxError};
pub use kmv::{Builder, DEFAULT_K, MAX_K, Sketch, SketchView, rate_of, threshold_for};
pub use min_hash::{BBitMinHash, MAX_PERMUTATIONS, MinHash, MinHasher};
pub use packed::PackedSketch;
pub use postings::PostingsSketch;
pub use theta::ThetaVersion;
pub use vesica_estimate::{
    Confidence, Error as EstimateError, Estimate, Estimator, Overlap, Venn, VennSample,
};
pub use vesica_hash::{
    DEFAULT_SEED, Hasher, KeyType, Normalization, Permutation, Scheme, Shingler,
};
