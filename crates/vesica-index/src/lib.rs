#![doc = include_str!("../README.md")]

#[cfg(target_endian = "big")]
compile_error!("segments are read in place, and their words are little-endian");

mod budget;
mod coding;
mod corpus;
mod error;
mod filter;
pub mod gb_kmv;
mod names;
mod sets;
mod store;
mod threshold;

pub use budget::Budget;
pub use corpus::{
    Corpus, CorpusSettings, CorpusWriter, Documents, Term, TermMethod, TermQuery, TermSearcher,
    TopTerms,
};
pub use error::Error;
pub use filter::{CardinalityFilter, FilterShape};
pub use sets::{
    Commit, IndexInfo, Match, Query, Score, Search, Searcher, SetId, SetIndex, SetSettings,
    SetWriter,
};
pub use store::{FORMAT_VERSION, IndexKind};
pub use threshold::Threshold;
// The lower crates' types that this one's functions take or return.
pub use vesica_hash::ParseError;
pub use vesica_sketch::{self as sketch, Confidence, Estimate, Hasher, Normalization, Scheme};
