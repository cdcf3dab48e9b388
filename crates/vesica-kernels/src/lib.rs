#![doc = include_str!("../README.md")]

mod arch;
mod bit_set;
mod counter;
mod generic;
mod kernels;
mod sort;

pub use arch::prefetch::prefetch;
pub use bit_set::BitSet;
pub use bitvec;
pub use counter::Counter;
pub use kernels::{Element, Kernels};
pub use sort::sort_distinct;
pub use vesica_hash::{Backend, BackendError, Isa};
