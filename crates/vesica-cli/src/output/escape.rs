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
    if !text.contains(&is_replaced) {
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

pub(crate) fn for_terminal(text: &str) -> Cow<'_, str> {
    replace(text, is_hazard, |c| c.escape_default().collect())
}

/// JSON allows some control characters unescaped, and a terminal would obey them.
pub(super) fn in_json(json: &str) -> Cow<'_, str> {
    replace(json, is_hazard, |c| format!("\\u{:04x}", u32::from(c)))
}

/// A spreadsheet takes a leading apostrophe to mean text, never a formula.
pub(super) fn for_csv(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", for_terminal(text))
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
