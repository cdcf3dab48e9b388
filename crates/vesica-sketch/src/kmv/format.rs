//! The stored form: threshold, k, size and count as words, then the hashes.
//!
//! ```text
//! | threshold | k, or 0 | size, or all ones | count | hash | hash | ... |    8 bytes each
//! ```

use super::{Sketch, SketchView};
use crate::{
    Error, Kind,
    envelope::{UNKNOWN_SIZE, Unsealed, decode_words, put_words, seal, unseal},
};

const NO_K: u64 = 0;

impl<H: AsRef<[u64]>> Sketch<H> {
    /// The versioned, checksummed form: 60 bytes, and 8 for each hash.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(Kind::Kmv, self.scheme, |bytes| {
            let k = self.k.map_or(NO_K, |k| k as u64);
            let size = self.size.unwrap_or(UNKNOWN_SIZE);
            put_words(bytes, &[self.threshold, k, size, self.hashes().len() as u64]);
            put_words(bytes, self.hashes());
        })
    }
}

impl Sketch {
    /// The length of [`Sketch::to_bytes`] for this many hashes.
    pub fn stored_len(hashes: u64) -> u64 {
        hashes.saturating_mul(8).saturating_add(60)
    }

    /// Reads and checks what [`Sketch::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        parse(bytes, |hashes| Ok(decode_words(hashes)))
    }
}

impl<'a> SketchView<'a> {
    /// Checks what [`Sketch::to_bytes`] wrote and reads it in place.
    ///
    /// The bytes must start at a multiple of 8, as those of a memory map do.
    ///
    /// # Errors
    ///
    /// Those of [`Sketch::from_bytes`], and [`Error::Misaligned`] if they do not, or the machine is
    /// big-endian.
    pub fn in_place(bytes: &'a [u8]) -> Result<Self, Error> {
        parse(bytes, |hashes| {
            let words = bytemuck::try_cast_slice(hashes).ok();
            words.filter(|_| cfg!(target_endian = "little")).ok_or(Error::Misaligned)
        })
    }
}

fn parse<'a, H: AsRef<[u64]>>(
    bytes: &'a [u8],
    as_hashes: impl FnOnce(&'a [u8]) -> Result<H, Error>,
) -> Result<Sketch<H>, Error> {
    let Unsealed { scheme, mut body, .. } = unseal(bytes, Kind::Kmv)?;
    let threshold = body.u64()?;
    let k = body.u64()?;
    let size = body.u64()?;
    let count = body.u64()?;
    let hashes = as_hashes(body.word_bytes(count)?)?;
    body.finish()?;
    let k = (k != NO_K).then(|| usize::try_from(k).unwrap_or(usize::MAX));
    Sketch { scheme, threshold, k, size: (size != UNKNOWN_SIZE).then_some(size), hashes }
        .validated()
}
