//! A gapped sketch of any kind.

use std::str::FromStr;

use vesica_hash::ParseError;
use vesica_sketch::{
    Confidence, Estimate, Kind,
    gapped::{BlockSketch, Gaps, Positions, ShiftedSketch, Shifts, WeightedBlockSketch},
};

use crate::Error;

/// Which sketch estimates the pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One [`BlockSketch`] of k entries.
    #[default]
    Blocks,
    /// A [`ShiftedSketch`] with k entries for each shift.
    Shifted,
    /// One [`WeightedBlockSketch`] of k entries, which suits events that come in bursts.
    Weighted,
}

impl FromStr for Method {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        match name {
            "blocks" => Ok(Self::Blocks),
            "shifted" => Ok(Self::Shifted),
            "weighted" => Ok(Self::Weighted),
            _ => Err(ParseError::new("the choices are weighted, blocks and shifted")),
        }
    }
}

/// A sample of a set of integers that answers every gap up to a limit.
///
/// ```
/// use vesica_apps::{near::{GapSketch, Method}, sketch::gapped::{Gaps, Positions}};
///
/// let evens = Positions::new((0..50).map(|i| 2 * i).collect());
/// let sketch = GapSketch::new(&evens, Method::Blocks, 10, 1000, 1)?;
/// let stored = GapSketch::from_bytes(&sketch.to_bytes())?;
/// assert_eq!(sketch.pairs(&stored, Gaps::point(2), Default::default())?.value, 49.0);
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum GapSketch {
    /// Made by [`Method::Blocks`].
    Blocks(BlockSketch),
    /// Made by [`Method::Shifted`].
    Shifted(ShiftedSketch),
    /// Made by [`Method::Weighted`].
    Weighted(WeightedBlockSketch),
}

impl GapSketch {
    /// Samples `positions`, to answer gaps up to `max_gap`.
    ///
    /// # Errors
    ///
    /// [`Error::TooFarToShift`] or [`Error::Sketch`] if `max_gap` or `k` is out of range.
    pub fn new(
        positions: &Positions,
        method: Method,
        max_gap: u64,
        k: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        Ok(match method {
            Method::Blocks => Self::Blocks(BlockSketch::new(positions, max_gap, k, seed)?),
            Method::Weighted => {
                Self::Weighted(WeightedBlockSketch::new(positions, max_gap, k, seed)?)
            }
            Method::Shifted if max_gap > Shifts::Root.max_gap() => {
                return Err(Error::TooFarToShift { gap: max_gap, most: Shifts::Root.max_gap() });
            }
            Method::Shifted => {
                Self::Shifted(ShiftedSketch::new(positions, Shifts::Root, max_gap, k, seed)?)
            }
        })
    }

    /// Reads what [`GapSketch::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if the bytes are damaged, or hold a sketch that is not gapped.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Ok(match Kind::of(bytes)? {
            Kind::Blocks => Self::Blocks(BlockSketch::from_bytes(bytes)?),
            Kind::Shifted => Self::Shifted(ShiftedSketch::from_bytes(bytes)?),
            Kind::WeightedBlocks => Self::Weighted(WeightedBlockSketch::from_bytes(bytes)?),
            found => return Err(not_blocks(found)),
        })
    }

    /// The versioned, checksummed form.
    pub fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Blocks(sketch) => sketch.to_bytes(),
            Self::Shifted(sketch) => sketch.to_bytes(),
            Self::Weighted(sketch) => sketch.to_bytes(),
        }
    }

    /// The kind that it is stored as.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Blocks(_) => Kind::Blocks,
            Self::Shifted(_) => Kind::Shifted,
            Self::Weighted(_) => Kind::WeightedBlocks,
        }
    }

    /// The positions or hashes that it keeps.
    pub fn entries(&self) -> usize {
        match self {
            Self::Blocks(sketch) => sketch.entries(),
            Self::Shifted(sketch) => sketch.entries(),
            Self::Weighted(sketch) => sketch.entries(),
        }
    }

    /// The longest gap that it answers.
    pub fn max_gap(&self) -> u64 {
        match self {
            Self::Blocks(sketch) => sketch.max_gap(),
            Self::Shifted(sketch) => sketch.max_gap(),
            Self::Weighted(sketch) => sketch.max_gap(),
        }
    }

    /// The pairs of an `a` from this set and a `b` from `other` whose `b - a` is among `gaps`.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if the two were made differently, or a gap is too long for them.
    pub fn pairs(&self, other: &Self, gaps: Gaps, level: Confidence) -> Result<Estimate, Error> {
        Ok(match (self, other) {
            (Self::Blocks(a), Self::Blocks(b)) => a.pairs(b, gaps, level)?,
            (Self::Shifted(a), Self::Shifted(b)) => a.pairs(b, gaps, level)?,
            (Self::Weighted(a), Self::Weighted(b)) => a.pairs(b, gaps, level)?,
            (Self::Blocks(_) | Self::Shifted(_) | Self::Weighted(_), _) => {
                return Err(vesica_sketch::Error::Unlike("methods").into());
            }
        })
    }

    /// The sketch of the union.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] unless both are block sketches that were made alike.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        match (self, other) {
            (Self::Blocks(a), Self::Blocks(b)) => Ok(Self::Blocks(a.union(b)?)),
            (Self::Blocks(_), unmergeable) | (unmergeable, _) => {
                Err(not_blocks(unmergeable.kind()))
            }
        }
    }
}

fn not_blocks(found: Kind) -> Error {
    vesica_sketch::Error::WrongKind { expected: Kind::Blocks, found }.into()
}
