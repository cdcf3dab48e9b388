//! What kind of values a column holds.

/// More digits might not fit in 64 bits, and make a code, not a count.
const MOST_INTEGER_DIGITS: usize = 18;
/// A column with this share of fractions is of measurements, though the rest are round.
const LEAST_SHARE_OF_FRACTIONS: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Integer,
    Fraction,
    Time,
    Text,
}

/// Counts of a column's cells that are not null.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tally {
    pub(super) values: u64,
    bytes: u64,
    integers: u64,
    fractions: u64,
    times: u64,
    /// The least and the greatest of the integers.
    pub(super) least: i64,
    pub(super) greatest: i64,
    shortest: usize,
    longest: usize,
}

impl Default for Tally {
    fn default() -> Self {
        Self {
            values: 0,
            bytes: 0,
            integers: 0,
            fractions: 0,
            times: 0,
            least: i64::MAX,
            greatest: i64::MIN,
            shortest: usize::MAX,
            longest: 0,
        }
    }
}

impl Tally {
    pub(super) fn add(&mut self, value: &[u8]) {
        self.values += 1;
        self.bytes += value.len() as u64;
        self.shortest = self.shortest.min(value.len());
        self.longest = self.longest.max(value.len());
        if let Some(integer) = as_integer(value) {
            self.integers += 1;
            self.least = self.least.min(integer);
            self.greatest = self.greatest.max(integer);
        } else if is_time(value) {
            self.times += 1;
        } else if is_fraction(value) {
            self.fractions += 1;
        }
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        self.values += other.values;
        self.bytes += other.bytes;
        self.integers += other.integers;
        self.fractions += other.fractions;
        self.times += other.times;
        self.least = self.least.min(other.least);
        self.greatest = self.greatest.max(other.greatest);
        self.shortest = self.shortest.min(other.shortest);
        self.longest = self.longest.max(other.longest);
    }

    pub(super) fn kind(&self) -> Kind {
        let is_most = |count: u64| 2 * count > self.values;
        if is_most(self.integers + self.fractions) {
            let is_measured =
                self.fractions as f64 >= LEAST_SHARE_OF_FRACTIONS * self.values as f64;
            if is_measured { Kind::Fraction } else { Kind::Integer }
        } else if is_most(self.times) {
            Kind::Time
        } else {
            Kind::Text
        }
    }

    pub(super) fn mean_len(&self) -> f64 {
        self.bytes as f64 / self.values as f64
    }

    /// How many integers lie from the least to the greatest.
    pub(super) fn span(&self) -> f64 {
        self.greatest as f64 - self.least as f64 + 1.0
    }

    /// False only if the two columns can share no value.
    pub(super) fn may_meet(&self, other: &Self) -> bool {
        let has_others = |tally: &Self| tally.integers < tally.values;
        let ranges_meet = self.least <= other.greatest && other.least <= self.greatest;
        let lengths_meet = self.shortest <= other.longest && other.shortest <= self.longest;
        lengths_meet && (ranges_meet || has_others(self) && has_others(other))
    }
}

/// A leading zero makes a code, such as a postal one.
fn as_integer(value: &[u8]) -> Option<i64> {
    let digits = value.strip_prefix(b"-").unwrap_or(value);
    if matches!(digits, [] | [b'0', _, ..]) || digits.len() > MOST_INTEGER_DIGITS {
        return None;
    }
    let append = |number: i64, digit: &u8| {
        digit.is_ascii_digit().then(|| 10 * number + i64::from(digit - b'0'))
    };
    let magnitude = digits.iter().try_fold(0, append)?;
    Some(if digits.len() < value.len() { -magnitude } else { magnitude })
}

/// Whether it starts as a date or a time of day does, in any common order.
fn is_time(value: &[u8]) -> bool {
    if !value.first().is_some_and(u8::is_ascii_digit) {
        return false;
    }
    let mut runs = value.split(|byte| !byte.is_ascii_digit()).map(<[u8]>::len);
    let lens: [usize; 3] = std::array::from_fn(|_| runs.next().unwrap_or(0));
    matches!(
        (value.get(lens[0]), lens),
        (Some(b'-' | b'/' | b'.'), [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4])
            | (Some(b'/'), [1 | 2, 1 | 2, 2])
            | (Some(b':'), [1 | 2, 2, _])
    )
}

/// Whether it is a number with a point, a comma or a unit's sign.
fn is_fraction(value: &[u8]) -> bool {
    let unsigned = value.strip_prefix(b"-").or(value.strip_prefix(b"+")).unwrap_or(value);
    let mantissa = unsigned.split(|byte| matches!(byte, b'e' | b'E')).next().unwrap_or_default();
    let exponent = unsigned.get(mantissa.len() + 1..).unwrap_or_default();
    let is_mark = |byte: &u8| b".,%$".contains(byte);
    mantissa.iter().all(|byte| byte.is_ascii_digit() || is_mark(byte))
        && exponent.iter().all(|byte| byte.is_ascii_digit() || b"+-".contains(byte))
        && mantissa.iter().any(is_mark)
        && mantissa.iter().filter(|&&byte| byte == b'.').count() <= 1
}

#[cfg(test)]
mod tests {
    use super::{Kind, Tally};

    #[test]
    fn codes_are_told_from_numbers_and_times() {
        for (kind, values) in [
            (Kind::Integer, &["0", "-1", "42"][..]),
            (Kind::Fraction, &["1.5", "-0,25", "3.1e-5", "12%"]),
            (Kind::Time, &["2024-01-31 10:00", "1/2/24", "31.01.2024", "9:30"]),
            (Kind::Text, &["01001", "123-45-6789", "10.0.0.1", "a1", "-"]),
        ] {
            for value in values {
                let mut tally = Tally::default();
                tally.add(value.as_bytes());
                assert_eq!(tally.kind(), kind, "{value}");
            }
        }
    }
}
