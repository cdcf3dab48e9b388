#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "rkyv"), forbid(unsafe_code))]

mod any;
#[cfg(feature = "rkyv")]
mod archive;
mod common;
mod counted;
mod envelope;
mod error;
mod expression;
pub mod gapped;
mod grid;
mod kmv;
mod likeness;
mod min_hash;
mod packed;
mod postings;
mod regions;
#[cfg(feature = "serde")]
mod serialize;
mod theta;

pub use any::AnySketch;
pub use counted::CountedSketch;
pub use envelope::{FORMAT_VERSION, Kind};
pub use error::Error;
pub use expression::{Expression, SyntaxError};
pub use kmv::{Builder, DEFAULT_K, MAX_K, Sketch, SketchView, rate_of, threshold_for};
pub use likeness::Likeness;
pub use min_hash::{BBitMinHash, MinHash, MinHasher};
pub use packed::PackedSketch;
pub use postings::PostingsSketch;
pub use regions::count_regions;
pub use theta::ThetaVersion;
#[cfg(feature = "rkyv")]
pub use {kmv::ArchivedSketch, min_hash::ArchivedMinHash};
// The lower crates' types that this one's functions take or return.
pub use vesica_estimate::{
    Confidence, Error as EstimateError, Estimate, Estimator, MultiWay, Overlap, PairSample, Size,
    TwoWay, Venn, VennFit, VennSample,
};
pub use vesica_hash::{
    Backend, DEFAULT_SEED, Family, HASH_LIMIT, Hasher, KeyType, Mismatch, Normalization,
    Permutation, Scheme, Shingler,
};
