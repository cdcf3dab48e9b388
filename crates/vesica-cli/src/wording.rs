//! The library's advice, in terms of flags.

use vesica_apps::advice::{Setting, Value};

pub(crate) fn as_flag(setting: &Setting) -> String {
    let name = setting.name().replace('_', "-");
    let dashes = if name.len() == 1 { "-" } else { "--" };
    match setting.value() {
        Value::Any | Value::On => format!("{dashes}{name}"),
        Value::Number(value) => format!("{dashes}{name} {value}"),
        Value::Text(value) => format!("{dashes}{name} {value}"),
    }
}
