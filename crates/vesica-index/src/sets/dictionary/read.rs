//! Looking keys up in a dictionary, and reading it through.

use std::ops::Range;

use super::{Coding, ENTRIES, OFFSETS, ZONES, Zone};
use crate::{
    Error,
    coding::{BitReader, List, ListShape},
    store::{Section, Segment},
};

/// So many lookups wait for memory at once.
const BATCH: usize = 64;

/// One element of a segment.
#[derive(Clone, Copy, Debug)]
pub(in crate::sets) struct Entry<'a> {
    pub(in crate::sets) hash: u64,
    pub(in crate::sets) sets: List<'a>,
    /// Whether every set that holds the element is listed, whatever its threshold.
    pub(in crate::sets) is_complete: bool,
}

#[derive(Debug)]
pub(in crate::sets) struct Dictionary {
    pub(in crate::sets) coding: Coding,
    first_buckets: [u64; ZONES + 1],
    shape: ListShape,
}

/// The entries of one bucket that are yet to be read.
struct Bucket<'a> {
    reader: BitReader<'a>,
    end: u64,
    remainder_bits: u32,
}

impl<'a> Bucket<'a> {
    #[inline(always)]
    fn new(entries: &Section<'a>, span: Range<u64>, zone: &Zone) -> Result<Self, Error> {
        let len = span.end.saturating_sub(span.start);
        let reader = entries.bits(span)?;
        Ok(Self { reader, end: reader.at + len, remainder_bits: zone.remainder_bits })
    }
}

fn sections(segment: &Segment) -> [Section<'_>; 2] {
    [OFFSETS, ENTRIES].map(|section| segment.section(section))
}

impl Dictionary {
    pub(in crate::sets) fn new(coding: Coding) -> Option<Self> {
        coding.is_valid().then(|| Self {
            first_buckets: coding.first_buckets(),
            shape: coding.shape(),
            coding,
        })
    }

    /// Visits the entries of those truncated `hashes` that the segment holds, in the order given.
    ///
    /// A lookup misses the cache at its offset and again at its bucket. Taking a batch through one
    /// step at a time lets those misses overlap.
    #[inline(always)]
    pub(in crate::sets) fn find<'a>(
        &self,
        segment: &'a Segment,
        hashes: &[u64],
        mut visit: impl FnMut(Entry<'a>),
    ) -> Result<(), Error> {
        let [offsets, entries] = sections(segment);
        let mut spans = [const { 0..0 }; BATCH];
        let mut rest = hashes;
        while let Some(&first) = rest.first() {
            let number = self.coding.zone_of(first);
            let zone = self.coding.zone(number, &self.first_buckets);
            let len = rest.iter().take(BATCH).take_while(|&&hash| zone.holds(hash)).count();
            let batch;
            (batch, rest) = rest.split_at(len);
            if self.coding.zone_bits[number] == 0 {
                continue;
            }
            batch.iter().for_each(|&hash| offsets.prefetch_bit(self.offset_of(zone.bucket(hash))));
            for (span, &hash) in spans.iter_mut().zip(batch) {
                *span = self.span(&offsets, zone.bucket(hash))?;
                entries.prefetch_bit(span.start);
                entries.prefetch_bit(span.end);
            }
            for (span, &hash) in spans.iter().zip(batch) {
                let mut bucket = Bucket::new(&entries, span.clone(), &zone)?;
                let wanted = zone.remainder(hash);
                while let Some((remainder, sets, is_complete)) = self.next(&mut bucket) {
                    if remainder >= wanted {
                        if remainder == wanted {
                            visit(Entry { hash, sets, is_complete });
                        }
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Visits every entry, in order of hash.
    pub(in crate::sets) fn for_each<'a>(
        &self,
        segment: &'a Segment,
        mut visit: impl FnMut(Entry<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.first_buckets[ZONES] > 8 * segment.section(OFFSETS).bytes() {
            return Err(segment.damaged("its dictionary is cut short"));
        }
        let [offsets, entries] = sections(segment);
        for number in 0..=self.coding.key_bits as usize {
            let zone = self.coding.zone(number, &self.first_buckets);
            for index in self.first_buckets[number]..self.first_buckets[number + 1] {
                let mut bucket = Bucket::new(&entries, self.span(&offsets, index)?, &zone)?;
                while let Some((remainder, sets, is_complete)) = self.next(&mut bucket) {
                    visit(Entry { hash: zone.hash(index, remainder), sets, is_complete })?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn offset_of(&self, bucket: u64) -> u64 {
        bucket * u64::from(self.coding.offset_bits)
    }

    /// The bits that a bucket's entries lie in.
    #[inline(always)]
    fn span(&self, offsets: &Section<'_>, bucket: u64) -> Result<Range<u64>, Error> {
        let width = self.coding.offset_bits;
        let mut offsets = offsets.bits(self.offset_of(bucket)..self.offset_of(bucket + 2))?;
        Ok(offsets.take(width)..offsets.take(width))
    }

    #[inline(always)]
    fn next<'a>(&self, bucket: &mut Bucket<'a>) -> Option<(u64, List<'a>, bool)> {
        let reader = &mut bucket.reader;
        if reader.at >= bucket.end {
            return None;
        }
        let remainder = reader.take(bucket.remainder_bits);
        let count = reader.take_gamma();
        let is_complete = if self.coding.is_flagged(count) {
            reader.take(1) == 1
        } else {
            self.coding.buffer_len.is_none()
        };
        let sets = List { shape: self.shape, count, start: *reader };
        reader.at = self.shape.end(reader.at, count);
        Some((remainder, sets, is_complete))
    }
}
