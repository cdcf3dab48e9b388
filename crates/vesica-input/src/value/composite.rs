//! One key for the values of several columns.

/// ASCII's unit separator stands between the parts.
const SEPARATOR: u8 = 0x1f;
/// ASCII's escape for data stands before a separator, or before itself, within a part.
const ESCAPE: u8 = 0x10;

pub(crate) fn begin_part(place: usize, key: &mut Vec<u8>) {
    if place > 0 {
        key.push(SEPARATOR);
    }
}

pub(crate) fn append_part(part: &[u8], key: &mut Vec<u8>) {
    for &byte in part {
        if byte == SEPARATOR || byte == ESCAPE {
            key.push(ESCAPE);
        }
        key.push(byte);
    }
}

/// The key of several columns, from the key of each. [`key_parts`] undoes it.
///
/// ```
/// assert_eq!(vesica_input::key_of_parts(["ab", "c"]), b"ab\x1fc");
/// ```
pub fn key_of_parts(parts: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let mut key = Vec::new();
    for (place, part) in parts.into_iter().enumerate() {
        begin_part(place, &mut key);
        append_part(part.as_ref(), &mut key);
    }
    key
}

/// The values that a key of several columns was made from.
///
/// ```
/// assert_eq!(vesica_input::key_parts(b"ab\x1fc"), [&b"ab"[..], b"c"]);
/// ```
pub fn key_parts(key: &[u8]) -> Vec<Vec<u8>> {
    let mut parts = Vec::new();
    let mut part = Vec::new();
    let mut bytes = key.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            SEPARATOR => parts.push(std::mem::take(&mut part)),
            ESCAPE => part.extend(bytes.next()),
            _ => part.push(byte),
        }
    }
    parts.push(part);
    parts
}
