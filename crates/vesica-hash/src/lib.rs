#![doc = include_str!("../README.md")]

mod backend;
mod batch;
mod hasher;
mod mix;
pub mod murmur3;
mod permutation;
mod scheme;
mod shingles;

pub use backend::{Backend, BackendError, Isa};
pub use batch::KeyBatch;
pub use hasher::{DEFAULT_SEED, HASH_LIMIT, Hasher};
pub use mix::mix64;
pub use permutation::Permutation;
pub use scheme::{Family, KeyType, Mismatch, Normalization, Scheme};
pub use shingles::Shingler;
