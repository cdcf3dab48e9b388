#![cfg_attr(feature = "store", doc = include_str!("../README.md"))]
#![cfg_attr(not(feature = "store"), doc = "Cardinality filters, and GB-KMV as published.")]

#[cfg(all(feature = "store", target_endian = "big"))]
compile_error!("segments are read in place, and their words are little-endian");

mod budget;
#[cfg(feature = "store")]
mod coding;
#[cfg(feature = "store")]
mod corpus;
mod error;
mod filter;
pub mod gb_kmv;
#[cfg(feature = "store")]
mod names;
#[cfg(feature = "store")]
mod sets;
#[cfg(feature = "store")]
mod store;
mod threshold;

pub use budget::Budget;
#[cfg(feature = "store")]
pub use corpus::{
    Corpus, CorpusSettings, CorpusWriter, Documents, Term, TermMethod, TermQuery, TermSearcher,
    TopTerms,
};
pub use error::Error;
pub use filter::{CardinalityFilter, FilterShape};
#[cfg(feature = "store")]
pub use sets::{
    Commit, IndexInfo, Match, Query, Score, Search, Searcher, SetId, SetIndex, SetSettings,
    SetWriter,
};
#[cfg(feature = "store")]
pub use store::{FORMAT_VERSION, IndexKind};
pub use threshold::Threshold;
// The lower crates' types that this one's functions take or return.
pub use vesica_hash::ParseError;
pub use vesica_sketch::{self as sketch, Confidence, Estimate, Hasher, Normalization, Scheme};
