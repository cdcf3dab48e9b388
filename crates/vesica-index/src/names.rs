//! The names of a segment's sets or terms. They fill its first four sections.

use rayon::prelude::*;

use crate::{
    Error,
    store::{Segment, SegmentWriter},
};

/// The names back to back in byte order, and where each starts.
const TEXT: usize = 0;
const STARTS: usize = 1;
/// From an id to its name's place in that order, and back.
const RANKS: usize = 2;
const IDS: usize = 3;

/// The first section that is free for other uses.
pub(crate) const SECTIONS: usize = 4;

/// Writes names, given in order of id, and returns the bytes that they take.
pub(crate) fn write(names: &[&[u8]], out: &mut SegmentWriter) -> Result<u64, Error> {
    let mut ids: Vec<u32> = (0..names.len() as u32).collect();
    ids.par_sort_unstable_by_key(|&id| names[id as usize]);
    let (mut ranks, mut starts) = (vec![0_u32; names.len()], vec![0]);
    out.begin(TEXT);
    for (rank, &id) in (0..).zip(&ids) {
        out.write(names[id as usize])?;
        starts.push(starts[rank as usize] + names[id as usize].len() as u64);
        ranks[id as usize] = rank;
    }
    out.section(STARTS, &starts)?;
    out.section(RANKS, &ranks)?;
    out.section(IDS, &ids)?;
    Ok(starts[names.len()] + 8 + 16 * names.len() as u64)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Names<'a>(pub(crate) &'a Segment);

impl<'a> Names<'a> {
    pub(crate) fn bytes(self) -> u64 {
        (0..SECTIONS).map(|section| self.0.section(section).bytes()).sum()
    }

    pub(crate) fn len(self) -> u64 {
        self.0.section(IDS).bytes() / 4
    }

    /// Ranks compare as names do, and are cheaper.
    #[inline]
    pub(crate) fn rank(self, id: u32) -> Result<u32, Error> {
        self.0.section(RANKS).get(id)
    }

    #[inline]
    pub(crate) fn at_rank(self, rank: u32) -> Result<&'a [u8], Error> {
        self.0.section(TEXT).slice(self.0.section(STARTS).span(rank)?)
    }

    /// Readies [`Names::rank`] for these ids.
    #[inline]
    pub(crate) fn warm_ranks(self, ids: impl Iterator<Item = u32>) {
        self.0.section(RANKS).warm::<u32>(ids);
    }

    /// Readies [`Names::at_rank`] for these ranks.
    #[inline]
    pub(crate) fn warm_starts(self, ranks: impl Iterator<Item = u32>) {
        self.0.section(STARTS).warm::<u64>(ranks);
    }

    pub(crate) fn get(self, id: u32) -> Result<&'a [u8], Error> {
        self.at_rank(self.rank(id)?)
    }

    pub(crate) fn find(self, name: &[u8]) -> Result<Option<u32>, Error> {
        let rank = self.first_rank_from(name)?;
        if u64::from(rank) == self.len() || self.at_rank(rank)? != name {
            return Ok(None);
        }
        self.id_at(rank).map(Some)
    }

    /// The ids of the names that start with `prefix`.
    pub(crate) fn starting_with(self, prefix: &[u8]) -> Result<Vec<u32>, Error> {
        let mut ids = Vec::new();
        for rank in self.first_rank_from(prefix)?..self.len() as u32 {
            if !self.at_rank(rank)?.starts_with(prefix) {
                break;
            }
            ids.push(self.id_at(rank)?);
        }
        Ok(ids)
    }

    /// The rank of the first name that does not come before `name`.
    fn first_rank_from(self, name: &[u8]) -> Result<u32, Error> {
        let mut low = 0;
        let mut high = self.len() as u32;
        while low < high {
            let middle = low.midpoint(high);
            if self.at_rank(middle)? < name {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok(low)
    }

    /// Looking up the id's rank checks that it is in range.
    fn id_at(self, rank: u32) -> Result<u32, Error> {
        let id: u32 = self.0.section(IDS).get(rank)?;
        self.rank(id).map(|_| id)
    }
}
