//! The first stage: from paths, patterns and folders of parts to the files of each table.

mod folder;
mod location;
mod sources;
mod table;

pub use location::Location;
pub use sources::{Parts, Source, Sources};
pub(crate) use table::{Part, parts_of};
