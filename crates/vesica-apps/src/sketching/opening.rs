//! A first look at the inputs. Saved sketches among them say how the rest are to be read.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
};

use rayon::prelude::*;
use vesica_input::{KeyBuffer, Location, Options, Problem, Repeats, SetReader};
use vesica_sketch::{AnySketch, DEFAULT_SEED, Family, Scheme};

use super::{Set, SketchedSet, Sketching, raw::Raw};
use crate::{
    Error, Note,
    stored::{self, Content, Look, Saved},
};

/// So many files stay open after the first look, and have their spellings compared.
const MOST_KEPT_OPEN: usize = 16;

/// The inputs, with the sketches among them read, and the values not yet.
pub(crate) struct Inputs<'a> {
    pub(crate) reader: SetReader,
    /// Each with its place among the inputs.
    pub(crate) saved: Vec<(usize, SketchedSet)>,
    pub(crate) raw: Vec<Raw<'a>>,
    pub(crate) notes: Vec<Note>,
}

enum Opened<'a> {
    Raw(Raw<'a>),
    Stored(Saved),
    Sketch(&'a AnySketch),
}

impl Opened<'_> {
    fn scheme(&self) -> Option<Scheme> {
        match self {
            Self::Raw(_) => None,
            Self::Stored(saved) => saved.scheme(),
            Self::Sketch(sketch) => Some(sketch.scheme()),
        }
    }
}

impl Sketching {
    pub(crate) fn open<'a>(&self, sets: &[Set<'a>]) -> Result<Inputs<'a>, Error> {
        let (opened, schemes) = self.look_at_all(sets)?;
        let reader = self.reader_beside(schemes);
        let mut inputs = Inputs { reader, saved: Vec::new(), raw: Vec::new(), notes: Vec::new() };
        for (place, opened) in opened.into_iter().enumerate() {
            match opened {
                Opened::Raw(mut raw) => {
                    if inputs.reader.options.normalization != self.normalization.unwrap_or_default()
                    {
                        raw.close();
                    }
                    inputs.raw.push(raw);
                }
                Opened::Stored(saved) => {
                    let set =
                        self.load(sets[place].name(), saved, &inputs.reader, &mut inputs.notes)?;
                    inputs.saved.push((place, set));
                }
                Opened::Sketch(sketch) => {
                    inputs.saved.push((place, self.take(sets[place].name(), sketch)?))
                }
            }
        }
        Ok(inputs)
    }

    /// The same for inputs that must all hold values.
    pub(crate) fn open_values<'a>(&self, sets: &[Set<'a>]) -> Result<Vec<Raw<'a>>, Error> {
        let (opened, _) = self.look_at_all(sets)?;
        let raw = |(opened, set): (Opened<'a>, &Set<'a>)| match opened {
            Opened::Raw(raw) => Ok(raw),
            Opened::Stored(_) | Opened::Sketch(_) => {
                Err(Problem::Sketch.at(set.name(), None).into())
            }
        };
        opened.into_iter().zip(sets).map(raw).collect()
    }

    /// Each input, and the schemes of the sketches among them.
    fn look_at_all<'a>(&self, sets: &[Set<'a>]) -> Result<(Vec<Opened<'a>>, Vec<Scheme>), Error> {
        let is_stdin = |set: &&Set<'_>| matches!(set, Set::File(location) if location.is_stdin());
        if sets.iter().filter(is_stdin).count() > 1 {
            return Err(Error::Invalid("standard input can be read only once"));
        }
        let mut pipes = HashSet::new();
        let is_repeated_pipe = |set: &Set<'_>| matches!(set, Set::File(location) if is_pipe(location) && !location.path.starts_with("/dev/null") && !pipes.insert(identity(location)));
        if sets.iter().any(is_repeated_pipe) {
            return Err(Error::Invalid("a pipe can be read only once"));
        }
        let first_guess = self.reader(&[]).options;
        let unless_pipe = |(place, set): (usize, &Set<'a>)| match set {
            Set::File(location) if is_pipe(location) => Ok(None),
            _ => self.look(place, *set, &first_guess).map(Some),
        };
        let looked: Vec<Result<_, Error>> = sets.par_iter().enumerate().map(unless_pipe).collect();
        let mut opened = looked.into_iter().collect::<Result<Vec<_>, _>>()?;

        // A pipe is opened only once, so it waits until the files have said how.
        let mut schemes: Vec<_> = opened.iter().flatten().filter_map(Opened::scheme).collect();
        for (place, slot) in opened.iter_mut().enumerate().filter(|(_, slot)| slot.is_none()) {
            let pipe =
                self.look(place, sets[place], &self.reader_beside(schemes.clone()).options)?;
            schemes.extend(slot.insert(pipe).scheme());
        }

        Ok((opened.into_iter().flatten().collect(), schemes))
    }

    fn look<'a>(&self, place: usize, set: Set<'a>, options: &Options) -> Result<Opened<'a>, Error> {
        let location = match set {
            Set::File(location) => location,
            Set::Sketch(_, sketch) => return Ok(Opened::Sketch(sketch)),
            Set::Values(name, values) => {
                return Ok(Opened::Raw(Raw::of_values(place, name, values)));
            }
        };
        let counts_copies = self.counted || self.distinct.contains(&place);
        let repeats = if counts_copies { Repeats::Kept } else { Repeats::Ignored };
        let wants_head = place < MOST_KEPT_OPEN;
        Ok(match (Look { beside: &[], repeats, wants_head }).open(location, options)? {
            (Content::Sketches(saved), _) => Opened::Stored(saved),
            (Content::Values(records), head) if wants_head => {
                Opened::Raw(Raw::of_file(place, location, repeats, records, head))
            }
            (Content::Values(records), _) => {
                let mut raw = Raw::of_file(place, location, repeats, records, KeyBuffer::default());
                raw.close();
                Opened::Raw(raw)
            }
        })
    }

    /// Reads one stored sketch as it was asked for. `reader` has the seed for Theta.
    pub(crate) fn parse(
        &self,
        bytes: &[u8],
        reader: &SetReader,
    ) -> Result<AnySketch, vesica_sketch::Error> {
        let own = reader.hasher.scheme();
        let seed = if own.family == Family::Murmur3 { own.seed } else { DEFAULT_SEED };
        let sketch = AnySketch::from_bytes(bytes, seed)?;
        Ok(self.adjust(&sketch)?.unwrap_or(sketch))
    }

    fn load(
        &self,
        name: String,
        saved: Saved,
        reader: &SetReader,
        notes: &mut Vec<Note>,
    ) -> Result<SketchedSet, Error> {
        let union = saved.adjusted_union(|bytes| self.parse(bytes, reader))?;
        if union.sketches > 1 {
            notes.push(Note::UnionOfSketches { set: name.clone(), sketches: union.sketches });
        }
        Ok(SketchedSet::saved(name, union.sketch, union.kind))
    }

    fn take(&self, name: String, sketch: &AnySketch) -> Result<SketchedSet, Error> {
        let adjusted =
            self.adjust(sketch).map_err(|source| Error::InSet { set: name.clone(), source })?;
        let is_theta = crate::advice::theta::is_silent(sketch.scheme());
        let kind = if is_theta { vesica_sketch::Kind::Theta } else { sketch.kind() };
        Ok(SketchedSet::saved(name, adjusted.unwrap_or_else(|| sketch.clone()), kind))
    }
}

/// A path that is missing is no pipe: its error should not wait.
fn is_pipe(location: &Location) -> bool {
    location.is_stdin() || location.path.exists() && !stored::can_be_reopened(location)
}

/// The same for every name of one pipe. A pipe without a name is known by its last link.
fn identity(pipe: &Location) -> PathBuf {
    const MOST_LINKS: usize = 8;
    let path = if pipe.is_stdin() { Path::new("/dev/stdin") } else { &pipe.path };
    let links = std::iter::successors(Some(path.to_owned()), |path| path.read_link().ok());
    path.canonicalize().ok().or(links.take(MOST_LINKS).last()).unwrap_or_default()
}
