//! The stored form: byte limit, threshold, size and grid as words, the count, then the codes.
//!
//! ```text
//! | byte limit | threshold | size, or all ones | grid | count | Rice-coded gaps, or whole hashes |
//!       8            8               8            1       4
//! ```

use vesica_hash::HASH_LIMIT;

use super::{PackedSketch, rice};
use crate::{
    Error, Kind, Sketch,
    envelope::{UNKNOWN_SIZE, Unsealed, put_words, seal, unseal},
    error::intact,
    grid::Grid,
};

/// Everything but the codes: the envelope, three words, the grid and the count.
pub(super) const HEADER_BYTES: usize = 28 + 3 * 8 + 1 + 4;

/// In place of a grid, this says that full hashes follow.
const WHOLE: u8 = 0;

impl PackedSketch {
    /// The versioned, checksummed form. It is no longer than the byte limit.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(Kind::Packed, self.scheme, |bytes| {
            put_words(
                bytes,
                &[self.byte_limit as u64, self.threshold, self.size.unwrap_or(UNKNOWN_SIZE)],
            );
            match &self.whole {
                Some(whole) => {
                    bytes.push(WHOLE);
                    bytes.extend((whole.hashes().len() as u32).to_le_bytes());
                    put_words(bytes, whole.hashes());
                }
                None => {
                    bytes.push(self.grid.0 as u8);
                    bytes.extend((self.codes.len() as u32).to_le_bytes());
                    rice::encode(&self.codes, bytes);
                }
            }
        })
    }

    /// Reads and checks what [`PackedSketch::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { scheme, mut body, .. } = unseal(bytes, Kind::Packed)?;
        let byte_limit = body.usize()?;
        let threshold = body.u64()?;
        let size = body.u64()?;
        let ([bits], count) = (body.array()?, u32::from_le_bytes(body.array()?).into());
        intact(
            Self::k_for(byte_limit).is_ok() && bytes.len() <= byte_limit,
            "its byte limit is out of range",
        )?;
        if bits == WHOLE {
            let hashes = body.words(count)?;
            body.finish()?;
            intact((threshold, size) == (HASH_LIMIT, count), "it is whole, and yet sampled")?;
            return Self::new(&Sketch::from_hashes(scheme, threshold, hashes)?, byte_limit);
        }

        let grid = Grid(bits.into());
        intact(
            (Grid::for_bytes(Self::MIN_BYTES)..=Grid::for_bytes(byte_limit)).contains(&grid),
            "its grid is out of range",
        )?;
        intact(
            (1..=HASH_LIMIT).contains(&threshold) && grid.align(threshold) == threshold,
            "its threshold is out of range",
        )?;
        let codes = rice::decode(body.0, count)?;
        intact(codes.last() < Some(&grid.end(threshold)), "a code is not below its threshold")?;
        intact(size >= count, "its size does not fit its codes")?;
        let size = (size != UNKNOWN_SIZE).then_some(size);
        Ok(Self { scheme, byte_limit, grid, threshold, size, codes, whole: None }.trimmed())
    }
}
