//! Text formats: decoding, cutting into batches, and splitting into cells.

mod chunks;
mod decode;
mod dialect;
pub(crate) mod json;
mod split;

pub(crate) use chunks::Chunks;
pub(crate) use decode::decode;
pub(crate) use dialect::open_table;
pub(crate) use split::{Splitter, line_ends};
