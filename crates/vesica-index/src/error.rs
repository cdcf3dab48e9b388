//! What can go wrong with an index.

#[cfg(feature = "store")]
use std::path::Path;
use std::{io, path::PathBuf};

#[cfg(feature = "store")]
use crate::{FORMAT_VERSION, IndexKind};

/// A fault of the store, or a request that cannot be met.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Reading or writing failed. A failed write leaves the index as it was.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// The folder holds no index.
    #[error("{}: there is no index here; check the path, or build one", .0.display())]
    NotAnIndex(PathBuf),
    /// The folder holds the other kind of index.
    #[cfg(feature = "store")]
    #[error("{}: this is a {found}, where a {expected} is needed", path.display())]
    WrongKind {
        /// The folder.
        path: PathBuf,
        /// The kind asked for.
        expected: IndexKind,
        /// The kind stored.
        found: IndexKind,
    },
    /// A file was cut, changed or removed.
    #[error("{}: the file is damaged: {cause}; restore it, or build the index again", path.display())]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What was found.
        cause: &'static str,
    },
    /// A later release wrote the file.
    #[cfg(feature = "store")]
    #[error("{}: this has the newer format version {version}, and this release reads up to {FORMAT_VERSION}; upgrade Vesica", path.display())]
    NewerVersion {
        /// The file.
        path: PathBuf,
        /// Its version.
        version: u32,
    },
    /// The file is whole, but names a kind of index or of hashing that came after this release.
    #[error("{}: this is from a later release, whose settings are not known to this one; upgrade Vesica", .0.display())]
    FromLaterRelease(PathBuf),
    /// Another writer has the index open.
    #[error("{}: another process is writing this index; try again when it has finished", .0.display())]
    Locked(PathBuf),
    /// Something that is not an index is in the way.
    #[error("{}: this exists and is not an index, so it will not be overwritten; choose another path", .0.display())]
    Occupied(PathBuf),
    /// Two sets of one commit have the same name.
    #[error("two sets are named {0:?}")]
    DuplicateName(String),
    /// The index has no set of this name.
    #[error("the index has no set named {0:?}")]
    NoSuchSet(String),
    /// Even an index that keeps no sample is larger than the budget.
    #[error("a budget of {budget} bytes cannot be met; the smallest that can is {smallest} bytes")]
    BudgetTooSmall {
        /// The bytes allowed.
        budget: u64,
        /// The bytes needed.
        smallest: u64,
    },
    /// The corpus was built under a budget, and the question needs all of it.
    #[error("this corpus keeps sketches only; build it without a budget to ask this")]
    SketchesOnly,
    /// The data is past a limit of the format.
    #[error("the limit of {0} is passed; split the data")]
    TooLarge(&'static str),
    /// A parameter or value is not valid.
    #[error("{0}")]
    Invalid(&'static str),
    /// A setting is misspelled.
    #[error(transparent)]
    Parse(#[from] vesica_hash::ParseError),
    /// Filters were built with different parameters.
    #[error("the filters cannot be combined: their universes, ratios, layers or seeds differ")]
    UnlikeFilters,
    /// The query or segment hashes its values otherwise than the index does.
    #[error("this does not fit the index: {0}")]
    Mismatch(#[from] vesica_hash::Mismatch),
    /// A sketch could not be made.
    #[error(transparent)]
    Sketch(#[from] vesica_sketch::Error),
}

impl From<vesica_estimate::Error> for Error {
    fn from(error: vesica_estimate::Error) -> Self {
        Self::Sketch(error.into())
    }
}

#[cfg(feature = "store")]
impl Error {
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        |source| Self::Io { path: path.into(), source }
    }

    #[cold]
    pub(crate) fn damaged(path: &Path, cause: &'static str) -> Self {
        Self::Damaged { path: path.into(), cause }
    }
}
