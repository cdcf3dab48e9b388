//! An open file of lines or rows, and the ways to go through it.

use std::fmt;

use rayon::prelude::*;

use crate::{
    Batch, Error, Options, Parser, Problem, Row,
    batches::{Batches, Failure, Shared},
    clean::Conventions,
    columns::find_column,
    monitor::Notes,
    parser::Syntax,
    stream::Rereadable,
};

/// What a format's reader hands over once it has read the header.
pub(crate) struct Opened {
    pub(crate) source: Batches,
    pub(crate) syntax: Syntax,
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) chosen: Option<usize>,
}

/// The lines or table rows of one file. Plain lines count as a table of one column.
pub struct Records {
    source: Batches,
    parser: Parser,
    columns: Option<Vec<String>>,
    chosen: Option<usize>,
    _temporary: Option<Rereadable>,
}

impl Records {
    pub(crate) fn new(opened: Opened, options: &Options, notes: &Notes) -> Result<Self, Error> {
        let Opened { source, syntax, columns, chosen } = opened;
        let width = columns.as_ref().map_or(1, Vec::len);
        if width > crate::limits::MAX_COLUMNS {
            return Err(Problem::TooManyColumns.at(&notes.file, None));
        }

        let parser = Parser::new(syntax, width, options, notes.clone());
        Ok(Self { source, parser, columns, chosen, _temporary: None })
    }

    pub(crate) fn set_conventions(&mut self, conventions: Vec<Conventions>) {
        self.parser.conventions = conventions;
    }

    /// Says that cells past the header's are read too, and so need no note.
    pub(crate) fn read_whole_rows(&mut self) {
        self.parser.reads_whole_rows = true;
    }

    pub(crate) fn keep_alive(&mut self, file: Rereadable) {
        self._temporary = Some(file);
    }

    pub(crate) fn parser(&self) -> &Parser {
        &self.parser
    }

    /// The names of the columns, or `None` for plain lines.
    pub fn columns(&self) -> Option<&[String]> {
        self.columns.as_deref()
    }

    /// The column that the location named, or 0 for plain lines.
    pub fn chosen_column(&self) -> Option<usize> {
        self.chosen
    }

    /// The column called `name`, in any case, or at that position.
    pub fn find_column(&self, name: &str) -> Result<usize, Error> {
        find_column(self.columns().unwrap_or_default(), name, &self.parser.notes)
            .map_err(|problem| problem.at(self.parser.file(), None))
    }

    pub(crate) fn is_delimited_text(&self) -> bool {
        matches!(self.parser.syntax, Syntax::Delimited(_))
    }

    /// The one column to read values from: the chosen one, or the only one.
    pub fn value_column(&self) -> Result<usize, Error> {
        let columns = self.columns().unwrap_or_default();
        let only = (columns.len() <= 1).then_some(0);
        self.chosen
            .or(only)
            .ok_or_else(|| Problem::ColumnNeeded(columns.to_vec()).at(self.parser.file(), None))
    }

    /// Visits every row in order, on this thread.
    pub fn for_each(
        mut self,
        mut visit: impl FnMut(Row<'_>) -> Result<(), Problem>,
    ) -> Result<(), Error> {
        let mut batch = Batch::default();
        while self.source.next(&mut batch, self.parser.file())? {
            self.parser.rows(&batch, &mut visit)?;
        }
        self.parser.finish()
    }

    /// The clean values of [`Records::value_column`], in order.
    pub fn into_values(self) -> Result<Vec<Vec<u8>>, Error> {
        let (column, mut values) = (self.value_column()?, Vec::new());
        self.for_each(|row| {
            row.with_value(column, |value| {
                values.push(value.to_vec());
                Ok(())
            })
        })?;
        Ok(values)
    }

    /// Shares the batches among the threads of the current pool, and returns each thread's state.
    ///
    /// Which thread gets which batch is arbitrary. The error returned is the first in the file.
    pub fn fold<S: Send>(
        self,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, &Parser, &Batch) -> Result<(), Error> + Sync,
    ) -> Result<Vec<S>, Error> {
        let (parser, shared) = (&self.parser, Shared::new(self.source));
        let work = |_| {
            let mut state = start();
            shared.drain(parser.file(), |batch| visit(&mut state, parser, batch)).map(|()| state)
        };
        let mut results: Vec<_> =
            (0..rayon::current_num_threads()).into_par_iter().map(work).collect();
        results.sort_by_key(|result| result.as_ref().err().map(Failure::place));
        let states = results.into_iter().collect::<Result<_, _>>();
        let states = states.map_err(|failure| failure.error)?;
        parser.finish().map(|()| states)
    }

    /// Maps batches on all threads, and hands the results to `consume` in the file's order.
    pub fn map_in_order<T: Send, E: From<Error> + Send>(
        mut self,
        map: impl Fn(&Parser, &Batch) -> Result<T, Error> + Sync,
        mut consume: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let (parser, wave_len) = (&self.parser, 4 * rayon::current_num_threads());
        let (mut wave, mut mapped, mut at_end) = (Vec::new(), Vec::new(), false);
        while !(at_end && wave.is_empty() && mapped.is_empty()) {
            // Three waves are in flight: one being read, one being mapped and one being consumed.
            let (ready, mut next_wave) = (std::mem::take(&mut mapped), Vec::new());
            let read = || {
                while !at_end && next_wave.len() < wave_len {
                    let mut batch = Batch::default();
                    let more = self.source.next(&mut batch, parser.file());
                    at_end = !matches!(more, Ok(true));
                    next_wave.extend(more.map(|more| more.then_some(batch)).transpose());
                }
            };
            let map_wave = || {
                let batches: Vec<Result<Batch, Error>> = wave;
                mapped = batches.into_par_iter().map(|batch| map(parser, &batch?)).collect();
            };
            let drain = || ready.into_iter().try_for_each(|item: Result<T, Error>| consume(item?));
            rayon::join(drain, || rayon::join(read, map_wave)).0?;
            wave = next_wave;
        }
        Ok(parser.finish()?)
    }
}

impl fmt::Debug for Records {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records")
            .field("file", &self.parser.file())
            .field("columns", &self.columns)
            .finish()
    }
}
