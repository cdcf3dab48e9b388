//! Making names safe for each kind of output. They come from users' files, and may hold anything.

use std::borrow::Cow;

/// Control characters, and those that reorder or break a line of text.
fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

fn replace(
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
pub(crate) fn as_text(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
        .collect()
}

/// Most names are printable ASCII, which this finds on vector lanes.
fn is_printable(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'))
}

pub(crate) fn for_terminal(text: &str) -> Cow<'_, str> {
    if is_printable(text) {
        text.into()
    } else {
        replace(text, is_hazard, |c| c.escape_default().collect())
    }
}

/// JSON allows some control characters unescaped, and a terminal would obey them.
pub(super) fn write_json(text: &str, out: &mut String) {
    if is_printable(text) && !text.bytes().any(|byte| byte == b'"' || byte == b'\\') {
        return out.extend(["\"", text, "\""]);
    }
    let json = serde_json::Value::from(text).to_string();
    out.push_str(&replace(&json, is_hazard, |c| format!("\\u{:04x}", u32::from(c))));
}

/// A spreadsheet takes a leading apostrophe to mean text, never a formula.
pub(super) fn for_csv(text: &str) -> Cow<'_, str> {
    let (is_formula, shown) =
        (text.trim_start().starts_with(['=', '+', '-', '@']), for_terminal(text));
    if is_formula { format!("'{shown}").into() } else { shown }
}

pub(crate) fn for_xml(text: &str) -> String {
    replace(&for_terminal(text), |c| "<>&\"'".contains(c), |c| format!("&#{};", u32::from(c)))
        .into()
}

pub(crate) fn for_mermaid(text: &str) -> String {
    replace(
        &for_terminal(text),
        |c| !c.is_alphanumeric() && !" ._/".contains(c),
        |c| format!("#{};", u32::from(c)),
    )
    .into()
}
