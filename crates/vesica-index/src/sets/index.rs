//! An open set index.

use std::{collections::BTreeMap, path::Path};

use rayon::prelude::*;

use super::{Match, Query, Search, Searcher, segment::SetSegment};
use crate::{
    Budget, Error, Hasher, IndexKind, Scheme,
    store::{Manifest, Snapshot},
};

/// What is fixed when an index is built.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SetSettings {
    /// How the elements are hashed.
    pub scheme: Scheme,
    /// Without a budget, every answer is exact.
    pub budget: Option<Budget>,
    /// Smaller sets are left out, and empty ones always are.
    pub min_size: u64,
    /// Whatever the caller wants remembered, such as how text was split.
    pub labels: BTreeMap<String, String>,
}

vesica_hash::setters!(SetSettings {
    with_scheme(scheme: Scheme),
    with_budget(budget: Budget),
    with_min_size(min_size: u64),
    with_labels(labels: BTreeMap<String, String>),
});

impl Default for SetSettings {
    fn default() -> Self {
        Self {
            scheme: Hasher::default().scheme(),
            budget: None,
            min_size: 1,
            labels: BTreeMap::new(),
        }
    }
}

impl SetSettings {
    pub(super) fn to_manifest(&self) -> Manifest {
        Manifest {
            min_size: self.min_size,
            ..Manifest::new(IndexKind::Sets, self.scheme, self.budget, &self.labels)
        }
    }
}

/// The size of an index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct IndexInfo {
    /// The sets that can be found.
    pub sets: u64,
    /// The sum of their sizes.
    pub elements: u64,
    /// The size of all the index's files.
    pub bytes: u64,
    /// The part of that which holds names.
    pub name_bytes: u64,
    /// The segments.
    pub segments: usize,
    /// Sets that were removed, and that take space until the next compaction.
    pub removed: u64,
    /// Whether every answer is exact.
    pub exact: bool,
}

impl IndexInfo {
    pub(super) fn of(segments: &[SetSegment], bytes: u64) -> Self {
        Self {
            sets: segments.iter().map(SetSegment::live_sets).sum(),
            elements: segments.iter().map(SetSegment::live_elements).fold(0, u64::saturating_add),
            bytes,
            name_bytes: segments.iter().map(|segment| segment.names().bytes()).sum(),
            segments: segments.len(),
            removed: segments.iter().map(|segment| segment.entry.removed.len() as u64).sum(),
            exact: segments.iter().all(SetSegment::is_exact),
        }
    }
}

/// A snapshot of a set index. Opening one reads almost nothing, and later commits do not change it.
///
/// ```
/// use vesica_index::{Search, SetIndex, SetSettings, SetWriter, Threshold};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = SetWriter::create(&folder, SetSettings::default())?;
/// writer.add_values("nordic", ["Oslo", "Turku", "Aarhus"])?;
/// writer.add_values("andean", ["Lima", "Quito"])?;
/// writer.commit()?;
///
/// let index = SetIndex::open(&folder)?;
/// let search = Search::at_least(Threshold::new(0.6)?);
/// let cities = ["Oslo", "Turku", "Lima"];
/// assert_eq!(index.search_values(cities, &search)?[0].overlap.value, 2.0);
/// assert_eq!(index.search_ids(&index.query_of(cities)?, &search)?, ["nordic"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SetIndex {
    pub(super) settings: SetSettings,
    pub(super) segments: Vec<SetSegment>,
    bytes: u64,
}

impl SetIndex {
    /// Opens the index in a folder.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnIndex`] or [`Error::WrongKind`] if the folder holds something else,
    /// [`Error::Damaged`] if a file was cut or changed, [`Error::NewerVersion`] or
    /// [`Error::FromLaterRelease`] if a later release wrote it, and [`Error::Io`].
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let Snapshot { manifest, segments, bytes } =
            Snapshot::open(folder.as_ref(), IndexKind::Sets)?;
        let scheme = manifest.scheme();
        let budget = manifest.budget();
        let settings = SetSettings {
            scheme,
            budget,
            min_size: manifest.min_size,
            labels: manifest.labels.into_iter().collect(),
        };
        let segments = segments
            .into_iter()
            .zip(manifest.segments)
            .map(|(file, entry)| SetSegment::new(file, entry));
        Ok(Self { settings, segments: segments.collect::<Result<_, _>>()?, bytes })
    }

    /// What was fixed when it was built.
    pub fn settings(&self) -> &SetSettings {
        &self.settings
    }

    /// Its size.
    pub fn info(&self) -> IndexInfo {
        IndexInfo::of(&self.segments, self.bytes)
    }

    /// The name and size of every set, in no particular order.
    pub fn sets(&self) -> impl Iterator<Item = Result<(&str, u64), Error>> {
        self.segments.iter().flat_map(|segment| {
            segment.live_ids().map(|id| Ok((segment.name(id)?, segment.sizes.get(id))))
        })
    }

    /// Checks every byte against its checksum.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if one does not match.
    pub fn verify(&self) -> Result<(), Error> {
        self.segments.par_iter().try_for_each(|segment| segment.file.verify())
    }

    /// The sets that match, best first. For many queries, a [`Searcher`] is quicker.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the query is a sketch that was hashed otherwise than the index, and
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn search(&self, query: &Query, search: &Search) -> Result<Vec<Match<'_>>, Error> {
        self.searcher().search(query, search)
    }

    /// The matches of each query, found on all cores.
    ///
    /// # Errors
    ///
    /// Those of [`SetIndex::search`].
    pub fn search_many(
        &self,
        queries: &[Query],
        search: &Search,
    ) -> Result<Vec<Vec<Match<'_>>>, Error> {
        queries
            .par_iter()
            .map_init(|| self.searcher(), |searcher, query| searcher.search(query, search))
            .collect()
    }

    /// Working memory for one thread's searches.
    pub fn searcher(&self) -> Searcher<'_> {
        Searcher::new(self)
    }
}
