//! One segment of a set index.
//!
//! Sets are numbered by ascending threshold and then descending size. Both are therefore stored as
//! runs, and in an exact segment the sets that are large enough to match form a prefix.

use std::ops::Range;

use foldhash::HashSet;
use rkyv::{Archive, Deserialize, Serialize};
use vesica_hash::HASH_LIMIT;

use super::{
    bitmaps::Bitmaps,
    dictionary::{Coding, Dictionary},
    runs::{Runs, StoredRuns},
};
use crate::{
    Error,
    names::Names,
    store::{Segment, SegmentEntry, Version, restore},
};

#[derive(Archive, Debug, Deserialize, Serialize)]
pub(super) struct Meta {
    pub(super) coding: Coding,
    pub(super) sizes: StoredRuns,
    pub(super) thresholds: StoredRuns,
    /// Sets smaller than this were given a higher threshold. Compaction keeps to it.
    pub(super) pivot: u64,
}

#[derive(Debug)]
pub(super) struct SetSegment {
    pub(super) file: Segment,
    pub(super) entry: SegmentEntry,
    pub(super) dictionary: Dictionary,
    pub(super) bitmaps: Bitmaps,
    pub(super) sizes: Runs,
    pub(super) thresholds: Runs,
    pub(super) pivot: u64,
    /// Tombstones that a writer has yet to sort into `entry`.
    newly_removed: HashSet<u32>,
}

impl SetSegment {
    pub(super) fn new(file: Segment, entry: SegmentEntry) -> Result<Self, Error> {
        let Meta { coding, sizes, thresholds, pivot } = match file.version() {
            Version::V1 => restore(file.meta(), file.path())?,
        };
        let sets = coding.sets;
        let fits = Names(&file).len() == u64::from(sets) && entry.removed.last() < Some(&sets);
        let (true, Some(dictionary), Some(sizes), Some(thresholds)) = (
            fits,
            Dictionary::new(coding),
            sizes.open(sets, 1 << 48),
            thresholds.open(sets, HASH_LIMIT),
        ) else {
            return Err(file.damaged("its metadata does not fit its sections"));
        };
        let bitmaps = Bitmaps::new(sets, entry.bytes);
        Ok(Self {
            file,
            entry,
            dictionary,
            bitmaps,
            sizes,
            thresholds,
            pivot,
            newly_removed: HashSet::default(),
        })
    }

    /// The number of ids, removed sets included.
    pub(super) fn ids(&self) -> u32 {
        self.dictionary.coding.sets
    }

    pub(super) fn is_exact(&self) -> bool {
        self.dictionary.coding.buffer_len.is_none()
    }

    #[inline]
    pub(super) fn is_live(&self, id: u32) -> bool {
        self.entry.removed.binary_search(&id).is_err()
    }

    pub(super) fn live_ids(&self) -> impl Iterator<Item = u32> {
        (0..self.ids()).filter(|&id| self.is_live(id))
    }

    /// The sets of this size, in ascending runs that each have one threshold.
    pub(super) fn ids_of_size(&self, size: u64) -> impl Iterator<Item = (u64, Range<u32>)> {
        let runs = self
            .thresholds
            .iter()
            .map(move |(threshold, ids)| (threshold, self.sizes.find_among(ids, size)));
        runs.filter(|(_, ids)| !ids.is_empty())
    }

    pub(super) fn live_sets(&self) -> u64 {
        u64::from(self.ids()) - self.entry.removed.len() as u64
    }

    pub(super) fn live_elements(&self) -> u64 {
        self.entry
            .removed
            .iter()
            .fold(self.sizes.sum(), |sum, &id| sum.saturating_sub(self.sizes.get(id)))
    }

    pub(super) fn names(&self) -> Names<'_> {
        Names(&self.file)
    }

    #[inline]
    pub(super) fn checked_name<'a>(&self, name: &'a [u8]) -> Result<&'a str, Error> {
        str::from_utf8(name).map_err(|_| self.file.damaged("a name is not UTF-8"))
    }

    pub(super) fn name(&self, id: u32) -> Result<&str, Error> {
        self.checked_name(self.names().get(id)?)
    }

    /// The id of a set that has not been removed.
    pub(super) fn find(&self, name: &str) -> Result<Option<u32>, Error> {
        Ok(self.names().find(name.as_bytes())?.filter(|&id| self.can_be_named(id)))
    }

    /// The names that start with `prefix`, of the sets that have not been removed.
    pub(super) fn names_starting_with(&self, prefix: &str) -> Result<Vec<&str>, Error> {
        let ids = self.names().starting_with(prefix.as_bytes())?;
        ids.into_iter().filter(|&id| self.can_be_named(id)).map(|id| self.name(id)).collect()
    }

    /// Hides a set from lookups by name. All else sees it until [`SetSegment::settle_removals`].
    pub(super) fn remove(&mut self, id: u32) {
        self.newly_removed.insert(id);
    }

    pub(super) fn settle_removals(&mut self) {
        if !self.newly_removed.is_empty() {
            self.entry.removed.extend(self.newly_removed.drain());
            self.entry.removed.sort_unstable();
        }
    }

    fn can_be_named(&self, id: u32) -> bool {
        id < self.ids() && self.is_live(id) && !self.newly_removed.contains(&id)
    }
}
