//! Laying out the wanted fields of each line as rows.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use foldhash::HashMap;

use super::{
    fields::{self, Visitor},
    scan::{Scanner, Token},
};
use crate::{
    Problem, Remark,
    format::{
        cell::Cell,
        header::list_of,
        reader::{Fault, Rows, Span},
        text::{Block, line_spans},
    },
    monitor::Notes,
};

/// The fields that are read as columns.
#[derive(Debug)]
pub(super) struct Selection {
    paths: Vec<String>,
    columns: HashMap<String, usize>,
    /// Whether the user named them, so that each must exist and the rest can be passed over.
    is_named: bool,
    /// The list whose elements each make a row, such as `items[]`.
    list: Option<String>,
    /// Whether any line had each column.
    is_seen: Vec<AtomicBool>,
    has_list_as_text: AtomicBool,
}

impl Selection {
    pub(super) fn new(paths: Vec<String>, is_named: bool) -> Self {
        Self {
            columns: paths.iter().cloned().zip(0..).collect(),
            list: paths
                .iter()
                .filter(|_| is_named)
                .find_map(|path| list_of(path))
                .map(String::from),
            is_seen: paths.iter().map(|_| false.into()).collect(),
            has_list_as_text: false.into(),
            is_named,
            paths,
        }
    }

    pub(super) fn rows(&self, block: &Block, out: &mut dyn Rows) -> Result<(), Fault> {
        let mut found =
            Found { selection: self, element: 0, scalars: Vec::new(), elements: Vec::new() };
        let mut path = String::new();
        for (line, [start, end]) in (block.first_line..).zip(line_spans(&block.text)) {
            let mut read = || {
                let text = fields::checked(&block.text[start..end])?;
                fields::visit(text, &mut path, &mut found)?;
                found.emit(text, line, out)
            };
            read().map_err(Fault::on(line))?;
        }
        Ok(())
    }

    /// Adds the values of the only column, if it is a top-level field that needs no spelling on any
    /// line. Whatever is unusual, and every error, is left to [`Selection::rows`].
    pub(super) fn column_in_place(&self, text: &[u8], spans: &mut Vec<Span>) -> Option<()> {
        let [wanted] = &self.paths[..] else { return None };
        if wanted.contains(['.', '[']) || !text.is_ascii() && str::from_utf8(text).is_err() {
            return None;
        }
        let mut scanner = Scanner::new(text);
        while scanner.at < text.len() {
            if scanner.take(b'{')
                && let Some(value) = member(&mut scanner, text, wanted.as_bytes())?
            {
                spans.push(plain_value(text, value)?);
            }
            scanner.take(b'\n').then_some(())?;
        }
        if !spans.is_empty() {
            raise(&self.is_seen[0]);
        }
        Some(())
    }

    /// Reports what can be known only after the last line.
    pub(super) fn finish(&self, notes: &Notes) -> Result<(), Problem> {
        if self.has_list_as_text.load(Relaxed) {
            notes.add(Remark::ListAsText);
        }
        let missing =
            self.paths.iter().zip(&self.is_seen).find(|(_, is_seen)| !is_seen.load(Relaxed));
        match missing {
            Some((path, _)) if self.is_named => {
                Err(Problem::bad_value(path.as_bytes(), "a field of any line"))
            }
            _ => Ok(()),
        }
    }

    fn column(&self, path: &str) -> Option<usize> {
        if self.is_named {
            self.paths.iter().position(|wanted| wanted == path)
        } else {
            self.columns.get(path).copied()
        }
    }
}

/// Passes over the rest of an object, and returns the last value that has the wanted key.
#[inline(always)]
fn member(scanner: &mut Scanner<'_>, text: &[u8], wanted: &[u8]) -> Option<Option<Token>> {
    let mut found = None;
    loop {
        let key = scanner.key().ok().filter(|key| !key.has_escapes)?;
        let value = scanner.value().ok()?;
        // Keys are short, and a loop compares them sooner than a call does.
        let key = &text[key.span[0] + 1..key.span[1] - 1];
        if key.len() == wanted.len() && key.iter().zip(wanted).all(|(a, b)| a == b) {
            found = Some(value);
        }
        if !scanner.has_more(b'}').ok()? {
            return Some(found);
        }
    }
}

/// Where the text of a value lies, if it is spelled as it stands.
#[inline(always)]
fn plain_value(text: &[u8], value: Token) -> Option<Span> {
    /// No 128-bit integer is longer.
    const MOST_DIGITS: usize = 39;
    let [start, end] = value.span;
    match &text[start..end] {
        [b'"', ..] if !value.has_escapes => Some([start + 1, end - 1]),
        [b'1'..=b'9', digits @ ..] | [b'-', b'1'..=b'9', digits @ ..] => {
            let is_whole = digits.iter().fold(true, |all, digit| all & digit.is_ascii_digit());
            (is_whole && digits.len() < MOST_DIGITS).then_some(value.span)
        }
        b"0" | b"true" | b"false" => Some(value.span),
        b"null" | b"NaN" => Some([start, start]),
        _ => None,
    }
}

/// The wanted values of one line.
struct Found<'a> {
    selection: &'a Selection,
    /// Counts the elements of the list.
    element: usize,
    scalars: Vec<Field>,
    elements: Vec<Field>,
}

struct Field {
    column: usize,
    element: usize,
    value: Token,
}

impl Visitor for Found<'_> {
    fn wants(&self, path: &str) -> bool {
        let is_near =
            |wanted: &String| wanted.starts_with(path) || path.starts_with(wanted.as_str());
        !self.selection.is_named || self.selection.paths.iter().any(is_near)
    }

    fn enters_list(&mut self, path: &str) -> bool {
        let Some(list) = &self.selection.list else { return false };
        let Some(within) = list.strip_prefix(path).filter(|rest| rest.starts_with("[]")) else {
            return false;
        };
        // A list that is always empty is a column all the same.
        if within == "[]"
            && let Some(column) = self.selection.column(list)
        {
            raise(&self.selection.is_seen[column]);
        }
        true
    }

    fn element(&mut self, path: &str) {
        self.element += usize::from(self.selection.list.as_deref() == Some(path));
    }

    fn field(&mut self, path: &str, value: Token) -> Result<(), Problem> {
        let selection = self.selection;
        if let Some(column) = selection.column(path) {
            raise(&selection.is_seen[column]);
            let is_element = selection.list.as_ref().is_some_and(|list| path.starts_with(list));
            let fields = if is_element { &mut self.elements } else { &mut self.scalars };
            fields.push(Field { column, element: self.element, value });
            return Ok(());
        }
        let holds_it =
            |outer: &&String| path.strip_prefix(*outer).is_some_and(|rest| rest.starts_with('.'));
        match selection.paths.iter().filter(|_| selection.is_named).find(holds_it) {
            Some(outer) => Err(Problem::Object { field: outer.clone(), inner: path.into() }),
            None => Ok(()),
        }
    }
}

impl Found<'_> {
    /// One row, or one for each element of the list.
    fn emit(&mut self, text: &str, line: u64, out: &mut dyn Rows) -> Result<(), Problem> {
        let mut emit_with = |element: &[Field]| {
            for field in self.scalars.iter().chain(element) {
                self.put(text, field, out)?;
            }
            out.end_row(line)
        };
        if self.elements.is_empty() {
            emit_with(&[])?;
        }
        self.elements.chunk_by(|a, b| a.element == b.element).try_for_each(emit_with)?;
        self.scalars.clear();
        self.elements.clear();
        Ok(())
    }

    fn put(&self, text: &str, field: &Field, out: &mut dyn Rows) -> Result<(), Problem> {
        let json = &text[field.value.span[0]..field.value.span[1]];
        let unquoted;
        let cell = match json.as_bytes() {
            b"null" | b"NaN" => Cell::Null,
            b"true" => Cell::Bool(true),
            b"false" => Cell::Bool(false),
            b"Infinity" => Cell::Double(f64::INFINITY),
            b"-Infinity" => Cell::Double(f64::NEG_INFINITY),
            [b'"', ..] => {
                unquoted = field.value.unquoted(text)?;
                Cell::Text(unquoted.as_bytes())
            }
            list @ [b'[', ..] => {
                raise(&self.selection.has_list_as_text);
                Cell::Text(list)
            }
            _ => Cell::Number(json),
        };
        out.put(field.column, cell);
        Ok(())
    }
}

/// Reading first keeps threads from fighting over the cache line.
fn raise(flag: &AtomicBool) {
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}
