//! Distinct values, each with the sets that hold it and its place in the output.

use vesica_kernels::prefetch;

/// A record is its sets, its place and its length, and then the value, padded to whole words of four.
const HEADER_BYTES: usize = 20;
const ALIGNMENT: usize = 4;
/// The bytes that 32-bit offsets reach, with room for one more batch.
pub(super) const MOST_BYTES: u64 = 15 << 30;
/// What each value takes besides, when those of the result are put in order.
const SORTING_BYTES: usize = 16;
const FIRST_SLOTS: usize = 1 << 10;
/// How many values early a slot is asked for, and a record.
const SLOTS_AHEAD: usize = 24;
const RECORDS_AHEAD: usize = 8;
/// Most probes end within so many slots, which may be in the next line of the cache.
const USUAL_PROBES: usize = 5;
/// The same goes for the end of a record with a short value.
const USUAL_RECORD_BYTES: usize = 40;
/// The place of a value that has been given out. It comes before every other.
pub(super) const EMITTED: u64 = 0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Record<'a> {
    /// A bit for each set that holds it.
    pub(super) sets: u64,
    /// Where it first appears.
    pub(super) place: u64,
    pub(super) value: &'a [u8],
}

impl<'a> Record<'a> {
    pub(super) fn append_to(self, bytes: &mut Vec<u8>) {
        bytes.extend(self.sets.to_le_bytes());
        bytes.extend(self.place.to_le_bytes());
        bytes.extend((self.value.len() as u32).to_le_bytes());
        bytes.extend_from_slice(self.value);
        bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
    }

    /// The record that `bytes` start with, if there is one.
    #[inline]
    pub(super) fn first_of(bytes: &'a [u8]) -> Option<Self> {
        let (sets, rest) = bytes.split_first_chunk()?;
        let (place, rest) = rest.split_first_chunk()?;
        let (len, rest) = rest.split_first_chunk()?;
        let value = rest.get(..u32::from_le_bytes(*len) as usize)?;
        Some(Self { sets: u64::from_le_bytes(*sets), place: u64::from_le_bytes(*place), value })
    }

    pub(super) fn stored_len(self) -> usize {
        (HEADER_BYTES + self.value.len()).next_multiple_of(ALIGNMENT)
    }

    /// The records of `bytes`, each with its offset.
    pub(super) fn all_of(bytes: &'a [u8]) -> impl Iterator<Item = (usize, Self)> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let record = Self::first_of(&bytes[next..])?;
            next += record.stored_len();
            Some((next - record.stored_len(), record))
        })
    }
}

/// A hash table with linear probing. A match of hashes counts only once the bytes match too.
pub(super) struct Table {
    records: Vec<u8>,
    /// The high half of a hash, above one more than its record's offset in words. 0 is empty.
    slots: Vec<u64>,
    len: usize,
}

impl Default for Table {
    fn default() -> Self {
        Self { records: Vec::new(), slots: vec![0; FIRST_SLOTS], len: 0 }
    }
}

impl Table {
    /// Its bytes, with those that its next growth will take.
    pub(super) fn bytes(&self) -> usize {
        self.records.len() + size_of_val(&*self.slots) + SORTING_BYTES * self.len
    }

    /// Keeps its memory, which an allocator might not give back anyway.
    pub(super) fn clear(&mut self) {
        self.records.clear();
        self.slots.fill(0);
        self.len = 0;
    }

    pub(super) fn records(&self) -> impl Iterator<Item = (usize, Record<'_>)> {
        Record::all_of(&self.records)
    }

    pub(super) fn get(&self, offset: usize) -> Record<'_> {
        Record::first_of(&self.records[offset..]).expect("the offset is a record's")
    }

    /// The records of the sets that `is_wanted` accepts and that were not given out, in order.
    pub(super) fn results(
        &self,
        mut is_wanted: impl FnMut(u64) -> bool,
    ) -> impl Iterator<Item = Record<'_>> {
        let wanted =
            self.records().filter(|(_, record)| record.place != EMITTED && is_wanted(record.sets));
        let mut order: Vec<_> = wanted.map(|(offset, record)| (record.place, offset)).collect();
        order.sort_unstable();
        order.into_iter().map(|(_, offset)| self.get(offset))
    }

    /// Asks for what the `coming` hashes will look at: first a slot, and later its record. Those
    /// misses of the cache then overlap with each other, and with the work on the present value.
    #[inline]
    pub(super) fn look_ahead(&self, coming: &[u64]) {
        if let Some(&hash) = coming.get(SLOTS_AHEAD) {
            let home = self.home(hash);
            prefetch(&self.slots[home]);
            prefetch(&self.slots[(home + USUAL_PROBES) & (self.slots.len() - 1)]);
        }
        if let Some(&hash) = coming.get(RECORDS_AHEAD) {
            let mut probed = self.slots[self.home(hash)..].iter().take_while(|&&slot| slot != 0);
            if let Some(&slot) = probed.find(|&&slot| slot >> 32 == hash >> 32) {
                let record = &self.records[offset_in(slot)..];
                record.first().into_iter().chain(record.get(USUAL_RECORD_BYTES)).for_each(prefetch);
            }
        }
    }

    /// Adds what `new` says to its value's record, and returns that record's offset. If there is
    /// none, it makes one only if `is_held`.
    #[inline]
    pub(super) fn merge(&mut self, hash: u64, new: Record<'_>, is_held: bool) -> Option<usize> {
        let mut at = self.home(hash);
        while self.slots[at] != 0 {
            let offset = offset_in(self.slots[at]);
            if self.slots[at] >> 32 == hash >> 32 && self.get(offset).value == new.value {
                let old = self.get(offset);
                self.set(offset, old.sets | new.sets, old.place.min(new.place));
                return Some(offset);
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
        if !is_held {
            return None;
        }
        let offset = self.records.len();
        self.slots[at] = hash >> 32 << 32 | (offset / ALIGNMENT + 1) as u64;
        new.append_to(&mut self.records);
        self.len += 1;
        if 3 * self.len > 2 * self.slots.len() {
            self.grow();
        }
        Some(offset)
    }

    pub(super) fn set(&mut self, offset: usize, sets: u64, place: u64) {
        self.records[offset..][..8].copy_from_slice(&sets.to_le_bytes());
        self.records[offset + 8..][..8].copy_from_slice(&place.to_le_bytes());
    }

    /// The first bits choose the slot, so growing goes through both tables in order.
    fn home(&self, hash: u64) -> usize {
        (hash >> (u64::BITS - self.slots.len().ilog2())) as usize
    }

    fn grow(&mut self) {
        let larger = vec![0; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|&slot| slot != 0)
        {
            let mut at = self.home(slot);
            while self.slots[at] != 0 {
                at = (at + 1) & (self.slots.len() - 1);
            }
            self.slots[at] = slot;
        }
    }
}

fn offset_in(slot: u64) -> usize {
    (slot as u32).saturating_sub(1) as usize * ALIGNMENT
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_with_one_hash_stay_apart() {
        let mut table = Table::default();
        for (place, value) in (1..).zip(["a", "b", "a"]) {
            table.merge(7, Record { sets: place, place, value: value.as_bytes() }, true);
        }
        let records: Vec<_> =
            table.results(|_| true).map(|record| (record.value, record.sets)).collect();
        assert_eq!(records, [(&b"a"[..], 1 | 3), (b"b", 2)]);
    }
}
