//! Inverting sets into lists, in bounded memory.
//!
//! Hashes are uniform, so their leading bits cut the pairs into equal parts. Each part is spilled
//! in pieces and later sorted alone, which needs no merge.

use std::{
    borrow::Cow,
    fs::File,
    io::{Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use bytemuck::Pod;
use rayon::prelude::*;
use vesica_hash::HASH_LIMIT;

use crate::Error;

const PART_BITS: u32 = 10;

/// An unnamed file in the index's folder, made when first needed.
#[derive(Debug)]
struct Spill {
    folder: PathBuf,
    file: Option<File>,
}

/// Values that are in memory, or else at an offset of the spill.
#[derive(Debug)]
enum Piece<T> {
    Held(Vec<T>),
    Spilled { offset: u64, len: usize },
}

impl Spill {
    fn put<T: Pod>(&mut self, values: &[T]) -> Result<Piece<T>, Error> {
        let mut put = || {
            let file = match &mut self.file {
                Some(file) => file,
                none => none.insert(tempfile::tempfile_in(&self.folder)?),
            };
            let offset = file.seek(SeekFrom::End(0))?;
            file.write_all(bytemuck::cast_slice(values))
                .map(|()| Piece::Spilled { offset, len: values.len() })
        };
        put().map_err(Error::io(&self.folder))
    }

    /// Only one thread may read at a time.
    fn get<'a, T: Pod>(&self, piece: &'a Piece<T>) -> Result<Cow<'a, [T]>, Error> {
        match (piece, self.file.as_ref()) {
            (Piece::Held(values), _) => Ok(values.into()),
            (&Piece::Spilled { offset, len }, Some(mut file)) => {
                let mut values = vec![T::zeroed(); len];
                let read = file
                    .seek(SeekFrom::Start(offset))
                    .and_then(|_| file.read_exact(bytemuck::cast_slice_mut(&mut values)));
                read.map(|()| values.into()).map_err(Error::io(&self.folder))
            }
            (Piece::Spilled { .. }, None) => {
                unreachable!("a piece was spilled, so the file exists")
            }
        }
    }
}

/// Collects pairs of a hash and a set.
#[derive(Debug)]
pub(in crate::sets) struct Sorter {
    pub(in crate::sets) memory: usize,
    /// For each part, the pairs in memory, as a hash above an id, and those spilled.
    parts: Vec<(Vec<u128>, Vec<Piece<u128>>)>,
    held: usize,
    spill: Spill,
}

impl Sorter {
    pub(in crate::sets) fn new(folder: &Path, memory: usize) -> Self {
        let parts = (0..1 << PART_BITS).map(|_| Default::default()).collect();
        Self { memory, parts, held: 0, spill: Spill { folder: folder.into(), file: None } }
    }

    pub(in crate::sets) fn add(&mut self, id: u32, hashes: &[u64]) -> Result<(), Error> {
        hashes.iter().try_for_each(|&hash| self.push(hash, id))
    }

    #[inline]
    pub(super) fn push(&mut self, hash: u64, id: u32) -> Result<(), Error> {
        let hash = hash.min(HASH_LIMIT - 1);
        self.parts[(hash >> (63 - PART_BITS)) as usize]
            .0
            .push(u128::from(hash) << 32 | u128::from(id));
        self.held += 1;
        // A growing vector may take twice what it holds.
        if 2 * size_of::<u128>() * self.held > self.memory.max(1 << 16) {
            self.spill_all()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn spill_all(&mut self) -> Result<(), Error> {
        for (held, spilled) in self.parts.iter_mut().filter(|part| !part.0.is_empty()) {
            spilled.push(self.spill.put(&std::mem::take(held))?);
        }
        self.held = 0;
        Ok(())
    }

    /// Sorts the pairs into lists, without repeats.
    pub(super) fn finish(mut self) -> Result<Lists, Error> {
        let mut lists = Lists::new(&self.spill.folder, self.spill.file.is_some());
        let wave_len = rayon::current_num_threads() * if lists.spills { 1 } else { 32 };
        for wave in self.parts.chunks_mut(wave_len) {
            for (held, spilled) in wave.iter_mut() {
                spilled.iter().try_for_each(|piece| {
                    self.spill.get(piece).map(|pairs| held.extend(pairs.iter()))
                })?;
            }
            let pieces: Vec<_> =
                wave.par_iter_mut().map(|part| into_lists(std::mem::take(&mut part.0))).collect();
            pieces.into_iter().try_for_each(|piece| lists.push(piece))?;
        }
        Ok(lists)
    }
}

fn into_lists(mut pairs: Vec<u128>) -> Vec<u32> {
    sort_part(&mut pairs);
    pairs.dedup();
    let mut words = Vec::with_capacity(2 * pairs.len());
    for list in pairs.chunk_by(|a, b| a >> 32 == b >> 32) {
        put_list(&mut words, (list[0] >> 32) as u64, list.iter().map(|&pair| pair as u32));
    }
    words.shrink_to_fit();
    words
}

/// Deals the pairs out by the next bits of their hash. That leaves little to compare, since the
/// pairs of one hash mostly came in order of id.
fn sort_part(pairs: &mut Vec<u128>) {
    let bits = (pairs.len() / 2).max(1).ilog2().min(16);
    let slot = |pair: u128| (pair >> (32 + 63 - PART_BITS - bits)) as usize & ((1 << bits) - 1);
    let mut starts = vec![0; (1 << bits) + 1];
    pairs.iter().for_each(|&pair| starts[slot(pair) + 1] += 1);
    (1..starts.len()).for_each(|slot| starts[slot] += starts[slot - 1]);
    let (mut dealt, mut next) = (vec![0; pairs.len()], starts.clone());
    for &pair in &*pairs {
        dealt[next[slot(pair)]] = pair;
        next[slot(pair)] += 1;
    }
    starts
        .windows(2)
        .filter(|ends| ends[1] - ends[0] > 1)
        .for_each(|ends| dealt[ends[0]..ends[1]].sort_unstable());
    *pairs = dealt;
}

/// Appends the hash, the length and the ids, unless there are no ids.
fn put_list(words: &mut Vec<u32>, hash: u64, ids: impl Iterator<Item = u32>) {
    let start = words.len();
    words.extend([hash as u32, (hash >> 32) as u32, 0]);
    words.extend(ids);
    words[start + 2] = (words.len() - start - 3) as u32;
    if words[start + 2] == 0 {
        words.truncate(start);
    }
}

/// Each hash with the ascending ids of its sets, in order of hash.
#[derive(Debug)]
pub(super) struct Lists {
    pieces: Vec<Piece<u32>>,
    spill: Spill,
    spills: bool,
}

impl Lists {
    fn new(folder: &Path, spills: bool) -> Self {
        Self { pieces: Vec::new(), spill: Spill { folder: folder.into(), file: None }, spills }
    }

    fn push(&mut self, words: Vec<u32>) -> Result<(), Error> {
        self.pieces.push(if self.spills { self.spill.put(&words)? } else { Piece::Held(words) });
        Ok(())
    }

    #[inline]
    pub(super) fn for_each(&self, mut visit: impl FnMut(u64, &[u32])) -> Result<(), Error> {
        self.try_for_each(|hash, ids| {
            visit(hash, ids);
            Ok(())
        })
    }

    #[inline]
    pub(super) fn try_for_each(
        &self,
        mut visit: impl FnMut(u64, &[u32]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for piece in &self.pieces {
            let words = self.spill.get(piece)?;
            let mut rest = &words[..];
            while let [low, high, len, after @ ..] = rest {
                let ids;
                (ids, rest) = after.split_at(*len as usize);
                visit(u64::from(*high) << 32 | u64::from(*low), ids)?;
            }
        }
        Ok(())
    }

    /// The lists with each id mapped, in the same order, or dropped.
    pub(super) fn renumbered(&self, new_ids: &[Option<u32>]) -> Result<Self, Error> {
        let (mut lists, mut words) = (Self::new(&self.spill.folder, self.spills), Vec::new());
        self.try_for_each(|hash, ids| {
            put_list(&mut words, hash, ids.iter().filter_map(|&id| new_ids[id as usize]));
            if words.len() >= 1 << 16 { lists.push(std::mem::take(&mut words)) } else { Ok(()) }
        })?;
        lists.push(words).map(|()| lists)
    }
}
