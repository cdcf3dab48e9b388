//! Which files are the tables of an operation on many.
//!
//! ```
//! use vesica_apps::{input::Location, tables};
//!
//! let lake = tempfile::tempdir()?;
//! std::fs::create_dir(lake.path().join("orders"))?;
//! for part in ["orders/part-0.csv", "orders/part-1.csv"] {
//!     std::fs::write(lake.path().join(part), "id\n1\n")?;
//! }
//! let lake = [Location::file(lake.path())];
//! assert_eq!(tables::to_join(&lake, None, None).files.len(), 1);
//! assert_eq!(tables::to_index(&lake, None, None).result.files.len(), 2);
//! # Ok::<(), std::io::Error>(())
//! ```

use std::path::Path;

use vesica_input::{Location, Parts, Sources};

use crate::{Note, Noted};

/// The tables under `paths`. A folder of parts is one, unless `parts` says otherwise.
pub fn to_join(paths: &[Location], root: Option<&Path>, parts: Option<Parts>) -> Sources {
    Sources::find_tables(paths, root, parts.unwrap_or(Parts::Together))
}

/// The tables under `paths`. Each file of a folder of parts is one, with a note, unless `parts`
/// says which is meant.
pub fn to_index(paths: &[Location], root: Option<&Path>, parts: Option<Parts>) -> Noted<Sources> {
    let sources = Sources::find_tables(paths, root, parts.unwrap_or(Parts::Apart));
    let in_doubt = sources.part_folders.iter().filter(|_| parts.is_none());
    let notes = in_doubt.map(|folder| Note::PartsApart(folder.display().to_string())).collect();
    Noted { result: sources, notes }
}
