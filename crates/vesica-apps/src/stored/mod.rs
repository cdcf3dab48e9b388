//! Sketches as they are stored: a file, hex or Base64, one a line, or a column of a table.
//!
//! ```
//! use vesica_apps::{input::{Location, Options}, sketch::DEFAULT_SEED, stored::{self, Content}};
//!
//! let file = tempfile::NamedTempFile::new()?;
//! std::fs::write(&file, "AQMDAAAezJM=\n01030300001ecc93\n")?;
//! let Content::Sketches(saved) = stored::open(&Location::file(file.path()), &Options::default())?
//! else {
//!     panic!("these are two empty Theta sketches");
//! };
//! let union = saved.union(DEFAULT_SEED)?;
//! assert_eq!((union.sketches, union.sketch.count().value), (2, 0.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assembler;
mod spelling;

use assembler::{Assembler, DECIDING_VALUES, are_sketches};
use spelling::Spelling;
use vesica_input::{
    Format, Input, KeyBuffer, Location, Monitor, Normalization, Options, Problem, Records, Repeats,
};
use vesica_sketch::{AnySketch, DEFAULT_SEED, Kind, Likeness, Scheme};

use crate::{Error, Note, merging::Merger};

/// The most values that are kept from the start of an input, for the advice on spellings.
pub(crate) const HEAD_VALUES: usize = 10_000;

/// What an input holds. The [module](self) has an example.
#[derive(Debug)]
pub enum Content {
    /// One sketch, or many.
    Sketches(Saved),
    /// Values.
    Values(Box<Records>),
}

/// Stored sketches, of which only the first has been read.
#[derive(Debug)]
pub struct Saved {
    name: String,
    /// The first sketch, or as much of it as its first line holds.
    first: Vec<u8>,
    /// The rows that hold the sketches, unless `first` is a whole file.
    records: Option<Box<Records>>,
}

/// The union of the sketches of one input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Union {
    /// The union.
    pub sketch: AnySketch,
    /// The kind that the first was stored as.
    pub kind: Kind,
    /// The format version of the first.
    pub version: u16,
    /// How many there were.
    pub sketches: u64,
    /// Their bytes in all.
    pub bytes: u64,
}

/// Opens an input, and tells sketches from values. With the format of plain lines, text is values.
///
/// # Errors
///
/// [`Error::Input`] if its start cannot be read, or it has several columns and none is named.
pub fn open(location: &Location, options: &Options) -> Result<Content, Error> {
    Ok(Look::default().open(location, options)?.0)
}

/// Opens an input that must hold values. The [module](self) has an example of [`open`].
///
/// # Errors
///
/// Those of [`open`], and [`Problem::Sketch`] if it holds sketches.
pub fn open_values(location: &Location, options: &Options) -> Result<Records, Error> {
    match open(location, options)? {
        Content::Values(records) => Ok(*records),
        Content::Sketches(_) => Err(Problem::Sketch.at(location, None).into()),
    }
}

/// How to look at an input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Look<'a> {
    /// The columns to read beside the values.
    pub(crate) beside: &'a [&'a str],
    pub(crate) repeats: Repeats,
    /// Whether the first values are wanted for advice, and not only to tell sketches.
    pub(crate) wants_head: bool,
}

impl Look<'_> {
    /// The content, and its first values.
    pub(crate) fn open(
        self,
        location: &Location,
        options: &Options,
    ) -> Result<(Content, KeyBuffer), Error> {
        let name = location.to_string();
        let is_saved = |head: &[u8]| Kind::is_sketch(head) || Likeness::of(head) > Likeness::None;
        let mut records = match Input::open_with(location, self.beside, options, is_saved)? {
            Input::Records(records) => records,
            Input::Sketch(first) => {
                let saved = Saved { name, first, records: None };
                return Ok((Content::Sketches(saved), KeyBuffer::default()));
            }
        };
        let repeats = if can_be_reopened(location) { self.repeats } else { Repeats::Kept };
        records.set_repeats(repeats);
        let head = records.peek(if self.wants_head { HEAD_VALUES } else { DECIDING_VALUES })?;
        let in_header = sketch_in_header(&records);
        let in_own_head = in_header.is_some() || are_sketches(&head);
        let in_later_part =
            if in_own_head { None } else { first_in_later_parts(location, options) };
        if options.format == Some(Format::Lines) || !in_own_head && in_later_part.is_none() {
            return Ok((Content::Values(records), head));
        }
        if repeats == Repeats::Ignored {
            // Two counted sketches that are equal both count.
            return Self { repeats: Repeats::Kept, ..self }.open(location, options);
        }
        let mut assembler = Assembler::default();
        let mut values = in_header.iter().map(Vec::as_slice).chain(head.iter());
        let whole = values.find_map(|value| assembler.push(value).ok()?.into_iter().next());
        let first = in_later_part
            .or(whole)
            .or_else(|| assembler.finish().ok().flatten())
            .unwrap_or_default();
        Ok((Content::Sketches(Saved { name, first, records: Some(records) }), KeyBuffer::default()))
    }
}

/// The first sketch in a folder whose first file has none, being empty or a stray.
fn first_in_later_parts(location: &Location, options: &Options) -> Option<Vec<u8>> {
    /// After so many more files of values, the folder is taken to hold values.
    const MOST_LOOKED_AT: usize = 3;
    if !location.is_many() {
        return None;
    }
    let mut quiet = options.clone();
    quiet.monitor = Monitor::default();
    quiet.normalization = Normalization::NONE;
    let look_at = |path| {
        let mut part = location.clone();
        part.path = path;
        match Look::default().open(&part, &quiet).ok()? {
            (Content::Sketches(saved), _) => Some(Some(saved.first)),
            (Content::Values(_), head) => (!head.keys().is_empty()).then_some(None),
        }
    };
    location
        .files()
        .ok()?
        .into_iter()
        .skip(1)
        .filter_map(look_at)
        .take(MOST_LOOKED_AT)
        .flatten()
        .next()
}

/// The note on values that a program holds, if the first of them is a stored sketch.
///
/// ```
/// use vesica_apps::{sketch::Builder, stored::note_on_first_value};
///
/// assert!(note_on_first_value("days", &Builder::exact().finish().to_bytes()).is_some());
/// assert!(note_on_first_value("ids", b"u1").is_none());
/// ```
pub fn note_on_first_value(name: &str, value: &[u8]) -> Option<Note> {
    let (_, likeness) = Spelling::of(value)?;
    (likeness >= Likeness::Likely).then(|| Note::SketchesAsValues(name.into()))
}

/// Whether an input is no pipe.
pub(crate) fn can_be_reopened(location: &Location) -> bool {
    !location.is_stdin() && (location.path.is_file() || location.is_many())
}

/// A file of sketches that is named as a table may have no header.
fn sketch_in_header(records: &Records) -> Option<Vec<u8>> {
    let name = records.columns()?.get(records.value_column().ok()?)?.as_bytes();
    Spelling::of(name).filter(|&(_, likeness)| likeness >= Likeness::Likely).map(|_| name.into())
}

impl Saved {
    /// The bytes of the first sketch, which may be damaged or of any kind.
    pub fn first(&self) -> &[u8] {
        &self.first
    }

    /// The union of them all. Theta does not record its `theta_seed`.
    ///
    /// # Errors
    ///
    /// [`Error::InSet`] if one is damaged, of a family that is not read, or unlike the others, and
    /// [`Error::Input`] if a value among them is no sketch.
    pub fn union(self, theta_seed: u64) -> Result<Union, Error> {
        self.adjusted_union(|bytes| AnySketch::from_bytes(bytes, theta_seed))
    }

    pub(crate) fn records(&self) -> Option<&Records> {
        self.records.as_deref()
    }

    /// How the first was hashed, unless it is Theta, which does not say.
    pub(crate) fn scheme(&self) -> Option<Scheme> {
        let sketch = AnySketch::from_bytes(&self.first, DEFAULT_SEED).ok()?;
        (Kind::of(&self.first) != Ok(Kind::Theta)).then(|| sketch.scheme())
    }

    /// The union of the sketches as `load` reads them.
    pub(crate) fn adjusted_union(
        self,
        load: impl Fn(&[u8]) -> Result<AnySketch, vesica_sketch::Error>,
    ) -> Result<Union, Error> {
        let mut merger = Merger::default();
        let mut format = None;
        let mut sketches = 0;
        let mut total_bytes = 0;
        self.for_each(|_, bytes| {
            merger.push(load(bytes)?)?;
            if format.is_none() {
                format = Some((Kind::of(bytes)?, Kind::version_of(bytes)?));
            }
            sketches += 1;
            total_bytes += bytes.len() as u64;
            Ok(())
        })?;
        let (kind, version) = format.ok_or(Error::Invalid("there is no sketch to merge"))?;
        Ok(Union { sketch: merger.finish()?, kind, version, sketches, bytes: total_bytes })
    }

    /// Visits each sketch, with the key of the first column beside it, if there is one.
    pub(crate) fn for_each(
        self,
        mut visit: impl FnMut(&[u8], &[u8]) -> Result<(), vesica_sketch::Error>,
    ) -> Result<(), Error> {
        let Self { name, first, records } = self;
        let Some(records) = records else {
            return visit(&[], &first).map_err(|source| Error::InSet { set: name, source });
        };
        let column = records.value_column()?;
        let beside = records.columns_beside().first().copied();
        let mut assembler = Assembler::default();
        let mut group = Vec::new();
        let mut fault = None;
        let mut take = |group: &[u8], ended: Vec<Vec<u8>>| {
            ended.iter().try_for_each(|bytes| visit(group, bytes)).map_err(|source| {
                fault = Some(source);
                // It stops the reader, which says where it was.
                Problem::Sketch
            })
        };
        let placed = |problem: Problem| problem.at(&name, None);
        let mut read = sketch_in_header(&records)
            .map_or(Ok(()), |value| take(&[], assembler.push(&value)?))
            .map_err(placed);
        read = read.and_then(|()| {
            records.for_each(|row| {
                let value = row.unfolded(column);
                if value.is_empty() {
                    return Ok(());
                }
                group.clear();
                if let Some(beside) = beside {
                    row.with_value(beside, |key| {
                        group.extend(key);
                        Ok(())
                    })?;
                }
                take(&group, assembler.push(value)?)
            })
        });
        read = read.and_then(|()| {
            assembler.finish().and_then(|last| take(&group, Vec::from_iter(last))).map_err(placed)
        });
        read.map_err(|error| match (fault, error.line) {
            (None, _) => error.into(),
            (Some(source), None) => Error::InSet { set: error.file, source },
            (Some(source), Some(line)) => {
                Error::InSet { set: format!("{}, line {line}", error.file), source }
            }
        })
    }
}
