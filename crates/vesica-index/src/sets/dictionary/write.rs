//! Writing a dictionary.

use super::{Coding, ENTRIES, OFFSETS, ZONES};
use crate::{Error, coding::BitWriter, store::SegmentWriter};

/// Writes the entries that a census counted, in order of key.
pub(in crate::sets) struct DictionaryWriter<'a> {
    coding: &'a Coding,
    first_buckets: [u64; ZONES + 1],
    entries: BitWriter,
    offsets: BitWriter,
    buckets: u64,
}

impl<'a> DictionaryWriter<'a> {
    pub(in crate::sets) fn new(coding: &'a Coding, out: &mut SegmentWriter) -> Self {
        out.begin(ENTRIES);
        Self {
            coding,
            first_buckets: coding.first_buckets(),
            entries: BitWriter::default(),
            offsets: BitWriter::default(),
            buckets: 0,
        }
    }

    pub(in crate::sets) fn add(
        &mut self,
        hash: u64,
        ids: &mut [u32],
        is_complete: bool,
        out: &mut SegmentWriter,
    ) -> Result<(), Error> {
        let coding = self.coding;
        let len = ids.len() as u64;
        let zone = coding.zone(coding.zone_of(hash), &self.first_buckets);
        self.start_buckets_through(zone.bucket(hash));
        self.entries.put(zone.remainder(hash), zone.remainder_bits);
        self.entries.put_gamma(len);
        if coding.is_flagged(len) {
            self.entries.put(is_complete.into(), 1);
        }
        if !coding.shape().is_dense(len) {
            ids.sort_unstable();
        }
        coding.shape().write(ids, &mut self.entries);
        if self.entries.words.len() >= 1 << 12 {
            out.write(&self.entries.words)?;
            self.entries.words.clear();
        }
        Ok(())
    }

    pub(in crate::sets) fn finish(mut self, out: &mut SegmentWriter) -> Result<(), Error> {
        self.start_buckets_through(self.first_buckets[ZONES]);
        out.write(&self.entries.finish())?;
        out.section(OFFSETS, &self.offsets.finish())
    }

    fn start_buckets_through(&mut self, bucket: u64) {
        (self.buckets..=bucket)
            .for_each(|_| self.offsets.put(self.entries.len(), self.coding.offset_bits));
        self.buckets = bucket + 1;
    }
}
