//! Opening each file of a table in the same way.

use std::sync::{Arc, atomic::Ordering::Relaxed};

use super::{
    layout::{Finder, Layout, Place},
    parser::{Parser, Projection},
};
use crate::{
    Error, Format, Options, Problem, Remark,
    format::{self, Cell, Finish, Reader, Repeats, Request, Run, same_name},
    limits::MAX_COLUMNS,
    monitor::Notes,
    source::Part,
    stream::Origin,
    value::{Cleaner, Conventions},
};

/// What the files of one table have in common.
#[derive(Clone)]
pub(super) struct Opener {
    pub(super) options: Options,
    /// Whether a file with this head is one value.
    pub(super) is_whole: fn(&[u8]) -> bool,
    /// The columns, unless they are a file's own.
    pub(super) layout: Option<Layout>,
    pub(super) conventions: Arc<[Conventions]>,
    pub(super) repeats: Repeats,
}

/// A file whose header has been read.
pub(super) struct Header {
    pub(super) reader: Box<dyn Reader>,
    format: Format,
    pub(super) part: Part,
    pub(super) notes: Notes,
}

/// A file whose columns have been found.
pub(super) struct Unread {
    reader: Box<dyn Reader>,
    pub(super) parser: Parser,
}

/// A file whose rows are being read.
pub(super) struct Begun {
    pub(super) runs: Vec<Run>,
    pub(super) ending: Ending,
}

/// What is left of a file once its runs have been handed out.
pub(super) struct Ending {
    pub(super) parser: Arc<Parser>,
    finish: Option<Finish>,
}

impl Opener {
    pub(super) fn origin(&self, part: &Part) -> Result<Origin, Error> {
        Origin::open(&part.path, &self.options.monitor)
            .map_err(|problem| problem.at(&part.label, None))
    }

    /// Reads a file's header. `wanted` are the columns that will be asked of it.
    pub(super) fn header(
        &self,
        part: &Part,
        origin: Origin,
        wanted: &[impl AsRef<str>],
    ) -> Result<Header, Error> {
        let notes = Notes { file: part.label.clone(), monitor: self.options.monitor.clone() };
        let is_in_file = |name: &&str| {
            !name.is_empty() && !part.partitions.iter().any(|folder| same_name(&folder.name, name))
        };
        let wanted = wanted.iter().map(AsRef::as_ref).find(is_in_file);
        let request = Request {
            wanted,
            options: &self.options,
            notes: &notes,
            spell: |cell: Cell<'_>| cell.spelled(),
        };
        let (format, reader) = if (self.is_whole)(origin.head()) {
            (Format::Lines, format::open_whole(origin).map_err(|problem| request.placed(problem))?)
        } else {
            format::open(origin, &request)?
        };
        if reader.columns().is_some_and(|columns| columns.len() > MAX_COLUMNS) {
            return Err(request.placed(Problem::TooManyColumns));
        }
        Ok(Header { reader, format, part: part.clone(), notes })
    }

    /// The header of one of many files, unless the file is empty, as writers leave some.
    pub(super) fn header_unless_empty(
        &self,
        part: &Part,
        wanted: &[impl AsRef<str>],
    ) -> Result<Option<Header>, Error> {
        let origin = self.origin(part)?;
        if origin.head().trim_ascii().is_empty() && origin.head().len() < 16 {
            return Ok(None);
        }
        self.header(part, origin, wanted).map(Some)
    }

    /// Opens one of the files after the first.
    pub(super) fn begin(&self, part: &Part) -> Result<Option<Begun>, Error> {
        let named = self.layout.as_ref().filter(|layout| layout.is_named);
        let header = self.header_unless_empty(part, named.map_or(&[], |layout| &layout.fields))?;
        header.map(|header| Ok(self.place(header)?.begin(self.repeats))).transpose()
    }

    /// Finds the table's columns in a file.
    pub(super) fn place(&self, mut header: Header) -> Result<Unread, Error> {
        let projection = self.layout.as_ref().map(|layout| {
            let places = header.finder().places(layout)?;
            Ok(Projection { places, composites: layout.composites.clone() })
        });
        let projection = projection
            .transpose()
            .map_err(|problem: Problem| problem.at(&header.notes.file, None))?;
        let Header { reader, format, notes, .. } = header;
        let parser = Parser {
            notes,
            format,
            width: reader.columns().map_or(1, <[_]>::len),
            projection,
            cleaner: Cleaner::new(&self.options),
            conventions: self.conventions.clone(),
            first_overlong_row: u64::MAX.into(),
        };
        Ok(Unread { reader, parser })
    }
}

impl Header {
    pub(super) fn finder(&mut self) -> Finder<'_> {
        Finder { reader: &mut *self.reader, part: &self.part, notes: &self.notes }
    }
}

impl Unread {
    /// Lets the file's own rows through, if they hold every field. It returns their names, and the
    /// column of each field.
    pub(super) fn drop_projection(&mut self) -> Option<(Vec<String>, Vec<usize>)> {
        let projection = self
            .parser
            .projection
            .as_ref()
            .filter(|projection| projection.composites.is_empty())?;
        let column = |place: &Place| match *place {
            Place::Cell(column) => Some(column),
            Place::Constant(_) => None,
        };
        let columns = projection.places.iter().map(column).collect::<Option<_>>()?;
        let names = self.reader.columns()?.to_vec();
        self.parser.projection = None;
        Some((names, columns))
    }

    pub(super) fn begin(self, repeats: Repeats) -> Begun {
        let (runs, finish) = self.reader.into_runs(repeats);
        Begun { runs, ending: Ending { parser: self.parser.into(), finish } }
    }
}

impl Ending {
    /// Reports what can be known only after the last row.
    pub(super) fn finish(self, notes_overlong_rows: bool) -> Result<(), Error> {
        let notes = &self.parser.notes;
        let line = self.parser.first_overlong_row.load(Relaxed);
        if line != u64::MAX && notes_overlong_rows {
            notes.add(Remark::OverlongRow { line });
        }
        self.finish
            .map_or(Ok(()), |finish| finish().map_err(|problem| problem.at(&notes.file, None)))
    }
}
