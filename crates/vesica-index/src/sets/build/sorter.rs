//! Inverting sets into lists, in bounded memory.
//!
//! Hashes are uniform, so their leading bits cut the pairs into equal parts. Each part is spilled
//! in stretches and later sorted alone, which needs no merge.

use std::{path::Path, sync::Arc};

use rayon::prelude::*;
use vesica_hash::HASH_LIMIT;

use super::{
    lists::{InvertedLists, Piece},
    spill::{Spill, Stretch, words_in},
};
use crate::Error;

const PART_BITS: u32 = 10;

/// Up to this many pairs are sorted within the first-level cache.
const CACHED_PAIRS: usize = 1 << 12;

/// An id, and the low and high words of a hash.
type Pair = [u32; 3];

#[inline]
fn hash_of(&[_, low, high]: &Pair) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

#[derive(Debug, Default)]
struct Part {
    held: Vec<Pair>,
    spilled: Vec<Stretch>,
}

/// Collects pairs of a hash and a set.
#[derive(Debug)]
pub(in crate::sets) struct Sorter {
    pub(in crate::sets) memory: usize,
    parts: Vec<Part>,
    held: usize,
    spill: Spill,
}

impl Sorter {
    pub(in crate::sets) fn new(folder: &Path, memory: usize) -> Self {
        let parts = (0..1 << PART_BITS).map(|_| Part::default()).collect();
        Self { memory, parts, held: 0, spill: Spill::new(folder) }
    }

    pub(in crate::sets) fn add(&mut self, id: u32, hashes: &[u64]) -> Result<(), Error> {
        hashes.iter().try_for_each(|&hash| self.push(hash, id))
    }

    #[inline]
    pub(super) fn push(&mut self, hash: u64, id: u32) -> Result<(), Error> {
        let hash = hash.min(HASH_LIMIT - 1);
        self.parts[(hash >> (63 - PART_BITS)) as usize].held.push([
            id,
            hash as u32,
            (hash >> 32) as u32,
        ]);
        self.held += 1;
        // A growing vector may take twice what it holds.
        if 2 * size_of::<Pair>() * self.held > self.memory.max(1 << 16) {
            self.spill_all()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn spill_all(&mut self) -> Result<(), Error> {
        let fair_share = 2 * self.held / self.parts.len();
        for Part { held, spilled } in self.parts.iter_mut().filter(|part| !part.held.is_empty()) {
            spilled.extend(self.spill.write(held.as_flattened(), &[])?);
            held.clear();
            held.shrink_to(fair_share);
        }
        self.held = 0;
        Ok(())
    }

    /// Sorts the pairs into lists, without repeats, and shows each list to `visit`.
    pub(super) fn finish(
        self,
        mut visit: impl FnMut(&[u32]) + Send,
    ) -> Result<InvertedLists, Error> {
        let Self { mut parts, spill, memory, .. } = self;
        let spills = parts.iter().any(|part| !part.spilled.is_empty());
        let spill = Arc::new(spill);
        let mut lists = InvertedLists::new(spill.clone(), spills);
        let mut sorted = Vec::<(Piece, Vec<Stretch>)>::new();
        // A part takes three times its pairs while it is sorted, and once more until it is stored.
        let mean_len = parts.iter().map(Part::len).sum::<usize>() / parts.len();
        let fitting = memory / (4 * size_of::<Pair>() * mean_len.max(1));
        let wave_len = fitting.clamp(1, rayon::current_num_threads() * 4);
        // Fresh memory costs a page fault for every few hundred pairs, so the buffers are kept.
        let mut buffers = vec![Default::default(); wave_len];
        // One wave is sorted while the one before is stored. An empty one ends that.
        for wave in parts.chunks_mut(wave_len).chain([&mut [][..]]) {
            let store = || {
                sorted.into_iter().try_for_each(|(piece, free)| {
                    piece.iter().for_each(|(_, ids)| visit(ids));
                    lists.push(piece, &free)
                })
            };
            let sort = || {
                wave.par_iter_mut()
                    .zip(&mut buffers)
                    .map(|(part, buffers)| std::mem::take(part).into_piece(&spill, buffers))
                    .collect::<Result<_, _>>()
            };
            let (stored, next) = rayon::join(store, sort);
            sorted = stored.and(next)?;
        }
        Ok(lists)
    }
}

impl Part {
    fn len(&self) -> usize {
        self.held.len() + words_in(&self.spilled) / 3
    }

    /// The lists, and the stretches that are now free. InvertedLists are never longer than their pairs.
    fn into_piece(
        self,
        spill: &Spill,
        [pairs, dealt]: &mut [Vec<Pair>; 2],
    ) -> Result<(Piece, Vec<Stretch>), Error> {
        let len = self.len();
        pairs.resize(len, Pair::default());
        dealt.resize(len, Pair::default());
        // The spilled pairs came first, and keeping that order leaves the ids ascending.
        spill.read(&self.spilled, pairs.as_flattened_mut())?;
        pairs[len - self.held.len()..].copy_from_slice(&self.held);
        let mut piece = Piece::with_capacity(3 * len);
        sort_into(pairs, dealt, PART_BITS, &mut piece);
        Ok((piece, self.spilled))
    }
}

/// Appends the lists of pairs whose hashes agree in their first `known_bits`.
///
/// The pairs are dealt out by their next bits, into piles that fit the cache and then into piles of
/// two or so. That leaves little to compare, since the pairs of one hash mostly came in order of id.
fn sort_into(pairs: &mut [Pair], dealt: &mut [Pair], known_bits: u32, piece: &mut Piece) {
    let is_last = pairs.len() <= 2 * CACHED_PAIRS || known_bits > PART_BITS;
    let bits = (pairs.len() / if is_last { 1 } else { CACHED_PAIRS }).max(1).ilog2().min(13);
    let pile =
        |pair: &Pair| (hash_of(pair) >> (63 - known_bits - bits)) as usize & ((1 << bits) - 1);
    let mut ends = vec![0; 1 << bits];
    pairs.iter().for_each(|pair| ends[pile(pair)] += 1);
    ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
    for pair in &*pairs {
        let end = &mut ends[pile(pair)];
        dealt[*end] = *pair;
        *end += 1;
    }

    let piles = ends.iter().scan(0, |start, &end| Some(std::mem::replace(start, end)..end));
    if !is_last {
        return piles.for_each(|pile| {
            sort_into(&mut dealt[pile.clone()], &mut pairs[pile], known_bits + bits, piece)
        });
    }
    let key = |pair: &Pair| u128::from(hash_of(pair)) << 32 | u128::from(pair[0]);
    piles.filter(|pile| pile.len() > 1).for_each(|pile| dealt[pile].sort_unstable_by_key(key));
    for list in dealt.chunk_by(|a, b| hash_of(a) == hash_of(b)) {
        if list.is_sorted_by(|a, b| a[0] < b[0]) {
            piece.push(hash_of(&list[0]), list.iter().map(|pair| pair[0]));
        } else {
            let ids: Vec<u32> =
                list.chunk_by(|a, b| a[0] == b[0]).map(|copies| copies[0][0]).collect();
            piece.push(hash_of(&list[0]), ids.into_iter());
        }
    }
}
