//! From files to a set index or a corpus, and to queries that are split as the index was.

mod corpus;
mod labels;
mod query;
mod removal;
mod search;
mod sets;

pub use corpus::{add_documents, corpus_words};
pub use labels::{check_reading, holds_values, labels_for, mark_values, reader_for, settings_for};
pub use query::{hash_query_value, on_spellings, query_of_file, read_query};
pub use removal::remove_sets;
pub use search::{closest_first, note_on_text_query, search_for, theta_notes};
pub use sets::add_sets;
