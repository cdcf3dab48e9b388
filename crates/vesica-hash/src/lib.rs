#![doc = include_str!("../README.md")]

mod backend;
mod batch;
mod hasher;
mod mix;
pub mod murmur3;
mod scheme;

pub use backend::{Backend, BackendError, Isa};
pub use hasher::{DEFAULT_SEED, HASH_LIMIT, Hasher};
pub use mix::mix64;
pub use scheme::{Family, KeyType, Mismatch, Normalization, Scheme};
