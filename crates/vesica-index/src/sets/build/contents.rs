//! All that is known of the sets that a segment is to hold.

use foldhash::HashSet;
use vesica_hash::HASH_LIMIT;

use super::{Sorter, lists::InvertedLists};
use crate::{
    Error,
    sets::{dictionary::HASH_BITS, segment::SetSegment},
};

pub(in crate::sets) struct Contents {
    pub(in crate::sets) names: Vec<Box<str>>,
    pub(super) sizes: Vec<u64>,
    pub(super) lists: InvertedLists,
    pub(super) distinct: u64,
    /// Set if some of the sets come from sampled segments.
    pub(super) inherited: Option<Inherited>,
}

/// The limits that earlier sampling puts on a new segment.
pub(super) struct Inherited {
    pub(super) key_bits: u32,
    /// For each set, the threshold up to which it is known.
    pub(super) thresholds: Vec<u64>,
    /// The buffered elements that every segment knew in full.
    pub(super) buffer: HashSet<u64>,
    pub(super) pivot: u64,
}

impl Contents {
    pub(in crate::sets) fn of_new_sets(
        names: Vec<Box<str>>,
        sorter: Sorter,
        min_size: u64,
        discarded: &[u32],
    ) -> Result<Self, Error> {
        let (mut sizes, mut distinct) = (vec![0; names.len()], 0);
        let mut lists = sorter.finish(|ids| {
            distinct += 1;
            ids.iter().for_each(|&id| sizes[id as usize] += 1);
        })?;
        let mut kept = 0..;
        let is_kept = |(id, &size): (u32, &u64)| {
            size >= min_size.max(1) && discarded.binary_search(&id).is_err()
        };
        let new_ids: Vec<Option<u32>> =
            (0..).zip(&sizes).map(|set| is_kept(set).then(|| kept.next()).flatten()).collect();
        if new_ids.contains(&None) {
            lists = lists.renumbered(&new_ids)?;
        }
        let sets =
            names.into_iter().zip(sizes).zip(&new_ids).filter_map(|(set, id)| id.map(|_| set));
        let (names, sizes) = sets.unzip();
        Ok(Self { names, sizes, lists, distinct, inherited: None })
    }

    pub(in crate::sets) fn of_segments(
        segments: &[SetSegment],
        mut sorter: Sorter,
    ) -> Result<Self, Error> {
        let key_bits = segments
            .iter()
            .map(|segment| segment.dictionary.coding.key_bits)
            .min()
            .unwrap_or(HASH_BITS);
        let truncate = |hash: u64| hash >> (HASH_BITS - key_bits) << (HASH_BITS - key_bits);
        let mut names = Vec::new();
        let mut sizes = Vec::new();
        let mut thresholds = Vec::new();
        let mut buffers = Vec::new();
        for segment in segments {
            let (mut new_ids, mut buffer) =
                (vec![None; segment.ids() as usize], HashSet::default());
            for id in segment.live_ids() {
                new_ids[id as usize] = Some(
                    u32::try_from(names.len())
                        .map_err(|_| Error::TooLarge("2^32 sets in a segment"))?,
                );
                names.push(segment.name(id)?.into());
                sizes.push(segment.sizes.get(id));
                thresholds.push(segment.thresholds.get(id));
            }
            segment.dictionary.for_each(&segment.file, |entry| {
                let hash = truncate(entry.hash);
                if entry.is_complete && !segment.is_exact() {
                    buffer.insert(hash);
                }
                entry
                    .sets
                    .to_vec()
                    .into_iter()
                    .filter_map(|id| new_ids[id as usize])
                    .try_for_each(|id| sorter.push(hash, id))
            })?;
            if !segment.is_exact() {
                buffers.push((buffer, segment.thresholds.get(0)));
            }
        }

        let largest_sampled = segments
            .iter()
            .filter(|segment| !segment.is_exact())
            .max_by_key(|segment| segment.ids());
        let inherited = largest_sampled.map(|segment| {
            let is_known = |hash: &u64| {
                buffers.iter().all(|(buffer, lowest)| hash < lowest || buffer.contains(hash))
            };
            let buffer =
                buffers.iter().flat_map(|(buffer, _)| buffer).copied().filter(is_known).collect();
            Inherited { key_bits, thresholds, buffer, pivot: segment.pivot }
        });
        let mut distinct = 0;
        let lists = sorter.finish(|_| distinct += 1)?;
        Ok(Self { names, sizes, lists, distinct, inherited })
    }

    pub(super) fn elements(&self) -> u64 {
        self.sizes.iter().copied().fold(0, u64::saturating_add)
    }

    /// The bits of a sampled segment's keys: enough that under one in 4,000 of a query's elements
    /// match the largest set by chance, and with room for the index to grow.
    pub(super) fn key_bits(&self) -> u32 {
        let for_len = |len: u64, spare: u32| (len | 1).ilog2() + 1 + spare;
        let wanted = for_len(self.sizes.iter().copied().max().unwrap_or(0), 12)
            .max(for_len(self.distinct, 6))
            .max(32);
        self.inherited.as_ref().map_or(wanted.min(HASH_BITS - 1), |inherited| inherited.key_bits)
    }

    /// The highest threshold that a set can be given.
    #[inline]
    pub(super) fn known_below(&self, id: usize) -> u64 {
        self.inherited.as_ref().map_or(HASH_LIMIT, |inherited| inherited.thresholds[id])
    }

    /// Whether the list of a hash names every set that holds it.
    #[inline]
    pub(super) fn is_complete(&self, hash: u64) -> bool {
        self.inherited.as_ref().is_none_or(|inherited| inherited.buffer.contains(&hash))
    }
}
