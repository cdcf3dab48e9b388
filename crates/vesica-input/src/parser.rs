//! From a batch of bytes to rows of values.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::{
    Cleaner, Error, Options, Problem,
    clean::{Conventions, has_return, trim},
    monitor::Notes,
    note::Remark,
    text::{Splitter, json, line_ends},
};

/// Where a cell starts and ends.
pub(crate) type Span = [usize; 2];

/// Whole records, ready for any thread to parse.
#[derive(Debug, Default)]
pub struct Batch {
    /// Text that ends with a line end, or the cells of a typed format back to back.
    pub(crate) bytes: Vec<u8>,
    /// For a typed format, the cells, row by row.
    pub(crate) cells: Vec<Span>,
    pub(crate) first_line: u64,
    pub(crate) is_first: bool,
}

impl Batch {
    /// Whether [`Records::fold`](crate::Records::fold) found this at the start of the file.
    pub fn is_first(&self) -> bool {
        self.is_first
    }

    fn has_return(&self) -> bool {
        memchr::memchr(b'\r', &self.bytes).is_some()
    }
}

#[derive(Debug)]
pub(crate) enum Syntax {
    Lines,
    Delimited(Option<u8>),
    Json(json::Selection),
    #[cfg_attr(not(any(feature = "parquet", feature = "xlsx")), expect(dead_code))]
    Cells,
}

impl Syntax {
    pub(crate) fn json(columns: &[String]) -> Self {
        Self::Json(json::Selection::new(columns))
    }
}

/// Splits one file's batches into rows. Threads share it.
#[derive(Debug)]
pub struct Parser {
    pub(crate) syntax: Syntax,
    pub(crate) cleaner: Cleaner,
    /// One for each column.
    pub(crate) conventions: Vec<Conventions>,
    pub(crate) notes: Notes,
    pub(crate) reads_whole_rows: bool,
    first_overlong_row: AtomicU64,
}

impl Parser {
    pub(crate) fn new(syntax: Syntax, width: usize, options: &Options, notes: Notes) -> Self {
        Self {
            syntax,
            cleaner: Cleaner::new(options),
            conventions: vec![Conventions::default(); width],
            notes,
            reads_whole_rows: options.lists,
            first_overlong_row: u64::MAX.into(),
        }
    }

    pub(crate) fn file(&self) -> &str {
        &self.notes.file
    }

    /// Visits the rows of `batch` in order. A problem is given its file and line.
    #[inline]
    pub fn rows(
        &self,
        batch: &Batch,
        mut visit: impl FnMut(Row<'_>) -> Result<(), Problem>,
    ) -> Result<(), Error> {
        if !matches!(self.syntax, Syntax::Lines) {
            return self.table_rows(batch, &mut visit);
        }
        // Plain lines are the hot path, so only they are compiled into the caller.
        let mut start = 0;
        for (line, end) in (batch.first_line..).zip(line_ends(&batch.bytes)) {
            let row = Row {
                parser: self,
                line,
                bytes: &batch.bytes,
                cells: &[[start, end]],
                may_hold_cr: false,
            };
            visit(row).map_err(|problem| problem.at(self.file(), Some(line)))?;
            start = end + 1;
        }
        Ok(())
    }

    /// The values of a batch of plain lines that need only trimming, empty ones included.
    ///
    /// This is the quickest way through such a file. For any other, use [`Parser::rows`].
    #[inline]
    pub fn plain_lines<'a>(
        &self,
        batch: &'a Batch,
    ) -> Option<impl Iterator<Item = &'a [u8]> + use<'a>> {
        let (text, mut start) = (&batch.bytes[..], 0);
        let lines = line_ends(text)
            .map(move |end| trim(&text[std::mem::replace(&mut start, end + 1)..end]));
        (matches!(self.syntax, Syntax::Lines) && self.cleaner.only_trims()).then_some(lines)
    }

    /// The same for a batch that holds one column of Parquet or xlsx.
    #[inline]
    pub fn plain_cells<'a>(
        &self,
        batch: &'a Batch,
    ) -> Option<impl Iterator<Item = &'a [u8]> + use<'a>> {
        let is_plain = matches!(self.syntax, Syntax::Cells)
            && self.conventions.len() == 1
            && self.cleaner.only_trims()
            && !batch.has_return();
        is_plain.then(|| batch.cells.iter().map(|&[start, end]| trim(&batch.bytes[start..end])))
    }

    fn table_rows(
        &self,
        batch: &Batch,
        visit: &mut dyn FnMut(Row<'_>) -> Result<(), Problem>,
    ) -> Result<(), Error> {
        let width = self.conventions.len();
        let may_hold_cr = matches!(self.syntax, Syntax::Json(_)) || batch.has_return();
        let mut emit = |line, (cells, bytes): (&[Span], &[u8])| {
            let row = Row { parser: self, line, bytes, cells, may_hold_cr };
            if (width..row.len()).any(|column| !trim(row.raw(column)).is_empty()) {
                self.first_overlong_row.fetch_min(line, Relaxed);
            }
            visit(row).map_err(|problem| problem.at(self.file(), Some(line)))
        };
        match &self.syntax {
            Syntax::Delimited(delimiter) => {
                let mut splitter = Splitter::new(&batch.bytes, *delimiter, batch.first_line);
                while splitter
                    .advance()
                    .map_err(|problem| problem.at(self.file(), Some(splitter.line)))?
                {
                    emit(splitter.line, splitter.record())?;
                }
            }
            Syntax::Json(selection) => {
                let (mut cells, mut bytes, mut start) = (Vec::new(), Vec::new(), 0);
                for (line, end) in (batch.first_line..).zip(line_ends(&batch.bytes)) {
                    let text = &batch.bytes[std::mem::replace(&mut start, end + 1)..end];
                    selection
                        .read(text, &mut cells, &mut bytes)
                        .map_err(|problem| problem.at(self.file(), Some(line)))?;
                    emit(line, (&cells, &bytes))?;
                }
            }
            Syntax::Cells | Syntax::Lines => {
                let mut rows = (batch.first_line..).zip(batch.cells.chunks(width.max(1)));
                rows.try_for_each(|(line, cells)| emit(line, (cells, &batch.bytes)))?;
            }
        }
        Ok(())
    }

    /// Reports what can be known only after the last row.
    pub(crate) fn finish(&self) -> Result<(), Error> {
        let line = self.first_overlong_row.load(Relaxed);
        if line != u64::MAX && !self.reads_whole_rows {
            self.notes.add(Remark::OverlongRow { line });
        }
        match &self.syntax {
            Syntax::Json(selection) => selection.finish(&self.notes),
            _ => Ok(()),
        }
    }
}

/// One line or table row.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    parser: &'a Parser,
    line: u64,
    bytes: &'a [u8],
    cells: &'a [Span],
    may_hold_cr: bool,
}

impl<'a> Row<'a> {
    /// The line on which the row starts, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The number of cells, which in a ragged table differs from the number of columns.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether the row has no cell.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(crate) fn cleaner(&self) -> &'a Cleaner {
        &self.parser.cleaner
    }

    /// A cell as it stands, decoded and unquoted. A missing cell is empty.
    #[inline]
    pub fn raw(&self, column: usize) -> &'a [u8] {
        self.cells.get(column).map_or(&[], |&[start, end]| &self.bytes[start..end])
    }

    /// Calls `visit` with the cell, trimmed and normalised, unless it is empty or null.
    #[inline(always)]
    pub fn with_value(
        &self,
        column: usize,
        visit: impl FnOnce(&[u8]) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let mut value = trim(self.raw(column));
        let cleaned;
        if !self.parser.cleaner.only_trims() || self.may_hold_cr && has_return(value) {
            let conventions = self.parser.conventions.get(column).copied().unwrap_or_default();
            cleaned = self.parser.cleaner.clean_in_column(value, conventions)?;
            value = &cleaned;
        }
        if value.is_empty() { Ok(()) } else { visit(value) }
    }
}
