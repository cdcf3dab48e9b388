//! Long lists that were decoded once, and are kept in memory as bitmaps.
//!
//! A bitmap is summed many times faster than a list is decoded, but is larger on disk. The long
//! lists are those of frequent elements, which most queries ask for again.

use std::sync::OnceLock;

use vesica_hash::mix64;
use vesica_kernels::BitSet;

use super::dictionary::Entry;
use crate::coding::List;

/// A list of fewer than one set in this many is as quick to decode.
const SPARSEST: u64 = 128;
const SHORTEST: u64 = 16;

/// The bitmaps of a segment take at most this much, and at most this many times its size.
const MAX_BYTES: u64 = 64 << 20;
const MAX_GROWTH: u64 = 4;
const MAX_SLOTS: u64 = 8192;

/// A list that finds this many slots taken stays as it is.
const PROBES: usize = 4;

type Slot = OnceLock<(u64, BitSet)>;

/// The bitmaps of one segment, by hash. Threads share them, and none is ever dropped.
#[derive(Debug)]
pub(super) struct Bitmaps {
    slots: OnceLock<Box<[Slot]>>,
    len: usize,
    sets: usize,
}

impl Bitmaps {
    pub(super) fn new(sets: u32, segment_bytes: u64) -> Self {
        let room = segment_bytes.saturating_mul(MAX_GROWTH).min(MAX_BYTES);
        let len = (room / (64 + u64::from(sets) / 8)).min(MAX_SLOTS);
        Self { slots: OnceLock::new(), len: len as usize, sets: sets as usize }
    }

    /// The entry's list, in the form that is quickest to count.
    #[inline]
    pub(super) fn quickest<'a>(&'a self, entry: &Entry<'a>) -> List<'a> {
        let list = entry.sets;
        if list.count < (self.sets as u64 / SPARSEST).max(SHORTEST) || list.bitmap().is_some() {
            return list;
        }
        self.find(entry).map_or(list, |bits| list.as_bitmap(bits.words()))
    }

    fn find(&self, entry: &Entry<'_>) -> Option<&BitSet> {
        let slots = self.slots.get_or_init(|| (0..self.len).map(|_| Slot::new()).collect());
        let decode = || {
            let mut bits = BitSet::new(self.sets);
            entry.sets.for_each_below(self.sets, |id| _ = bits.insert(id));
            (entry.hash, bits)
        };
        let home = (((mix64(entry.hash) >> 32) * self.len as u64) >> 32) as usize;
        let mut probed = slots[home..].iter().take(PROBES).map(|slot| slot.get_or_init(decode));
        probed.find(|(hash, _)| *hash == entry.hash).map(|(_, bits)| bits)
    }
}
