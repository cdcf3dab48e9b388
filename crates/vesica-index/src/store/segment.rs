//! Reading a segment in place. Each page is checked the first time that it is used.
//!
//! ```text
//! | header | section | section | ... | a checksum for each page of those | contents | trailer |
//! ```

use std::{
    io::ErrorKind,
    ops::Range,
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use bytemuck::Pod;
use memmap2::Mmap;
use rkyv::{Archive, Deserialize, Serialize};
use vesica_kernels::prefetch;

use super::{HEADER_BYTES, SegmentEntry, Version, map::map, read_header, restore};
use crate::{Error, coding::BitReader};

pub(super) const MAGIC: &[u8; 8] = b"\x89VSG\r\n\x1a\n";
pub(super) const PAGE_BYTES: usize = 4096;

#[derive(Archive, Debug, Default, Deserialize, Serialize)]
pub(super) struct TableOfContents {
    /// The start and end of each section.
    pub(super) sections: Vec<[u64; 2]>,
    /// What the kind of index needs to make sense of them.
    pub(super) meta: Vec<u8>,
}

impl TableOfContents {
    /// Whether the sections are aligned, lie within the pages, and together are no longer than those.
    fn fits_in(&self, paged_len: u64) -> bool {
        let room_left = self.sections.iter().try_fold(paged_len, |room, &[start, end]| {
            let len = end.checked_sub(start).filter(|_| start % 8 == 0 && end <= paged_len)?;
            room.checked_sub(len)
        });
        room_left.is_some()
    }
}

#[derive(Debug)]
pub(crate) struct Segment {
    path: PathBuf,
    map: Mmap,
    version: Version,
    contents: TableOfContents,
    /// Where the pages end and their checksums start.
    paged_len: usize,
    is_checked: Box<[AtomicBool]>,
}

impl Segment {
    pub(super) fn open(path: PathBuf, entry: &SegmentEntry) -> Result<Self, Error> {
        let damaged = |cause| Error::damaged(&path, cause);
        let map = map(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => damaged("it is missing"),
            _ => Error::io(&path)(error),
        })?;
        let trailer = || {
            let (covered, checksum) =
                map.split_last_chunk().filter(|_| map.len() as u64 == entry.bytes)?;
            let (body, paged_len) = covered.split_last_chunk()?;
            let paged_len = usize::try_from(u64::from_le_bytes(*paged_len)).ok()?;
            let checksums =
                [crc32fast::hash(covered.get(paged_len..)?), u32::from_le_bytes(*checksum)];
            let contents = body.get(paged_len + 4 * paged_len.div_ceil(PAGE_BYTES)..)?;
            (checksums == [entry.checksum; 2]).then_some((paged_len, contents))
        };
        let (paged_len, contents) =
            trailer().ok_or_else(|| damaged("its length or checksum does not match"))?;
        // The header is trusted only once its page is, so that damage is not taken for a new format.
        let first_page = &map[..paged_len.min(PAGE_BYTES)];
        if !map[paged_len..].starts_with(&crc32fast::hash(first_page).to_le_bytes()) {
            return Err(damaged("a page's checksum does not match"));
        }
        let version = read_header(&first_page[..paged_len.min(HEADER_BYTES)], MAGIC, &path)?;
        let contents: TableOfContents = match version {
            Version::V1 => restore(contents, &path)?,
        };
        if !contents.fits_in(paged_len as u64) {
            return Err(damaged("a section is out of place"));
        }
        let is_checked =
            (0..paged_len.div_ceil(PAGE_BYTES)).map(|_| AtomicBool::new(false)).collect();
        Ok(Self { path, map, version, contents, paged_len, is_checked })
    }

    /// The format version that its sections and metadata are in.
    pub(crate) fn version(&self) -> Version {
        self.version
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn meta(&self) -> &[u8] {
        &self.contents.meta
    }

    /// A section that was never written is empty.
    #[inline]
    pub(crate) fn section(&self, number: impl Into<usize>) -> Section<'_> {
        let [start, end] = self.contents.sections.get(number.into()).copied().unwrap_or_default();
        Section { segment: self, start: start as usize, len: (end - start) as usize }
    }

    /// Checks every page.
    pub(crate) fn verify(&self) -> Result<(), Error> {
        self.checked(0..self.paged_len).map(drop)
    }

    #[cold]
    pub(crate) fn damaged(&self, cause: &'static str) -> Error {
        Error::damaged(&self.path, cause)
    }

    #[inline(always)]
    fn checked(&self, range: Range<usize>) -> Result<&[u8], Error> {
        // Nearly every read lies within one page that has been checked.
        let page = range.start / PAGE_BYTES;
        if range.end > (page + 1) * PAGE_BYTES
            || !self.is_checked.get(page).is_some_and(|page| page.load(Relaxed))
        {
            self.check_pages(range.clone())?;
        }
        Ok(&self.map[range])
    }

    #[inline(never)]
    fn check_pages(&self, range: Range<usize>) -> Result<(), Error> {
        let pages = range.start / PAGE_BYTES..range.end.div_ceil(PAGE_BYTES);
        pages
            .filter(|&page| !self.is_checked[page].load(Relaxed))
            .try_for_each(|page| self.check(page))
    }

    #[cold]
    fn check(&self, page: usize) -> Result<(), Error> {
        let bytes = &self.map[page * PAGE_BYTES..self.paged_len.min((page + 1) * PAGE_BYTES)];
        if self.map[self.paged_len + 4 * page..][..4] != crc32fast::hash(bytes).to_le_bytes() {
            return Err(self.damaged("a page's checksum does not match"));
        }
        self.is_checked[page].store(true, Relaxed);
        Ok(())
    }
}

/// An array within a segment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section<'a> {
    segment: &'a Segment,
    start: usize,
    len: usize,
}

impl<'a> Section<'a> {
    pub(crate) fn bytes(&self) -> u64 {
        self.len as u64
    }

    #[inline(always)]
    pub(crate) fn slice<T: Pod>(&self, range: Range<u64>) -> Result<&'a [T], Error> {
        if range.start > range.end || range.end > (self.len / size_of::<T>()) as u64 {
            return Err(self.segment.damaged("an offset points outside its section"));
        }
        let [start, end] =
            [range.start, range.end].map(|index| self.start + index as usize * size_of::<T>());
        Ok(bytemuck::cast_slice(self.segment.checked(start..end)?))
    }

    #[inline(always)]
    pub(crate) fn get<T: Pod>(&self, index: impl Into<u64>) -> Result<T, Error> {
        let index = index.into();
        Ok(self.slice(index..index.saturating_add(1))?[0])
    }

    /// From entry `index` to the next, of a section of offsets.
    #[inline(always)]
    pub(crate) fn span(&self, index: impl Into<u64>) -> Result<Range<u64>, Error> {
        let index = index.into();
        self.slice(index..index.saturating_add(2)).map(|ends| ends[0]..ends[1])
    }

    /// Brings entries into the cache, as [`warm`] does. They need no check, since they are not used.
    #[inline]
    pub(crate) fn warm<T>(&self, indices: impl Iterator<Item = u32>) {
        indices.for_each(|index| self.prefetch_bit(u64::from(index) * 8 * size_of::<T>() as u64));
    }

    /// Asks for the word that holds a bit. It needs no check, since it is not used yet.
    #[inline(always)]
    pub(crate) fn prefetch_bit(&self, bit: u64) {
        if let Some(byte) = self.segment.map.get(self.start.wrapping_add((bit / 8) as usize)) {
            prefetch(byte);
        }
    }

    /// A reader at the start of a range of bits.
    #[inline(always)]
    pub(crate) fn bits(&self, range: Range<u64>) -> Result<BitReader<'a>, Error> {
        // A reader takes two words at once. A spare one saves it a branch that is hard to predict.
        let end = range.end.div_ceil(64);
        let spare = u64::from(end < (self.len / size_of::<u64>()) as u64);
        Ok(BitReader { words: self.slice(range.start / 64..end + spare)?, at: range.start % 64 })
    }
}

/// Asks for both ends of each slice, so that their cache misses overlap.
#[inline]
pub(crate) fn warm<'a, T: Pod>(slices: impl Iterator<Item = &'a [T]>) {
    slices.flat_map(|slice| [slice.first(), slice.last()]).flatten().for_each(prefetch);
}

#[cfg(test)]
mod tests {
    use super::TableOfContents;

    #[test]
    fn sections_cannot_claim_more_than_the_pages_hold() {
        let fits = |sections: &[[u64; 2]]| {
            TableOfContents { sections: sections.to_vec(), meta: Vec::new() }.fits_in(64)
        };
        assert!(fits(&[[32, 64], [0, 0], [0, 32]]));
        assert!(!fits(&[[0, 64], [8, 64]]));
        assert!(!fits(&[[4, 8]]) && !fits(&[[16, 8]]) && !fits(&[[56, 72]]));
    }
}
