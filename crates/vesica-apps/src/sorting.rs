//! Sorting more hashes, or other fixed-size entries, than fit in memory.

use std::borrow::Cow;

use bytemuck::Pod;
use rayon::prelude::*;

use crate::{
    Error,
    spill::{Extent, Spill},
};

/// A run is read this many entries at a time. A merge holds one such block of each.
const BLOCK_LEN: usize = 1 << 11;

pub(crate) trait Entry: Pod + Ord + Send + Sync {}

impl<T: Pod + Ord + Send + Sync> Entry for T {}

/// Distinct entries in ascending order.
#[derive(Debug)]
pub(crate) enum Run<T = u64> {
    Held(Vec<T>),
    Spilled(Vec<Extent>),
}

impl<T: Entry> Run<T> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Held(entries) => entries.len(),
            Self::Spilled(extents) => {
                extents.iter().map(|extent| extent.len).sum::<usize>() / size_of::<T>()
            }
        }
    }

    /// Hands over the entries a block at a time.
    pub(crate) fn for_each<E: From<Error>>(
        &self,
        spill: &Spill,
        mut take: impl FnMut(&[T]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut cursor = self.cursor(spill);
        while let block @ [_, ..] = cursor.ahead()? {
            let len = block.len();
            take(block)?;
            cursor.skip(len);
        }
        Ok(())
    }

    pub(crate) fn cursor<'a>(&'a self, spill: &'a Spill) -> Cursor<'a, T> {
        match self {
            Self::Held(entries) => Cursor::over(entries),
            Self::Spilled(extents) => {
                let blocks =
                    extents.iter().flat_map(|extent| extent.pieces(BLOCK_LEN * size_of::<T>()));
                let unread = Box::new(blocks.map(|block| spill.read_values(block)));
                Cursor { block: Cow::Borrowed(&[]), taken: 0, unread }
            }
        }
    }
}

/// A place in a run.
pub(crate) struct Cursor<'a, T: Entry = u64> {
    block: Cow<'a, [T]>,
    taken: usize,
    unread: Box<dyn Iterator<Item = Result<Vec<T>, Error>> + 'a>,
}

impl<'a, T: Entry> Cursor<'a, T> {
    pub(crate) fn over(entries: &'a [T]) -> Self {
        Self { block: entries.into(), taken: 0, unread: Box::new(std::iter::empty()) }
    }

    /// The next few entries. There are none only at the end.
    pub(crate) fn ahead(&mut self) -> Result<&[T], Error> {
        if self.taken == self.block.len()
            && let Some(block) = self.unread.next()
        {
            self.block = block?.into();
            self.taken = 0;
        }
        let rest = &self.block[self.taken..];
        Ok(&rest[..rest.len().min(BLOCK_LEN)])
    }

    pub(crate) fn skip(&mut self, len: usize) {
        self.taken += len;
    }

    /// Hands over the entries up to and with `last`, in pieces.
    pub(crate) fn take_through(
        &mut self,
        last: T,
        mut take: impl FnMut(&[T]),
    ) -> Result<(), Error> {
        loop {
            let ahead = self.ahead()?;
            let len = ahead.partition_point(|&entry| entry <= last);
            if len == 0 {
                return Ok(());
            }
            take(&ahead[..len]);
            self.skip(len);
        }
    }
}

/// Collects entries in any order. Its owner says when to spill.
#[derive(Debug, Default)]
pub(crate) struct Sorter<T = u64> {
    pending: Vec<T>,
    runs: Vec<Run<T>>,
}

impl<T: Entry> Sorter<T> {
    pub(crate) fn extend(&mut self, entries: &[T]) {
        self.pending.extend(entries);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.pending.capacity() * size_of::<T>()
    }

    pub(crate) fn spill(&mut self, spill: &Spill) -> Result<(), Error> {
        let sorted = self.take_sorted();
        self.runs.push(Run::Spilled(vec![spill.write_values(&sorted)?]));
        Ok(())
    }

    /// One run of all the entries. It is held in memory only if none has been spilled.
    pub(crate) fn finish(mut self, spill: &Spill) -> Result<Run<T>, Error> {
        let last = Run::Held(self.take_sorted());
        if self.runs.is_empty() {
            return Ok(last);
        }
        self.runs.push(last);
        let mut extents = Vec::new();
        merge(&self.runs, spill, |block| {
            spill.write_values(block).map(|extent| extents.push(extent))
        })?;
        Ok(Run::Spilled(extents))
    }

    /// Takes out the entries that have not been spilled.
    pub(crate) fn split_off(&mut self) -> Self {
        Self { pending: std::mem::take(&mut self.pending), runs: Vec::new() }
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        self.pending.extend(other.pending);
        self.runs.extend(other.runs);
    }

    /// Adds entries, and spills once more than `room` bytes are held.
    pub(crate) fn add_within(
        &mut self,
        entries: &[T],
        room: usize,
        spill: &Spill,
    ) -> Result<(), Error> {
        self.extend(entries);
        if size_of_val(&*self.pending) > room { self.spill(spill) } else { Ok(()) }
    }

    /// Hands over the distinct entries in ascending order, a block at a time.
    pub(crate) fn drain(
        mut self,
        spill: &Spill,
        mut take: impl FnMut(&[T]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let last = self.take_sorted();
        if self.runs.is_empty() {
            return last.chunks(BLOCK_LEN).try_for_each(&mut take);
        }
        self.runs.push(Run::Held(last));
        merge(&self.runs, spill, take)
    }

    fn take_sorted(&mut self) -> Vec<T> {
        let mut entries = std::mem::take(&mut self.pending);
        entries.par_sort_unstable();
        entries.dedup();
        entries.shrink_to_fit();
        entries
    }
}

fn merge<T: Entry>(
    runs: &[Run<T>],
    spill: &Spill,
    mut take: impl FnMut(&[T]) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut cursors: Vec<_> = runs.iter().map(|run| run.cursor(spill)).collect();
    let mut merged = Vec::new();
    loop {
        // Everything up to the earliest end of a block is at hand.
        let mut block_ends = Vec::new();
        for cursor in &mut cursors {
            block_ends.extend(cursor.ahead()?.last().copied());
        }
        let Some(last) = block_ends.into_iter().min() else { return Ok(()) };
        merged.clear();
        for cursor in &mut cursors {
            cursor.take_through(last, |entries| merged.extend(entries))?;
        }
        merged.sort_unstable();
        merged.dedup();
        take(&merged)?;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{Sorter, Spill};

    #[test]
    fn spilled_runs_merge_into_the_distinct_hashes() {
        let hashes: Vec<u64> = (0..30_000).map(|step| vesica_hash::mix64(step % 11_003)).collect();
        for run_len in [700, 9000, 30_000] {
            let spill = Spill::default();
            let mut sorter = Sorter::default();
            for run in hashes.chunks(run_len) {
                sorter.spill(&spill).unwrap();
                sorter.extend(run);
            }
            let run = sorter.finish(&spill).unwrap();
            let mut read = Vec::<u64>::new();
            run.cursor(&spill).take_through(u64::MAX, |piece| read.extend(piece)).unwrap();
            assert_eq!(read, Vec::from_iter(BTreeSet::from_iter(hashes.iter().copied())));
            assert_eq!(run.len(), read.len());
        }
    }
}
