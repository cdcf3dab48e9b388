//! Reading compact Theta. It has no checksum, so everything its structure implies is checked.

use vesica_hash::{HASH_LIMIT, murmur3::seed_hash};

use super::{
    BIG_ENDIAN, COMPACT, EMPTY, ORDERED, PREAMBLE_WORDS, READ_ONLY, SINGLE_ITEM, is_theta,
};
use crate::{Error, Hasher, Sketch, envelope::Reader, error::intact};

impl Sketch {
    /// Reads a compact Theta sketch, versions 1 to 4, that was made with `seed`.
    ///
    /// The format has no checksum: a changed bit that leaves the hashes ascending and below theta
    /// cannot be seen. Nor does it record k, the key type or the set's size.
    ///
    /// # Errors
    ///
    /// [`Error::NotASketch`] or [`Error::OtherFamily`] if it is not compact Theta,
    /// [`Error::ThetaSeed`] if it was made with another seed, and [`Error::Damaged`] if its fields
    /// do not agree.
    pub fn from_theta(bytes: &[u8], seed: u64) -> Result<Self, Error> {
        if !is_theta(bytes) {
            return Err(
                super::families::name_of(bytes).map_or(Error::NotASketch, Error::OtherFamily)
            );
        }
        let mut reader = Reader(bytes);
        let [words, version, _, delta_bits, count_bytes, flags, stored_seed @ ..] =
            reader.array::<8>()?;
        let words = words & PREAMBLE_WORDS;
        let known_flags = READ_ONLY | EMPTY | COMPACT | ORDERED | SINGLE_ITEM;
        intact(flags & BIG_ENDIAN == 0 && flags & !known_flags == 0, "it has unknown flags")?;
        intact(version < 3 || flags & COMPACT != 0, "it is not flagged as compact")?;

        let (threshold, hashes) = match version {
            1..=3 => read_whole(&mut reader, version, words, flags)?,
            4 => read_packed(&mut reader, words, delta_bits.into(), count_bytes.into())?,
            _ => return Err(Error::Damaged("its Theta version is not one of 1 to 4")),
        };
        reader.finish()?;
        intact(flags & EMPTY == 0 || hashes.is_empty(), "it is flagged empty but has hashes")?;
        intact(flags & SINGLE_ITEM == 0 || hashes.len() == 1, "it is wrongly flagged as one item")?;
        intact(hashes.first() != Some(&0), "it holds the hash 0")?;

        let threshold = if flags & EMPTY == 0 { threshold } else { HASH_LIMIT };
        let sketch = Self::from_hashes(Hasher::murmur3(seed).scheme(), threshold, hashes)?;
        let found = u16::from_le_bytes(stored_seed);
        // Version 1 stores no seed hash, and Java stores none for an empty sketch.
        if version > 1 && !sketch.is_empty_set() && found != seed_hash(seed) {
            return Err(Error::ThetaSeed { seed, found });
        }
        Ok(sketch)
    }
}

fn read_whole(
    reader: &mut Reader<'_>,
    version: u8,
    words: u8,
    flags: u8,
) -> Result<(u64, Vec<u64>), Error> {
    let count = match words {
        1 => u64::from(version == 3 && flags & EMPTY == 0),
        _ => reader.u64()? & u64::from(u32::MAX),
    };
    let threshold = if words == 3 { reader.u64()? } else { HASH_LIMIT };
    let mut hashes = reader.words(count)?;
    if flags & ORDERED == 0 {
        hashes.sort_unstable();
    }
    Ok((threshold, hashes))
}

fn read_packed(
    reader: &mut Reader<'_>,
    words: u8,
    width: u32,
    count_bytes: usize,
) -> Result<(u64, Vec<u64>), Error> {
    intact(words <= 2, "its preamble is too long for version 4")?;
    intact((1..=63).contains(&width), "its delta width is out of range")?;
    intact((1..=4).contains(&count_bytes), "its count width is out of range")?;
    let threshold = if words == 2 { reader.u64()? } else { HASH_LIMIT };
    let count =
        reader.bytes(count_bytes)?.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let len = usize::try_from((count * u64::from(width)).div_ceil(8)).unwrap_or(usize::MAX);

    let mut hashes = Vec::new();
    let mut window = 0_u128;
    let mut held = 0;
    let mut hash = 0_u64;
    let mut all_deltas = 0;
    for &byte in reader.bytes(len)? {
        (window, held) = (window << 8 | u128::from(byte), held + 8);
        while held >= width && (hashes.len() as u64) < count {
            held -= width;
            let delta = (window >> held) as u64;
            window &= (1 << held) - 1;
            intact(delta != 0, "its hashes repeat")?;
            all_deltas |= delta;
            hash = hash.saturating_add(delta);
            hashes.push(hash);
        }
    }
    intact(window == 0, "its padding is not zero")?;
    intact(all_deltas >> (width - 1) == 1, "its delta width is not that of its largest delta")?;
    Ok((threshold, hashes))
}
