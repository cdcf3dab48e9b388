//! One input's integers or times, as they were read.

use vesica_input::{Cell, Location, Options, Problem, Records, TimeFormat, parse_integer};
use vesica_sketch::{DEFAULT_SEED, Hasher};

use crate::{Error, Note};

/// Stands for a row that has no time, until its key has been given.
const MISSING: i128 = i128::MIN;

/// The rows of one input. [`Proximity::timeline`](super::Proximity::timeline) makes one, and has an
/// example.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub(super) name: String,
    /// Integers, or nanoseconds since 1970.
    pub(super) times: Vec<i128>,
    /// The hash of each row's key, if pairs must agree in one.
    pub(super) keys: Option<Vec<u64>>,
    /// It is unknown until a gap or a value shows it.
    pub(super) are_times: Option<bool>,
    format: Option<TimeFormat>,
}

impl Timeline {
    pub(super) fn new(name: String, are_times: Option<bool>, format: Option<TimeFormat>) -> Self {
        Self { name, times: Vec::new(), keys: None, are_times, format }
    }

    /// Adds a row. One whose cell is null or blank is in no pair.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the cell is not an integer or a time, whichever the gaps need.
    pub fn push(&mut self, cell: Cell<'_>) -> Result<(), Error> {
        let time = match cell {
            Cell::Timestamp(ticks) if *self.are_times.get_or_insert(true) => Ok(ticks.nanos()),
            Cell::Integer(integer)
                if self.are_times == Some(false) && i64::try_from(integer).is_ok() =>
            {
                Ok(integer)
            }
            _ => match cell.spelled().trim_ascii() {
                [] => Ok(MISSING),
                value => {
                    self.learn_from(value);
                    self.parse(value)
                }
            },
        };
        let row = self.times.len() as u64 + 1;
        self.times.push(time.map_err(|problem| problem.at(&self.name, Some(row)))?);
        Ok(())
    }

    /// Gives each row so far a key. Rows pair only if their keys are the same, and not empty.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless there are as many keys as rows.
    pub fn set_keys<'a>(&mut self, keys: impl IntoIterator<Item = &'a [u8]>) -> Result<(), Error> {
        let mut hashes = Vec::with_capacity(self.times.len());
        for key in keys {
            if let Some(time) = self.times.get_mut(hashes.len()).filter(|_| key.is_empty()) {
                *time = MISSING;
            }
            hashes.push(hash(key));
        }
        if hashes.len() != self.times.len() {
            return Err(Error::Invalid("there must be one key for each time"));
        }
        self.keys = Some(hashes);
        Ok(())
    }

    pub(super) fn drop_missing(&mut self) {
        if self.times.contains(&MISSING) {
            let mut times = self.times.iter();
            self.keys.iter_mut().for_each(|keys| keys.retain(|_| times.next() != Some(&MISSING)));
            self.times.retain(|&time| time != MISSING);
        }
    }

    pub(super) fn read(
        mut self,
        input: &Location,
        per: Option<&str>,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut records = match per {
            Some(per) => Records::open_beside(input, &[per], options)?,
            None => Records::open(input, options)?,
        };
        let column = records.value_column()?;
        let per = records.columns_beside().first().copied();
        if let Some(first) = records.peek(1)?.iter().next() {
            self.learn_from(first);
        }
        let mut times = Vec::new();
        let mut keys = Vec::new();
        records.map_in_order(
            |parser, batch| {
                let mut times = Vec::new();
                let mut keys = Vec::new();
                parser.rows(batch, |row| {
                    row.with_value(column, |value| {
                        let time = self.parse(value)?;
                        let Some(per) = per else {
                            times.push(time);
                            return Ok(());
                        };
                        row.with_value(per, |key| {
                            times.push(time);
                            keys.push(hash(key));
                            Ok(())
                        })
                    })
                })?;
                Ok((times, keys))
            },
            |batch| {
                times.extend(batch.0);
                keys.extend(batch.1);
                Ok::<(), Error>(())
            },
        )?;
        Ok(Self { times, keys: per.map(|_| keys), ..self })
    }

    pub(super) fn lacks_year(&self) -> bool {
        self.format.as_ref().is_some_and(TimeFormat::lacks_year)
    }

    pub(super) fn note_on_format(&self) -> Option<Note> {
        Some(Note::GuessedTimeFormat {
            set: self.name.clone(),
            format: self.format.as_ref()?.guessed()?,
        })
    }

    /// The first value settles what the gaps left open.
    fn learn_from(&mut self, first: &[u8]) {
        let are_times = *self.are_times.get_or_insert_with(|| {
            parse_integer(first).is_err() && TimeFormat::guess(first).is_some()
        });
        if are_times && self.format.is_none() {
            self.format = TimeFormat::guess(first);
        }
    }

    #[inline]
    fn parse(&self, value: &[u8]) -> Result<i128, Problem> {
        match (self.are_times, &self.format) {
            (Some(true), Some(format)) => format.read(value),
            (Some(true), None) => TimeFormat::guess(value)
                .filter(|format| format.guessed().is_none())
                .ok_or_else(|| Problem::bad_time(value))?
                .read(value),
            _ => parse_integer(value).map(Into::into).map_err(|problem| {
                match TimeFormat::guess(value) {
                    Some(_) => Problem::bad_value(
                        value,
                        "an integer; for times, give the gap a unit, as in 5s",
                    ),
                    None => problem,
                }
            }),
        }
    }
}

fn hash(key: &[u8]) -> u64 {
    const HASHER: Hasher = Hasher::fast(DEFAULT_SEED);
    HASHER.hash_bytes(key)
}
