//! What an operation says besides its result, and what its user can do about it.
//!
//! A [`Note`] or an [`Error`](crate::Error) prints as a plain fact. Its [`Remedy`] speaks of
//! [`Setting`]s, which each front end words in its own terms.
//!
//! ```
//! use vesica_apps::{Note, advice::Setting};
//!
//! let as_flag = |setting: &Setting| format!("--{}", setting.name());
//! let note = Note::MoreJoins { shown: 100 };
//! assert_eq!(note.to_string(), "these are the best 100");
//! assert_eq!(note.worded(as_flag), "these are the best 100; --top gives more");
//! ```

mod note;
#[cfg(feature = "input")]
mod reading;
mod remedy;
#[cfg(feature = "input")]
pub(crate) mod spellings;
#[cfg(feature = "input")]
pub(crate) mod theta;

pub use note::{Note, Noted};
pub use remedy::{Remedy, Setting, Value};
#[cfg(feature = "input")]
pub use spellings::on_items;
