//! Records that did not fit in memory: spilled by hash, joined a share at a time, and merged by place.

use std::{cmp::Reverse, collections::BinaryHeap, hash::BuildHasher, ops::ControlFlow};

use foldhash::quality::RandomState;

use super::table::{Record, Table};
use crate::{
    Error,
    spill::{Extent, Spill},
};

const PARTITIONS: usize = 64;
/// The pieces that are written at once take this share of the memory in all.
const BUFFER_SHARE: usize = 4;
const LARGEST_PIECE: usize = 256 << 10;
const SMALLEST_PIECE: usize = 1 << 10;
/// A table takes up to this many times the bytes of its records.
const TABLE_OVERHEAD: usize = 3;

pub(super) struct Overflow<'a> {
    spill: Spill,
    partitions: Vec<Vec<Extent>>,
    hasher: &'a RandomState,
    memory: usize,
}

/// Records on their way to the file.
#[derive(Clone, Default)]
struct Pieces {
    waiting: Vec<u8>,
    extents: Vec<Extent>,
}

/// Reads the records of some pieces in order.
struct Cursor {
    pieces: std::vec::IntoIter<Extent>,
    bytes: Vec<u8>,
    offset: usize,
}

impl<'a> Overflow<'a> {
    pub(super) fn new(hasher: &'a RandomState, memory: usize) -> Self {
        Self { spill: Spill::default(), partitions: vec![Vec::new(); PARTITIONS], hasher, memory }
    }

    pub(super) fn add(&mut self, table: &Table) -> Result<(), Error> {
        let mut partitions = vec![Pieces::default(); PARTITIONS];
        for (_, record) in table.records() {
            let partition = self.hasher.hash_one(record.value) as usize % PARTITIONS;
            partitions[partition].push(record, self.piece_bytes(PARTITIONS), &self.spill)?;
        }
        for (extents, pieces) in self.partitions.iter_mut().zip(partitions) {
            extents.extend(pieces.finish(&self.spill)?);
        }
        Ok(())
    }

    /// Gives out the values of the sets that `is_wanted` accepts, in order.
    pub(super) fn finish(
        self,
        mut is_wanted: impl FnMut(u64) -> bool,
        mut emit: impl FnMut(&[u8]) -> Result<ControlFlow<()>, Error>,
    ) -> Result<(), Error> {
        let shares_of = |extents: &Vec<Extent>| {
            (TABLE_OVERHEAD * extents.iter().map(|extent| extent.len).sum::<usize>())
                .div_ceil(self.memory)
        };
        let piece_bytes = self.piece_bytes(self.partitions.iter().map(shares_of).sum());
        let mut cursors = Vec::new();
        for extents in &self.partitions {
            for share in 0..shares_of(extents) {
                let table = self.join(extents, share, shares_of(extents))?;
                let mut run = Pieces::default();
                table
                    .results(&mut is_wanted)
                    .try_for_each(|record| run.push(record, piece_bytes, &self.spill))?;
                cursors.push(Cursor {
                    pieces: run.finish(&self.spill)?.into_iter(),
                    bytes: Vec::new(),
                    offset: 0,
                });
            }
        }

        let mut next = BinaryHeap::new();
        for (run, cursor) in cursors.iter_mut().enumerate() {
            next.extend(cursor.peek(&self.spill)?.map(|record| Reverse((record.place, run))));
        }
        while let Some(Reverse((_, run))) = next.pop() {
            let cursor = &mut cursors[run];
            let record = cursor.peek(&self.spill)?.expect("the run was seen to have a record");
            if emit(record.value)?.is_break() {
                break;
            }
            cursor.offset += record.stored_len();
            next.extend(cursor.peek(&self.spill)?.map(|record| Reverse((record.place, run))));
        }
        Ok(())
    }

    /// The table of one share of a partition.
    fn join(&self, extents: &[Extent], share: usize, shares: usize) -> Result<Table, Error> {
        let mut table = Table::default();
        for &extent in extents {
            for (_, record) in Record::all_of(&self.spill.read(extent)?) {
                let hash = self.hasher.hash_one(record.value);
                // The low half chooses the partition and the share, and the high half the slot.
                if hash as u32 as usize / PARTITIONS % shares == share {
                    table.merge(hash, record, true);
                }
            }
        }
        Ok(table)
    }

    fn piece_bytes(&self, at_once: usize) -> usize {
        (self.memory / BUFFER_SHARE / at_once.max(1)).clamp(SMALLEST_PIECE, LARGEST_PIECE)
    }
}

impl Pieces {
    fn push(&mut self, record: Record<'_>, piece_bytes: usize, spill: &Spill) -> Result<(), Error> {
        record.append_to(&mut self.waiting);
        if self.waiting.len() >= piece_bytes {
            self.extents.push(spill.write(&self.waiting)?);
            self.waiting.clear();
        }
        Ok(())
    }

    fn finish(mut self, spill: &Spill) -> Result<Vec<Extent>, Error> {
        if !self.waiting.is_empty() {
            self.extents.push(spill.write(&self.waiting)?);
        }
        Ok(self.extents)
    }
}

impl Cursor {
    fn peek(&mut self, spill: &Spill) -> Result<Option<Record<'_>>, Error> {
        if self.offset == self.bytes.len()
            && let Some(extent) = self.pieces.next()
        {
            self.bytes = spill.read(extent)?;
            self.offset = 0;
        }
        Ok(Record::first_of(&self.bytes[self.offset..]))
    }
}
