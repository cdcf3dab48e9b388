//! A value with its type, before it is spelled.

/// A value as a file, an Arrow array or a program holds it.
///
/// ```
/// use vesica_input::{Cell, Ticks};
///
/// let thirty_hours = Cell::Duration(Ticks::new(30 * 3600, Ticks::SECOND));
/// assert_eq!(thirty_hours.spelled(), b"30:00:00");
/// assert_eq!(Cell::Double(42.0).spelled(), Cell::Integer(42).spelled());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// No value.
    Null,
    /// Text, which is trimmed.
    Text(&'a [u8]),
    /// Bytes, which never are.
    Binary(&'a [u8]),
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i128),
    /// A 32-bit float.
    Float(f32),
    /// A 64-bit float.
    Double(f64),
    /// A spreadsheet's number, of which 15 digits count.
    SheetNumber(f64),
    /// A number as a program printed it, perhaps with an exponent.
    Number(&'a str),
    /// `unscaled / 10^scale`.
    Decimal {
        /// The digits.
        unscaled: i128,
        /// How many of them follow the point.
        scale: i32,
    },
    /// The same for digits of any width.
    WideDecimal {
        /// The digits, as a big-endian integer in two's complement.
        unscaled: &'a [u8],
        /// How many of them follow the point.
        scale: i32,
    },
    /// A UUID.
    Uuid([u8; 16]),
    /// A date or a moment, as the time since 1970 began in UTC.
    Timestamp(Ticks),
    /// A date or a moment as a program printed it, in ISO 8601's form.
    PrintedTimestamp(&'a str),
    /// A time of day.
    Time(Ticks),
    /// A length of time.
    Duration(Ticks),
    /// Months, which have no fixed length, and a length of time.
    Interval {
        /// The months.
        months: i32,
        /// The rest, with days of 24 hours.
        nanos: i128,
    },
}

/// A time as a count of some unit. [`Cell`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticks {
    pub(crate) count: i128,
    nanos_a_tick: i64,
}

impl Ticks {
    /// The nanoseconds in a nanosecond.
    pub const NANOSECOND: i64 = 1;
    /// The nanoseconds in a microsecond.
    pub const MICROSECOND: i64 = 1000;
    /// The nanoseconds in a millisecond.
    pub const MILLISECOND: i64 = 1_000_000;
    /// The nanoseconds in a second.
    pub const SECOND: i64 = 1_000_000_000;
    /// The nanoseconds in a day of 24 hours.
    pub const DAY: i64 = 86_400 * Self::SECOND;

    /// `count` ticks, each of so many nanoseconds.
    pub fn new(count: impl Into<i128>, nanos_a_tick: i64) -> Self {
        Self { count: count.into(), nanos_a_tick }
    }

    /// The time in nanoseconds.
    pub fn nanos(self) -> i128 {
        self.count.saturating_mul(self.nanos_a_tick.into())
    }
}
