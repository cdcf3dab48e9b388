//! Long lists that were decoded once, and are kept in memory as bitmaps.
//!
//! A bitmap is summed many times faster than a list is decoded, but is larger on disk. The long
//! lists are those of frequent elements, which most queries ask for again.

use std::sync::{
    OnceLock,
    atomic::{AtomicU16, Ordering::Relaxed},
};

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
    table: OnceLock<Table>,
    len: usize,
    sets: usize,
}

impl Bitmaps {
    pub(super) fn new(sets: u32, segment_bytes: u64) -> Self {
        let room = segment_bytes.saturating_mul(MAX_GROWTH).min(MAX_BYTES);
        let len = (room / (64 + u64::from(sets) / 8)).min(MAX_SLOTS);
        Self { table: OnceLock::new(), len: len as usize, sets: sets as usize }
    }

    /// Moves the hashes whose lists have been decoded to `lists`. The dictionary need not be searched
    /// for those.
    pub(super) fn take_known<'a>(&'a self, hashes: &mut Vec<u64>, lists: &mut Vec<List<'a>>) {
        let Some(table) = self.table.get() else { return };
        let mut kept = 0;
        for index in 0..hashes.len() {
            let hash = hashes[index];
            if table.may_hold(hash)
                && let Some(decoded) = table.get(hash)
            {
                lists.push(self.list(decoded));
            } else {
                hashes[kept] = hash;
                kept += 1;
            }
        }
        hashes.truncate(kept);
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

    fn decode(&self, entry: &Entry<'_>) -> Option<&Decoded> {
        let decode = || {
            let mut bits = BitSet::new(self.sets);
            entry.sets.for_each_below(self.sets, |id| _ = bits.insert(id));
            Decoded { hash: entry.hash, count: entry.sets.count, bits }
        };
        self.table.get_or_init(|| Table::new(self.len)).get_or_insert(entry.hash, decode)
    }
}

#[derive(Debug)]
struct Table {
    slots: Box<[Slot]>,
    /// A word for each slot, with a bit for each hash whose home that is. Most hashes have no bitmap,
    /// and these say so without a miss of the cache.
    marks: Box<[AtomicU16]>,
}

impl Table {
    fn new(len: usize) -> Self {
        Self {
            slots: (0..len).map(|_| Slot::new()).collect(),
            marks: (0..len).map(|_| AtomicU16::new(0)).collect(),
        }
    }

    /// A hash's first slot, and its mark there.
    #[inline]
    fn home(&self, hash: u64) -> (usize, u16) {
        let mixed = mix64(hash);
        (
            (((mixed >> 32) * self.slots.len() as u64) >> 32) as usize,
            1 << (mixed as u32 % u16::BITS),
        )
    }

    #[inline]
    fn may_hold(&self, hash: u64) -> bool {
        let (home, mark) = self.home(hash);
        self.marks.get(home).is_some_and(|marks| marks.load(Relaxed) & mark != 0)
    }

    #[inline]
    fn probe(&self, hash: u64) -> impl Iterator<Item = &Slot> {
        self.slots[self.home(hash).0..].iter().take(PROBES)
    }

    #[inline]
    fn get(&self, hash: u64) -> Option<&Decoded> {
        self.probe(hash).map_while(Slot::get).find(|decoded| decoded.hash == hash)
    }

    fn get_or_insert(&self, hash: u64, decode: impl Fn() -> Decoded) -> Option<&Decoded> {
        let mut filled = self.probe(hash).map(|slot| slot.get_or_init(&decode));
        let decoded = filled.find(|decoded| decoded.hash == hash)?;
        let (home, mark) = self.home(hash);
        self.marks[home].fetch_or(mark, Relaxed);
        Some(decoded)
    }
}
