//! JSON Lines as a table. A nested field goes by its path, as in `user.id`.

use std::{borrow::Cow, collections::HashMap};

use indexmap::{IndexMap, IndexSet};
use serde_json::value::RawValue;

use super::Chunks;
use crate::{
    Batch, Error, Problem,
    clean::{plain_number, trim},
    columns::same_name,
    limits::{MAX_COLUMNS, MAX_JSON_DEPTH},
    options::Notes,
    parser::Syntax,
    records::{Opened, Source},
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
    Ok(Opened { source: Source::Text(chunks), syntax, columns: Some(columns), chosen })
}

/// Every field of the file, in order of first appearance.
pub(crate) fn field_names(mut source: Source, notes: &Notes) -> Result<Vec<String>, Error> {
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

/// Lays out one line's `columns` as cells, and says whether it has any of them.
pub(crate) fn select(
    line: &[u8],
    columns: &HashMap<String, usize>,
    cells: &mut Vec<u8>,
    bounds: &mut Vec<usize>,
) -> Result<bool, Problem> {
    let mut found = Vec::new();
    fields(line, &mut |name, value| {
        found.extend(columns.get(name).map(|&column| (column, value)));
        Ok(())
    })?;
    found.sort_by_key(|&(column, _)| column);
    found.dedup_by_key(|&mut (column, _)| column);
    cells.clear();
    bounds.clear();
    for &(column, value) in &found {
        bounds.resize(column + 1, cells.len());
        cells.extend(as_text(value)?.as_bytes());
    }
    bounds.push(cells.len());
    Ok(!found.is_empty())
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
    for (key, value) in
        serde_json::from_str::<IndexMap<String, &RawValue>>(object).map_err(malformed)?
    {
        let path = if prefix.is_empty() { key } else { format!("{prefix}.{key}") };
        match value.get() {
            object if object.starts_with('{') => nested_fields(object, &path, depth + 1, visit)?,
            value => visit(&path, value)?,
        }
    }
    Ok(())
}

fn as_text(json: &str) -> Result<Cow<'_, str>, Problem> {
    Ok(match json.as_bytes() {
        b"null" => "".into(),
        [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => json[1..json.len() - 1].into(),
        [b'"', ..] => serde_json::from_str::<String>(json).map_err(malformed)?.into(),
        // A JSON number is a number, not a spelling: 42.0 is 42, as it is in Parquet.
        _ => plain_number(json).map_or(json.into(), Cow::Owned),
    })
}

fn malformed(cause: impl std::fmt::Display) -> Problem {
    // Each line is parsed alone, so the parser's own line number would mislead.
    Problem::malformed("JSON Lines", cause.to_string().replace(" at line 1 column", " at column"))
}
