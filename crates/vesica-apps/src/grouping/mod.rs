//! A set for each value of a column, in one pass: users by day, or audiences by segment.
//!
//! It keeps one log for the groups of each of 64 shards, so a small group costs no allocation.
//!
//! ```
//! use vesica_apps::{grouping::Table, input::Location, overlap::Comparison, sketching::Sketching};
//!
//! let file = tempfile::NamedTempFile::with_suffix(".csv")?;
//! std::fs::write(&file, "day,user\n1,ada\n1,bo\n2,bo\n")?;
//! let users = Location::column(file.path(), "user");
//! let days = Sketching::default().groups(Table::File { values: &users, by: "day" })?.result;
//!
//! let comparison = Comparison::default();
//! let first = days.iter().next().unwrap();
//! assert_eq!((&*first.name(), comparison.size_of_group(first)?.value), ("1", 2.0));
//! let returned = comparison.overlap_in(&days.to_survey()?)?.result.venn.intersection;
//! assert_eq!(returned.value, 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod read;
mod sampler;
mod shard;
mod write;

use std::borrow::Cow;

use rayon::prelude::*;
use shard::Shard;
use vesica_input::{Location, key_parts, parse_integer};
use vesica_sketch::{AnySketch, Confidence, Estimate, Scheme, Size, Sketch, rate_of};
pub use write::{StoredGroups, TableFormat};

use crate::{Error, display::as_text, overlap::Comparison, sketching::SketchedSet, survey::Survey};

/// A table whose rows each have a group and a value.
#[derive(Clone, Copy, Debug)]
pub enum Table<'a> {
    /// A file, or a folder of parts. Its values may be stored sketches.
    File {
        /// The values.
        values: &'a Location,
        /// The column that names the group, or several as `a+b`.
        by: &'a str,
    },
    /// Rows that a program holds.
    Rows {
        /// What notes and errors call them.
        name: &'a str,
        /// The names of the columns that make up a group's key.
        columns: &'a [String],
        /// The rows.
        rows: &'a KeyedRows,
    },
}

/// Rows of a group's key and a value's key, both clean already. Either may be empty.
///
/// ```
/// use vesica_apps::{grouping::{KeyedRows, Table}, sketching::Sketching};
///
/// let mut rows = KeyedRows::default();
/// rows.push(b"monday", b"ada");
/// let table = Table::Rows { name: "visits", columns: &["day".into()], rows: &rows };
/// assert_eq!(Sketching::default().groups(table)?.result.iter().len(), 1);
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct KeyedRows {
    bytes: Vec<u8>,
    /// Where each row's group ends, and where its value does.
    ends: Vec<[usize; 2]>,
}

impl KeyedRows {
    /// Adds a row.
    pub fn push(&mut self, group: &[u8], value: &[u8]) {
        self.bytes.extend_from_slice(group);
        self.bytes.extend_from_slice(value);
        self.ends.push([self.bytes.len() - value.len(), self.bytes.len()]);
    }
}

/// The groups of a table. The [module](self) has an example.
#[derive(Debug)]
pub struct Groups {
    name: String,
    columns: Vec<String>,
    samples: Samples,
    /// The shard and the number of each group.
    order: Vec<[u32; 2]>,
}

#[derive(Debug)]
enum Samples {
    Hashes {
        shards: Vec<Shard>,
        scheme: Scheme,
        k: Option<usize>,
    },
    /// Each with its key. They count as one shard.
    Sketches(Vec<(Vec<u8>, AnySketch)>),
}

/// One group. The [module](self) has an example.
#[derive(Clone, Copy, Debug)]
pub struct Group<'a> {
    groups: &'a Groups,
    shard: usize,
    number: usize,
}

impl Groups {
    fn new(name: String, columns: Vec<String>, samples: Samples) -> Self {
        let lens = match &samples {
            Samples::Hashes { shards, .. } => shards.iter().map(Shard::len).collect(),
            Samples::Sketches(sketches) => vec![sketches.len()],
        };
        let places = (0..)
            .zip(lens)
            .flat_map(|(shard, len)| (0..len as u32).map(move |number| [shard, number]));
        let mut groups = Self { name, columns, samples, order: places.collect() };
        groups.order = groups.sorted();
        groups
    }

    /// The groups by their keys: as numbers if all are integers, and otherwise as bytes. Rows
    /// without a key make a group of their own, which comes first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Group<'_>> {
        self.order.iter().map(|&place| self.at(place))
    }

    /// Each group as a set of its name, to compare them.
    ///
    /// # Errors
    ///
    /// [`Error::TooFewGroups`], and [`Error::TooManyForPairs`].
    pub fn to_survey(&self) -> Result<Survey, Error> {
        if self.order.len() < 2 {
            return Err(Error::TooFewGroups { set: self.name.clone(), groups: self.order.len() });
        }
        Comparison::check_pairs(self.order.len())?;
        let set = |group: Group<'_>| {
            let sketch = group.sketch().into_owned();
            let kind = sketch.kind();
            SketchedSet::saved(group.name().into(), sketch, kind)
        };
        Ok(self.iter().map(set).collect::<Vec<_>>().into())
    }

    fn at(&self, [shard, number]: [u32; 2]) -> Group<'_> {
        Group { groups: self, shard: shard as usize, number: number as usize }
    }

    fn sorted(&self) -> Vec<[u32; 2]> {
        // A rank settles nearly every comparison without a look at the keys.
        let as_number = |&place: &[u32; 2]| match self.at(place).key() {
            [] => Some((0, place)),
            key => Some((parse_integer(key).ok()?.abs_diff(i64::MIN), place)),
        };
        let as_bytes = |&place: &[u32; 2]| {
            let key = self.at(place).key();
            (u64::from_be_bytes(std::array::from_fn(|at| key.get(at).copied().unwrap_or(0))), place)
        };
        let numbers: Option<Vec<_>> = self.order.par_iter().map(as_number).collect();
        let mut ranked = numbers.unwrap_or_else(|| self.order.par_iter().map(as_bytes).collect());
        ranked.par_sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| self.at(a.1).key().cmp(self.at(b.1).key()))
        });
        ranked.into_iter().map(|(_, place)| place).collect()
    }
}

impl<'a> Group<'a> {
    /// Its key as text. The parts of a key of several columns have `+` between them, and
    /// quotes around them if they hold one.
    pub fn name(self) -> Cow<'a, str> {
        match str::from_utf8(self.key()) {
            _ if self.groups.columns.len() > 1 && !self.key().is_empty() => {
                let quoted = |part: Vec<u8>| match as_text(&part) {
                    text if text.contains(['+', '"']) => {
                        format!("\"{}\"", text.replace('"', "\"\""))
                    }
                    text => text,
                };
                self.parts().into_iter().map(quoted).collect::<Vec<_>>().join("+").into()
            }
            Ok(text) => text.into(),
            Err(_) => as_text(self.key()).into(),
        }
    }

    /// Its sketch.
    #[expect(clippy::missing_panics_doc, reason = "every sample keeps a sketch's invariants")]
    pub fn sketch(self) -> Cow<'a, AnySketch> {
        match &self.groups.samples {
            Samples::Sketches(sketches) => Cow::Borrowed(&sketches[self.number].1),
            Samples::Hashes { shards, scheme, k } => {
                let shard = &shards[self.shard];
                let threshold = shard.threshold(self.number).max(1);
                let sketch =
                    Sketch::from_hashes(*scheme, threshold, shard.sample(self.number).into());
                let sketch =
                    sketch.and_then(|sketch| k.map_or(Ok(sketch.clone()), |k| sketch.with_k(k)));
                Cow::Owned(
                    sketch.expect("a sample ascends below its threshold, and k was checked").into(),
                )
            }
        }
    }

    pub(crate) fn size(self, confidence: Confidence) -> Estimate {
        match &self.groups.samples {
            Samples::Sketches(sketches) => sketches[self.number].1.count_at(confidence),
            Samples::Hashes { shards, .. } => {
                let shard = &shards[self.shard];
                let kept = shard.sample(self.number).len() as u64;
                let rate = rate_of(shard.threshold(self.number).max(1));
                Size::Sampled { kept, rate }.estimate(confidence).expect("the rate is above 0")
            }
        }
    }

    fn key(self) -> &'a [u8] {
        match &self.groups.samples {
            Samples::Hashes { shards, .. } => shards[self.shard].key(self.number),
            Samples::Sketches(sketches) => &sketches[self.number].0,
        }
    }

    /// Its value in each of the columns.
    fn parts(self) -> Vec<Vec<u8>> {
        let columns = self.groups.columns.len();
        let mut parts = if columns > 1 { key_parts(self.key()) } else { vec![self.key().into()] };
        parts.resize(columns, Vec::new());
        parts
    }
}
