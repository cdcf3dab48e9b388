//! Making names safe for each kind of output. They come from users' files, and may hold anything.

use std::borrow::Cow;

pub(crate) use vesica_apps::display::{as_text, for_terminal};
use vesica_apps::display::{is_hazard, is_printable, replace};

/// JSON allows some control characters unescaped, and a terminal would obey them.
pub(super) fn write_json(text: &str, out: &mut String) {
    if is_printable(text) && !text.bytes().any(|byte| byte == b'"' || byte == b'\\') {
        return out.extend(["\"", text, "\""]);
    }
    let json = serde_json::Value::from(text).to_string();
    out.push_str(&replace(&json, is_hazard, |c| format!("\\u{:04x}", u32::from(c))));
}

/// A spreadsheet takes a leading apostrophe to mean text, never a formula.
pub(super) fn for_csv(text: &str, keeps_lines: bool) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let shown = if keeps_lines {
        replace(
            text,
            |c| is_hazard(c) && !matches!(c, '\t' | '\n'),
            |c| c.escape_default().collect(),
        )
    } else {
        for_terminal(text)
    };
    if is_formula { format!("'{shown}").into() } else { shown }
}
