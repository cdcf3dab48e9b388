//! Numbered records of bytes, held in memory while there is room and spilled after that.
//!
//! ```text
//! block:  | record | record | record | ...       a page starts at a record, every few KiB
//! record: | length in bytes: u64 | bytes | zeros up to a multiple of 8 |
//! ```

use std::{borrow::Cow, ops::Range};

use crate::{
    Error,
    spill::{Extent, Spill},
};

const WORD_BYTES: usize = size_of::<u64>();

/// Some records, before or after they are in a store.
#[derive(Debug, Default)]
pub(in crate::dedup) struct Block {
    words: Vec<u64>,
}

impl Block {
    pub(in crate::dedup) fn push(&mut self, bytes: &[u8]) {
        self.words.push(bytes.len() as u64);
        let start = self.words.len();
        self.words.resize(start + bytes.len().div_ceil(WORD_BYTES), 0);
        bytemuck::cast_slice_mut(&mut self.words[start..])[..bytes.len()].copy_from_slice(bytes);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.words)
    }
}

/// The place of each record among some words: its first word, and its length in bytes.
fn places(words: &[u64]) -> impl Iterator<Item = (usize, usize)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let len = *words.get(next)? as usize;
        let start = next + 1;
        next = start + len.div_ceil(WORD_BYTES);
        Some((start, len))
    })
}

fn bytes_at(words: &[u64], (start, len): (usize, usize)) -> &[u8] {
    &bytemuck::cast_slice(&words[start..])[..len]
}

/// One record. Its bytes are aligned for any integer.
pub(in crate::dedup) struct Record<'a> {
    page: Cow<'a, [u64]>,
    place: (usize, usize),
}

impl Record<'_> {
    pub(in crate::dedup) fn bytes(&self) -> &[u8] {
        bytes_at(&self.page, self.place)
    }

    pub(in crate::dedup) fn hashes(&self) -> &[u64] {
        bytemuck::cast_slice(self.bytes())
    }
}

/// The records of one block.
pub(super) struct Records<'a> {
    first: u32,
    words: Cow<'a, [u64]>,
}

impl Records<'_> {
    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, &[u8])> {
        places(&self.words)
            .map(|place| bytes_at(&self.words, place))
            .zip(self.first..)
            .map(|(bytes, id)| (id, bytes))
    }
}

#[derive(Debug)]
enum Words {
    Held(Box<[u64]>),
    Spilled(Extent),
}

#[derive(Debug)]
struct Stored {
    words: Words,
    /// For each page, its first record and the word where that starts. Last come the ends.
    pages: Box<[(u32, u32)]>,
}

#[derive(Debug)]
pub(in crate::dedup) struct Store {
    blocks: Vec<Stored>,
    /// The first record of each block.
    firsts: Vec<u32>,
    len: u32,
    page_words: usize,
    room: usize,
    spill: Spill,
}

impl Store {
    /// Finding one record reads about `page_bytes`, and each page costs 8 bytes of memory.
    pub(super) fn new(room: usize, page_bytes: usize) -> Self {
        Self {
            blocks: Vec::new(),
            firsts: Vec::new(),
            len: 0,
            page_words: page_bytes / WORD_BYTES,
            room,
            spill: Spill::default(),
        }
    }

    pub(in crate::dedup) fn len(&self) -> u32 {
        self.len
    }

    pub(super) fn blocks(&self) -> usize {
        self.blocks.len()
    }

    pub(super) fn append(&mut self, block: Block) -> Result<(), Error> {
        let too_many =
            || Error::Invalid("the limit of 2^32 documents, or of 32 GiB for one, is passed");
        let end = u32::try_from(block.words.len()).map_err(|_| too_many())?;
        let first = self.len;
        let mut pages: Vec<(u32, u32)> = Vec::new();
        for (start, _) in places(&block.words) {
            let header = start - 1;
            if pages.last().is_none_or(|&(_, last)| header - last as usize >= self.page_words) {
                pages.push((self.len, header as u32));
            }
            self.len = self.len.checked_add(1).ok_or_else(too_many)?;
        }
        if pages.is_empty() {
            return Ok(());
        }
        pages.push((self.len, end));
        let words = match self.room.checked_sub(block.bytes()) {
            Some(left) => {
                self.room = left;
                Words::Held(block.words.into())
            }
            None => Words::Spilled(self.spill.write_values(&block.words)?),
        };
        self.firsts.push(first);
        self.blocks.push(Stored { words, pages: pages.into() });
        Ok(())
    }

    pub(in crate::dedup) fn get(&self, id: u32) -> Result<Record<'_>, Error> {
        let block = &self.blocks[self.firsts.partition_point(|&first| first <= id) - 1];
        let page = block.pages.partition_point(|&(first, _)| first <= id) - 1;
        let (first, start) = block.pages[page];
        let page = self.read(block, start as usize..block.pages[page + 1].1 as usize)?;
        let place = places(&page).nth((id - first) as usize).expect("the page holds the record");
        Ok(Record { page, place })
    }

    /// The numbers of a block's records.
    pub(super) fn ids_in(&self, block: usize) -> Range<u32> {
        self.firsts[block]..self.firsts.get(block + 1).copied().unwrap_or(self.len)
    }

    pub(super) fn block(&self, block: usize) -> Result<Records<'_>, Error> {
        let stored = &self.blocks[block];
        let end = stored.pages[stored.pages.len() - 1].1 as usize;
        Ok(Records { first: self.firsts[block], words: self.read(stored, 0..end)? })
    }

    fn read<'a>(&self, block: &'a Stored, words: Range<usize>) -> Result<Cow<'a, [u64]>, Error> {
        Ok(match &block.words {
            Words::Held(held) => held[words].into(),
            Words::Spilled(extent) => self
                .spill
                .read_values(extent.part(words.start * WORD_BYTES..words.end * WORD_BYTES))?
                .into(),
        })
    }
}
