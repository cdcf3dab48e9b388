//! A gap, with or without a unit of time.

use std::str::FromStr;

use vesica_input::ParseError;

const SECOND: i128 = 1_000_000_000;

/// Units of time in nanoseconds, the longest first.
pub(super) const UNITS: [(&str, i128); 7] = [
    ("d", 86_400 * SECOND),
    ("h", 3600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

/// A gap as typed: a plain integer, or a time such as `5s`, `-2m` or `1.5h`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Distance {
    /// In nanoseconds, if it is a time.
    pub(super) amount: i128,
    is_time: bool,
}

impl From<i64> for Distance {
    fn from(amount: i64) -> Self {
        Self { amount: amount.into(), is_time: false }
    }
}

impl Distance {
    /// A time of so many nanoseconds.
    ///
    /// ```
    /// use vesica_apps::near::Distance;
    ///
    /// assert_eq!("1.5us".parse(), Ok(Distance::of_nanos(1500)));
    /// ```
    pub fn of_nanos(amount: i128) -> Self {
        Self { amount, is_time: true }
    }

    /// Whether it is a time, unless it is a plain 0, which suits either.
    pub(super) fn is_time(self) -> Option<bool> {
        (self.is_time || self.amount != 0).then_some(self.is_time)
    }

    /// The integer, unless this is a time.
    pub fn as_integer(self) -> Option<i64> {
        i64::try_from(self.amount).ok().filter(|_| !self.is_time)
    }

    /// Whether this lies after `other`.
    pub fn exceeds(self, other: Self) -> bool {
        self.amount > other.amount
    }
}

impl FromStr for Distance {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (number, unit) = text
            .trim()
            .split_at(text.trim().find(char::is_alphabetic).unwrap_or(text.trim().len()));
        let time = || {
            let (_, nanos) =
                UNITS.iter().find(|known| known.0 == unit || (known.0, unit) == ("m", "min"))?;
            let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
            let scaled = i128::from(format!("{whole}{fraction}").parse::<i64>().ok()?) * nanos;
            let scale = 10_i128.checked_pow(fraction.len() as u32)?;
            (scaled % scale == 0).then(|| Self { amount: scaled / scale, is_time: true })
        };
        let integer = text
            .trim()
            .parse::<i64>()
            .ok()
            .map(|amount| Self { amount: amount.into(), is_time: false });
        integer.or_else(time).ok_or(ParseError::new(
            "expected an integer, or a time in d, h, m, s, ms, us or ns, such as 5s",
        ))
    }
}
