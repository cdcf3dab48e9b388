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

type Slot = OnceLock<Decoded>;

#[derive(Debug)]
struct Decoded {
    hash: u64,
    count: u64,
    bits: BitSet,
}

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

    /// The list of a hash, if it has been decoded. The dictionary need not then be searched.
    #[inline]
    pub(super) fn get(&self, hash: u64) -> Option<List<'_>> {
        let mut filled = self.probe(self.slots.get()?, hash).map_while(Slot::get);
        filled.find(|decoded| decoded.hash == hash).map(|decoded| self.list(decoded))
    }

    /// A complete entry's list, in the form that is quickest to count.
    #[inline]
    pub(super) fn quickest<'a>(&'a self, entry: &Entry<'a>) -> List<'a> {
        let list = entry.sets;
        if list.count < (self.sets as u64 / SPARSEST).max(SHORTEST) || list.bitmap().is_some() {
            return list;
        }
        self.decode(entry).map_or(list, |decoded| self.list(decoded))
    }

    #[inline]
    fn list<'a>(&self, decoded: &'a Decoded) -> List<'a> {
        List::of_bitmap(decoded.bits.words(), self.sets as u64, decoded.count)
    }

    #[inline]
    fn probe<'a>(&self, slots: &'a [Slot], hash: u64) -> impl Iterator<Item = &'a Slot> {
        let home = ((mix64(hash) >> 32) * self.len as u64) >> 32;
        slots[home as usize..].iter().take(PROBES)
    }

    fn decode(&self, entry: &Entry<'_>) -> Option<&Decoded> {
        let slots = self.slots.get_or_init(|| (0..self.len).map(|_| Slot::new()).collect());
        let decode = || {
            let mut bits = BitSet::new(self.sets);
            entry.sets.for_each_below(self.sets, |id| _ = bits.insert(id));
            Decoded { hash: entry.hash, count: entry.sets.count, bits }
        };
        let mut filled = self.probe(slots, entry.hash).map(|slot| slot.get_or_init(decode));
        filled.find(|decoded| decoded.hash == entry.hash)
    }
}
