//! From files to a set index or a corpus, and to queries that are split as the index was.

mod corpus;
mod labels;
mod sets;

pub use corpus::{add_documents, corpus_words};
pub use labels::{holds_values, labels_for, mark_values, reader_for, settings_for};
pub use sets::{add_sets, hash_query_value, read_query};
