//! Banded MinHash: documents that are alike almost surely have the same key in some band.

use vesica_hash::mix64;
use vesica_kernels::prefetch;
use vesica_sketch::{Hasher, KeyType, MinHasher};

use crate::{
    Error,
    sorting::Sorter,
    spill::{Extent, Spill},
};

/// A pair right at the threshold is missed with no more than this chance.
const MISS_CHANCE: f64 = 1e-4;
const MAX_PERMUTATIONS: usize = 200;
const MAX_ROWS: usize = 32;
/// The key of a document that has no shingle, and so is in no bucket.
pub(super) const NO_KEY: u32 = 0;
/// With so many slots for each key, about one lone key in so many passes the sieve.
const SIEVE_SLOTS_A_KEY: usize = 32;
/// Spilled keys are read back so many bytes at a time.
const READ_BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(in crate::dedup) struct Banding {
    pub(in crate::dedup) bands: usize,
    rows: usize,
    signer: MinHasher,
}

impl Banding {
    /// The longest bands that seldom miss a pair at the threshold.
    pub(in crate::dedup) fn new(threshold: f64) -> Result<Self, Error> {
        let bands_for = |rows: usize| {
            (MISS_CHANCE.ln() / (-threshold.powi(rows as i32)).ln_1p()).ceil().max(1.0) as usize
        };
        let mut shapes = (1..=MAX_ROWS).rev().map(|rows| (bands_for(rows), rows));
        let fitting = shapes.find(|&(bands, rows)| bands <= MAX_PERMUTATIONS / rows);
        let (bands, rows) = fitting.unwrap_or((MAX_PERMUTATIONS, 1));
        Ok(Self { bands, rows, signer: MinHasher::new(bands * rows, Hasher::default())? })
    }

    /// Appends a key for each band. The shingles may come in any order, and repeat.
    pub(in crate::dedup) fn push_keys(&self, shingles: &[u64], keys: &mut Vec<u32>) {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        if shingles.is_empty() {
            return keys.extend(std::iter::repeat_n(NO_KEY, self.bands));
        }
        let signature = self.signer.sign_hashes(shingles, KeyType::Unknown);
        let key = |band: &[u32]| {
            let sum = band
                .iter()
                .fold(0_u64, |sum, &least| sum.wrapping_add(least.into()).wrapping_mul(ODD));
            (mix64(sum) as u32).max(NO_KEY + 1)
        };
        keys.extend(signature.minima().chunks(self.rows).map(key));
    }

    pub(super) fn share_a_band(&self, a: &[u64], b: &[u64]) -> bool {
        let mut keys = Vec::with_capacity(2 * self.bands);
        self.push_keys(a, &mut keys);
        self.push_keys(b, &mut keys);
        keys.iter().zip(&keys[self.bands..]).any(|(a, b)| a == b)
    }
}

/// Every document's key in every band, a band at a time.
#[derive(Debug)]
pub(super) struct Keys {
    bands: Vec<Band>,
    room: usize,
    spill: Spill,
}

#[derive(Clone, Debug, Default)]
struct Band {
    spilled: Vec<Extent>,
    latest: Vec<u32>,
}

impl Keys {
    pub(super) fn new(bands: usize, room: usize) -> Self {
        Self { bands: vec![Band::default(); bands], room, spill: Spill::default() }
    }

    /// `keys` has those of one document after another.
    pub(super) fn append(&mut self, keys: &[u32]) -> Result<(), Error> {
        let bands = self.bands.len();
        for (place, band) in self.bands.iter_mut().enumerate() {
            band.latest.extend(keys.chunks_exact(bands).map(|of_document| of_document[place]));
            if size_of_val(&*band.latest) > self.room / bands {
                band.spilled.push(self.spill.write_values(&band.latest)?);
                band.latest.clear();
            }
        }
        Ok(())
    }

    /// Visits each group of two or more documents that have one key in a band, in ascending order.
    pub(super) fn for_each_bucket(
        &self,
        band: usize,
        documents: u32,
        room: usize,
        mut visit: impl FnMut(&mut Vec<u32>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // Nearly every key is alone, and sifting those out is much quicker than sorting them.
        let mut sieve = Sieve::new(documents as usize, room / 2);
        self.for_each_stretch(band, |keys| {
            for (place, &key) in keys.iter().enumerate() {
                sieve.look_ahead(keys, place);
                sieve.add(key);
            }
            Ok(())
        })?;
        let spill = Spill::default();
        let mut sorter = Sorter::<u64>::default();
        let mut ids = 0..u64::from(documents);
        let mut entries = Vec::new();
        self.for_each_stretch(band, |keys| {
            entries.clear();
            for ((place, &key), id) in keys.iter().enumerate().zip(&mut ids) {
                sieve.look_ahead(keys, place);
                if sieve.may_repeat(key) && key != NO_KEY {
                    entries.push(u64::from(key) << u32::BITS | id);
                }
            }
            sorter.add_within(&entries, room / 2, &spill)
        })?;
        drop(sieve);

        let mut bucket = Vec::new();
        let mut end_bucket = |bucket: &mut Vec<u32>| {
            let visited = if bucket.len() > 1 { visit(bucket) } else { Ok(()) };
            bucket.clear();
            visited
        };
        let mut key = u64::from(NO_KEY);
        sorter.drain(&spill, |entries| {
            for &entry in entries {
                if entry >> u32::BITS != key {
                    end_bucket(&mut bucket)?;
                    key = entry >> u32::BITS;
                }
                bucket.push(entry as u32);
            }
            Ok(())
        })?;
        end_bucket(&mut bucket)
    }

    fn for_each_stretch(
        &self,
        band: usize,
        mut visit: impl FnMut(&[u32]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Band { spilled, latest } = &self.bands[band];
        for extent in spilled.iter().flat_map(|extent| extent.pieces(READ_BYTES)) {
            visit(&self.spill.read_values(extent)?)?;
        }
        latest.chunks(READ_BYTES / size_of::<u32>()).try_for_each(visit)
    }
}

/// Two bits a slot: whether a key has fallen in it, and whether a second has.
struct Sieve(Vec<u8>);

impl Sieve {
    const SLOTS_A_BYTE: usize = 4;

    fn new(keys: usize, room: usize) -> Self {
        let wanted = keys.saturating_mul(SIEVE_SLOTS_A_KEY / Self::SLOTS_A_BYTE);
        Self(vec![0; wanted.min(room).clamp(1, u32::MAX as usize / Self::SLOTS_A_BYTE)])
    }

    /// The byte, and the lower of the slot's bits.
    fn slot(&self, key: u32) -> (usize, u8) {
        let byte = (u64::from(key) * self.0.len() as u64) >> u32::BITS;
        (byte as usize, 1 << (2 * (key as usize % Self::SLOTS_A_BYTE)))
    }

    /// Asks for the slot of a key that comes soon, since a large sieve outgrows the cache.
    fn look_ahead(&self, keys: &[u32], place: usize) {
        const DISTANCE: usize = 32;
        if let Some(&key) = keys.get(place + DISTANCE) {
            prefetch(&self.0[self.slot(key).0]);
        }
    }

    fn add(&mut self, key: u32) {
        let (byte, once) = self.slot(key);
        self.0[byte] |= once | (self.0[byte] & once) << 1;
    }

    fn may_repeat(&self, key: u32) -> bool {
        let (byte, once) = self.slot(key);
        self.0[byte] & once << 1 != 0
    }
}
