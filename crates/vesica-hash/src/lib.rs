#![doc = include_str!("../README.md")]

mod backend;
mod batch;
mod error;
mod hasher;
mod mix;
pub mod murmur3;
mod normalization;
mod permutation;
mod rapid;
mod scheme;
mod setters;
mod shingles;

pub use backend::{Backend, BackendError, Isa};
pub use error::ParseError;
pub use hasher::{DEFAULT_SEED, HASH_LIMIT, Hasher};
pub use mix::mix64;
pub use normalization::Normalization;
pub use permutation::Permutation;
pub use scheme::{Family, KeyType, Mismatch, Scheme};
pub use shingles::Shingler;
