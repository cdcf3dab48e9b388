//! A table in a file or in memory, read the same way.

use vesica_input::{Options, Problem, Records, Row, Source};

use crate::Error;

/// A frame is read this many rows at a time.
const FRAME_BATCH_ROWS: usize = 1 << 14;

/// A table in memory, such as a data frame.
///
/// ```
/// use vesica_apps::joins::{Frame, JoinQuery};
///
/// let cities = Frame::new("cities").with_column("id", ["7", "8"])?;
/// let people = Frame::new("people").with_column("city_id", ["7", "", "7"])?;
/// let schema = JoinQuery::default().discover_in_frames(&[cities, people])?.result;
/// assert_eq!(schema.references()[0].from.to_string(), "people:city_id");
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Frame {
    name: String,
    names: Vec<String>,
    columns: Vec<FrameColumn>,
}

#[derive(Clone, Debug)]
struct FrameColumn {
    bytes: Vec<u8>,
    /// Where each cell starts, and then where the last one ends.
    bounds: Vec<usize>,
}

impl Frame {
    /// A table of this name, with no columns yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), names: Vec::new(), columns: Vec::new() }
    }

    /// Adds a column of keys, which are compared as they are. An empty key is a null.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is not as long as the columns before it.
    pub fn with_column(
        mut self,
        name: impl Into<String>,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<Self, Error> {
        let mut column = FrameColumn { bytes: Vec::new(), bounds: vec![0] };
        for key in keys {
            column.bytes.extend(key.as_ref());
            column.bounds.push(column.bytes.len());
        }
        if self.columns.first().is_some_and(|first| first.bounds.len() != column.bounds.len()) {
            return Err(Error::Invalid("the columns of a table must be equally long"));
        }
        self.names.push(name.into());
        self.columns.push(column);
        Ok(self)
    }

    fn rows(&self) -> usize {
        self.columns.first().map_or(0, |first| first.bounds.len() - 1)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Table<'a> {
    File(&'a Source, &'a Options),
    Frame(&'a Frame),
}

impl<'a> Table<'a> {
    pub(super) fn name(self) -> &'a str {
        match self {
            Self::File(source, _) => &source.name,
            Self::Frame(frame) => &frame.name,
        }
    }

    pub(super) fn bytes(self) -> u64 {
        match self {
            Self::File(source, _) => source.bytes.unwrap_or(u64::MAX),
            Self::Frame(frame) => {
                frame.columns.iter().map(|column| column.bytes.len() as u64).sum()
            }
        }
    }

    pub(super) fn open(self) -> Result<Open<'a>, vesica_input::Error> {
        Ok(match self {
            Self::File(source, options) => {
                Open::File(Records::open(&source.location, options)?.into())
            }
            Self::Frame(frame) => Open::Frame(frame),
        })
    }
}

pub(super) enum Open<'a> {
    File(Box<Records>),
    Frame(&'a Frame),
}

impl Open<'_> {
    /// The place in a row and the name of each column to read. Plain lines have none.
    pub(super) fn columns(&self) -> Vec<(usize, String)> {
        let (names, chosen) = match self {
            Self::File(records) => (records.columns().unwrap_or_default(), records.chosen_column()),
            Self::Frame(frame) => (&frame.names[..], None),
        };
        let all = names.iter().cloned().enumerate();
        all.filter(|&(place, _)| chosen.is_none_or(|chosen| chosen == place)).collect()
    }

    /// Folds the rows into batches, and hands those to `consume` in order.
    pub(super) fn scan<T: Send, E: From<vesica_input::Error> + Send>(
        self,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, Cells<'_>) -> Result<(), Problem> + Sync,
        mut consume: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        match self {
            Self::File(records) => records.map_in_order(
                |parser, rows| {
                    let mut batch = start();
                    parser.rows(rows, |row| add(&mut batch, Cells::File(row))).map(|()| batch)
                },
                consume,
            ),
            Self::Frame(frame) => {
                (0..frame.rows()).step_by(FRAME_BATCH_ROWS).try_for_each(|first| {
                    let mut batch = start();
                    (first..frame.rows().min(first + FRAME_BATCH_ROWS))
                        .try_for_each(|row| add(&mut batch, Cells::Frame(frame, row)))
                        .map_err(|problem| problem.at(&frame.name, None))?;
                    consume(batch)
                })
            }
        }
    }
}

/// One row.
#[derive(Clone, Copy)]
pub(super) enum Cells<'a> {
    File(Row<'a>),
    Frame(&'a Frame, usize),
}

impl Cells<'_> {
    /// What `convert` makes of a cell's key, unless the cell is null.
    #[inline]
    pub(super) fn map<T>(
        &self,
        place: usize,
        convert: impl FnOnce(&[u8]) -> T,
    ) -> Result<Option<T>, Problem> {
        match *self {
            Self::File(row) => {
                let mut converted = None;
                row.with_value(place, |key| {
                    converted = Some(convert(key));
                    Ok(())
                })?;
                Ok(converted)
            }
            Self::Frame(frame, row) => {
                let FrameColumn { bytes, bounds } = &frame.columns[place];
                let key = &bytes[bounds[row]..bounds[row + 1]];
                Ok((!key.is_empty()).then(|| convert(key)))
            }
        }
    }
}
