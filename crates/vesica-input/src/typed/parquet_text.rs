//! The text of a Parquet value, by its column's logical type.

use std::fmt::Display;

use jiff::{SignedDuration, civil};
use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    data_type::Int96,
    schema::types::ColumnDescriptor,
};

use crate::clean::{plain_number, spell_date};

const NANOS_A_DAY: i128 = 86_400_000_000_000;

#[derive(Clone, Copy)]
pub(super) enum Spelling {
    Plain,
    Unsigned,
    Uuid,
    Decimal { scale: i32 },
    SinceEpoch { nanos_a_tick: i128 },
    SinceMidnight { nanos_a_tick: i128 },
}

impl Spelling {
    pub(super) fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType::*;
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Uuid), _) => Self::Uuid,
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
            Self::Decimal { .. } if (1..=16).contains(&value.len()) => {
                let top = i128::from(value[0] as i8);
                self.integer(
                    value[1..].iter().fold(top, |sum, &byte| sum << 8 | i128::from(byte)),
                    out,
                );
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
