//! Sorting more hashes than fit in memory.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::{
    Error,
    spill::{Extent, Spill},
};

/// A run is read this many hashes at a time. A merge holds one such block of each.
const BLOCK_LEN: usize = 1 << 11;

/// Distinct hashes in ascending order.
#[derive(Debug)]
pub(crate) enum Run {
    Held(Vec<u64>),
    Spilled(Vec<Extent>),
}

impl Run {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Held(hashes) => hashes.len(),
            Self::Spilled(extents) => {
                extents.iter().map(|extent| extent.len).sum::<usize>() / size_of::<u64>()
            }
        }
    }

    pub(crate) fn cursor<'a>(&'a self, spill: &'a Spill) -> Cursor<'a> {
        match self {
            Self::Held(hashes) => Cursor::over(hashes),
            Self::Spilled(extents) => {
                let blocks =
                    extents.iter().flat_map(|extent| extent.pieces(BLOCK_LEN * size_of::<u64>()));
                let unread = Box::new(blocks.map(|block| spill.read_hashes(block)));
                Cursor { block: Cow::Borrowed(&[]), taken: 0, unread }
            }
        }
    }
}

/// A place in a run.
pub(crate) struct Cursor<'a> {
    block: Cow<'a, [u64]>,
    taken: usize,
    unread: Box<dyn Iterator<Item = Result<Vec<u64>, Error>> + 'a>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn over(hashes: &'a [u64]) -> Self {
        Self { block: hashes.into(), taken: 0, unread: Box::new(std::iter::empty()) }
    }

    /// The next few hashes. There are none only at the end.
    pub(crate) fn ahead(&mut self) -> Result<&[u64], Error> {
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

    /// Hands over the hashes up to and with `last`, in pieces.
    pub(crate) fn take_through(
        &mut self,
        last: u64,
        mut take: impl FnMut(&[u64]),
    ) -> Result<(), Error> {
        loop {
            let ahead = self.ahead()?;
            let len = ahead.partition_point(|&hash| hash <= last);
            if len == 0 {
                return Ok(());
            }
            take(&ahead[..len]);
            self.skip(len);
        }
    }
}

/// Collects hashes in any order. Its owner says when to spill.
#[derive(Debug, Default)]
pub(crate) struct Sorter {
    pending: Vec<u64>,
    runs: Vec<Run>,
}

impl Sorter {
    pub(crate) fn extend(&mut self, hashes: &[u64]) {
        self.pending.extend(hashes);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.pending.capacity() * size_of::<u64>()
    }

    pub(crate) fn spill(&mut self, spill: &Spill) -> Result<(), Error> {
        let sorted = self.take_sorted();
        self.runs.push(Run::Spilled(vec![spill.write_hashes(&sorted)?]));
        Ok(())
    }

    /// One run of all the hashes. It is held in memory only if none has been spilled.
    pub(crate) fn finish(mut self, spill: &Spill) -> Result<Run, Error> {
        let last = Run::Held(self.take_sorted());
        if self.runs.is_empty() {
            return Ok(last);
        }
        self.runs.push(last);
        merge(&self.runs, spill)
    }

    fn take_sorted(&mut self) -> Vec<u64> {
        let mut hashes = std::mem::take(&mut self.pending);
        hashes.par_sort_unstable();
        hashes.dedup();
        hashes.shrink_to_fit();
        hashes
    }
}

fn merge(runs: &[Run], spill: &Spill) -> Result<Run, Error> {
    let mut cursors: Vec<_> = runs.iter().map(|run| run.cursor(spill)).collect();
    let mut extents = Vec::new();
    let mut merged = Vec::new();
    loop {
        // Everything up to the earliest end of a block is at hand.
        let mut block_ends = Vec::new();
        for cursor in &mut cursors {
            block_ends.extend(cursor.ahead()?.last().copied());
        }
        let Some(last) = block_ends.into_iter().min() else { return Ok(Run::Spilled(extents)) };
        merged.clear();
        for cursor in &mut cursors {
            cursor.take_through(last, |hashes| merged.extend(hashes))?;
        }
        merged.sort_unstable();
        merged.dedup();
        extents.push(spill.write_hashes(&merged)?);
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
