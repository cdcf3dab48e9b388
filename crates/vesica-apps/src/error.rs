//! What can go wrong in an application.

/// An error of one of the layers below, or a request that makes no sense.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error(transparent)]
    Input(#[from] vesica_input::Error),
    /// An index could not be read or written.
    #[error(transparent)]
    Index(#[from] vesica_index::Error),
    /// Sketches could not be made or combined.
    #[error(transparent)]
    Sketch(#[from] vesica_sketch::Error),
    /// The sketch of one input is at fault.
    #[error("{set}: {source}")]
    InSet {
        /// The input.
        set: String,
        /// The fault.
        source: vesica_sketch::Error,
    },
    /// Two inputs cannot be compared.
    #[error("{} and {} cannot be combined: {source}; sketch them the same way", sets[0], sets[1])]
    Unlike {
        /// The inputs.
        sets: [String; 2],
        /// How they differ.
        source: vesica_hash::Mismatch,
    },
    /// Two sets have the same name.
    #[error("two sets are named {0:?}; give --root, so that names include their folders")]
    DuplicateName(String),
    /// A setting is misspelled.
    #[error(transparent)]
    Parse(#[from] vesica_hash::ParseError),
    /// A parameter is not valid, or does not suit the data.
    #[error("{0}")]
    Invalid(&'static str),
}

impl From<vesica_estimate::Error> for Error {
    fn from(error: vesica_estimate::Error) -> Self {
        Self::Sketch(error.into())
    }
}
