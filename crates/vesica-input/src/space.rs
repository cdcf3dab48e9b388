//! White space and line ends within a value.

/// Without the white space around it, Unicode's included.
#[inline(always)]
pub(crate) fn trim(value: &[u8]) -> &[u8] {
    match (value.first(), value.last()) {
        (Some(first), Some(last)) if first.is_ascii_graphic() && last.is_ascii_graphic() => value,
        _ => trim_slowly(value),
    }
}

fn trim_slowly(value: &[u8]) -> &[u8] {
    let value = value.trim_ascii();
    // Only these bytes start a white-space character that is left, or a byte-order mark.
    let may_start_space = |byte: &u8| matches!(byte, 0x0b | 0xc2 | 0xe1..=0xe3 | 0xef);
    if !value.iter().take(1).chain(value.iter().rev().take(3)).any(may_start_space) {
        return value;
    }
    let is_space = |c: char| c.is_whitespace() || c == '\u{feff}';
    let first = value.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let value = &value[first.len() - first.trim_start_matches(is_space).len()..];
    let last = value.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
    let last = last.map_or("", |chunk| chunk.valid());
    &value[..value.len() - (last.len() - last.trim_end_matches(is_space).len())]
}

/// Whether there is a CR. Values are short, and a few overlapping words beat a call to `memchr`.
#[inline(always)]
pub(crate) fn has_return(value: &[u8]) -> bool {
    const ONES: u64 = u64::MAX / 255;
    let in_word = |word: &[u8; 8]| {
        let differences = u64::from_ne_bytes(*word) ^ (ONES * u64::from(b'\r'));
        differences.wrapping_sub(ONES) & !differences & ONES << 7 != 0
    };
    match value.last_chunk() {
        Some(last) => in_word(last) || value.as_chunks().0.iter().any(in_word),
        None => value.iter().fold(false, |any, &byte| any | (byte == b'\r')),
    }
}
