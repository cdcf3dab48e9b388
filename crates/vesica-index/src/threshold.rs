//! A limit that is compared exactly.

use std::{fmt, str::FromStr};

use crate::ParseError;

/// A decimal as it was typed, so that 0.28 of 25 is 7 and not a little more.
///
/// ```
/// use vesica_index::Threshold;
///
/// assert_eq!(Threshold::new(0.28)?.least_of(25), 7);
/// assert_eq!("28%".parse::<Threshold>()?.to_string(), "0.28");
/// assert!(Threshold::new(-1.0).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threshold {
    numerator: u64,
    denominator: u64,
}

impl Threshold {
    /// One half.
    pub const HALF: Self = Self { numerator: 5, denominator: 10 };

    /// The decimal that `value` prints as, so that 0.28 is exactly 0.28.
    ///
    /// # Errors
    ///
    /// If it is negative, not finite, or takes more than 19 digits.
    pub fn new(value: f64) -> Result<Self, ParseError> {
        // Adding 0 turns -0 into 0.
        (value + 0.0).to_string().parse()
    }

    /// The nearest float.
    pub fn value(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// Whether it lies from 0 to 1.
    pub fn is_share(self) -> bool {
        self.numerator <= self.denominator
    }

    /// The least whole part of `whole` that reaches it.
    pub fn least_of(self, whole: u64) -> u64 {
        let part =
            (u128::from(self.numerator) * u128::from(whole)).div_ceil(self.denominator.into());
        part.try_into().unwrap_or(u64::MAX)
    }

    /// Whether `part / whole` reaches it. Whole numbers are compared exactly. A share of nothing is 0.
    #[inline]
    pub fn is_reached(self, part: f64, whole: f64) -> bool {
        let whole_part = part as i64;
        let whole_whole = whole as i64;
        if whole <= 0.0 {
            self.numerator == 0
        } else if whole_part as f64 == part && whole_whole as f64 == whole {
            i128::from(whole_part) * i128::from(self.denominator)
                >= i128::from(whole_whole) * i128::from(self.numerator)
        } else {
            part / whole >= self.value()
        }
    }
}

/// A whole number, such as a least overlap.
impl From<u64> for Threshold {
    fn from(numerator: u64) -> Self {
        Self { numerator, denominator: 1 }
    }
}

/// As [`Threshold::new`].
impl TryFrom<f64> for Threshold {
    type Error = ParseError;

    fn try_from(value: f64) -> Result<Self, ParseError> {
        Self::new(value)
    }
}

/// The exact decimal.
impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.numerator / self.denominator)?;
        match self.denominator.ilog10() as usize {
            0 => Ok(()),
            decimals => write!(f, ".{:0decimals$}", self.numerator % self.denominator),
        }
    }
}

/// Reads `0.28`, `28%`, `2.8e-1` or `3`.
impl FromStr for Threshold {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parse = || {
            let (text, percent) = text.strip_suffix('%').map_or((text, 0), |text| (text, 2));
            let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits = format!("{whole}{fraction}");
            let digits = Some(digits).filter(|digits| {
                !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
            })?;
            let significant = digits.trim_end_matches('0');
            let zeros = (digits.len() - significant.len()) as i64;
            let exponent =
                i64::from(exponent.parse::<i16>().ok()?) + zeros - fraction.len() as i64 - percent;
            let power = |exponent: i64| 10_u64.checked_pow(exponent.max(0).try_into().ok()?);
            let numerator =
                format!("0{significant}").parse::<u64>().ok()?.checked_mul(power(exponent)?)?;
            Some(Self { numerator, denominator: power(-exponent)? })
        };
        parse().ok_or(ParseError::new("expected a number such as 0.5 or 50%, of at most 19 digits"))
    }
}
