//! How many bytes an index may take.

use std::{fmt, str::FromStr};

use crate::{Error, ParseError};

/// A limit on an index's bytes on disk, names aside.
///
/// ```
/// let tenth: vesica_index::Budget = "10%".parse()?;
/// assert_eq!(tenth.bytes_for(1000), 400);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// A percentage of 4 bytes for each element.
    Percent(f64),
    /// A number of bytes.
    Bytes(u64),
}

const BAD_BUDGET: &str = "expected a budget above 0, such as 10% or 64MiB";

impl Budget {
    /// The bytes allowed for this many elements.
    pub fn bytes_for(self, elements: u64) -> u64 {
        match self {
            Self::Percent(percent) => (4.0 * elements as f64 * percent / 100.0) as u64,
            Self::Bytes(bytes) => bytes,
        }
    }

    pub(crate) fn checked(self) -> Result<Self, Error> {
        match self {
            Self::Percent(percent) if percent > 0.0 && percent.is_finite() => Ok(self),
            Self::Bytes(1..) => Ok(self),
            _ => Err(Error::Invalid(BAD_BUDGET)),
        }
    }

    /// Reads a size such as `4096`, `25KB` or `1.5GiB`.
    ///
    /// # Errors
    ///
    /// If it is not such a size, or is 0.
    pub fn parse_bytes(text: &str) -> Result<u64, ParseError> {
        let (number, unit) =
            text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
        let unit = unit.to_ascii_lowercase();
        let power =
            |prefix: &str| ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix);
        let scale = match unit.strip_suffix("ib").filter(|prefix| !prefix.is_empty()) {
            Some(prefix) => power(prefix).map(|power| 1024_f64.powi(power as i32)),
            None => power(unit.strip_suffix('b').unwrap_or(&unit))
                .map(|power| 1000_f64.powi(power as i32)),
        };
        let bytes =
            scale.zip(number.trim().parse::<f64>().ok()).map(|(scale, number)| scale * number);
        let bytes = bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes.round() as u64);
        bytes.ok_or(ParseError::new("expected a size above 0, such as 4096, 25KB or 64MiB"))
    }
}

/// Reads `10%`, or a size.
impl FromStr for Budget {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let Some(percent) = text.strip_suffix('%') else {
            return Self::parse_bytes(text).map(Self::Bytes);
        };
        let budget = percent.parse().ok().and_then(|percent| Self::Percent(percent).checked().ok());
        budget.ok_or(ParseError::new(BAD_BUDGET))
    }
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Percent(percent) => write!(f, "{percent}%"),
            Self::Bytes(bytes) => write!(f, "{bytes}"),
        }
    }
}
