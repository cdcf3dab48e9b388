//! What a segment keeps, and writing it.

use std::cmp::Reverse;

use vesica_hash::HASH_LIMIT;

use super::Contents;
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

impl Plan {
    /// Where the search for a rate starts, at the lowest.
    const LEAST_RATE: f64 = 1e-9;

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
        // Three significant bits keep the floor's thresholds few.
        let floor = self.rate * self.pivot as f64 / contents.sizes[id] as f64;
        let floor = f64::from_bits(floor.to_bits() >> 50 << 50);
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
        Ok(self.census(contents)?.1)
    }

    /// This plan at a rate that fills `room` bytes with its dictionary, to within about 1%.
    pub(super) fn fitted(mut self, contents: &Contents, room: u64) -> Result<Self, Error> {
        let at = |plan: Self, rate| {
            Self { rate, ..plan }.dictionary_bytes(contents).map(|bytes| (rate, bytes as f64))
        };
        let (mut under, mut over) = (at(self, 0.0)?, None);
        while under.1 > room as f64 && self.buffer_len != Some(u32::MAX) {
            self.buffer_len = self.buffer_len.map(|len| len.saturating_add(len / 2 + 1));
            under = at(self, 0.0)?;
        }
        let (target, mut rate) = (0.996 * room as f64, self.rate.max(Self::LEAST_RATE));
        for round in 0..60 {
            let (before, tried) = (under, at(self, rate)?);
            if tried.1 <= room as f64 {
                under = tried;
            } else {
                over = Some(tried);
            }
            let is_narrow = over.is_some_and(|over| over.0 < 1.005 * under.0.max(Self::LEAST_RATE));
            if under.1 >= 0.992 * room as f64 || under.0 >= 1.0 || is_narrow {
                break;
            }
            // The size is nearly linear in the rate. But a long list makes it jump, and it is flat
            // above what earlier sampling kept, so every other later round bisects.
            let share = |(low, high): ((f64, f64), (f64, f64))| {
                (target - low.1) / (high.1 - low.1).max(1.0)
            };
            rate = match over {
                Some(over) if round >= 2 && round % 2 == 0 => {
                    (over.0 * under.0.max(over.0 / 16.0)).sqrt()
                }
                Some(over) => under.0 + (over.0 - under.0) * share((under, over)).clamp(0.05, 0.95),
                None => (before.0 + (under.0 - before.0) * share((before, under)))
                    .clamp(1.01 * rate, 16.0 * rate)
                    .min(1.0),
            };
        }
        Ok(Self { rate: under.0, ..self })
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

        let coding = self.census(contents)?.0;
        let (mut dictionary, mut renumbered) =
            (DictionaryWriter::new(&coding, &mut out), Vec::new());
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

    fn census(&self, contents: &Contents) -> Result<(Coding, u64), Error> {
        let (mut coding, mut census) = (self.coding(contents), Census::new());
        self.for_each_kept(contents, |hash, ids, _| {
            census.add(&coding, hash, ids.len());
            Ok(())
        })?;
        let bytes = coding.fit(&census);
        Ok((coding, bytes))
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
        let (coding, thresholds) = (self.coding(contents), self.thresholds(contents));
        let highest = thresholds.iter().copied().max().unwrap_or(0);
        // Hashes that share a key are neighbours, and their lists are joined before anything is dropped.
        let (mut key, mut ids, mut lists) = (0, Vec::new(), 0);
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
