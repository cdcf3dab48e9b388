//! Text formats: decoding, cutting into batches, and splitting into cells.

mod chunks;
mod decode;
mod dialect;
pub(crate) mod json;
mod json_fields;
mod marks;
mod quoting;
mod split;

pub(crate) use chunks::Chunks;
pub(crate) use decode::decode;
pub(crate) use dialect::open_table;
use marks::Marks;
pub(crate) use marks::line_ends;
pub(crate) use split::Splitter;
