//! Parquet's mixture of repeated and bit-packed numbers, which holds levels and dictionary indices.

/// The widest number.
const MAX_BITS: u8 = 32;

/// Calls `visit` with each of the first `count` numbers, and how often it stands in a row. It
/// returns `None` if there are fewer.
#[inline]
pub(super) fn for_each(
    mut bytes: &[u8],
    bits: u8,
    mut count: usize,
    mut visit: impl FnMut(usize, usize),
) -> Option<()> {
    let bits = usize::from(Some(bits).filter(|&bits| bits <= MAX_BITS)?);
    while count > 0 {
        let header = take_varint(&mut bytes)?;
        let is_packed = header & 1 == 1;
        let len = if is_packed { (header >> 1).checked_mul(8)? } else { header >> 1 };
        let used = len.min(count);
        if is_packed {
            // Some writers leave out the padding of the last group.
            if bytes.len() < used.checked_mul(bits)?.div_ceil(8) {
                return None;
            }
            let mask = (1_u64 << bits) - 1;
            for bit in (0..used).map(|index| index * bits) {
                visit((word_at(bytes, bit / 8) >> (bit % 8) & mask) as usize, 1);
            }
            bytes = bytes.get((len / 8).saturating_mul(bits)..).unwrap_or_default();
        } else {
            let value = word_at(bytes.split_off(..bits.div_ceil(8))?, 0);
            if used > 0 {
                visit(value as usize, used);
            }
        }
        count -= used;
    }
    Some(())
}

/// Eight little-endian bytes, with zeros past the end.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes[at..].first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes[at..].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

fn take_varint(bytes: &mut &[u8]) -> Option<usize> {
    let mut value = 0_u64;
    for shift in (0..u32::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return value.try_into().ok();
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8], bits: u8, count: usize) -> Option<Vec<usize>> {
        let mut numbers = Vec::new();
        for_each(bytes, bits, count, |number, times| numbers.extend(vec![number; times]))
            .map(|()| numbers)
    }

    #[test]
    fn packed_and_repeated_numbers_follow_each_other() {
        // One group of the numbers 0 to 7 in 3 bits each, and then 5 twice.
        let bytes = [0b11, 0b1000_1000, 0b1100_0110, 0b1111_1010, 0b100, 5];
        assert_eq!(decoded(&bytes, 3, 10).unwrap(), [0, 1, 2, 3, 4, 5, 6, 7, 5, 5]);
        assert_eq!(decoded(&bytes[..2], 3, 2).unwrap(), [0, 1]);
        assert_eq!(decoded(&bytes, 3, 11), None);
        assert_eq!(decoded(&bytes[..3], 3, 8), None);
    }
}
