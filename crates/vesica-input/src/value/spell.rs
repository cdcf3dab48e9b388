//! The text of each typed value. It is what a CSV file of the same table would hold.
//!
//! Stored sketches hold the hashes of these spellings, so they never change.

use std::io::Write;

use jiff::{SignedDuration, civil};

use super::{date, integers, number};
use crate::format::{Cell, Ticks};

/// Far above the 32 bytes of the widest decimal in use.
const MAX_DECIMAL_BYTES: usize = 128;

/// What is left to do to a cell's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Trimming, line ends, nulls and folds.
    Text,
    /// The same for a whole line, which has no line end within it, and may have a CR after it.
    Line,
    /// Only nulls and folds.
    Binary,
    /// Nothing.
    Key,
}

impl Cell<'_> {
    /// The bytes that stand for this value, before any trimming. A missing value has none.
    pub fn spelled(self) -> Vec<u8> {
        let mut text = Vec::new();
        self.spell(&mut text);
        text
    }

    #[inline]
    pub(crate) fn spell(self, out: &mut Vec<u8>) -> Kind {
        match self {
            Self::Null => {}
            Self::Text(text) => out.extend_from_slice(text),
            Self::Binary(bytes) => {
                out.extend_from_slice(bytes);
                return Kind::Binary;
            }
            Self::Integer(value) if i64::try_from(value).is_ok() => {
                integers::append(value as i64, out)
            }
            Self::Number(text) if number::is_plain_integer(text.as_bytes()) => {
                out.extend(text.as_bytes())
            }
            _ => return self.spell_slowly(out),
        }
        Kind::Text
    }

    fn spell_slowly(self, out: &mut Vec<u8>) -> Kind {
        let text = match self {
            Self::Null | Self::Text(_) | Self::Binary(_) => return self.spell(out),
            Self::Bool(truth) => truth.to_string(),
            Self::Integer(value) => value.to_string(),
            Self::Float(value) => number::spell_float(value),
            Self::Double(value) => number::spell_float(value),
            Self::SheetNumber(value) if value.fract() == 0.0 => number::spell_float(value),
            // Excel shows and exports 15 digits, which hides the noise in computed cells.
            Self::SheetNumber(value) => number::plain(&format!("{value:.14e}")).unwrap_or_default(),
            Self::Number(text) => number::spell_decimal(text),
            Self::Decimal { unscaled, scale } => decimal(unscaled, scale),
            Self::WideDecimal { unscaled, .. } if unscaled.len() > MAX_DECIMAL_BYTES => {
                return Self::Binary(unscaled).spell(out);
            }
            Self::WideDecimal { unscaled, scale } => decimal(digits_of(unscaled), scale),
            Self::Uuid(bytes) => {
                append_uuid(bytes, out);
                return Kind::Text;
            }
            // A moment that the calendar does not reach keeps its count, and so stays apart.
            Self::Timestamp(ticks) => {
                after_epoch(ticks).map_or_else(|| ticks.count.to_string(), date::spell)
            }
            Self::PrintedTimestamp(text) => date::spell_timestamp(text),
            Self::Time(ticks) => after_epoch(ticks)
                .map_or_else(|| ticks.count.to_string(), |at| at.time().to_string()),
            Self::Duration(ticks) => duration(ticks.nanos()),
            Self::Interval { months: 0, nanos } => duration(nanos),
            Self::Interval { months, nanos } => format!("{months} months {}", duration(nanos)),
        };
        out.extend(text.as_bytes());
        Kind::Text
    }
}

fn decimal(unscaled: impl std::fmt::Display, scale: i32) -> String {
    number::spell_decimal(&format!("{unscaled}e{}", -i64::from(scale)))
}

fn append_uuid(bytes: [u8; 16], out: &mut Vec<u8>) {
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    _ = write!(
        out,
        "{}-{}-{}-{}-{}",
        &hex[..8],
        &hex[8..12],
        &hex[12..16],
        &hex[16..20],
        &hex[20..]
    );
}

fn after_epoch(ticks: Ticks) -> Option<civil::DateTime> {
    let elapsed = SignedDuration::try_from_nanos_i128(ticks.nanos())?;
    civil::date(1970, 1, 1).at(0, 0, 0, 0).checked_add(elapsed).ok()
}

/// As a time of day, with as many hours as it takes.
fn duration(nanos: i128) -> String {
    let sign = if nanos < 0 { "-" } else { "" };
    let second = Ticks::SECOND as u128;
    let seconds = nanos.unsigned_abs() / second;
    let fraction = nanos.unsigned_abs() % second;
    let text = format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if fraction == 0 { text } else { format!("{text}.{fraction:09}").trim_end_matches('0').into() }
}

/// A big-endian integer in two's complement, in decimal, perhaps with leading zeros.
fn digits_of(bytes: &[u8]) -> String {
    const GROUP: u64 = 10_u64.pow(16);
    let is_negative = bytes.first().is_some_and(|&top| top >= 0x80);
    // Groups of 16 digits, the lowest first. A negative number is its complement, plus one.
    let mut groups = vec![0];
    for (index, &byte) in bytes.iter().enumerate() {
        let mut carry = if is_negative {
            u64::from(!byte) + u64::from(index + 1 == bytes.len())
        } else {
            byte.into()
        };
        for group in &mut groups {
            let sum = *group * 256 + carry;
            (carry, *group) = (sum / GROUP, sum % GROUP);
        }
        if carry > 0 {
            groups.push(carry);
        }
    }
    let sign = String::from(if is_negative { "-" } else { "" });
    groups.iter().rev().fold(sign, |text, group| format!("{text}{group:016}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(cell: Cell<'_>) -> String {
        String::from_utf8(cell.spelled()).unwrap()
    }

    #[test]
    fn decimals_of_any_width_are_numbers() {
        for value in [0, 9, 32, -1, -256, 10_i128.pow(16), -10_i128.pow(32), i128::MIN, i128::MAX] {
            let wide = [[if value < 0 { 0xff } else { 0 }; 16], value.to_be_bytes()].concat();
            assert_eq!(text(Cell::WideDecimal { unscaled: &wide, scale: 0 }), value.to_string());
        }
        let two_to_128 = [&[1][..], &[0; 16]].concat();
        assert_eq!(
            text(Cell::WideDecimal { unscaled: &two_to_128, scale: 2 }),
            "3402823669209384634633746074317682114.56"
        );
        assert_eq!(text(Cell::Decimal { unscaled: 42, scale: -2 }), "4200");
    }

    #[test]
    fn a_time_has_one_key_in_any_unit() {
        for (count, tick) in
            [(47_100_500_i64, Ticks::MILLISECOND), (47_100_500_000, Ticks::MICROSECOND)]
        {
            let ticks = Ticks::new(count, tick);
            assert_eq!(text(Cell::Time(ticks)), "13:05:00.5");
            assert_eq!(text(Cell::Duration(ticks)), "13:05:00.5");
            assert_eq!(text(Cell::Timestamp(ticks)), "1970-01-01 13:05:00.5");
        }
        assert_eq!(text(Cell::Duration(Ticks::new(-5, Ticks::DAY))), "-120:00:00");
    }
}
