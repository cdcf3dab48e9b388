//! The set index: an inverted index from hashes to sets, exact or sampled to a budget.
//!
//! A sampled segment keeps its most frequent elements for every set (GB-KMV's buffer), and any
//! other element for the sets whose threshold its hash lies below.

mod bitmaps;
mod build;
mod counters;
mod dictionary;
mod gather;
mod index;
mod query;
mod rank;
mod runs;
mod score;
mod search;
mod segment;
mod values;
mod writer;

pub use index::{IndexInfo, SetIndex, SetSettings};
pub use query::{Match, Query, Score, Search};
pub use search::Searcher;
pub use writer::{Commit, SetId, SetWriter};
