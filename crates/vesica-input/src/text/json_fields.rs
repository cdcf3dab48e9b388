//! The fields of one line of JSON, read in place.

use std::{borrow::Cow, fmt};

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::{
    Problem,
    clean::{is_plain_integer, spell_decimal, trim},
    limits::MAX_JSON_DEPTH,
};

/// Visits the path and JSON text of each field, within the members whose key `is_wanted`.
pub(super) fn fields<'a>(
    line: &'a [u8],
    is_wanted: impl Fn(&str) -> bool,
    mut visit: impl FnMut(&str, &'a str) -> Result<(), Problem>,
) -> Result<(), Problem> {
    match str::from_utf8(trim(line)).map_err(malformed)? {
        "" => Ok(()),
        object if object.starts_with('{') => {
            members(object, is_wanted, |key, value| match value.starts_with('{') {
                true => nested_fields(value, key, 2, &mut visit),
                false => visit(key, value),
            })
        }
        _ => Err(malformed("each line must be one object")),
    }
}

type Visit<'v, 'a> = &'v mut dyn FnMut(&str, &'a str) -> Result<(), Problem>;

fn nested_fields<'a>(
    object: &'a str,
    prefix: &str,
    depth: usize,
    visit: Visit<'_, 'a>,
) -> Result<(), Problem> {
    if depth > MAX_JSON_DEPTH {
        return Err(malformed(format!("objects nest deeper than the limit of {MAX_JSON_DEPTH}")));
    }
    members(
        object,
        |_| true,
        |key, value| {
            let path = format!("{prefix}.{key}");
            if value.starts_with('{') {
                nested_fields(value, &path, depth + 1, visit)
            } else {
                visit(&path, value)
            }
        },
    )
}

fn members<'a>(
    object: &'a str,
    is_wanted: impl Fn(&str) -> bool,
    visit: impl FnMut(&str, &'a str) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let mut parser = serde_json::Deserializer::from_str(object);
    let visited = parser.deserialize_map(Members { is_wanted, visit }).map_err(malformed)?;
    visited.and_then(|()| parser.end().map_err(malformed))
}

struct Members<W, V> {
    is_wanted: W,
    visit: V,
}

impl<'a, W, V> Visitor<'a> for Members<W, V>
where
    W: Fn(&str) -> bool,
    V: FnMut(&str, &'a str) -> Result<(), Problem>,
{
    type Value = Result<(), Problem>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut members: M) -> Result<Self::Value, M::Error> {
        let mut visited = Ok(());
        while let Some(key) = members.next_key_seed(Key)? {
            if visited.is_ok() && (self.is_wanted)(&key) {
                visited = (self.visit)(&key, members.next_value::<&RawValue>()?.get());
            } else {
                members.next_value::<IgnoredAny>()?;
            }
        }
        Ok(visited)
    }
}

/// Reads a key, and copies it only if it has escapes.
struct Key;

impl<'a> DeserializeSeed<'a> for Key {
    type Value = Cow<'a, str>;

    fn deserialize<D: Deserializer<'a>>(self, key: D) -> Result<Self::Value, D::Error> {
        key.deserialize_str(self)
    }
}

impl<'a> Visitor<'a> for Key {
    type Value = Cow<'a, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_borrowed_str<E>(self, key: &'a str) -> Result<Self::Value, E> {
        Ok(key.into())
    }

    fn visit_str<E>(self, key: &str) -> Result<Self::Value, E> {
        Ok(key.to_owned().into())
    }
}

/// The value that a field's JSON text stands for.
pub(super) fn as_text(json: &str) -> Result<Cow<'_, str>, Problem> {
    Ok(match json.as_bytes() {
        b"null" => "".into(),
        [b'"', inner @ .., b'"'] if memchr::memchr(b'\\', inner).is_none() => {
            json[1..json.len() - 1].into()
        }
        [b'"', ..] => serde_json::from_str::<String>(json).map_err(malformed)?.into(),
        // A JSON number is a number, not a spelling: 42.0 is 42, as it is in Parquet.
        [b'-' | b'0'..=b'9', ..] if !is_plain_integer(json.as_bytes()) => {
            spell_decimal(json).into()
        }
        _ => json.into(),
    })
}

fn malformed(cause: impl fmt::Display) -> Problem {
    // Each line is parsed alone, so the parser's own line number would mislead.
    Problem::malformed("JSON Lines", cause.to_string().replace(" at line 1 column", " at column"))
}
