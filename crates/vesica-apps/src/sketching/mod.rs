//! From files and saved sketches to sketches that can be compared.

mod hint;
mod operand;
mod saving;
mod values;

pub use hint::Hint;
pub use operand::Operand;
use rayon::prelude::*;
pub use saving::{Form, Saving};
pub use values::{count_copies, delete_copies};
use vesica_hash::{DEFAULT_SEED, Family};
use vesica_input::{Input, Location, Monitor, Options, Records, SetReader};
use vesica_sketch::{AnySketch, Builder, DEFAULT_K, Hasher, KeyType, Kind, Normalization, Scheme};

use crate::{Error, Note, Noted};

/// How many hashes of a raw input to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keep {
    /// The smallest k.
    Smallest(usize),
    /// All of them, so that every answer is exact.
    All,
}

/// How to sketch. What is left unset follows the saved sketches among the inputs, or the defaults.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sketching {
    /// How to read files. Its normalisation is replaced by the one below.
    pub options: Options,
    /// How much to keep. It also cuts saved sketches.
    pub keep: Option<Keep>,
    /// The hash function.
    pub hasher: Option<Hasher>,
    /// Whether values are hashed as text or as integers.
    pub keys: Option<KeyType>,
    /// The spellings to fold.
    pub normalization: Option<Normalization>,
    /// The inputs that have no repeats, counted from 0.
    pub distinct: Vec<usize>,
    /// Raw inputs get counted sketches.
    pub counted: bool,
}

/// One input's sketch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SketchedSet {
    /// The input as the user named it.
    pub name: String,
    /// Its sketch.
    pub sketch: AnySketch,
    /// The kind of sketch that the input was, if it was one.
    pub saved_as: Option<Kind>,
    /// A raw input's first values, for [`Hint`].
    head: Vec<Vec<u8>>,
}

impl SketchedSet {
    /// This set, to be compared with others.
    pub fn operand(&self) -> Operand<'_> {
        let is_theta = self.saved_as == Some(Kind::Theta);
        Operand { name: &self.name, sketch: &self.sketch, is_theta, head: &self.head }
    }
}

/// An input that has been looked at.
enum Opened {
    Saved(Vec<u8>),
    /// A pipe cannot be opened twice, so it stays open.
    Pipe(Box<Records>),
    File,
}

impl Sketching {
    /// Sketches each input, on all cores. The results can be combined with each other.
    ///
    /// Every note goes to the options' monitor as text. [`Sketching::read`] returns them typed.
    pub fn sketch(&self, inputs: &[Location]) -> Result<Vec<SketchedSet>, Error> {
        let Noted { result, notes } = self.read(inputs)?;
        notes.iter().for_each(|note| self.options.monitor.note(note.to_string()));
        Ok(result)
    }

    /// Sketches each input, on all cores. The reader's own notes go to the options' monitor.
    /// [`Comparison`](crate::overlap::Comparison) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] or [`Error::InSet`] if an input cannot be read as asked, and
    /// [`Error::Unlike`] if two saved sketches cannot be combined.
    pub fn read(&self, inputs: &[Location]) -> Result<Noted<Vec<SketchedSet>>, Error> {
        if inputs.iter().filter(|input| input.is_stdin()).count() > 1 {
            return Err(Error::Invalid("standard input can be read only once"));
        }
        // Saved sketches say how the rest is to be read, so files are looked at before pipes.
        let mut opened: Vec<Opened> = inputs.iter().map(|_| Opened::File).collect();
        let mut order: Vec<usize> = (0..inputs.len()).collect();
        order.sort_by_key(|&i| !inputs[i].path.is_file());
        let mut saved = Vec::new();
        for i in order {
            let mut options = self.reader(&saved).options;
            if inputs[i].path.is_file() {
                (options.monitor, options.normalization) =
                    (Monitor::default(), Normalization::NONE);
            }
            // A file's notes come when it is read, unless they may explain why it will not be.
            let keep_notes = |_: &_| {
                options.monitor.take().into_iter().for_each(|note| self.options.monitor.add(note))
            };
            opened[i] = match Input::open(&inputs[i], &options).inspect_err(keep_notes)? {
                Input::Sketch(bytes) => {
                    // Theta does not record its seed, so it is read when the others have said theirs.
                    saved.extend(
                        AnySketch::from_bytes(&bytes, 0)
                            .ok()
                            .filter(|_| Kind::of(&bytes) != Ok(Kind::Theta)),
                    );
                    Opened::Saved(bytes)
                }
                Input::Records(records) if inputs[i].path.is_file() => {
                    records.value_column().map(|_| Opened::File)?
                }
                Input::Records(records) => Opened::Pipe(records),
            };
        }

        let (reader, mut sets) = (self.reader(&saved), vec![None; inputs.len()]);
        for (i, opened) in opened.iter().enumerate() {
            if let Opened::Saved(bytes) = opened {
                sets[i] = Some(self.load(&inputs[i], bytes, &reader)?);
            }
        }
        let keep = self.keep_beside(sets.iter().flatten().map(SketchedSet::operand));
        let sketch = |i: usize, records| {
            self.sketch_raw(&inputs[i], records, &reader, keep, self.distinct.contains(&i))
        };
        // Only one thread at a time can read a text, so the files are read side by side too. The error
        // is that of the first to be named.
        let is_file =
            opened.iter().map(|opened| matches!(opened, Opened::File)).collect::<Vec<_>>();
        let failure = sets.par_iter_mut().enumerate().filter(|&(i, _)| is_file[i]).find_map_first(
            |(i, set)| {
                let records = Records::open(&inputs[i], &reader.options).map_err(Error::from);
                records
                    .and_then(|records| sketch(i, records))
                    .map(|sketched| *set = Some(sketched))
                    .err()
            },
        );
        failure.map_or(Ok(()), Err)?;
        // A pipe may be slow to end, so it comes last, and holds up no error.
        for (i, opened) in opened.into_iter().enumerate() {
            if let Opened::Pipe(records) = opened {
                sets[i] = Some(sketch(i, *records)?);
            }
        }
        let sets: Vec<_> = sets.into_iter().flatten().collect();
        check_alike(&sets)?;
        let inexact = sets.iter().filter(|set| set.saved_as.is_some() && set.sketch.rate() < 1.0);
        let notes = inexact
            .filter(|_| self.keep == Some(Keep::All))
            .map(|set| Note::SampleIsNotExact(set.name.clone()))
            .collect();
        Ok(Noted { result: sets, notes })
    }

    /// How much to keep of raw values: what was asked, or else enough for the largest of these
    /// saved sketches.
    pub fn keep_beside<'a>(&self, saved: impl IntoIterator<Item = Operand<'a>>) -> Keep {
        let k = |set: Operand<'_>| match set.sketch.k() {
            Some(k) => k,
            None if !set.is_theta && set.sketch.rate() >= 1.0 => usize::MAX,
            None => set.sketch.entries().clamp(DEFAULT_K, vesica_sketch::MAX_K),
        };
        self.keep.unwrap_or_else(|| match saved.into_iter().map(k).max() {
            Some(usize::MAX) => Keep::All,
            k => Keep::Smallest(k.unwrap_or(DEFAULT_K)),
        })
    }

    /// How raw values are read and hashed, beside these saved sketches.
    pub fn reader(&self, saved: &[AnySketch]) -> SetReader {
        self.reader_beside(saved.iter().map(AnySketch::scheme))
    }

    /// The same beside saved sketches of these schemes.
    pub fn reader_beside(&self, saved: impl IntoIterator<Item = Scheme>) -> SetReader {
        let known = saved.into_iter().min_by_key(|scheme| scheme.keys == KeyType::Unknown);
        let mut reader = SetReader::default();
        reader.options = self.options.clone();
        reader.options.normalization =
            self.normalization.or(known.map(|scheme| scheme.normalization)).unwrap_or_default();
        reader.hasher = self.hasher.or(known.and_then(Hasher::for_scheme)).unwrap_or_default();
        reader.keys = self
            .keys
            .or(known.map(|scheme| scheme.keys).filter(|&keys| keys == KeyType::Int))
            .unwrap_or(KeyType::Text);
        reader
    }

    /// Checks a saved sketch against what was asked for outright, and returns it cut to the k that
    /// was asked for, unless it can be used as it is.
    ///
    /// # Errors
    ///
    /// [`vesica_sketch::Error::Mismatch`] if it was hashed or folded otherwise.
    pub fn adjust(&self, saved: &AnySketch) -> Result<Option<AnySketch>, vesica_sketch::Error> {
        let scheme = saved.scheme();
        let asked = self
            .hasher
            .map_or(scheme, |hasher| hasher.scheme())
            .with_keys(self.keys.unwrap_or(scheme.keys))
            .with_normalization(self.normalization.unwrap_or(scheme.normalization));
        scheme.combine(asked)?;
        Ok(match (saved, self.keep) {
            (AnySketch::Kmv(sketch), Some(Keep::Smallest(k))) => Some(sketch.with_k(k)?.into()),
            (AnySketch::Kmv(sketch), Some(Keep::All)) => Some(sketch.without_k().into()),
            (AnySketch::Counted(sketch), Some(Keep::Smallest(k))) => Some(sketch.with_k(k)?.into()),
            _ => None,
        })
    }

    fn load(
        &self,
        input: &Location,
        bytes: &[u8],
        reader: &SetReader,
    ) -> Result<SketchedSet, Error> {
        let name = input.to_string();
        let read = || {
            let own = reader.hasher.scheme();
            let sketch = AnySketch::from_bytes(
                bytes,
                if own.family == Family::Murmur3 { own.seed } else { DEFAULT_SEED },
            )?;
            let sketch = self.adjust(&sketch)?.unwrap_or(sketch);
            Ok((sketch, Kind::of(bytes)?))
        };
        let (sketch, kind) = read().map_err(|source| Error::InSet { set: name.clone(), source })?;
        Ok(SketchedSet { name, sketch, saved_as: Some(kind), head: Vec::new() })
    }

    fn sketch_raw(
        &self,
        input: &Location,
        records: Records,
        reader: &SetReader,
        keep: Keep,
        is_distinct: bool,
    ) -> Result<SketchedSet, Error> {
        let name = input.to_string();
        let (sketch, head) = match (keep, self.counted) {
            (Keep::Smallest(k), true) => (count_copies(records, reader, k)?.into(), Vec::new()),
            (Keep::All, true) => {
                (count_copies(records, reader, vesica_sketch::MAX_K)?.into(), Vec::new())
            }
            _ => {
                let (builder, head) = values::fill(records, reader, &builder_for(reader, keep)?)?;
                let sketch =
                    if is_distinct { builder.finish_distinct() } else { Ok(builder.finish()) };
                (sketch.map_err(|source| Error::InSet { set: name.clone(), source })?.into(), head)
            }
        };
        Ok(SketchedSet { name, sketch, saved_as: None, head })
    }
}

/// The scheme of the hashes that `reader` makes.
pub fn scheme_of(reader: &SetReader) -> Scheme {
    reader.hasher.scheme().with_keys(reader.keys).with_normalization(reader.options.normalization)
}

/// An empty builder for the hashes that `reader` makes.
pub fn builder_for(reader: &SetReader, keep: Keep) -> Result<Builder, Error> {
    let builder = if let Keep::Smallest(k) = keep { Builder::new(k)? } else { Builder::exact() };
    Ok(builder.hasher(reader.hasher).keys(reader.keys).normalization(reader.options.normalization))
}

fn check_alike(sets: &[SketchedSet]) -> Result<(), Error> {
    let Some(first) = sets.iter().min_by_key(|set| set.sketch.scheme().keys == KeyType::Unknown)
    else {
        return Ok(());
    };
    sets.iter().try_for_each(|set| {
        let unlike =
            |source| Error::Unlike { sets: [first.name.clone(), set.name.clone()], source };
        first.sketch.scheme().combine(set.sketch.scheme()).map(drop).map_err(unlike)
    })
}
