//! The inverted sets, between sorting them and writing them.

use std::sync::Arc;

use super::spill::{Spill, Stretch, words_in};
use crate::Error;

/// In a hash's high word, this says that one id follows, with no length before it.
const SINGLE: u32 = 1 << 31;

/// Some lists, back to back: a hash in two words, a length, and the ids.
#[derive(Debug, Default)]
pub(super) struct Piece(Vec<u32>);

impl Piece {
    pub(super) fn with_capacity(words: usize) -> Self {
        Self(Vec::with_capacity(words))
    }

    /// Appends a list, unless it is empty.
    #[inline]
    pub(super) fn push(&mut self, hash: u64, mut ids: impl ExactSizeIterator<Item = u32>) {
        let low = hash as u32;
        let high = (hash >> 32) as u32;
        match ids.len() {
            0 => {}
            1 => self.0.extend([low, high | SINGLE, ids.next().unwrap_or(0)]),
            len => {
                self.0.extend([low, high, len as u32]);
                self.0.extend(ids);
            }
        }
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, &[u32])> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let &[low, high, len] = rest.first_chunk()?;
            let (start, end) = if high & SINGLE == 0 { (3, 3 + len as usize) } else { (2, 3) };
            let ids = &rest[start..end];
            rest = &rest[end..];
            Some((u64::from(high & !SINGLE) << 32 | u64::from(low), ids))
        })
    }
}

/// Each hash with the ascending ids of its sets, in order of hash.
#[derive(Debug)]
pub(super) struct InvertedLists {
    /// Only one of these two is used.
    held: Vec<Piece>,
    spilled: Vec<Vec<Stretch>>,
    spill: Arc<Spill>,
    spills: bool,
}

impl InvertedLists {
    pub(super) fn new(spill: Arc<Spill>, spills: bool) -> Self {
        Self { held: Vec::new(), spilled: Vec::new(), spill, spills }
    }

    /// `free` is where the piece may be spilled.
    pub(super) fn push(&mut self, mut piece: Piece, free: &[Stretch]) -> Result<(), Error> {
        if self.spills {
            self.spilled.push(self.spill.write(&piece.0, free)?);
        } else {
            piece.0.shrink_to_fit();
            self.held.push(piece);
        }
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
        let mut read = Piece::default();
        for index in 0..self.held.len() + self.spilled.len() {
            if let Some(stretches) = self.spilled.get(index) {
                read.0.resize(words_in(stretches), 0);
                self.spill.read(stretches, &mut read.0)?;
            }
            for (hash, ids) in self.held.get(index).unwrap_or(&read).iter() {
                visit(hash, ids)?;
            }
        }
        Ok(())
    }

    /// The lists with each id mapped, in the same order, or dropped.
    pub(super) fn renumbered(&self, new_ids: &[Option<u32>]) -> Result<Self, Error> {
        let mut lists = Self::new(Spill::new(self.spill.folder()).into(), self.spills);
        let mut piece = Piece::default();
        let mut kept = Vec::new();
        self.try_for_each(|hash, ids| {
            kept.extend(ids.iter().filter_map(|&id| new_ids[id as usize]));
            piece.push(hash, kept.drain(..));
            if piece.0.len() >= 1 << 16 {
                lists.push(std::mem::take(&mut piece), &[])
            } else {
                Ok(())
            }
        })?;
        lists.push(piece, &[]).map(|()| lists)
    }
}
