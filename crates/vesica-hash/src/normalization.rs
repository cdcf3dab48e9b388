//! Which spellings of a value count as the same.

use std::{fmt, ops::BitOr, str::FromStr};

use crate::ParseError;

/// The spellings that were folded together before hashing. Combine them with `|`.
///
/// ```
/// use vesica_hash::Normalization;
///
/// assert_eq!("case,number".parse(), Ok(Normalization::CASE | Normalization::NUMBER));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Normalization(pub(crate) u8);

impl Normalization {
    /// Values as they are.
    pub const NONE: Self = Self(0);
    /// Upper and lower case.
    pub const CASE: Self = Self(1);
    /// Unicode compatibility forms.
    pub const UNICODE: Self = Self(2);
    /// Spellings of a number.
    pub const NUMBER: Self = Self(4);
    /// Spellings of a date.
    pub const DATE: Self = Self(8);
    /// All of them.
    pub const ALL: Self = Self(15);
    /// Each fold with its name.
    pub const NAMED: &[(Self, &str)] = &[
        (Self::CASE, "case"),
        (Self::UNICODE, "unicode"),
        (Self::NUMBER, "number"),
        (Self::DATE, "date"),
    ];

    /// Whether every fold of `other` is among these.
    #[inline]
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Normalization {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl fmt::Display for Normalization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let held = Self::NAMED.iter().filter(|(fold, _)| self.contains(*fold));
        let names: Vec<_> = held.map(|(_, name)| *name).collect();
        if names.is_empty() { f.write_str("none") } else { f.write_str(&names.join(",")) }
    }
}

/// Reads a list such as `case,number`, or `all` or `none`.
impl FromStr for Normalization {
    type Err = ParseError;

    fn from_str(names: &str) -> Result<Self, ParseError> {
        let known = || Self::NAMED.iter().chain(&[(Self::ALL, "all"), (Self::NONE, "none")]);
        let folds = names.split(',').try_fold(Self::NONE, |folds, name| {
            Some(folds | known().find(|known| known.1 == name.trim())?.0)
        });
        folds.ok_or(ParseError::new("expected some of case,unicode,number,date, or all or none"))
    }
}
