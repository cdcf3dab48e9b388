//! From a key to its list of sets.
//!
//! Keys are uniform within each power of two, but sampling thins out the higher ones. So each
//! power of two is a zone, cut into equal buckets of a few keys. A bucket is found by arithmetic,
//! and an entry stores only the bits of its key that the bucket does not imply. Its list follows
//! at once, so that a lookup touches one offset and one stretch of memory.
//!
//! ```text
//! key:      | 0 ... 0 1 | bucket | remainder |      the place of the leading 1 is the zone
//!
//! offsets:  | zone 0's buckets | zone 1's | ... | the end |      each of `offset_bits` bits
//!              |     '------------------.
//!              v                        v
//! entries:  | entry | entry | entry | entry | ...                 packed bits, in order of key
//!
//! entry:    | remainder | length, in Elias gamma | is complete | list |
//!                                                  '-- only from `buffer_len` sets up
//! ```

use rkyv::{Archive, Deserialize, Serialize};

use crate::{
    Error,
    coding::{BitReader, BitWriter, List, ListShape, gamma_bits, width_of},
    names,
    store::{Section, Segment, SegmentWriter, warm},
};

const ENTRIES: usize = names::SECTIONS;
const OFFSETS: usize = names::SECTIONS + 1;

/// Whole hashes have this many bits.
pub(super) const HASH_BITS: u32 = 63;
const ZONES: usize = 64;

/// How a dictionary is coded.
#[derive(Archive, Clone, Debug, Deserialize, Serialize)]
pub(super) struct Coding {
    pub(super) sets: u32,
    /// A key is this many leading bits of a hash.
    pub(super) key_bits: u32,
    /// Lists this long say whether they are complete. In an exact segment all are, and none says.
    pub(super) buffer_len: Option<u32>,
    /// For each zone, 0 if it is empty, or else 1 + log2 of its buckets.
    zone_bits: [u8; ZONES],
    offset_bits: u32,
}

impl Coding {
    pub(super) fn new(sets: u32, key_bits: u32, buffer_len: Option<u32>) -> Self {
        Self { sets, key_bits, buffer_len, zone_bits: [0; ZONES], offset_bits: 0 }
    }

    /// `hash` without the bits that are not stored.
    #[inline]
    pub(super) fn truncate(&self, hash: u64) -> u64 {
        hash >> self.dropped_bits() << self.dropped_bits()
    }

    /// The bits of an entry, without its key.
    pub(super) fn list_bits(&self, len: u64) -> u64 {
        gamma_bits(len) + u64::from(self.is_flagged(len)) + self.shape().bits(len)
    }

    /// Chooses the buckets for the keys of `census`, and returns the most bytes that they take.
    pub(super) fn fit(&mut self, census: &Census) -> u64 {
        // An exact index spends a few bits an entry on shorter buckets, for speed.
        const KEYS_A_BUCKET_IF_EXACT: u64 = 3;
        const KEYS_A_BUCKET: u64 = 8;
        let keys_a_bucket =
            if self.buffer_len.is_none() { KEYS_A_BUCKET_IF_EXACT } else { KEYS_A_BUCKET };
        let mut bits = census.list_bits;
        for (zone, &keys) in census.keys.iter().enumerate().filter(|(_, keys)| **keys > 0) {
            self.zone_bits[zone] =
                width_of(keys / keys_a_bucket).clamp(1, zone.max(1) as u32) as u8;
            bits += keys * u64::from(self.remainder_bits(zone));
        }
        self.offset_bits = width_of(bits);
        let offsets = (self.first_buckets()[ZONES] + 1) * u64::from(self.offset_bits);
        8 * (bits.div_ceil(64) + offsets.div_ceil(64))
    }

    fn is_valid(&self) -> bool {
        (1..=HASH_BITS).contains(&self.key_bits)
            && self.offset_bits < 48
            && self
                .zone_bits
                .iter()
                .enumerate()
                .all(|(zone, &bits)| usize::from(bits) <= zone.clamp(1, 48))
    }

    fn dropped_bits(&self) -> u32 {
        HASH_BITS - self.key_bits
    }

    #[inline]
    fn shape(&self) -> ListShape {
        // Bitmaps are scored fastest, but are the smallest form only from about one set in four, so
        // a budget allows fewer of them.
        ListShape::new(self.sets.into(), if self.buffer_len.is_none() { 20 } else { 5 })
    }

    #[inline]
    fn is_flagged(&self, len: u64) -> bool {
        self.buffer_len.is_some_and(|least| len >= least.into())
    }

    #[inline]
    fn remainder_bits(&self, zone: usize) -> u32 {
        (zone as u32).saturating_sub(self.zone_bits[zone].into())
    }

    fn first_buckets(&self) -> [u64; ZONES + 1] {
        let mut first = [0; ZONES + 1];
        (0..ZONES)
            .for_each(|zone| first[zone + 1] = first[zone] + (1 << self.zone_bits[zone] >> 1));
        first
    }

    /// A hash's zone, its bucket within that, and the rest of its key.
    #[inline]
    fn place(&self, hash: u64) -> (usize, u64, u64) {
        let key = (hash & vesica_hash::HASH_LIMIT) >> self.dropped_bits();
        let zone = width_of(key) as usize;
        let within = key ^ (1 << zone >> 1);
        let bits = self.remainder_bits(zone);
        (zone, within >> bits, within & ((1 << bits) - 1))
    }
}

/// What a dictionary will hold.
pub(super) struct Census {
    keys: [u64; ZONES],
    list_bits: u64,
}

impl Census {
    pub(super) fn new() -> Self {
        Self { keys: [0; ZONES], list_bits: 0 }
    }

    pub(super) fn add(&mut self, coding: &Coding, hash: u64, len: usize) {
        self.keys[coding.place(hash).0] += 1;
        self.list_bits += coding.list_bits(len as u64);
    }
}

/// Writes the entries that a census counted, in order of key.
pub(super) struct DictionaryWriter<'a> {
    coding: &'a Coding,
    first_buckets: [u64; ZONES + 1],
    entries: BitWriter,
    offsets: BitWriter,
    buckets: u64,
}

impl<'a> DictionaryWriter<'a> {
    pub(super) fn new(coding: &'a Coding, out: &mut SegmentWriter) -> Self {
        out.begin(ENTRIES);
        Self {
            coding,
            first_buckets: coding.first_buckets(),
            entries: BitWriter::default(),
            offsets: BitWriter::default(),
            buckets: 0,
        }
    }

    pub(super) fn add(
        &mut self,
        hash: u64,
        ids: &mut [u32],
        is_complete: bool,
        out: &mut SegmentWriter,
    ) -> Result<(), Error> {
        let coding = self.coding;
        let len = ids.len() as u64;
        let (zone, bucket, remainder) = coding.place(hash);
        self.start_buckets_through(self.first_buckets[zone] + bucket);
        self.entries.put(remainder, coding.remainder_bits(zone));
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

    pub(super) fn finish(mut self, out: &mut SegmentWriter) -> Result<(), Error> {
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

/// One element of a segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry<'a> {
    pub(super) hash: u64,
    pub(super) sets: List<'a>,
    /// Whether every set that holds the element is listed, whatever its threshold.
    pub(super) is_complete: bool,
}

#[derive(Debug)]
pub(super) struct Dictionary {
    pub(super) coding: Coding,
    first_buckets: [u64; ZONES + 1],
    shape: ListShape,
}

/// The entries of one bucket that are yet to be read.
struct Bucket<'a> {
    reader: BitReader<'a>,
    end: u64,
    remainder_bits: u32,
}

fn sections(segment: &Segment) -> [Section<'_>; 2] {
    [OFFSETS, ENTRIES].map(|section| segment.section(section))
}

impl Dictionary {
    pub(super) fn new(coding: Coding) -> Option<Self> {
        coding.is_valid().then(|| Self {
            first_buckets: coding.first_buckets(),
            shape: coding.shape(),
            coding,
        })
    }

    /// Appends the entries of those truncated `hashes` that the segment holds.
    pub(super) fn find<'a>(
        &self,
        segment: &'a Segment,
        hashes: &[u64],
        found: &mut Vec<Entry<'a>>,
    ) -> Result<(), Error> {
        let mut buckets = Vec::with_capacity(hashes.len().min(64));
        let sections = sections(segment);
        found.reserve(hashes.len());
        for hashes in hashes.chunks(64) {
            for &hash in hashes {
                let (zone, bucket, remainder) = self.coding.place(hash);
                if self.coding.zone_bits[zone] > 0 {
                    buckets.push((hash, remainder, self.bucket(&sections, zone, bucket)?));
                }
            }
            warm(buckets.iter().map(|(.., bucket)| bucket.reader.words));
            for (hash, wanted, mut bucket) in buckets.drain(..) {
                while let Some((remainder, sets, is_complete)) = self.next(&mut bucket) {
                    if remainder >= wanted {
                        if remainder == wanted {
                            found.push(Entry { hash, sets, is_complete });
                        }
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Visits every entry, in order of hash.
    pub(super) fn for_each<'a>(
        &self,
        segment: &'a Segment,
        mut visit: impl FnMut(Entry<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.first_buckets[ZONES] > 8 * segment.section(OFFSETS).bytes() {
            return Err(segment.damaged("its dictionary is cut short"));
        }
        for zone in 0..=self.coding.key_bits as usize {
            for index in 0..self.first_buckets[zone + 1] - self.first_buckets[zone] {
                let mut bucket = self.bucket(&sections(segment), zone, index)?;
                while let Some((remainder, sets, is_complete)) = self.next(&mut bucket) {
                    let key = 1 << zone >> 1 | index << bucket.remainder_bits | remainder;
                    visit(Entry { hash: key << self.coding.dropped_bits(), sets, is_complete })?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn bucket<'a>(
        &self,
        [offsets, entries]: &[Section<'a>; 2],
        zone: usize,
        bucket: u64,
    ) -> Result<Bucket<'a>, Error> {
        let width = self.coding.offset_bits;
        let at = (self.first_buckets[zone] + bucket) * u64::from(width);
        let mut offsets = offsets.bits(at..at + 2 * u64::from(width))?;
        let start = offsets.take(width);
        let end = offsets.take(width);
        let reader = entries.bits(start..end)?;
        Ok(Bucket {
            reader,
            end: reader.at + end.saturating_sub(start),
            remainder_bits: self.coding.remainder_bits(zone),
        })
    }

    #[inline(always)]
    fn next<'a>(&self, bucket: &mut Bucket<'a>) -> Option<(u64, List<'a>, bool)> {
        let reader = &mut bucket.reader;
        (reader.at < bucket.end).then(|| {
            let remainder = reader.take(bucket.remainder_bits);
            let count = reader.take_gamma();
            let is_complete = if self.coding.is_flagged(count) {
                reader.take(1) == 1
            } else {
                self.coding.buffer_len.is_none()
            };
            let sets = List { shape: self.shape, count, start: *reader };
            reader.at = self.shape.end(reader.at, count);
            (remainder, sets, is_complete)
        })
    }
}
