//! JSON Lines as a table. A nested field goes by its path, as in `user.id`.

use std::{borrow::Cow, fmt};

use foldhash::HashMap;
use indexmap::IndexSet;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Chunks;
use crate::{
    Batch, Error, Problem,
    clean::{is_plain_integer, spell_decimal, trim},
    columns::same_name,
    limits::{MAX_COLUMNS, MAX_JSON_DEPTH},
    monitor::Notes,
    parser::{Span, Syntax},
    records::{Batches, Opened},
};

pub(crate) fn open(
    mut chunks: Chunks,
    wanted: Option<&str>,
    notes: &Notes,
) -> Result<Opened, Error> {
    let mut columns = Vec::new();
    if let Some(wanted) = wanted {
        // The first lines give the field's own spelling, if the user's case differs.
        let (mut head, mut names) = (Batch::default(), IndexSet::new());
        if chunks.next(&mut head)? {
            collect_names(&head, &mut names, notes)?;
            chunks.put_back(&head.bytes, head.first_line);
        }
        let alike = names.get(wanted).or_else(|| names.iter().find(|name| same_name(name, wanted)));
        columns.push(alike.map_or(wanted, String::as_str).to_owned());
    }
    let (syntax, chosen) = (Syntax::json(&columns), wanted.map(|_| 0));
    Ok(Opened { source: Batches::Text(chunks), syntax, columns: Some(columns), chosen })
}

/// Every field of the file, in order of first appearance.
pub(crate) fn field_names(mut source: Batches, notes: &Notes) -> Result<Vec<String>, Error> {
    let (mut batch, mut names) = (Batch::default(), IndexSet::new());
    while source.next(&mut batch, &notes.file)? {
        collect_names(&batch, &mut names, notes)?;
    }
    Ok(names.into_iter().collect())
}

fn collect_names(batch: &Batch, names: &mut IndexSet<String>, notes: &Notes) -> Result<(), Error> {
    for (line, text) in (batch.first_line..).zip(batch.bytes.split(|&byte| byte == b'\n')) {
        let found = fields(text, &mut |name, _| {
            if !names.contains(name) {
                names.insert(name.to_owned());
            }
            if names.len() > MAX_COLUMNS { Err(Problem::TooManyColumns) } else { Ok(()) }
        });
        found.map_err(|problem| problem.at(&notes.file, Some(line)))?;
    }
    Ok(())
}

/// Lays out one line's `columns` as cells. There are none if it has none of them.
pub(crate) fn select(
    line: &[u8],
    columns: &HashMap<String, usize>,
    cells: &mut Vec<Span>,
    bytes: &mut Vec<u8>,
) -> Result<(), Problem> {
    cells.clear();
    bytes.clear();
    fields(line, &mut |name, value| {
        if let Some(&column) = columns.get(name) {
            let start = bytes.len();
            bytes.extend(as_text(value)?.as_bytes());
            cells.resize(cells.len().max(column + 1), [0; 2]);
            cells[column] = [start, bytes.len()];
        }
        Ok(())
    })
}

type Visit<'v, 'a> = &'v mut dyn FnMut(&str, &'a str) -> Result<(), Problem>;

/// Visits each field's path and JSON text.
fn fields<'a>(line: &'a [u8], visit: Visit<'_, 'a>) -> Result<(), Problem> {
    match str::from_utf8(trim(line)).map_err(malformed)? {
        "" => Ok(()),
        object if object.starts_with('{') => nested_fields(object, "", 1, visit),
        _ => Err(malformed("each line must be one object")),
    }
}

fn nested_fields<'a>(
    object: &'a str,
    prefix: &str,
    depth: usize,
    visit: Visit<'_, 'a>,
) -> Result<(), Problem> {
    if depth > MAX_JSON_DEPTH {
        return Err(malformed(format!("objects nest deeper than the limit of {MAX_JSON_DEPTH}")));
    }
    let member = |key: &'a str, value: &'a str| {
        let key = as_text(key)?;
        let path = if prefix.is_empty() { key } else { format!("{prefix}.{key}").into() };
        if value.starts_with('{') {
            nested_fields(value, &path, depth + 1, visit)
        } else {
            visit(&path, value)
        }
    };
    let mut parser = serde_json::Deserializer::from_str(object);
    parser
        .deserialize_map(Members(member))
        .and_then(|visited| parser.end().map(|()| visited))
        .map_err(malformed)?
}

/// Shows a function the JSON text of each key and value of an object, with no copy.
struct Members<F>(F);

impl<'a, F: FnMut(&'a str, &'a str) -> Result<(), Problem>> Visitor<'a> for Members<F> {
    type Value = Result<(), Problem>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut members: M) -> Result<Self::Value, M::Error> {
        let mut visited = Ok(());
        while let Some((key, value)) = members.next_entry::<&RawValue, &RawValue>()? {
            visited = visited.and_then(|()| self.0(key.get(), value.get()));
        }
        Ok(visited)
    }
}

fn as_text(json: &str) -> Result<Cow<'_, str>, Problem> {
    Ok(match json.as_bytes() {
        b"null" => "".into(),
        [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => json[1..json.len() - 1].into(),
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
