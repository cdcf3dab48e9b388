//! From a batch to rows of values.

use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use super::{
    cells::Cells,
    layout::{Composite, Place},
};
use crate::{
    Error, Format, Problem,
    format::{Cell, Chunk, Fault, Rows, Span, line_spans},
    monitor::Notes,
    space::{has_return, trim},
    value::{Cleaner, Conventions, KeyBuffer, Keys, Kind, append_part, begin_part},
};

/// Whole records, ready for any thread to parse.
#[derive(Debug, Default)]
pub struct Batch {
    chunk: Option<Box<dyn Chunk>>,
    is_first: bool,
    /// What [`Parser::plain_cells`] lends out.
    plain_cells: OnceLock<Option<Cells>>,
}

impl Batch {
    pub(super) fn new(chunk: Box<dyn Chunk>, is_first: bool) -> Self {
        Self { chunk: Some(chunk), is_first, plain_cells: OnceLock::new() }
    }

    /// Whether [`Records::fold`](crate::Records::fold) found this at the start of the file.
    pub fn is_first(&self) -> bool {
        self.is_first
    }

    pub(super) fn into_chunk(self) -> Option<Box<dyn Chunk>> {
        self.chunk
    }

    pub(super) fn first_line(&self) -> u64 {
        self.chunk.as_ref().map_or(1, |chunk| chunk.first_line())
    }
}

/// Splits one file's batches into rows. Threads share it.
#[derive(Debug)]
pub struct Parser {
    pub(super) notes: Notes,
    pub(super) format: Format,
    /// The number of columns in the file's own rows.
    pub(super) width: usize,
    /// How those become the table's rows, unless they are the same.
    pub(super) projection: Option<Projection>,
    pub(super) cleaner: Cleaner,
    /// One for each of the table's columns, if they are needed.
    pub(super) conventions: Arc<[Conventions]>,
    pub(super) first_overlong_row: AtomicU64,
}

#[derive(Debug)]
pub(super) struct Projection {
    pub(super) places: Vec<Place>,
    pub(super) composites: Vec<Composite>,
}

/// Room that [`Parser::keys`] works in.
#[derive(Default)]
pub(super) struct Room {
    spans: Vec<Span>,
    keys: KeyBuffer,
}

impl Parser {
    /// Visits the rows of `batch` in order. A problem is given its file and line.
    ///
    /// # Errors
    ///
    /// If a row is malformed, or `visit` refuses it.
    #[inline]
    pub fn rows(
        &self,
        batch: &Batch,
        mut visit: impl FnMut(Row<'_>) -> Result<(), Problem>,
    ) -> Result<(), Error> {
        let Some(bytes) = self.lines_of(batch) else { return self.table_rows(batch, &mut visit) };
        // Plain lines are the hot path, so only they are compiled into the caller.
        for (line, span) in (batch.first_line()..).zip(line_spans(bytes)) {
            let row = Row { parser: self, line, bytes, cells: &[span], kinds: &[Kind::Line] };
            visit(row).map_err(|problem| problem.at(&self.notes.file, Some(line)))?;
        }
        Ok(())
    }

    /// The values of a batch of plain lines that need only trimming, empty ones included.
    ///
    /// For any other file, use [`Parser::rows`].
    #[inline]
    pub fn plain_lines<'a>(
        &self,
        batch: &'a Batch,
    ) -> Option<impl Iterator<Item = &'a [u8]> + use<'a>> {
        let text = self.lines_of(batch).filter(|_| self.cleaner.only_trims())?;
        Some(line_spans(text).map(|[start, end]| trim(&text[start..end])))
    }

    /// The number of the first of a batch of plain lines, and their text with its line ends.
    ///
    /// ```
    /// use vesica_input::{Location, Options, Records};
    ///
    /// let file = tempfile::NamedTempFile::new()?;
    /// std::fs::write(&file, "tea\r\njam")?;
    /// let records = Records::open(&Location::file(file.path()), &Options::default())?;
    /// records.fold(|| (), |_, parser, batch| Ok(assert_eq!(parser.text(batch), Some((1, &b"tea\r\njam\n"[..])))))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn text<'a>(&self, batch: &'a Batch) -> Option<(u64, &'a [u8])> {
        Some((batch.first_line(), self.lines_of(batch)?))
    }

    /// The values of a batch that holds one column of Parquet or xlsx, if they need only trimming.
    pub fn plain_cells<'a>(
        &self,
        batch: &'a Batch,
    ) -> Option<impl Iterator<Item = &'a [u8]> + use<'a>> {
        let is_typed = matches!(self.format, Format::Parquet | Format::Xlsx);
        if !(is_typed && self.width == 1 && self.projection.is_none() && self.cleaner.only_trims())
        {
            return None;
        }
        let collect = || {
            let mut cells = Cells::default();
            let mut is_plain = true;
            let read = self.rows(batch, |row| {
                is_plain &= row.kind(0) == Kind::Binary || !has_return(row.raw(0));
                cells.push(self.cleaner.trimmed(row.raw(0), row.kind(0)), Kind::Key);
                Ok(())
            });
            (is_plain && read.is_ok()).then_some(cells)
        };
        let cells = batch.plain_cells.get_or_init(collect).as_ref()?;
        Some(cells.spans.iter().map(|&[start, end]| &cells.bytes[start..end]))
    }

    /// Hands the keys of one column to `take`, all at once. If it refuses them, it is given them
    /// again one by one, to find the line at fault.
    pub(super) fn keys(
        &self,
        batch: &Batch,
        column: usize,
        room: &mut Room,
        take: &mut dyn FnMut(Keys<'_>) -> Result<(), Problem>,
    ) -> Result<(), Error> {
        let taken = match self.keys_in_place(batch, column, &mut room.spans) {
            Some(keys) => take(keys),
            None => {
                room.keys.clear();
                self.rows(batch, |row| {
                    row.with_value(column, |key| {
                        room.keys.push_key(key);
                        Ok(())
                    })
                })?;
                take(room.keys.keys())
            }
        };
        taken.or_else(|problem| {
            self.rows(batch, |row| {
                row.with_value(column, |key| take(Keys::spelled(key, &[[0, key.len()]])))
            })?;
            Err(problem.at(&self.notes.file, None))
        })
    }

    fn keys_in_place<'a>(
        &self,
        batch: &'a Batch,
        column: usize,
        spans: &'a mut Vec<Span>,
    ) -> Option<Keys<'a>> {
        let own_column =
            match self.projection.as_ref().map(|projection| projection.places.get(column)) {
                _ if !self.cleaner.is_plain() => return None,
                None => column,
                Some(Some(&Place::Cell(own))) => own,
                Some(_) => return None,
            };
        spans.clear();
        let cells = batch.chunk.as_ref()?.column(own_column, spans)?;
        Keys::in_place(cells, spans, &self.cleaner)
    }

    #[inline]
    fn lines_of<'a>(&self, batch: &'a Batch) -> Option<&'a [u8]> {
        batch.chunk.as_ref()?.as_lines().filter(|_| self.projection.is_none())
    }

    fn table_rows(
        &self,
        batch: &Batch,
        visit: &mut dyn FnMut(Row<'_>) -> Result<(), Problem>,
    ) -> Result<(), Error> {
        let Some(chunk) = &batch.chunk else { return Ok(()) };
        let out = Projector { parser: self, visit, projected: Cells::default(), key: Vec::new() };
        chunk
            .rows(&mut Assembler { typed: Cells::default(), out })
            .map_err(|Fault { problem, line }| problem.at(&self.notes.file, Some(line)))
    }
}

/// Makes rows of a format's cells.
struct Assembler<'a> {
    typed: Cells,
    out: Projector<'a>,
}

impl Rows for Assembler<'_> {
    fn text_row(&mut self, line: u64, bytes: &[u8], cells: &[Span]) -> Result<(), Problem> {
        let parser = self.out.parser;
        let row = Row { parser, line, bytes, cells, kinds: &[] };
        if (parser.width..row.len()).any(|column| !trim(row.raw(column)).is_empty()) {
            parser.first_overlong_row.fetch_min(line, Relaxed);
        }
        self.out.emit(row)
    }

    fn put(&mut self, column: usize, cell: Cell<'_>) {
        self.typed.put(column, cell);
    }

    fn end_row(&mut self, line: u64) -> Result<(), Problem> {
        let emitted = self.out.emit(Row::of(&self.typed, self.out.parser, line));
        self.typed.clear();
        emitted
    }
}

/// Turns a file's rows into the table's, and hands them on.
struct Projector<'a> {
    parser: &'a Parser,
    visit: &'a mut dyn FnMut(Row<'_>) -> Result<(), Problem>,
    projected: Cells,
    key: Vec<u8>,
}

impl Projector<'_> {
    #[inline]
    fn emit(&mut self, own: Row<'_>) -> Result<(), Problem> {
        let Some(projection) = &self.parser.projection else { return (self.visit)(own) };
        self.projected.clear();
        for place in &projection.places {
            match place {
                &Place::Cell(column) => self.projected.push(own.raw(column), own.kind(column)),
                Place::Constant(value) => self.projected.push(value, Kind::Text),
            }
        }
        for Composite { fields, needs_all } in &projection.composites {
            self.key.clear();
            let row = Row::of(&self.projected, self.parser, own.line);
            let mut filled = 0;
            for (place, &field) in fields.iter().enumerate() {
                begin_part(place, &mut self.key);
                row.with_value(field, |part| {
                    append_part(part, &mut self.key);
                    filled += 1;
                    Ok(())
                })?;
            }
            let needed = if *needs_all { fields.len() } else { 1 };
            self.projected.push(if filled >= needed { &self.key } else { &[] }, Kind::Key);
        }
        (self.visit)(Row::of(&self.projected, self.parser, own.line))
    }
}

/// One line or table row.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    parser: &'a Parser,
    line: u64,
    bytes: &'a [u8],
    cells: &'a [Span],
    /// The cells past these are text.
    kinds: &'a [Kind],
}

impl<'a> Row<'a> {
    fn of(cells: &'a Cells, parser: &'a Parser, line: u64) -> Self {
        Self { parser, line, bytes: &cells.bytes, cells: &cells.spans, kinds: &cells.kinds }
    }

    /// The line on which the row starts, counted from 1. The elements of a list share theirs.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The file that holds the row, as messages name it.
    pub fn file(&self) -> &'a str {
        &self.parser.notes.file
    }

    /// The number of cells, which in a ragged table differs from the number of columns.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether the row has no cell.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(super) fn parser(&self) -> &'a Parser {
        self.parser
    }

    /// A cell as it stands, decoded and unquoted. A missing cell is empty.
    #[inline]
    pub fn raw(&self, column: usize) -> &'a [u8] {
        self.cells.get(column).map_or(&[], |&[start, end]| &self.bytes[start..end])
    }

    /// A cell that is trimmed and not normalised. It is empty if it is null.
    pub fn unfolded(&self, column: usize) -> &'a [u8] {
        let cleaner = &self.parser.cleaner;
        let value = cleaner.trimmed(self.raw(column), self.kind(column));
        if cleaner.is_null(value) { &[] } else { value }
    }

    /// Calls `visit` with the cell, trimmed and normalised, unless it is empty or null.
    ///
    /// # Errors
    ///
    /// If a fold cannot read the cell, as with a date that has two readings, and the error of
    /// `visit`.
    #[inline(always)]
    pub fn with_value(
        &self,
        column: usize,
        visit: impl FnOnce(&[u8]) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let conventions = || self.parser.conventions.get(column).copied().unwrap_or_default();
        let key = self.parser.cleaner.key(self.raw(column), self.kind(column), conventions)?;
        if key.is_empty() { Ok(()) } else { visit(&key) }
    }

    #[inline(always)]
    fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Text)
    }
}
