//! The fourth stage: from a cell, text or typed, to its key. Nothing else spells a value.

#[cfg(feature = "arrow")]
mod arrow;
mod ascii_words;
mod clean;
mod composite;
mod conventions;
mod date;
mod integers;
mod keys;
mod number;
mod spell;
mod time;
mod tokens;

#[cfg(feature = "arrow")]
pub use arrow::ArrowColumn;
pub use clean::Cleaner;
pub(crate) use composite::{append_part, begin_part};
pub use composite::{key_of_parts, key_parts};
pub(crate) use conventions::Conventions;
pub use date::{parse_timestamp, spell_timestamp};
pub use integers::parse_integer;
pub use keys::{KeyBuffer, Keys};
pub use number::{spell_decimal, spell_float};
pub(crate) use spell::Kind;
pub use time::{STAND_IN_YEAR, TimeFormat};
pub use tokens::Tokens;
