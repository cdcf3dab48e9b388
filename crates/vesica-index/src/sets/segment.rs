//! One segment of a set index.
//!
//! Sets are numbered by ascending threshold and then descending size. Both are therefore stored as
//! runs, and in an exact segment the sets that are large enough to match form a prefix.

use rkyv::{Archive, Deserialize, Serialize};
use vesica_hash::HASH_LIMIT;

use super::dictionary::{Coding, Dictionary};
use crate::{
    Error,
    names::Names,
    store::{Entry, Segment, restore},
};

/// A value for each id, stored where it changes.
#[derive(Archive, Clone, Debug, Default, Deserialize, Serialize)]
pub(super) struct Runs {
    starts: Vec<u32>,
    values: Vec<u64>,
}

impl Runs {
    pub(super) fn new(values: impl Iterator<Item = u64>) -> Self {
        let mut runs = Self::default();
        for (id, value) in (0..).zip(values) {
            if runs.values.last() != Some(&value) {
                runs.starts.push(id);
                runs.values.push(value);
            }
        }
        runs
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> u64 {
        self.values[self.starts.partition_point(|&start| start <= id) - 1]
    }

    /// The first id of the runs that follow those for which `is_before` holds, if there is one.
    pub(super) fn first_after(&self, is_before: impl Fn(u64) -> bool) -> Option<u32> {
        self.starts.get(self.values.partition_point(|&value| is_before(value))).copied()
    }

    fn sum(&self, len: u32) -> u64 {
        let ends = self.starts.iter().skip(1).chain([&len]);
        let parts = self.starts.iter().zip(ends).zip(&self.values);
        parts.fold(0, |sum, ((start, end), value)| {
            sum.saturating_add(value.saturating_mul((end - start).into()))
        })
    }

    fn is_valid(&self, len: u32, most: u64) -> bool {
        self.starts.len() == self.values.len()
            && self.starts.first() == Some(&0)
            && self.starts.is_sorted()
            && self.starts.last() < Some(&len)
            && self.values.iter().all(|value| (1..=most).contains(value))
    }
}

#[derive(Archive, Debug, Deserialize, Serialize)]
pub(super) struct Meta {
    pub(super) coding: Coding,
    pub(super) sizes: Runs,
    pub(super) thresholds: Runs,
    /// Sets smaller than this were given a higher threshold. Compaction keeps to it.
    pub(super) pivot: u64,
}

#[derive(Debug)]
pub(super) struct SetSegment {
    pub(super) file: Segment,
    pub(super) entry: Entry,
    pub(super) dictionary: Dictionary,
    pub(super) sizes: Runs,
    pub(super) thresholds: Runs,
    pub(super) pivot: u64,
}

impl SetSegment {
    pub(super) fn new(file: Segment, entry: Entry) -> Result<Self, Error> {
        let Meta { coding, sizes, thresholds, pivot } = restore(file.meta(), file.path())?;
        let is_valid = Names(&file).len() == u64::from(coding.sets)
            && sizes.is_valid(coding.sets, 1 << 48)
            && thresholds.is_valid(coding.sets, HASH_LIMIT)
            && entry.removed.last() < Some(&coding.sets);
        let dictionary = Dictionary::new(coding).filter(|_| is_valid);
        let dictionary =
            dictionary.ok_or_else(|| file.damaged("its metadata does not fit its sections"))?;
        Ok(Self { file, entry, dictionary, sizes, thresholds, pivot })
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

    pub(super) fn live_sets(&self) -> u64 {
        u64::from(self.ids()) - self.entry.removed.len() as u64
    }

    pub(super) fn live_elements(&self) -> u64 {
        self.entry
            .removed
            .iter()
            .fold(self.sizes.sum(self.ids()), |sum, &id| sum.saturating_sub(self.sizes.get(id)))
    }

    pub(super) fn names(&self) -> Names<'_> {
        Names(&self.file)
    }

    #[inline]
    pub(super) fn name_at_rank(&self, rank: u32) -> Result<&str, Error> {
        str::from_utf8(self.names().at_rank(rank)?)
            .map_err(|_| self.file.damaged("a name is not UTF-8"))
    }

    pub(super) fn name(&self, id: u32) -> Result<&str, Error> {
        self.name_at_rank(self.names().rank(id)?)
    }

    /// The id of a set that has not been removed.
    pub(super) fn find(&self, name: &str) -> Result<Option<u32>, Error> {
        Ok(self.names().find(name.as_bytes())?.filter(|&id| id < self.ids() && self.is_live(id)))
    }
}
