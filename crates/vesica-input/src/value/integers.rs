//! Integers to their decimal text, and back.

use crate::{Problem, format::Span};

/// Room for the 19 digits of any integer and its sign, in three words of eight digits.
pub(super) type Slot = [u8; 24];

const EIGHT_DIGITS: u64 = 100_000_000;
/// The character `0` in each byte of a word.
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// A value as a signed 64-bit integer.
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
    let mut start = size_of::<Slot>();
    while rest >= EIGHT_DIGITS {
        start -= 8;
        slot[start..start + 8]
            .copy_from_slice(&(digits_of(rest % EIGHT_DIGITS) | ZEROS).to_le_bytes());
        rest /= EIGHT_DIGITS;
    }
    let leading = digits_of(rest);
    start -= 8;
    slot[start..start + 8].copy_from_slice(&(leading | ZEROS).to_le_bytes());
    // The last digit always counts, even if it is 0.
    start += (leading | 1 << 56).trailing_zeros() as usize / 8;
    if value < 0 {
        start -= 1;
        slot[start] = b'-';
    }
    start
}

/// The eight digits of a number, one a byte, with the first in the lowest.
///
/// It splits the number into halves, quarters and eighths, dividing all the parts at once. A
/// division by 100 is a product with 10486 / 2^20, and one by 10 with 103 / 2^10, at these sizes.
#[inline(always)]
fn digits_of(number: u64) -> u64 {
    let number = number as u32;
    let halves = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (halves * 10_486) >> 20 & 0x7f_0000_007f;
    let quarters = hundreds | (halves - 100 * hundreds) << 16;
    let tens = (quarters * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (quarters - 10 * tens) << 8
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
