#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod error;
mod estimate;
mod interval;
mod pair;
mod size;
mod solve;
mod tails;

pub use error::Error;
pub use estimate::{Confidence, Estimate};
pub use interval::{distinct_count, marked_count};
pub use pair::{Estimator, Overlap, PairSample};
pub use size::Size;
