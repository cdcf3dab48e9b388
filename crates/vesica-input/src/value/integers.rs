//! Integers to their decimal text, and back.

use crate::{Problem, format::Span};

/// Room for the 19 digits of any integer and its sign, in five groups of four digits.
pub(super) type Slot = [u8; 20];

const GROUP: u64 = 10_000;
/// The character `0` in each byte of a group.
const ZEROS: u32 = u32::from_le_bytes([b'0'; 4]);

/// The four digits of each group. A load takes fewer instructions than working them out, even on
/// vector lanes.
static DIGITS: [[u8; 4]; GROUP as usize] = {
    let mut digits = [[0; 4]; _];
    let mut group = 0;
    while group < digits.len() {
        let own = [
            (group / 1000) as u8,
            (group / 100 % 10) as u8,
            (group / 10 % 10) as u8,
            (group % 10) as u8,
        ];
        digits[group] = (u32::from_le_bytes(own) | ZEROS).to_le_bytes();
        group += 1;
    }
    digits
};

/// A value as a signed 64-bit integer.
///
/// # Errors
///
/// If it is not a whole number, or does not fit.
#[inline]
pub fn parse_integer(value: &[u8]) -> Result<i64, Problem> {
    let parsed = str::from_utf8(value).ok().and_then(|text| text.parse().ok());
    parsed.ok_or_else(|| Problem::bad_value(value, "a 64-bit integer"))
}

#[inline]
pub(super) fn append(value: i64, out: &mut Vec<u8>) {
    let mut slot = Slot::default();
    let start = write(value, &mut slot);
    out.extend_from_slice(&slot[start..]);
}

/// Writes each value into a slot, and says where in the flattened slots each text lies.
pub(super) fn write_all(values: &[i64], slots: &mut [Slot], spans: &mut [Span]) {
    for (place, ((&value, slot), span)) in values.iter().zip(slots).zip(spans).enumerate() {
        let offset = place * size_of::<Slot>();
        *span = [offset + write(value, slot), offset + size_of::<Slot>()];
    }
}

/// Writes `value` at the end of `slot`, and returns where it starts.
#[inline(always)]
fn write(value: i64, slot: &mut Slot) -> usize {
    let mut rest = value.unsigned_abs();
    let mut start = 0;
    for (place, group) in slot.as_chunks_mut().0.iter_mut().enumerate().rev() {
        if rest >= GROUP {
            *group = DIGITS[(rest % GROUP) as usize];
            rest /= GROUP;
            continue;
        }
        *group = DIGITS[rest as usize];
        // The last digit always counts, even if it is 0.
        let leading_zeros = (u32::from_le_bytes(*group) ^ ZEROS | 1 << 24).trailing_zeros() / 8;
        start = 4 * place + leading_zeros as usize;
        break;
    }
    if value < 0 {
        start -= 1;
        slot[start] = b'-';
    }
    start
}

#[cfg(test)]
mod tests {
    use vesica_hash::mix64;

    use super::*;

    #[test]
    fn the_text_is_that_of_the_standard_library() {
        let around_powers =
            (0..19).flat_map(|power| [-1, 0, 1].map(|step| 10_i64.pow(power) + step));
        let of_any_width = (0..200_000).map(|seed| mix64(seed).cast_signed() >> (seed % 64));
        for value in around_powers.chain(of_any_width).chain(0..20_000).chain([i64::MIN, i64::MAX])
        {
            for value in [value, value.wrapping_neg()] {
                let mut text = Vec::new();
                append(value, &mut text);
                assert_eq!(text, value.to_string().as_bytes());
            }
        }
    }
}
