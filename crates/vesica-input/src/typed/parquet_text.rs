//! The text of a Parquet value, by its column's logical type.

use std::fmt::Display;

use jiff::{SignedDuration, civil};
use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    data_type::Int96,
    schema::types::ColumnDescriptor,
};

use crate::clean::{plain_number, spell_date, spell_decimal};

const NANOS_A_DAY: i128 = 86_400_000_000_000;

/// Far above the 32 bytes of the widest decimal in use.
const MAX_DECIMAL_BYTES: usize = 128;

#[derive(Clone, Copy)]
pub(super) enum Spelling {
    Plain,
    Unsigned,
    Uuid,
    HalfFloat,
    Decimal { scale: i32 },
    SinceEpoch { nanos_a_tick: i128 },
    SinceMidnight { nanos_a_tick: i128 },
}

impl Spelling {
    pub(super) fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType::*;
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::HalfFloat,
            (Some(LogicalType::Timestamp(stamp)), _) => {
                Self::SinceEpoch { nanos_a_tick: nanos(&stamp.unit) }
            }
            (Some(LogicalType::Time(time)), _) => {
                Self::SinceMidnight { nanos_a_tick: nanos(&time.unit) }
            }
            (_, TIMESTAMP_MILLIS) => Self::SinceEpoch { nanos_a_tick: 1_000_000 },
            (_, TIMESTAMP_MICROS) => Self::SinceEpoch { nanos_a_tick: 1_000 },
            (_, TIME_MILLIS) => Self::SinceMidnight { nanos_a_tick: 1_000_000 },
            (_, TIME_MICROS) => Self::SinceMidnight { nanos_a_tick: 1_000 },
            (_, DATE) => Self::SinceEpoch { nanos_a_tick: NANOS_A_DAY },
            (_, DECIMAL) => Self::Decimal { scale: column.type_scale() },
            (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    pub(super) fn int32(self, value: i32, out: &mut Vec<u8>) {
        self.integer(
            if let Self::Unsigned = self { (value as u32).into() } else { value.into() },
            out,
        );
    }

    pub(super) fn int64(self, value: i64, out: &mut Vec<u8>) {
        self.integer(
            if let Self::Unsigned = self { (value as u64).into() } else { value.into() },
            out,
        );
    }

    /// The old timestamp type: nanoseconds within a Julian day.
    pub(super) fn int96(value: &Int96, out: &mut Vec<u8>) {
        const JULIAN_DAY_OF_1970: i128 = 2_440_588;
        let [low, high, day] = [0, 1, 2].map(|i| i128::from(value.data()[i]));
        Self::SinceEpoch { nanos_a_tick: 1 }
            .integer((day - JULIAN_DAY_OF_1970) * NANOS_A_DAY + (high << 32 | low), out);
    }

    pub(super) fn float(value: impl Display + Into<f64> + Copy, out: &mut Vec<u8>) {
        out.extend(crate::spell_float(value).bytes());
    }

    pub(super) fn bytes(self, value: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::Uuid => {
                for (i, byte) in value.iter().enumerate() {
                    let dash = if [4, 6, 8, 10].contains(&i) { "-" } else { "" };
                    out.extend(format!("{dash}{byte:02x}").bytes());
                }
            }
            Self::Decimal { scale } if value.len() <= MAX_DECIMAL_BYTES => {
                out.extend(spell_decimal(&format!("{}e-{scale}", digits_of(value))).as_bytes());
            }
            Self::HalfFloat if let Ok(bytes) = value.try_into() => {
                Self::float(widen(u16::from_le_bytes(bytes)), out)
            }
            _ => out.extend(value),
        }
    }

    fn integer(self, value: i128, out: &mut Vec<u8>) {
        let after_epoch = |nanos_a_tick: i128| {
            let elapsed = SignedDuration::try_from_nanos_i128(value.checked_mul(nanos_a_tick)?)?;
            civil::date(1970, 1, 1).at(0, 0, 0, 0).checked_add(elapsed).ok()
        };
        let text = match self {
            Self::Decimal { scale } => plain_number(&format!("{value}e-{scale}")),
            Self::SinceEpoch { nanos_a_tick } => after_epoch(nanos_a_tick).map(spell_date),
            Self::SinceMidnight { nanos_a_tick } => {
                after_epoch(nanos_a_tick).map(|moment| moment.time().to_string())
            }
            _ => None,
        };
        match (text, i64::try_from(value)) {
            (Some(text), _) => out.extend(text.as_bytes()),
            (None, Ok(narrow)) => out.extend(itoa::Buffer::new().format(narrow).as_bytes()),
            (None, Err(_)) => out.extend(value.to_string().as_bytes()),
        }
    }
}

fn nanos(unit: &TimeUnit) -> i128 {
    match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1_000,
        TimeUnit::NANOS => 1,
    }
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
        groups.extend((carry > 0).then_some(carry));
    }
    let sign = String::from(if is_negative { "-" } else { "" });
    groups.iter().rev().fold(sign, |text, group| format!("{text}{group:016}"))
}

/// The value of a 16-bit float.
fn widen(bits: u16) -> f32 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f32::from(bits & 1023) / 1024.0);
    let size = match exponent {
        0 => fraction * 2_f32.powi(-14),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        _ => (1.0 + fraction) * 2_f32.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(spelling: Spelling, bytes: &[u8]) -> String {
        let mut out = Vec::new();
        spelling.bytes(bytes, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn decimals_of_any_width_are_numbers() {
        for value in [0, 9, 32, -1, -256, 10_i128.pow(16), -10_i128.pow(32), i128::MIN, i128::MAX] {
            let wide = [[if value < 0 { 0xff } else { 0 }; 16], value.to_be_bytes()].concat();
            assert_eq!(spelled(Spelling::Decimal { scale: 0 }, &wide), value.to_string());
        }
        let two_to_128 = [&[1][..], &[0; 16]].concat();
        assert_eq!(
            spelled(Spelling::Decimal { scale: 2 }, &two_to_128),
            "3402823669209384634633746074317682114.56"
        );
    }

    #[test]
    fn half_floats_are_numbers() {
        for (bits, text) in
            [(0x3e00_u16, "1.5"), (0xc000, "-2"), (0x7bff, "65504"), (0x8000, "0"), (0x7e00, "")]
        {
            assert_eq!(spelled(Spelling::HalfFloat, &bits.to_le_bytes()), text);
        }
    }
}
