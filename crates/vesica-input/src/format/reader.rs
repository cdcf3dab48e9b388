//! What a format has to provide.

use std::{
    fmt::Debug,
    panic::{RefUnwindSafe, UnwindSafe},
};

use super::{cell::Cell, header::position_of};
use crate::{Error, Options, Problem, monitor::Notes};

/// Where a cell starts and ends.
pub(crate) type Span = [usize; 2];

/// What a format is told when it opens a file.
pub(crate) struct Request<'a> {
    /// A column that the user named. It helps to find the delimiter and the header.
    pub(crate) wanted: Option<&'a str>,
    pub(crate) options: &'a Options,
    pub(crate) notes: &'a Notes,
    /// The text of a typed cell, for a format whose header may hold one.
    #[cfg_attr(not(feature = "xlsx"), expect(dead_code))]
    pub(crate) spell: fn(Cell<'_>) -> Vec<u8>,
}

impl Request<'_> {
    pub(crate) fn placed(&self, problem: Problem) -> Error {
        problem.at(&self.notes.file, None)
    }
}

/// Whether a reader may leave out values that it has given already.
/// [`Records::set_repeats`](crate::Records::set_repeats) has an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Repeats {
    /// Every row comes, under its own number.
    #[default]
    Kept,
    /// Only the set of values matters. A Parquet dictionary then gives each entry once.
    Ignored,
}

/// A file whose header has been read.
pub(crate) trait Reader: Send {
    /// The columns that a row has, or `None` for plain lines.
    fn columns(&self) -> Option<&[String]>;

    /// The columns within lists, as far as the header shows them.
    fn lists(&self) -> &[String] {
        &[]
    }

    /// The number and the own name of a column that the file is known to have.
    fn find(&mut self, name: &str) -> Option<(usize, String)> {
        let columns = self.columns()?;
        position_of(columns, name).map(|column| (column, columns[column].clone()))
    }

    /// A number for a column that was not found, if it may yet turn up.
    fn expect(&mut self, _name: &str) -> Option<usize> {
        None
    }

    /// Says that only these columns are needed. If the answer is true, rows hold just them.
    fn narrow(&mut self, _columns: &[usize]) -> Result<bool, Problem> {
        Ok(false)
    }

    /// The rest of the file, as runs in order, and what to check once all their rows are read.
    fn into_runs(self: Box<Self>, repeats: Repeats) -> (Vec<Run>, Option<Finish>);
}

/// Chunks that one thread at a time can read, whatever becomes of the other runs.
pub(crate) type Run = Box<dyn Iterator<Item = Result<Box<dyn Chunk>, Error>> + Send>;

pub(crate) type Finish = Box<dyn FnOnce() -> Result<(), Problem> + Send>;

/// Whole rows, which any thread can split into cells.
pub(crate) trait Chunk: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn first_line(&self) -> u64;

    fn rows(&self, out: &mut dyn Rows) -> Result<(), Fault>;

    /// One column's cells all at once, if they can be had in place. `spans` starts empty.
    fn column(&self, _column: usize, _spans: &mut Vec<Span>) -> Option<Column<'_>> {
        None
    }

    /// The text, if each of its lines is a row of one cell.
    fn as_lines(&self) -> Option<&[u8]> {
        None
    }
}

/// The cells of one column. Nulls may be left out.
#[cfg_attr(not(feature = "parquet"), expect(dead_code))]
pub(crate) enum Column<'a> {
    /// The spans lie in these bytes. None is empty, or holds white space.
    Tidy(&'a [u8]),
    /// They hold no line end.
    Line(&'a [u8]),
    /// They may hold any text.
    Text(&'a [u8]),
    Binary(&'a [u8]),
    Integers(&'a [i64]),
}

/// Takes the rows of a chunk.
pub(crate) trait Rows {
    /// A whole row of text.
    fn text_row(&mut self, line: u64, bytes: &[u8], cells: &[Span]) -> Result<(), Problem>;

    /// One cell of a typed row. A later cell replaces an earlier one in the same column.
    fn put(&mut self, column: usize, cell: Cell<'_>);

    /// Ends a typed row.
    fn end_row(&mut self, line: u64) -> Result<(), Problem>;
}

/// A problem, and the line on which it was met.
pub(crate) struct Fault {
    pub(crate) problem: Problem,
    pub(crate) line: u64,
}

impl Fault {
    pub(crate) fn on(line: u64) -> impl FnOnce(Problem) -> Self {
        move |problem| Self { problem, line }
    }
}

/// The readers of binary formats can panic on a damaged file. That is bad input, so it becomes an
/// error.
#[cfg(any(feature = "parquet", feature = "xlsx"))]
pub(super) fn guarded<T>(
    format: &'static str,
    read: impl FnOnce() -> Result<T, Problem>,
) -> Result<T, Problem> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Problem::malformed(format, "it is damaged")))
}
