//! The values of one column of a row group, where neither their order nor their repeats matter.
//!
//! Plain pages are read in place. A dictionary gives each entry once, and only if a row uses it.

use bytes::{Buf, Bytes};
use parquet::{
    basic::{Encoding, Type},
    column::page::{Page, PageReader},
    file::serialized_reader::SerializedPageReader,
};

use super::{
    decoded::{Decoded, Stretch, Values},
    file::{SharedFile, malformed},
    group::{CHUNK_CELLS, Group},
    hybrid,
    schema::Leaf,
};
use crate::{Error, Problem, format::reader::Chunk};

pub(super) struct Pages {
    group: Group,
    stage: Stage,
    /// What is left of the current plain page.
    plain: Plain,
    dictionary: Plain,
    is_used: Vec<bool>,
    /// How many entries no row has used so far.
    unused: usize,
}

enum Stage {
    Unopened,
    Reading(Box<SerializedPageReader<SharedFile>>),
    /// The pages are read, and the dictionary is being given out.
    Ending,
    /// A page has another encoding, so the general reader goes through the group again.
    Restarted,
}

/// Values in the plain encoding.
#[derive(Default)]
struct Plain {
    bytes: Bytes,
    count: usize,
}

impl Pages {
    pub(super) fn can_read(leaf: &Leaf) -> bool {
        matches!(leaf.descriptor.physical_type(), Type::INT32 | Type::INT64 | Type::BYTE_ARRAY)
    }

    pub(super) fn new(group: Group) -> Self {
        Self {
            group,
            stage: Stage::Unopened,
            plain: Plain::default(),
            dictionary: Plain::default(),
            is_used: Vec::new(),
            unused: 0,
        }
    }

    fn decode(&mut self) -> Result<Option<Decoded>, Problem> {
        let table = self.group.table.clone();
        let leaf = &table.leaves[0];
        let values = loop {
            match &mut self.stage {
                Stage::Unopened => self.stage = Stage::Reading(self.group.pages(leaf)?.into()),
                Stage::Reading(_) if self.plain.count > 0 => {
                    break self.plain.take(leaf).ok_or_else(cut_short)?;
                }
                Stage::Reading(pages) => match pages.get_next_page().map_err(malformed)? {
                    Some(page) => self.take_in(page, leaf).ok_or_else(cut_short)?,
                    None => self.stage = Stage::Ending,
                },
                Stage::Ending if self.dictionary.count > 0 => {
                    break self.used_entries(leaf).ok_or_else(cut_short)?;
                }
                Stage::Ending => return Ok(None),
                Stage::Restarted => return self.group.decode(),
            }
        };
        let only = Stretch {
            values,
            meaning: leaf.meaning,
            definitions: Vec::new(),
            present: 0,
            repetitions: Vec::new(),
        };
        Ok(Some(Decoded { columns: vec![only], first_row: self.group.next_row }))
    }

    fn take_in(&mut self, page: Page, leaf: &Leaf) -> Option<()> {
        /// The smallest plain value: a length, or a 32-bit number.
        const LEAST_VALUE_BYTES: usize = 4;
        let entries = page.num_values() as usize;
        let mut bytes = page.buffer().clone();
        let encoding = page.encoding();
        let has_levels =
            [leaf.descriptor.max_rep_level(), leaf.descriptor.max_def_level()].map(|most| most > 0);
        let definitions = match page {
            Page::DictionaryPage { .. } => {
                self.is_used = vec![
                    false;
                    Some(entries)
                        .filter(|_| entries <= bytes.len() / LEAST_VALUE_BYTES)?
                ];
                self.unused = entries;
                self.dictionary = Plain { bytes, count: entries };
                return Some(());
            }
            Page::DataPage { rep_level_encoding, def_level_encoding, .. } => {
                let mut levels = Bytes::new();
                for (has_them, encoding) in
                    has_levels.into_iter().zip([rep_level_encoding, def_level_encoding])
                {
                    if has_them && encoding != Encoding::RLE {
                        self.stage = Stage::Restarted;
                        return Some(());
                    } else if has_them {
                        let len = bytes.try_get_u32_le().ok()?;
                        levels = split_off(&mut bytes, len)?;
                    }
                }
                levels
            }
            Page::DataPageV2 { rep_levels_byte_len, def_levels_byte_len, .. } => {
                split_off(&mut bytes, rep_levels_byte_len)?;
                split_off(&mut bytes, def_levels_byte_len)?
            }
        };
        let count = count_present(&definitions, entries, leaf.descriptor.max_def_level())?;
        match encoding {
            _ if count == 0 => {}
            Encoding::PLAIN => self.plain = Plain { bytes, count },
            Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY => {
                self.mark_used(&bytes, count)?
            }
            _ => self.stage = Stage::Restarted,
        }
        Some(())
    }

    fn mark_used(&mut self, indices: &[u8], count: usize) -> Option<()> {
        /// Enough rows to use every entry of a small dictionary, after which the rest say nothing.
        const FIRST_LOOK: usize = 4096;
        let (&bits, indices) = indices.split_first().filter(|_| !self.is_used.is_empty())?;
        for count in [count.min(FIRST_LOOK), count] {
            if self.unused == 0 {
                break;
            }
            let is_used = &mut self.is_used[..];
            let mut unused = self.unused;
            let mut is_valid = true;
            hybrid::for_each(indices, bits, count, |index, _| match is_used.get_mut(index) {
                Some(is_used) => unused -= usize::from(!std::mem::replace(is_used, true)),
                None => is_valid = false,
            })?;
            self.unused = is_valid.then_some(unused)?;
        }
        Some(())
    }

    fn used_entries(&mut self, leaf: &Leaf) -> Option<Values> {
        let mut is_used = self.is_used[self.is_used.len() - self.dictionary.count..].iter();
        let mut entries = self.dictionary.take(leaf)?;
        match &mut entries {
            _ if self.unused == 0 => {}
            Values::Integers(values) => values.retain(|_| is_used.next() == Some(&true)),
            Values::Bytes(_, spans) => spans.retain(|_| is_used.next() == Some(&true)),
            _ => return None,
        }
        Some(entries)
    }
}

impl Iterator for Pages {
    type Item = Result<Box<dyn Chunk>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Group::step(&self.group.table.clone(), || self.decode())
    }
}

impl Plain {
    /// The next chunk of values, unless the bytes end too soon.
    fn take(&mut self, leaf: &Leaf) -> Option<Values> {
        let count = self.count.min(CHUNK_CELLS);
        self.count -= count;
        Some(match leaf.descriptor.physical_type() {
            Type::INT32 => {
                let bytes = split_off(&mut self.bytes, count * size_of::<i32>())?;
                Values::from_narrow(
                    bytes.as_chunks().0.iter().copied().map(i32::from_le_bytes),
                    leaf.meaning,
                )
            }
            Type::INT64 => {
                let bytes = split_off(&mut self.bytes, count * size_of::<i64>())?;
                Values::Integers(
                    bytes.as_chunks().0.iter().copied().map(i64::from_le_bytes).collect(),
                )
            }
            _ => {
                let bytes = &self.bytes[..];
                let mut spans = Vec::with_capacity(count);
                let mut end = 0_usize;
                for _ in 0..count {
                    let len = u32::from_le_bytes(*bytes.get(end..)?.first_chunk()?);
                    let start = end + size_of::<u32>();
                    end = start.checked_add(len as usize)?;
                    spans.push([start, end]);
                }
                Values::Bytes(split_off(&mut self.bytes, end)?, spans)
            }
        })
    }
}

/// How many of a page's entries are values, and not nulls or empty lists.
fn count_present(definitions: &[u8], entries: usize, present: i16) -> Option<usize> {
    if present == 0 {
        return Some(entries);
    }
    let mut count = 0;
    hybrid::for_each(definitions, present.ilog2() as u8 + 1, entries, |level, times| {
        count += if level == present as usize { times } else { 0 };
    })?;
    Some(count)
}

fn split_off(bytes: &mut Bytes, len: impl TryInto<usize>) -> Option<Bytes> {
    len.try_into().ok().filter(|&len| len <= bytes.len()).map(|len| bytes.split_to(len))
}

fn cut_short() -> Problem {
    malformed("a page does not hold the values that it says")
}
