//! From files and saved sketches to sketches that can be compared.

mod hint;
mod opening;
mod operand;
mod raw;
mod saving;
mod set;
mod values;

pub use hint::Hint;
pub(crate) use opening::Inputs;
pub use operand::Operand;
pub(crate) use raw::{Raw, map_inputs};
pub use saving::{Form, Saving};
pub use set::{Set, TakeKeys, Values};
pub use values::{count_copies, delete_copies};
use vesica_input::{KeyBuffer, Location, Options, SetReader};
use vesica_sketch::{
    AnySketch, Builder, DEFAULT_K, DEFAULT_SEED, Family, Hasher, KeyType, Kind, Normalization,
    Scheme,
};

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
    /// The bytes that an exact answer may hold before it spills. By default [`DEFAULT_MEMORY`].
    pub memory: Option<usize>,
}

vesica_hash::setters!(Sketching {
    with_options(options: Options),
    with_keep(keep: Keep),
    with_hasher(hasher: Hasher),
    with_keys(keys: KeyType),
    with_normalization(normalization: Normalization),
    with_distinct(distinct: Vec<usize>),
    with_counted(counted: bool),
    with_memory(memory: usize),
});

/// The bytes that an exact answer holds before it spills, unless told otherwise.
pub const DEFAULT_MEMORY: usize = 1 << 30;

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
    pub(crate) head: KeyBuffer,
}

impl SketchedSet {
    pub(crate) fn saved(name: String, sketch: AnySketch, kind: Kind) -> Self {
        Self { name, sketch, saved_as: Some(kind), head: KeyBuffer::default() }
    }

    pub(crate) fn of_raw(raw: Raw<'_>, sketch: AnySketch) -> Self {
        Self { name: raw.name, sketch, saved_as: None, head: raw.head }
    }

    /// This set, to be compared with others.
    pub fn operand(&self) -> Operand<'_> {
        let is_theta = self.saved_as == Some(Kind::Theta);
        Operand { name: &self.name, sketch: &self.sketch, is_theta, head: Some(&self.head) }
    }
}

impl Sketching {
    /// Sketches each input, on all cores. The results can be combined with each other.
    ///
    /// Every note goes to the options' monitor as text. [`Sketching::read`] returns them typed.
    ///
    /// # Errors
    ///
    /// Those of [`Sketching::read`].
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
        self.read_sets(&inputs.iter().map(Set::File).collect::<Vec<_>>())
    }

    /// The same for sets of any kind. [`Set`] has an example.
    ///
    /// # Errors
    ///
    /// Those of [`Sketching::read`] and of [`Values::read`].
    pub fn read_sets(&self, sets: &[Set<'_>]) -> Result<Noted<Vec<SketchedSet>>, Error> {
        self.sketch_inputs(self.open(sets)?)
    }

    pub(crate) fn sketch_inputs(
        &self,
        inputs: Inputs<'_>,
    ) -> Result<Noted<Vec<SketchedSet>>, Error> {
        let Inputs { reader, saved: mut sets, mut raw, mut notes } = inputs;
        let keep = self.keep_beside(sets.iter().map(|(_, set)| set.operand()));
        if self.keep == Some(Keep::All) {
            let samples = sets.iter().filter(|(_, set)| set.sketch.rate() < 1.0);
            notes.extend(samples.map(|(_, set)| Note::SampleIsNotExact(set.name.clone())));
        }
        notes.extend(self.note_on_memory().filter(|_| !raw.is_empty()));
        let sketches = map_inputs(&mut raw, |raw| self.sketch_raw(raw, &reader, keep, |_| ()))?;
        notes.extend(raw.iter().filter_map(Raw::note));
        for (raw, sketch) in raw.into_iter().zip(sketches) {
            sets.push((raw.place, SketchedSet::of_raw(raw, sketch)));
        }
        sets.sort_by_key(|&(place, _)| place);
        let sets: Vec<_> = sets.into_iter().map(|(_, set)| set).collect();
        check_alike(&sets)?;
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

    /// What to say where everything is kept, and nothing can be spilled.
    pub(crate) fn note_on_memory(&self) -> Option<Note> {
        (self.keep == Some(Keep::All) && self.memory.is_some()).then_some(Note::CannotSpill)
    }

    /// The hash for an answer of which nothing is stored.
    pub(crate) fn passing_hasher(&self) -> Hasher {
        match self.keep {
            Some(Keep::Smallest(_)) => self.hasher.unwrap_or_default(),
            Some(Keep::All) | None => self.hasher.unwrap_or(Hasher::fast(DEFAULT_SEED)),
        }
    }

    /// `watch` is shown every hash too.
    pub(crate) fn sketch_raw(
        &self,
        raw: &mut Raw<'_>,
        reader: &SetReader,
        keep: Keep,
        watch: impl Fn(&[u64]) + Sync,
    ) -> Result<AnySketch, Error> {
        if self.counted {
            let k = if let Keep::Smallest(k) = keep { k } else { vesica_sketch::MAX_K };
            return Ok(values::count(raw, reader, k)?.into());
        }
        let builder = values::fill(raw, reader, &builder_for(reader, keep)?, watch)?;
        if !self.distinct.contains(&raw.place) {
            return Ok(builder.finish().into());
        }
        let sketch = builder.finish_distinct();
        Ok(sketch.map_err(|source| Error::InSet { set: raw.name.clone(), source })?.into())
    }
}

/// The hasher that a user asks for by its family or its seed, if by either.
///
/// ```
/// use vesica_apps::{sketch::Hasher, sketching::hasher_for};
///
/// assert_eq!(hasher_for(None, Some(7)), Some(Hasher::murmur3(7)));
/// assert_eq!(hasher_for(None, None), None);
/// ```
pub fn hasher_for(family: Option<Family>, seed: Option<u64>) -> Option<Hasher> {
    let family = family.or(seed.map(|_| Family::Murmur3))?;
    Hasher::seeded(family, seed.unwrap_or(DEFAULT_SEED))
}

/// The scheme of the hashes that `reader` makes.
pub fn scheme_of(reader: &SetReader) -> Scheme {
    reader.hasher.scheme().with_keys(reader.keys).with_normalization(reader.options.normalization)
}

/// An empty builder for the hashes that `reader` makes.
///
/// # Errors
///
/// [`Error::Sketch`] if the k or the rate is out of range.
pub fn builder_for(reader: &SetReader, keep: Keep) -> Result<Builder, Error> {
    let builder = if let Keep::Smallest(k) = keep { Builder::new(k)? } else { Builder::exact() };
    Ok(builder.hasher(reader.hasher).keys(reader.keys).normalization(reader.options.normalization))
}

pub(crate) fn check_alike(sets: &[SketchedSet]) -> Result<(), Error> {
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
