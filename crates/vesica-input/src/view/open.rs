//! Opening a table: its files, its columns, and how they write dates and numbers.

use std::{io::Read, sync::Arc};

use indexmap::IndexSet;
use vesica_hash::Normalization;

use super::{
    layout::Layout,
    part::{Header, Opener},
    records::{First, Records},
    saved,
};
use crate::{
    Error, Options, Problem,
    format::{Repeats, same_name},
    monitor::Notes,
    source::{Location, Part, parts_of},
    stream::Origin,
    value::Conventions,
};

/// What a file turned out to hold.
#[derive(Debug)]
pub enum Input {
    /// The bytes of a saved sketch, Vesica's or Theta.
    Sketch(Vec<u8>),
    /// Lines or table rows.
    Records(Box<Records>),
}

impl Input {
    /// Opens a file. A sketch is known by its first bytes, also in Base64, whatever its name.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, is in no format that is read here, or lacks the column that
    /// was named.
    pub fn open(location: &Location, options: &Options) -> Result<Self, Error> {
        if options.format.is_some() || location.is_many() {
            return Self::open_with(location, &[], options, saved::is_binary);
        }
        match Self::open_with(location, &[], options, |head| {
            saved::is_binary(head) || saved::is_base64(head)
        })? {
            Self::Sketch(text) if !saved::is_binary(&text) => saved::from_base64(&text)
                .map(Self::Sketch)
                .map_err(|problem| problem.at(location.file_label(), None)),
            input => Ok(input),
        }
    }

    /// Opens a table as [`Records::open_beside`] does. A file whose first bytes satisfy `is_saved`
    /// is returned whole. In a folder, each such file is one binary value.
    ///
    /// ```
    /// use vesica_input::{Input, Location, Options};
    ///
    /// let file = tempfile::NamedTempFile::new()?;
    /// std::fs::write(&file, "MINE")?;
    /// let is_mine = |head: &[u8]| head.starts_with(b"MINE");
    /// let input = Input::open_with(&Location::file(file.path()), &[], &Options::default(), is_mine)?;
    /// assert!(matches!(input, Input::Sketch(_)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Records::open_beside`]. [`Problem::Sketch`] means a column of a saved file.
    pub fn open_with(
        location: &Location,
        beside: &[&str],
        options: &Options,
        is_saved: fn(&[u8]) -> bool,
    ) -> Result<Self, Error> {
        let mut options = options.clone();
        options.no_header |= location.no_header;
        let parts = parts_of(location, &options.monitor)?;
        let opener = Opener {
            options,
            is_whole: is_saved,
            layout: None,
            conventions: Arc::new([]),
            repeats: Repeats::Kept,
        };
        let table = Table { location, beside, parts: &parts };
        let placed = |problem: Problem| problem.at(location.file_label(), None);

        let mut origin = (!location.is_many()).then(|| opener.origin(&parts[0])).transpose()?;
        if let Some(saved) = origin.take_if(|origin| is_saved(origin.head())) {
            if !table.wanted().is_empty() {
                return Err(placed(Problem::Sketch));
            }
            return read_whole(saved).map(Self::Sketch).map_err(placed);
        }
        let folds = opener.options.normalization;
        if !folds.contains(Normalization::DATE) && !folds.contains(Normalization::NUMBER) {
            return table.open(opener, origin).map(|records| Self::Records(records.into()));
        }
        let twice = origin.map(Origin::twice).transpose().map_err(placed)?;
        let [to_survey, to_read] = twice.map_or([None, None], |origins| origins.map(Some));
        let conventions = survey(table.open(opener.clone(), to_survey)?)?.into();
        table
            .open(Opener { conventions, ..opener }, to_read)
            .map(|records| Self::Records(records.into()))
    }
}

impl Records {
    /// Opens a file of values, a folder of them or a pattern. A saved sketch is an error.
    ///
    /// # Errors
    ///
    /// Those of [`Input::open`], and [`Problem::Sketch`] for a saved sketch.
    pub fn open(location: &Location, options: &Options) -> Result<Self, Error> {
        Self::unless_saved(Input::open(location, options)?, location)
    }

    /// Opens a column of values, and other columns beside it. If the location names no column, the
    /// values are plain lines, or the only column that is left. A key of several columns beside
    /// them may have empty parts.
    ///
    /// ```
    /// use vesica_input::{Location, Options, Records};
    ///
    /// let file = tempfile::NamedTempFile::with_suffix(".csv")?;
    /// std::fs::write(&file, "day,user\nmon,ada\n")?;
    /// let records = Records::open_beside(&Location::file(file.path()), &["day"], &Options::default())?;
    /// let [user, day] = [records.value_column()?, records.columns_beside()[0]];
    /// records.for_each(|row| Ok(assert_eq!([row.raw(user), row.raw(day)], [b"ada", b"mon"])))?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the first file cannot be opened, is a saved sketch, or lacks one of the columns.
    pub fn open_beside(
        location: &Location,
        beside: &[&str],
        options: &Options,
    ) -> Result<Self, Error> {
        Self::unless_saved(Input::open_with(location, beside, options, saved::is_binary)?, location)
    }

    fn unless_saved(input: Input, location: &Location) -> Result<Self, Error> {
        match input {
            Input::Records(records) => Ok(*records),
            Input::Sketch(_) => Err(Problem::Sketch.at(location.file_label(), None)),
        }
    }
}

fn read_whole(origin: Origin) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    origin.into_stream()?.into_reader().read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What is asked for.
struct Table<'a> {
    location: &'a Location,
    beside: &'a [&'a str],
    parts: &'a [Part],
}

impl Table<'_> {
    fn wanted(&self) -> Vec<&str> {
        self.location.column.as_deref().into_iter().chain(self.beside.iter().copied()).collect()
    }

    /// `origin` is the only file, unless the table is a folder or a pattern.
    fn open(&self, mut opener: Opener, origin: Option<Origin>) -> Result<Records, Error> {
        let is_one_file = origin.is_some();
        let (mut header, rest) = self.first_header(&opener, origin)?;
        let is_lines = header.reader.columns().is_none();
        let mut columns = header.reader.columns().map(<[_]>::to_vec);
        let mut wanted = if is_lines { vec![0] } else { Vec::new() };
        if !self.wanted().is_empty() {
            let layout;
            (layout, wanted) = Layout::for_keys(&self.keys(&mut header)?);
            columns = Some(layout.names());
            opener.layout = Some(layout);
        } else if !is_one_file {
            columns = all_columns(&mut header, rest, &opener)?;
            opener.layout = columns.clone().map(|fields| Layout { fields, ..Layout::default() });
        }

        let lists = header.reader.lists().to_vec();
        let mut first = opener.place(header)?;
        if is_one_file && let Some((names, places)) = first.drop_projection() {
            columns = Some(names);
            wanted.iter_mut().for_each(|column| *column = places[*column]);
        }
        Ok(Records {
            notes: Notes {
                file: self.location.file_label(),
                monitor: opener.options.monitor.clone(),
            },
            format: first.parser.format,
            first: Some(First::Unread(first.into())),
            rest: rest.to_vec(),
            columns,
            lists,
            chosen: wanted.first().copied(),
            beside: wanted.into_iter().skip(1).collect(),
            reads_whole_rows: opener.options.lists,
            tokens: None,
            opener,
        })
    }

    /// The first file that is not empty, and the files after it.
    fn first_header(
        &self,
        opener: &Opener,
        origin: Option<Origin>,
    ) -> Result<(Header, &[Part]), Error> {
        if let Some(origin) = origin {
            return Ok((opener.header(&self.parts[0], origin, &self.wanted())?, &[]));
        }
        for (index, part) in self.parts.iter().enumerate() {
            if let Some(header) = opener.header_unless_empty(part, &self.wanted())? {
                return Ok((header, &self.parts[index + 1..]));
            }
        }
        self.first_header(opener, Some(opener.origin(&self.parts[0])?))
    }

    /// The fields of the values, and of each column beside them.
    fn keys(&self, header: &mut Header) -> Result<Vec<Vec<String>>, Error> {
        let own = header.reader.columns().map(<[_]>::to_vec);
        let mut keys: Vec<_> =
            self.wanted().into_iter().map(|key| header.finder().fields_of(key)).collect();
        if self.location.column.is_none() {
            let mut left = own.clone().unwrap_or(vec![String::new()]);
            left.retain(|name| !keys.iter().flatten().any(|taken| taken == name));
            if left.len() != 1 {
                return Err(Problem::ColumnNeeded(own.unwrap_or_default())
                    .at(self.location.file_label(), None));
            }
            keys.insert(0, left);
        }
        Ok(keys)
    }
}

/// The columns that any of the files has, in order of first appearance, unless all are plain lines.
fn all_columns(
    first: &mut Header,
    rest: &[Part],
    opener: &Opener,
) -> Result<Option<Vec<String>>, Error> {
    let mut all: Option<IndexSet<String>> = first.finder().listed().map(IndexSet::from_iter);
    for part in rest {
        let Some(mut header) = opener.header_unless_empty(part, &[""])? else { continue };
        match (&mut all, header.finder().listed()) {
            (Some(all), Some(listed)) => {
                let new: Vec<_> = listed
                    .into_iter()
                    .filter(|name| {
                        !all.contains(name) && !all.iter().any(|known| same_name(known, name))
                    })
                    .collect();
                all.extend(new);
            }
            (None, None) => {}
            _ => return Err(Problem::UnlikePart(first.part.label.clone()).at(&part.label, None)),
        }
    }
    Ok(all.map(Vec::from_iter))
}

/// Reads the whole table once, for the conventions of each column.
fn survey(mut records: Records) -> Result<Vec<Conventions>, Error> {
    let blank = vec![Conventions::default(); records.columns().map_or(1, <[_]>::len).max(1)];
    let mut surveyed: Vec<usize> = records.chosen.iter().chain(&records.beside).copied().collect();
    // The parts of a key cannot be joined until it is known how to read them.
    if let Some(layout) =
        records.opener.layout.as_mut().filter(|layout| !layout.composites.is_empty())
    {
        layout.composites.clear();
        surveyed.clear();
        if let Some(First::Unread(first)) = &mut records.first {
            first.parser.projection.iter_mut().for_each(|projection| projection.composites.clear());
        }
    }
    if surveyed.is_empty() {
        surveyed.extend(0..blank.len());
    }
    let learnt = records.fold(
        || blank.clone(),
        |learnt, parser, batch| {
            parser.rows(batch, |row| {
                surveyed.iter().for_each(|&column| {
                    parser.cleaner.survey(row.raw(column), &mut learnt[column])
                });
                Ok(())
            })
        },
    )?;
    Ok(learnt.into_iter().fold(blank, |mut all, part| {
        all.iter_mut().zip(part).for_each(|(all, part)| all.absorb(part));
        all
    }))
}
