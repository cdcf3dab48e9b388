//! Ascending ids: as plain numbers if they are few, as a bitmap if they are dense, and otherwise
//! in Elias-Fano form. The form and its length follow from the count, so a list can be skipped.

use vesica_kernels::BitSet;

use super::{BitReader, BitWriter, width_of};

/// What all the lists of a section have in common.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ListShape {
    universe: u64,
    id_bits: u32,
    /// Lists of at least this many ids are bitmaps.
    dense: u64,
}

/// Plain numbers are no longer than Elias-Fano up to this count.
const MAX_PLAIN: u64 = 3;

impl ListShape {
    /// For ids below `universe`, which is at most 2^32. A list that holds one in `dense_one_in` of
    /// them is a bitmap.
    pub(crate) fn new(universe: u64, dense_one_in: u64) -> Self {
        Self {
            universe,
            id_bits: width_of(universe.saturating_sub(1)),
            dense: (universe / dense_one_in).max(64),
        }
    }

    pub(crate) fn is_dense(self, count: u64) -> bool {
        count >= self.dense
    }

    /// Where a list that starts at `start` ends.
    #[inline]
    pub(crate) fn end(self, start: u64, count: u64) -> u64 {
        if count <= MAX_PLAIN {
            start + count * u64::from(self.id_bits)
        } else if self.is_dense(count) {
            start.next_multiple_of(64) + self.universe.next_multiple_of(64)
        } else {
            let low = self.low_bits(count);
            start + count * u64::from(low + 1) + (self.universe >> low)
        }
    }

    /// The most bits that a list can take.
    pub(crate) fn bits(self, count: u64) -> u64 {
        self.end(1, count) - 1
    }

    /// The ids are distinct. They need to ascend only if the list is not dense.
    pub(crate) fn write(self, ids: &[u32], out: &mut BitWriter) {
        let count = ids.len() as u64;
        if count <= MAX_PLAIN {
            ids.iter().for_each(|&id| out.put(id.into(), self.id_bits));
        } else if self.is_dense(count) {
            let mut bits = BitSet::new(self.universe as usize);
            ids.iter().for_each(|&id| _ = bits.insert(id as usize));
            out.align();
            bits.words().iter().for_each(|&word| out.put(word, 64));
        } else {
            let low = self.low_bits(count);
            let end = self.end(out.len(), count);
            let mut last = 0;
            ids.iter().for_each(|&id| out.put(u64::from(id) & ((1 << low) - 1), low));
            for &id in ids {
                let high = u64::from(id) >> low;
                out.put_zeros(high - std::mem::replace(&mut last, high));
                out.put(1, 1);
            }
            out.put_zeros(end - out.len());
        }
    }

    /// About log2(universe / count), without a division.
    #[inline]
    fn low_bits(self, count: u64) -> u32 {
        let low = width_of(self.universe).saturating_sub(width_of(count));
        low - u32::from(low > 0 && count << low > self.universe)
    }
}

/// One stored list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct List<'a> {
    pub(crate) shape: ListShape,
    pub(crate) count: u64,
    pub(crate) start: BitReader<'a>,
}

impl<'a> List<'a> {
    /// The words of a dense list.
    #[inline]
    pub(crate) fn bitmap(&self) -> Option<&'a [u64]> {
        self.shape.is_dense(self.count).then(|| {
            let words =
                self.start.words.get(self.start.at.div_ceil(64) as usize..).unwrap_or_default();
            &words[..words.len().min(self.shape.universe.div_ceil(64) as usize)]
        })
    }

    /// The ids of a list that is stored as plain numbers.
    #[inline(always)]
    pub(crate) fn plain(&self) -> Option<impl Iterator<Item = u32>> {
        let (mut reader, width) = (self.start, self.shape.id_bits);
        (self.count <= MAX_PLAIN).then(|| (0..self.count).map(move |_| reader.take(width) as u32))
    }

    /// The list whose ids are the bits of `words`. There are more than three.
    #[inline]
    pub(crate) fn of_bitmap(words: &'a [u64], universe: u64, count: u64) -> Self {
        let shape = ListShape { dense: count, ..ListShape::new(universe, 1) };
        Self { shape, count, start: BitReader { words, at: 0 } }
    }

    /// Visits the ids below `limit`, ascending.
    #[inline(always)]
    pub(crate) fn for_each_below(&self, limit: usize, mut visit: impl FnMut(usize)) {
        let lows = self.start;
        let count = self.count;
        if let Some(ids) = self.plain() {
            return ids.map(|id| id as usize).filter(|&id| id < limit).for_each(visit);
        } else if let Some(words) = self.bitmap() {
            return BitSet::ones(words).take_while(|&id| id < limit).for_each(visit);
        }
        let low = self.shape.low_bits(count);
        let highs = lows.at + count * u64::from(low);
        let end = self.shape.end(lows.at, count);
        let mut at = highs;
        let mut index = 0;
        // The low bits are taken from a register, which is refilled a few ids at a time.
        let mask = (1 << low) - 1;
        let mut held = 0;
        let mut held_bits = 0;
        while at < end.min(64 * lows.words.len() as u64) {
            let mut window = lows.window(at);
            while window != 0 {
                let high = (at - highs + u64::from(window.trailing_zeros())).wrapping_sub(index);
                if held_bits < low {
                    (held, held_bits) = (lows.window(lows.at + index * u64::from(low)), 64);
                }
                let id = (high << low | held & mask) as usize;
                (held, held_bits) = (held >> low, held_bits - low);
                if id >= limit || index == count {
                    return;
                }
                visit(id);
                (window, index) = (window & (window - 1), index + 1);
            }
            at += 64;
        }
    }

    pub(crate) fn to_vec(self) -> Vec<u32> {
        let mut ids = Vec::with_capacity((self.count as usize).min(64 * self.start.words.len()));
        self.for_each_below(self.shape.universe as usize, |id| ids.push(id as u32));
        ids
    }
}

#[cfg(test)]
mod tests {
    use vesica_hash::mix64;

    use super::*;

    #[test]
    fn lists_of_every_density_round_trip() {
        for universe in [1, 2, 63, 64, 65, 1000, 4096, 50_000] {
            let shape = ListShape::new(universe, 8);
            let mut out = BitWriter::default();
            let mut written = Vec::new();
            for one_in in (0..17).map(|power| 1 << power) {
                let ids: Vec<u32> = (0..universe as u32)
                    .filter(|&id| mix64(u64::from(id) + one_in).is_multiple_of(one_in))
                    .collect();
                let start = out.len();
                shape.write(&ids, &mut out);
                assert_eq!(out.len(), shape.end(start, ids.len() as u64));
                written.push((start, ids));
            }
            let words = out.finish();
            for (at, ids) in written {
                assert_eq!(
                    List { shape, count: ids.len() as u64, start: BitReader { words: &words, at } }
                        .to_vec(),
                    ids
                );
            }
        }
    }
}
