//! Building and changing a set index.

use std::path::Path;

use foldhash::{HashSet, fast::RandomState};
use indexmap::IndexSet;
use rayon::prelude::*;

use super::{
    IndexInfo, SetIndex, SetSettings,
    build::{self, Contents, Sorter},
    segment::SetSegment,
};
use crate::{
    Budget, Error, Hasher,
    store::{Folder, Manifest, SegmentEntry},
};

/// A set that is being added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SetId(u32);

/// What a commit did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Commit {
    /// The index as it now is.
    pub info: IndexInfo,
    /// The sets added.
    pub added: u64,
    /// The names of the sets that added ones took the place of.
    pub replaced: Vec<String>,
    /// If whole sets were sampled to meet the budget, the mean F1 of trial queries at containment 0.5.
    pub expected_f1: Option<f64>,
}

/// The one writer of a set index. Nothing that it does shows until [`SetWriter::commit`].
///
/// ```
/// use vesica_index::{SetIndex, SetSettings, SetWriter};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = SetWriter::create(&folder, SetSettings::default())?;
/// writer.add_values("nordic", ["Oslo", "Turku"])?;
/// writer.commit()?;
///
/// let mut writer = SetWriter::open(&folder)?;
/// writer.add_values("andean", ["Lima", "Quito"])?;
/// writer.remove("nordic")?;
/// writer.commit()?;
/// assert_eq!(SetIndex::open(&folder)?.info().sets, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SetWriter {
    folder: Folder,
    settings: SetSettings,
    segments: Vec<SetSegment>,
    names: IndexSet<Box<str>, RandomState>,
    discarded: Vec<u32>,
    sorter: Sorter,
    /// The hashes of the names in the first few segments, for [`SetWriter::adopt`].
    name_hashes: HashSet<u64>,
    hashed_segments: usize,
}

impl SetWriter {
    /// The working memory unless [`SetWriter::set_memory`] says otherwise.
    pub const DEFAULT_MEMORY: usize = 1 << 30;

    /// Starts a new index. It replaces one that is in the folder, but never anything else.
    ///
    /// # Errors
    ///
    /// [`Error::Occupied`] if something else is in the way, [`Error::Locked`] if another writer has
    /// the folder, [`Error::Invalid`] if a setting is out of range, and [`Error::Io`].
    pub fn create(folder: impl AsRef<Path>, settings: SetSettings) -> Result<Self, Error> {
        settings.budget.map(Budget::checked).transpose()?;
        Ok(Self::new(Folder::create(folder.as_ref())?, settings, Vec::new()))
    }

    /// Opens an index in order to change it.
    ///
    /// # Errors
    ///
    /// Those of [`SetIndex::open`], and [`Error::Locked`] if another writer has it open.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let locked = Folder::open(folder.as_ref())?;
        let SetIndex { settings, segments, .. } = SetIndex::open(folder)?;
        Ok(Self::new(locked, settings, segments))
    }

    fn new(folder: Folder, settings: SetSettings, segments: Vec<SetSegment>) -> Self {
        let sorter = Sorter::new(folder.path(), Self::DEFAULT_MEMORY);
        Self {
            folder,
            settings,
            segments,
            names: IndexSet::default(),
            discarded: Vec::new(),
            name_hashes: HashSet::default(),
            hashed_segments: 0,
            sorter,
        }
    }

    /// What was fixed when the index was built.
    pub fn settings(&self) -> &SetSettings {
        &self.settings
    }

    /// Sets one of the labels that the index remembers.
    pub fn set_label(&mut self, key: &str, value: &str) {
        self.settings.labels.insert(key.into(), value.into());
    }

    /// Spills elements to the index's folder once they fill this many bytes. Names stay in memory.
    pub fn set_memory(&mut self, bytes: usize) {
        self.sorter.memory = bytes;
    }

    /// Adds a set of hashes. It replaces a set of the same name from an earlier commit.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateName`] if this commit has a set of that name, and [`Error::TooLarge`] past
    /// 2^32 sets; [`Error::Io`] if spilling fails.
    pub fn add(&mut self, name: &str, hashes: &[u64]) -> Result<(), Error> {
        let id = self.begin(name)?;
        self.extend(id, hashes)
    }

    /// Starts a set whose elements come in pieces.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateName`] if this commit has a set of that name, and [`Error::TooLarge`] past
    /// 2^32 sets.
    pub fn begin(&mut self, name: &str) -> Result<SetId, Error> {
        match self.names.insert_full(name.into()) {
            (_, false) => Err(Error::DuplicateName(name.into())),
            (id, true) => u32::try_from(id + 1)
                .map(|next| SetId(next - 1))
                .map_err(|_| Error::TooLarge("2^32 sets in a segment")),
        }
    }

    /// Adds hashes to a set. They may repeat, and pieces of different sets may alternate.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if this writer did not begin the set, and [`Error::Io`] if spilling
    /// fails.
    pub fn extend(&mut self, set: SetId, hashes: &[u64]) -> Result<(), Error> {
        let id = self.begun(set)?;
        self.sorter.add(id, hashes)
    }

    /// Drops a set that was begun, as when its file turns out to be unreadable.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if this writer did not begin the set.
    pub fn discard(&mut self, set: SetId) -> Result<(), Error> {
        self.begun(set).map(|id| self.discarded.push(id))
    }

    /// Removes a set of an earlier commit.
    ///
    /// # Errors
    ///
    /// [`Error::NoSuchSet`] if there is none of that name.
    pub fn remove(&mut self, name: &str) -> Result<(), Error> {
        let place = find(&self.segments, name)?.ok_or_else(|| Error::NoSuchSet(name.into()))?;
        self.segments[place.segment].remove(place.id);
        Ok(())
    }

    /// Whether an earlier commit has a set of this name that is still there.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page of names fails its checksum.
    pub fn contains(&self, name: &str) -> Result<bool, Error> {
        Ok(find(&self.segments, name)?.is_some())
    }

    /// The names that start with `prefix`, among the sets of earlier commits that are still there.
    /// It takes time in proportion to their number, and not to the size of the index.
    ///
    /// ```
    /// use vesica_index::{SetSettings, SetWriter};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let mut writer = SetWriter::create(&folder, SetSettings::default())?;
    /// writer.add("a.csv:id", &[1])?;
    /// writer.add("b.csv:id", &[2])?;
    /// writer.commit()?;
    /// let writer = SetWriter::open(&folder)?;
    /// assert_eq!(writer.names_starting_with("a.csv:")?, ["a.csv:id"]);
    /// assert!(writer.contains("a.csv:id")? && !writer.contains("a.csv")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page of names fails its checksum.
    pub fn names_starting_with(&self, prefix: &str) -> Result<Vec<&str>, Error> {
        let mut names = Vec::new();
        for segment in &self.segments {
            names.extend(segment.names_starting_with(prefix)?);
        }
        Ok(names)
    }

    /// Takes in the segments of an index that was built elsewhere, with the same hash.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if it hashes otherwise, [`Error::DuplicateName`] if both have a set of
    /// one name, and [`Error::Io`].
    pub fn adopt(&mut self, other: &SetIndex) -> Result<(), Error> {
        self.settings.scheme.combine(other.settings.scheme)?;
        // The segments are searched only for a name whose hash is taken, so many of them cost little.
        let hash = |name: &str| Hasher::default().hash_bytes(name.as_bytes());
        for segment in &self.segments[self.hashed_segments..] {
            for id in segment.live_ids() {
                self.name_hashes.insert(hash(segment.name(id)?));
            }
            self.hashed_segments += 1;
        }
        for set in other.sets() {
            let (name, _) = set?;
            for segment in
                self.segments.iter().take_while(|_| self.name_hashes.contains(&hash(name)))
            {
                segment.find(name)?.map_or(Ok(()), |_| Err(Error::DuplicateName(name.into())))?;
            }
        }
        for segment in &other.segments {
            let entry = self.folder.adopt(&segment.file, &segment.entry)?;
            self.segments.push(SetSegment::new(self.folder.open_segment(&entry)?, entry)?);
        }
        Ok(())
    }

    /// Publishes the changes, all or none. An index that would pass its budget is compacted first.
    ///
    /// # Errors
    ///
    /// [`Error::BudgetTooSmall`] if even an index with no sample would pass the budget, and
    /// [`Error::Io`]. What was in the folder is then as it was.
    pub fn commit(self) -> Result<Commit, Error> {
        self.finish(false)
    }

    /// Merges all the segments into one, without the removed sets, and commits.
    ///
    /// # Errors
    ///
    /// Those of [`SetWriter::commit`], and [`Error::Damaged`] if a page that is read fails its
    /// checksum.
    pub fn compact(self) -> Result<Commit, Error> {
        self.finish(true)
    }

    fn begun(&self, SetId(id): SetId) -> Result<u32, Error> {
        ((id as usize) < self.names.len())
            .then_some(id)
            .ok_or(Error::Invalid("the set was begun by another writer"))
    }

    fn finish(self, must_compact: bool) -> Result<Commit, Error> {
        let Self { mut folder, settings, mut segments, names, mut discarded, sorter, .. } = self;
        let memory = sorter.memory;
        let mut commit = Commit::default();
        discarded.sort_unstable();
        let kept = (0..).zip(&names).filter(|(id, _)| discarded.binary_search(id).is_err());
        commit.replaced = remove_any_of(kept.map(|(_, name)| &**name).collect(), &mut segments)?;
        segments.iter_mut().for_each(SetSegment::settle_removals);
        segments.retain(|segment| segment.live_sets() > 0);

        let mut manifest = settings.to_manifest();
        let manifest_bytes =
            Manifest { segments: vec![SegmentEntry::default()], ..manifest.clone() }
                .to_bytes()?
                .len() as u64;
        let write =
            |contents: Contents, has_budget: bool, folder: &mut Folder, commit: &mut Commit| {
                let budget = settings.budget.filter(|_| has_budget);
                let (entry, expected_f1) = build::write(&contents, budget, manifest_bytes, folder)?;
                commit.expected_f1 = expected_f1;
                SetSegment::new(folder.open_segment(&entry)?, entry)
            };
        let added = Contents::of_new_sets(
            names.into_iter().collect(),
            sorter,
            settings.min_size,
            &discarded,
        )?;
        commit.added = added.names.len() as u64;
        if commit.added > 0 {
            // Beside other segments the new one is exact, so that a compaction loses the least.
            segments.push(write(added, segments.is_empty(), &mut folder, &mut commit)?);
        }

        let mut list = |segments: &[SetSegment]| {
            manifest.segments = segments.iter().map(|segment| segment.entry.clone()).collect();
            let bytes = manifest.to_bytes()?.len() as u64
                + manifest.segments.iter().map(|entry| entry.bytes).sum::<u64>();
            Ok::<_, Error>(IndexInfo::of(segments, bytes))
        };
        commit.info = list(&segments)?;
        let IndexInfo { elements, bytes, name_bytes, removed, .. } = commit.info;
        // Removing alone never forces a compaction, which could fail for want of budget.
        let is_over = (commit.added > 0 || removed == 0 || must_compact)
            && settings
                .budget
                .is_some_and(|budget| bytes - name_bytes > budget.bytes_for(elements));
        if !segments.is_empty() && (is_over || must_compact && (segments.len() > 1 || removed > 0))
        {
            let merged = Contents::of_segments(&segments, Sorter::new(folder.path(), memory))?;
            segments = vec![write(merged, true, &mut folder, &mut commit)?];
            commit.info = list(&segments)?;
        }
        drop(segments);
        folder.commit(&manifest).map(|()| commit)
    }
}

/// Where a set of an earlier commit is.
struct Place {
    segment: usize,
    id: u32,
}

fn find(segments: &[SetSegment], name: &str) -> Result<Option<Place>, Error> {
    for (segment, sets) in segments.iter().enumerate() {
        if let Some(id) = sets.find(name)? {
            return Ok(Some(Place { segment, id }));
        }
    }
    Ok(None)
}

/// Removes the sets that have one of these names, and returns those names.
fn remove_any_of(names: Vec<&str>, segments: &mut [SetSegment]) -> Result<Vec<String>, Error> {
    let locate = |name| Some(find(segments, name).transpose()?.map(|place| (name, place)));
    let found: Vec<_> = names.into_par_iter().filter_map(locate).collect::<Result<_, _>>()?;
    let mut removed = Vec::with_capacity(found.len());
    for (name, place) in found {
        segments[place.segment].remove(place.id);
        removed.push(name.to_owned());
    }
    Ok(removed)
}
