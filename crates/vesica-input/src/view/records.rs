//! An open table, and the ways to go through it.

use std::fmt;

use rayon::prelude::*;

use super::{
    in_order::{InOrder, Next},
    parser::{Batch, Parser, Room, Row},
    part::{Begun, Ending, Opener, Unread},
    shared::Shared,
};
use crate::{
    Error, Format, Problem, Remark,
    format::{Repeats, position_of},
    monitor::Notes,
    source::Part,
    value::{KeyBuffer, Keys, Tokens},
};

/// The lines or rows of one file, or of a folder of parts. Plain lines count as a table of one column.
///
/// ```
/// use vesica_input::{Location, Options, Records};
///
/// let file = tempfile::NamedTempFile::with_suffix(".csv")?;
/// std::fs::write(&file, "id;city\n1;Oslo\n2;Lima\n")?;
/// let records = Records::open(&Location::file(file.path()), &Options::default())?;
/// let city = records.find_column("City")?;
/// let mut cities = Vec::new();
/// records.for_each(|row| Ok(cities.push(row.raw(city).to_vec())))?;
/// assert_eq!(cities, [b"Oslo", b"Lima"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Records {
    pub(super) opener: Opener,
    /// It is missing only while it is being begun.
    pub(super) first: Option<First>,
    pub(super) rest: Vec<Part>,
    pub(super) notes: Notes,
    /// That of the first file.
    pub(super) format: Format,
    pub(super) columns: Option<Vec<String>>,
    /// The columns within lists that the first file's header shows.
    pub(super) lists: Vec<String>,
    pub(super) chosen: Option<usize>,
    pub(super) beside: Vec<usize>,
    /// Whether cells past the header's are read too, and so need no note.
    pub(super) reads_whole_rows: bool,
    /// How documents will be split, if that is known.
    pub(super) tokens: Option<Tokens>,
}

pub(super) enum First {
    Unread(Box<Unread>),
    Begun(Begun),
}

impl Records {
    /// The names of the columns, or `None` for plain lines.
    pub fn columns(&self) -> Option<&[String]> {
        self.columns.as_deref()
    }

    /// The format, as it was given or guessed. Of many files, it is that of the first.
    ///
    /// ```
    /// use vesica_input::{Format, Location, Options, Records};
    ///
    /// let file = tempfile::NamedTempFile::with_suffix(".jsonl")?;
    /// let records = Records::open(&Location::file(file.path()), &Options::default())?;
    /// assert_eq!(records.format(), Format::JsonLines);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn format(&self) -> Format {
        self.format
    }

    /// The column that the location named, or 0 for plain lines.
    pub fn chosen_column(&self) -> Option<usize> {
        self.chosen
    }

    /// The columns that [`Records::open_beside`] named.
    pub fn columns_beside(&self) -> &[usize] {
        &self.beside
    }

    /// The names of the columns that `column` is a key of: several for `a+b`, and otherwise its own.
    ///
    /// ```
    /// use vesica_input::{Location, Options, Records};
    ///
    /// let file = tempfile::NamedTempFile::with_suffix(".csv")?;
    /// std::fs::write(&file, "a,b\n1,2\n")?;
    /// let records = Records::open(&Location::column(file.path(), "a+b"), &Options::default())?;
    /// assert_eq!(records.parts_of(records.value_column()?), ["a", "b"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parts_of(&self, column: usize) -> Vec<&str> {
        let composite = self.opener.layout.as_ref().and_then(|layout| {
            let fields =
                layout.composites.get(column.checked_sub(layout.fields.len())?)?.fields.as_slice();
            Some(fields.iter().map(|&field| &*layout.fields[field]).collect())
        });
        composite.unwrap_or_else(|| {
            self.columns().unwrap_or_default().get(column).map(String::as_str).into_iter().collect()
        })
    }

    /// The column called `name`, in any case, or at that position.
    ///
    /// # Errors
    ///
    /// [`Problem::NoSuchColumn`], which lists those that there are.
    pub fn find_column(&self, name: &str) -> Result<usize, Error> {
        let columns = self.columns().unwrap_or_default();
        let missing = || Problem::NoSuchColumn { wanted: name.into(), found: columns.to_vec() };
        let column =
            position_of(columns, name).ok_or_else(|| missing().at(&self.notes.file, None))?;
        let next = format!("{}#2", columns[column]);
        if columns.contains(&next) {
            self.notes.add(Remark::RepeatedColumn { wanted: name.into(), next });
        }
        Ok(column)
    }

    /// The one column to read values from: the chosen one, or the only one.
    ///
    /// # Errors
    ///
    /// [`Problem::ColumnNeeded`] if there are several, and none was chosen.
    pub fn value_column(&self) -> Result<usize, Error> {
        let columns = self.columns().unwrap_or_default();
        let only = (columns.len() <= 1).then_some(0);
        self.chosen
            .or(only)
            .ok_or_else(|| Problem::ColumnNeeded(columns.to_vec()).at(&self.notes.file, None))
    }

    /// Says whether repeats matter. It must come before any row is looked at.
    ///
    /// ```
    /// use vesica_input::{Location, Options, Records, Repeats};
    ///
    /// let file = tempfile::NamedTempFile::new()?;
    /// std::fs::write(&file, "tea\n jam\n\n")?;
    /// let mut records = Records::open(&Location::file(file.path()), &Options::default())?;
    /// records.set_repeats(Repeats::Ignored);
    /// assert_eq!(records.peek(1)?.iter().next(), Some(&b"tea"[..]));
    ///
    /// let counts = records.fold_keys(|| 0, |count, keys| Ok(*count += keys.len()))?;
    /// assert_eq!(counts.iter().sum::<usize>(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_repeats(&mut self, repeats: Repeats) {
        // An error in a fold needs the number of its row.
        if self.opener.conventions.is_empty() {
            self.opener.repeats = repeats;
        }
    }

    /// The first values of [`Records::value_column`], unfolded: so many, or all that the first file
    /// has. They are still there to be read. [`Records::set_repeats`] has an example.
    ///
    /// # Errors
    ///
    /// If no column is chosen, or those rows cannot be read.
    pub fn peek(&mut self, wanted: usize) -> Result<KeyBuffer, Error> {
        /// The most batches that are held back, for a column with values and for one of nulls.
        const MOST_BATCHES: usize = 16;
        const MOST_EMPTY_BATCHES: usize = 256;

        let column = self.value_column()?;
        let mut begun = self.begin();
        let parser = &begun.ending.parser;
        let mut values = KeyBuffer::default();
        let mut batches = 0;
        let mut read = Ok(());
        for run in &mut begun.runs {
            let mut seen = Vec::new();
            while read.is_ok()
                && values.keys().len() < wanted
                && batches
                    < if values.keys().is_empty() { MOST_EMPTY_BATCHES } else { MOST_BATCHES }
                && let Some(chunk) = run.next()
            {
                batches += 1;
                read = chunk.and_then(|chunk| {
                    let batch = Batch::new(chunk, false);
                    let read = parser.rows(&batch, |row| {
                        if values.keys().len() < wanted {
                            values.push_key(row.unfolded(column));
                        }
                        Ok(())
                    });
                    seen.extend(batch.into_chunk().map(Ok));
                    read
                });
            }
            let unseen = std::mem::replace(run, Box::new(std::iter::empty()));
            *run = Box::new(seen.into_iter().chain(unseen));
        }
        self.first = Some(First::Begun(begun));
        read.map(|()| values)
    }

    /// Visits every row in order, on this thread.
    ///
    /// # Errors
    ///
    /// If the file cannot be read to its end, or `visit` refuses a row.
    pub fn for_each(
        mut self,
        mut visit: impl FnMut(Row<'_>) -> Result<(), Problem>,
    ) -> Result<(), Error> {
        let mut batches = InOrder::new(self.begin(), &self.rest, &self.opener);
        loop {
            let wave = batches.next_wave(1);
            if wave.is_empty() {
                return self.finish(batches.endings);
            }
            for next in wave {
                let (parser, batch) = next?;
                parser.rows(&batch, &mut visit)?;
            }
        }
    }

    /// The clean values of [`Records::value_column`], in order.
    ///
    /// # Errors
    ///
    /// Those of [`Records::value_column`] and [`Records::for_each`].
    pub fn into_values(self) -> Result<Vec<Vec<u8>>, Error> {
        let column = self.value_column()?;
        let mut values = Vec::new();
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
    /// Which thread gets which batch is arbitrary. The error returned is the first in the table.
    ///
    /// # Errors
    ///
    /// If the file cannot be read to its end, and the errors of `visit`.
    pub fn fold<S: Send>(
        mut self,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, &Parser, &Batch) -> Result<(), Error> + Sync,
    ) -> Result<Vec<S>, Error> {
        let shared = Shared::new(self.begin(), &self.rest, &self.opener);
        let work = |_| {
            let mut state = start();
            shared.drain(&mut |parser, batch| visit(&mut state, parser, batch));
            state
        };
        let states = (0..rayon::current_num_threads()).into_par_iter().map(work).collect();
        self.finish(shared.end()?).map(|()| states)
    }

    /// The same for the keys of [`Records::value_column`]. This is the quickest way through a
    /// table. [`Records::set_repeats`] has an example.
    ///
    /// # Errors
    ///
    /// If no column is chosen, the table cannot be read, or `visit` refuses a key. It then sees
    /// some keys twice, which shows the line at fault.
    pub fn fold_keys<S: Send>(
        self,
        start: impl Fn() -> S + Sync,
        visit: impl Fn(&mut S, Keys<'_>) -> Result<(), Problem> + Sync,
    ) -> Result<Vec<S>, Error> {
        let column = self.value_column()?;
        let states = self.fold(
            || (start(), Room::default()),
            |(state, room), parser, batch| {
                parser.keys(batch, column, room, &mut |keys| visit(state, keys))
            },
        )?;
        Ok(states.into_iter().map(|(state, _)| state).collect())
    }

    /// Maps the keys of [`Records::value_column`] on all threads, and hands the results to
    /// `consume` in the table's order.
    ///
    /// ```
    /// use vesica_input::{Error, Location, Options, Records};
    ///
    /// let file = tempfile::NamedTempFile::new()?;
    /// std::fs::write(&file, "tea\njam\n")?;
    /// let records = Records::open(&Location::file(file.path()), &Options::default())?;
    /// let mut count = 0;
    /// records.map_keys_in_order(|keys| Ok(keys.len()), |len| Ok::<(), Error>(count += len))?;
    /// assert_eq!(count, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Records::fold_keys`], and the first of `consume`.
    pub fn map_keys_in_order<T: Send, E: From<Error> + Send>(
        self,
        map: impl Fn(Keys<'_>) -> Result<T, Problem> + Sync,
        mut consume: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let column = self.value_column()?;
        let map_batch = |parser: &Parser, batch: &Batch| {
            let mut mapped = None;
            let mut take = |keys: Keys<'_>| map(keys).map(|result| mapped = Some(result));
            parser.keys(batch, column, &mut Room::default(), &mut take).map(|()| mapped)
        };
        self.map_in_order(map_batch, |mapped| mapped.map_or(Ok(()), &mut consume))
    }

    /// Maps batches on all threads, and hands the results to `consume` in the table's order.
    ///
    /// # Errors
    ///
    /// If the file cannot be read to its end, and the first error of `map` or `consume`.
    pub fn map_in_order<T: Send, E: From<Error> + Send>(
        mut self,
        map: impl Fn(&Parser, &Batch) -> Result<T, Error> + Sync,
        mut consume: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let wave_len = 4 * rayon::current_num_threads();
        let mut batches = InOrder::new(self.begin(), &self.rest, &self.opener);
        let mut wave = batches.next_wave(wave_len);
        let mut mapped = Vec::new();
        while !(wave.is_empty() && mapped.is_empty()) {
            // Three waves are in flight: one being read, one being mapped and one being consumed.
            let map_one = |next: Next| next.and_then(|(parser, batch)| map(&parser, &batch));
            let map_wave = || wave.into_par_iter().map(map_one).collect();
            let drain = || mapped.into_iter().try_for_each(|item: Result<T, Error>| consume(item?));
            let consumed;
            (consumed, (wave, mapped)) =
                rayon::join(drain, || rayon::join(|| batches.next_wave(wave_len), map_wave));
            consumed?;
        }
        Ok(self.finish(batches.endings)?)
    }

    fn begin(&mut self) -> Begun {
        match self.first.take().expect("whoever takes the first file puts it back") {
            First::Unread(unread) => unread.begin(self.opener.repeats),
            First::Begun(begun) => begun,
        }
    }

    fn finish(&self, endings: Vec<Ending>) -> Result<(), Error> {
        endings.into_iter().try_for_each(|ending| ending.finish(!self.reads_whole_rows))
    }
}

impl fmt::Debug for Records {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records")
            .field("file", &self.notes.file)
            .field("columns", &self.columns)
            .finish()
    }
}
