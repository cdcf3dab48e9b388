//! A setting that is misspelled.

/// Text that names none of a setting's values. It prints as what was expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(&'static str);

impl ParseError {
    /// An error that prints as `expected`.
    pub const fn new(expected: &'static str) -> Self {
        Self(expected)
    }
}
