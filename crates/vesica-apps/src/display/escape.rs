//! Making names safe to show. They come from users' files, and may hold anything.

use std::borrow::Cow;

/// Whether this is a control character, or one that reorders or breaks a line of text.
pub fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// `text` with each character that `is_replaced` accepts as `by` spells it.
pub fn replace(
    text: &str,
    is_replaced: impl Fn(char) -> bool,
    by: impl Fn(char) -> String,
) -> Cow<'_, str> {
    if !text.chars().any(&is_replaced) {
        return text.into();
    }
    text.chars().map(|c| if is_replaced(c) { by(c) } else { c.into() }).collect::<String>().into()
}

/// Bytes that are not UTF-8 are shown as `\xff`, so that different values look different.
pub fn as_text(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
        .collect()
}

/// Whether it is all printable ASCII, as most names are. This finds that on vector lanes.
#[inline]
pub fn is_printable(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'))
}

/// With escapes such as `\n` for the characters that a terminal would obey.
pub fn for_terminal(text: &str) -> Cow<'_, str> {
    if is_printable(text) {
        text.into()
    } else {
        replace(text, is_hazard, |c| c.escape_default().collect())
    }
}

/// As text within XML or HTML.
pub fn for_xml(text: &str) -> String {
    replace(&for_terminal(text), |c| "<>&\"'".contains(c), |c| format!("&#{};", u32::from(c)))
        .into()
}
