#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// What every stage shares.
mod error;
pub mod limits;
mod monitor;
mod note;
mod options;
mod space;

// The stages. None knows of a later one.
mod source;

mod stream;

mod format;

mod value;

mod view;

pub use error::{Error, Problem};
pub use format::{Cell, Repeats, Ticks};
pub use monitor::Monitor;
pub use note::{Note, Remark};
pub use options::{Encoding, Format, Options, Quote};
pub use source::{Location, Parts, Source, Sources};
#[cfg(feature = "arrow")]
pub use value::ArrowColumn;
pub use value::{
    Cleaner, KeyBuffer, Keys, STAND_IN_YEAR, TimeFormat, Tokens, key_of_parts, key_parts,
    parse_integer, parse_timestamp, spell_decimal, spell_float, spell_timestamp,
};
pub use vesica_hash::{Hasher, KeyType, Normalization, ParseError};
pub use view::{
    BasketLayout, Baskets, Batch, Cut, Emit, Event, Input, OneHot, Parser, Piece, Records, Row,
    SetReader, Sets, Stop, read_many,
};
