#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod baskets;
mod batches;
mod clean;
mod columns;
mod documents;
mod error;
pub mod limits;
mod location;
mod many;
mod monitor;
mod note;
mod open;
mod options;
mod parser;
mod records;
mod sets;
mod stream;
mod text;
mod tokens;
mod typed;
mod walk;

pub use baskets::{BasketLayout, Baskets};
pub use clean::{Cleaner, parse_timestamp, spell_decimal, spell_float, spell_timestamp};
pub use documents::Cut;
pub use error::{Error, Problem};
pub use location::Location;
pub use many::{Emit, Event, Stop, read_many};
pub use monitor::Monitor;
pub use note::{Note, Remark};
pub use open::Input;
pub use options::{Encoding, Format, Options};
pub use parser::{Batch, Parser, Row};
pub use records::Records;
pub use sets::{Piece, SetReader, Sets, parse_integer};
pub use tokens::Tokens;
pub use vesica_hash::{Hasher, KeyType, Normalization, ParseError};
pub use walk::{Source, Sources};
