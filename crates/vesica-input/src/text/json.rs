//! JSON Lines as a table. A nested field goes by its path, as in `user.id`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use foldhash::HashMap;
use indexmap::IndexSet;

use super::{
    Chunks,
    json_fields::{as_text, fields},
};
use crate::{
    Batch, Error, Problem,
    batches::Batches,
    columns::same_name,
    limits::MAX_COLUMNS,
    monitor::Notes,
    note::Remark,
    parser::{Span, Syntax},
    records::Opened,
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
        let found = fields(
            text,
            |_| true,
            |name, _| {
                if !names.contains(name) {
                    names.insert(name.to_owned());
                }
                if names.len() > MAX_COLUMNS { Err(Problem::TooManyColumns) } else { Ok(()) }
            },
        );
        found.map_err(|problem| problem.at(&notes.file, Some(line)))?;
    }
    Ok(())
}

/// The fields that are read as columns.
#[derive(Debug)]
pub(crate) struct Selection {
    columns: HashMap<String, usize>,
    /// Set if there is one, so that the rest of a line can be passed over quickly.
    only: Option<String>,
    /// Whether any line had one of them, and whether any of those was a list.
    has_any: AtomicBool,
    has_lists: AtomicBool,
}

impl Selection {
    pub(crate) fn new(columns: &[String]) -> Self {
        let only = if let [only] = columns { Some(only.clone()) } else { None };
        Self {
            columns: columns.iter().cloned().zip(0..).collect(),
            only,
            has_any: false.into(),
            has_lists: false.into(),
        }
    }

    /// Lays out one line's columns as cells. There are none if it has none of them.
    pub(crate) fn read(
        &self,
        line: &[u8],
        cells: &mut Vec<Span>,
        bytes: &mut Vec<u8>,
    ) -> Result<(), Problem> {
        cells.clear();
        bytes.clear();
        fields(
            line,
            // Most keys differ at their first byte, which a loop finds sooner than a call does.
            |key| {
                self.only.as_ref().is_none_or(|path| path.bytes().take(key.len()).eq(key.bytes()))
            },
            |name, value| {
                if let Some(column) = self.column(name) {
                    let start = bytes.len();
                    bytes.extend(as_text(value)?.as_bytes());
                    cells.resize(cells.len().max(column + 1), [0; 2]);
                    cells[column] = [start, bytes.len()];
                    raise(&self.has_any);
                    if value.starts_with('[') {
                        raise(&self.has_lists);
                    }
                } else if let Some(field) = self.only.as_ref().filter(|field| {
                    name.strip_prefix(*field).is_some_and(|rest| rest.starts_with('.'))
                }) {
                    return Err(Problem::Object { field: field.clone(), inner: name.into() });
                }
                Ok(())
            },
        )
    }

    #[inline]
    fn column(&self, name: &str) -> Option<usize> {
        match &self.only {
            Some(only) => (only == name).then_some(0),
            None => self.columns.get(name).copied(),
        }
    }

    /// Reports what can be known only after the last line.
    pub(crate) fn finish(&self, notes: &Notes) -> Result<(), Error> {
        if self.has_lists.load(Relaxed) {
            notes.add(Remark::ListAsText);
        }
        let missing = self.only.as_ref().filter(|_| !self.has_any.load(Relaxed));
        missing.map_or(Ok(()), |field| {
            Err(Problem::bad_value(field.as_bytes(), "a field of any line").at(&notes.file, None))
        })
    }
}

/// Reading first keeps threads from fighting over the cache line.
fn raise(flag: &AtomicBool) {
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}
