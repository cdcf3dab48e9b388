//! What a segment keeps, and writing it.

use std::cmp::Reverse;

use vesica_hash::HASH_LIMIT;

use super::{Contents, rate};
use crate::{
    Error, names,
    sets::{
        dictionary::{Census, Coding, DictionaryWriter, HASH_BITS},
        runs::StoredRuns,
        segment::Meta,
    },
    store::{SegmentEntry, SegmentWriter, archive},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Plan {
    /// Elements of at least this many sets are kept for all of them. `None` keeps everything, exactly.
    pub(super) buffer_len: Option<u32>,
    /// The sampling rate of the other elements, for sets of `pivot` elements or more.
    pub(super) rate: f64,
    /// A smaller set gets a higher rate, so that it keeps as many as a set of this size: the floor.
    pub(super) pivot: u64,
}

/// A coding that is fitted to the keys, and the size of their dictionary.
struct Measured {
    coding: Coding,
    bytes: u64,
}

impl Plan {
    /// Keeps only the names and sizes.
    pub(super) const NOTHING: Self = Self { buffer_len: Some(u32::MAX), rate: 0.0, pivot: 0 };

    pub(super) fn keeping_all(contents: &Contents) -> Self {
        let inherited = contents.inherited.as_ref();
        Self {
            buffer_len: inherited.map(|_| 1),
            rate: 1.0,
            pivot: inherited.map_or(0, |inherited| inherited.pivot),
        }
    }

    #[inline]
    pub(super) fn threshold(&self, contents: &Contents, id: usize) -> u64 {
        let to_threshold = |rate: f64| ((rate * HASH_LIMIT as f64) as u64).clamp(1, HASH_LIMIT);
        // Three significant bits, two of them stored, keep the floor's thresholds few.
        const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 3;
        let floor = self.rate * self.pivot as f64 / contents.sizes[id] as f64;
        let floor = f64::from_bits(floor.to_bits() >> DROPPED_BITS << DROPPED_BITS);
        to_threshold(self.rate.max(floor)).min(contents.known_below(id))
    }

    pub(super) fn thresholds(&self, contents: &Contents) -> Vec<u64> {
        (0..contents.sizes.len()).map(|id| self.threshold(contents, id)).collect()
    }

    #[inline]
    pub(super) fn buffers(&self, contents: &Contents, hash: u64, len: usize) -> bool {
        self.buffer_len.is_none_or(|least| len >= least as usize && contents.is_complete(hash))
    }

    pub(super) fn coding(&self, contents: &Contents) -> Coding {
        Coding::new(
            contents.sizes.len() as u32,
            self.buffer_len.map_or(HASH_BITS, |_| contents.key_bits()),
            self.buffer_len,
        )
    }

    pub(super) fn dictionary_bytes(&self, contents: &Contents) -> Result<u64, Error> {
        Ok(self.census(contents)?.bytes)
    }

    /// This plan at a rate that fills `room` bytes with its dictionary, to within about 1%.
    pub(super) fn fitted(mut self, contents: &Contents, room: u64) -> Result<Self, Error> {
        let bytes_at = |plan: Self, rate| Self { rate, ..plan }.dictionary_bytes(contents);
        // The buffer must fit by itself, before any sample is added.
        let mut buffer_bytes = bytes_at(self, 0.0)?;
        while buffer_bytes > room && self.buffer_len != Some(u32::MAX) {
            self.buffer_len = self.buffer_len.map(|len| len.saturating_add(len / 2 + 1));
            buffer_bytes = bytes_at(self, 0.0)?;
        }
        let rate = rate::filling(room, buffer_bytes, self.rate, |rate| bytes_at(self, rate))?;
        Ok(Self { rate, ..self })
    }

    /// Writes the segment, and returns its entry and its bytes without the names.
    pub(super) fn write(
        &self,
        contents: &Contents,
        mut out: SegmentWriter,
    ) -> Result<(SegmentEntry, u64), Error> {
        let thresholds = self.thresholds(contents);
        let mut order: Vec<usize> = (0..thresholds.len()).collect();
        order.sort_by_key(|&id| (thresholds[id], Reverse(contents.sizes[id])));
        let mut new_ids = vec![0; order.len()];
        (0..).zip(&order).for_each(|(new_id, &id)| new_ids[id] = new_id);
        let name_bytes = names::write(
            &order.iter().map(|&id| contents.names[id].as_bytes()).collect::<Vec<_>>(),
            &mut out,
        )?;

        let coding = self.census(contents)?.coding;
        let mut dictionary = DictionaryWriter::new(&coding, &mut out);
        let mut renumbered = Vec::new();
        self.for_each_kept(contents, |hash, ids, is_complete| {
            renumbered.clear();
            renumbered.extend(ids.iter().map(|&id| new_ids[id as usize]));
            dictionary.add(hash, &mut renumbered, is_complete, &mut out)
        })?;
        dictionary.finish(&mut out)?;

        let [sizes, thresholds] = [&contents.sizes, &thresholds]
            .map(|values| StoredRuns::new(order.iter().map(|&id| values[id])));
        let entry = out.finish(archive(&Meta { coding, sizes, thresholds, pivot: self.pivot })?)?;
        let bytes = entry.bytes - name_bytes;
        Ok((entry, bytes))
    }

    fn census(&self, contents: &Contents) -> Result<Measured, Error> {
        let mut coding = self.coding(contents);
        let mut census = Census::new();
        self.for_each_kept(contents, |hash, ids, _| {
            census.add(&coding, hash, ids.len());
            Ok(())
        })?;
        let bytes = coding.fit(&census);
        Ok(Measured { coding, bytes })
    }

    /// Visits each key that is kept, with its sets, and says whether those are all of them.
    fn for_each_kept(
        &self,
        contents: &Contents,
        mut visit: impl FnMut(u64, &[u32], bool) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if *self == Self::NOTHING {
            return Ok(());
        } else if self.buffer_len.is_none() {
            return contents.lists.try_for_each(|hash, ids| visit(hash, ids, true));
        }
        let coding = self.coding(contents);
        let thresholds = self.thresholds(contents);
        let highest = thresholds.iter().copied().max().unwrap_or(0);
        // Hashes that share a key are neighbours, and their lists are joined before anything is dropped.
        let mut key = 0;
        let mut ids = Vec::new();
        let mut lists = 0;
        let mut flush = |key, ids: &mut Vec<u32>, lists| {
            if lists > 1 {
                ids.sort_unstable();
                ids.dedup();
            }
            let is_complete = self.buffers(contents, key, ids.len());
            if !is_complete && (key >= highest || self.rate == 0.0) {
                return Ok(());
            } else if !is_complete {
                ids.retain(|&id| key < thresholds[id as usize]);
            }
            if ids.is_empty() { Ok(()) } else { visit(key, ids, is_complete) }
        };
        contents.lists.try_for_each(|hash, sets| {
            if coding.truncate(hash) != key {
                flush(key, &mut ids, lists)?;
                (key, lists) = (coding.truncate(hash), 0);
                ids.clear();
            }
            // Most lists are of one set, and a call to copy memory would be slow for those.
            if let [only] = sets {
                ids.push(*only)
            } else {
                ids.extend(sets)
            }
            lists += 1;
            Ok(())
        })?;
        flush(key, &mut ids, lists)
    }
}
