#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod envelope;
mod error;
mod kmv;
mod theta;

pub use envelope::{FORMAT_VERSION, Kind};
pub use error::Error;
pub use kmv::{Builder, DEFAULT_K, MAX_K, Sketch, SketchView, rate_of, threshold_for};
pub use theta::ThetaVersion;
pub use vesica_estimate::{Confidence, Estimate, Estimator, Overlap};
pub use vesica_hash::{Hasher, KeyType, Normalization, Scheme};
