//! Naming a file, or one column of it.

use std::{
    ffi::OsStr,
    fmt,
    path::{Path, PathBuf},
};

/// A file, a folder of parts, a pattern such as `logs/*.csv`, or `-` for standard input, and
/// perhaps one of its columns.
///
/// ```
/// use vesica_input::Location;
///
/// assert_eq!(Location::parse("people.csv:email"), Location::column("people.csv", "email"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file.
    pub path: PathBuf,
    /// The column's name, or its position counted from 1. `a+b` is a key of two columns, and
    /// `tags[]` is the elements of a list.
    pub column: Option<String>,
    /// This input has no header, whatever the options say of the others.
    pub no_header: bool,
}

impl Location {
    /// A whole file.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), column: None, no_header: false }
    }

    /// One column of a table.
    pub fn column(path: impl Into<PathBuf>, column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..Self::file(path) }
    }

    /// Reads `FILE` or `FILE:COLUMN`. Either may hold a colon: the longest existing path wins.
    pub fn parse(spec: impl AsRef<OsStr>) -> Self {
        let spec = spec.as_ref();
        let Some(text) = spec.to_str().filter(|_| !Path::new(spec).exists()) else {
            return Self::file(spec);
        };
        let mut splits = text.rmatch_indices(':').map(|(at, _)| (&text[..at], &text[at + 1..]));
        let existing = splits.clone().find(|&(path, _)| path == "-" || Path::new(path).exists());
        match existing.or_else(|| splits.find(|(path, _)| path.contains(['.', '*', '?']))) {
            Some((path, column)) => Self::column(path, column),
            None => Self::file(spec),
        }
    }

    /// Whether this is standard input.
    pub fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    /// Whether this is a folder or a pattern, and so stands for any number of files.
    ///
    /// ```
    /// assert!(vesica_input::Location::parse("logs/*.csv:user").is_many());
    /// ```
    pub fn is_many(&self) -> bool {
        self.path.is_dir() || self.is_pattern()
    }

    /// A file that really has such a name wins.
    pub(crate) fn is_pattern(&self) -> bool {
        has_wildcard(self.path.as_os_str()) && !self.path.exists()
    }

    /// The file's name in messages.
    pub fn file_label(&self) -> String {
        if self.is_stdin() { "standard input".into() } else { self.path.display().to_string() }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        self.column.as_ref().map_or(Ok(()), |column| write!(f, ":{column}"))
    }
}

pub(super) fn has_wildcard(name: &OsStr) -> bool {
    name.as_encoded_bytes().iter().any(|byte| b"*?[".contains(byte))
}
