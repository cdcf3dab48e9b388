//! A set's sketch of whichever kind a file turned out to hold.

use std::borrow::Cow;

use vesica_estimate::VennSample;

use crate::{
    Confidence, CountedSketch, Error, Estimate, Kind, PackedSketch, Scheme, Sketch,
    common::{self, Sample},
};

/// A plain, packed or counted sketch. All three can be compared with each other.
///
/// ```
/// use vesica_sketch::{AnySketch, DEFAULT_SEED, Sketch};
///
/// let stored = Sketch::from_iter(["ada", "bo"]).to_bytes();
/// let plain = AnySketch::from_bytes(&stored, DEFAULT_SEED)?;
/// let packed = AnySketch::from(plain.to_packed(256)?);
/// assert_eq!(plain.union(&packed)?.count().value, 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnySketch {
    /// Full hashes, whether made here or read from a Theta file.
    Kmv(Sketch),
    /// Short codes.
    Packed(PackedSketch),
    /// Hashes with counters. Its set is the values whose counter is above 0.
    Counted(CountedSketch),
}

impl AnySketch {
    /// Reads any of the three, or compact Theta, which does not record its `theta_seed`.
    ///
    /// A sampled Theta sketch takes its number of hashes as its k.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one. For Theta, those of
    /// [`Sketch::from_theta`].
    pub fn from_bytes(bytes: &[u8], theta_seed: u64) -> Result<Self, Error> {
        Ok(match Kind::of(bytes)? {
            Kind::Theta => {
                let sketch = Sketch::from_theta(bytes, theta_seed)?;
                Self::Kmv(
                    sketch
                        .with_k(sketch.hashes().len())
                        .ok()
                        .filter(|_| !sketch.is_complete())
                        .unwrap_or(sketch),
                )
            }
            Kind::Packed => Self::Packed(PackedSketch::from_bytes(bytes)?),
            Kind::Counted => Self::Counted(CountedSketch::from_bytes(bytes)?),
            Kind::Kmv => Self::Kmv(Sketch::from_bytes(bytes)?),
            found @ (Kind::MinHash
            | Kind::BBitMinHash
            | Kind::Blocks
            | Kind::Shifted
            | Kind::WeightedBlocks) => {
                return Err(Error::WrongKind { expected: Kind::Kmv, found });
            }
        })
    }

    /// The versioned, checksummed form.
    pub fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Kmv(sketch) => sketch.to_bytes(),
            Self::Packed(packed) => packed.to_bytes(),
            Self::Counted(counted) => counted.to_bytes(),
        }
    }

    /// Which kind this is.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Kmv(_) => Kind::Kmv,
            Self::Packed(_) => Kind::Packed,
            Self::Counted(_) => Kind::Counted,
        }
    }

    /// How the values were hashed.
    pub fn scheme(&self) -> Scheme {
        match self {
            Self::Kmv(sketch) => sketch.scheme(),
            Self::Packed(packed) => packed.scheme(),
            Self::Counted(counted) => counted.scheme(),
        }
    }

    /// The chance that an element had of being kept.
    pub fn rate(&self) -> f64 {
        match self {
            Self::Kmv(sketch) => sketch.rate(),
            Self::Packed(packed) => packed.rate(),
            Self::Counted(counted) => counted.rate(),
        }
    }

    /// The number of entries kept.
    pub fn entries(&self) -> usize {
        match self {
            Self::Kmv(sketch) => sketch.entries(),
            Self::Packed(packed) => packed.entries(),
            Self::Counted(counted) => counted.entries(),
        }
    }

    /// The k that another set's sketch needs in order to match this one, if there is a limit.
    pub fn k(&self) -> Option<usize> {
        match self {
            Self::Kmv(sketch) => sketch.k(),
            Self::Packed(packed) => PackedSketch::k_for(packed.byte_limit()).ok(),
            Self::Counted(counted) => Some(counted.k()),
        }
    }

    /// The number of distinct values, with a 95% interval.
    pub fn count(&self) -> Estimate {
        self.count_at(Confidence::default())
    }

    /// The same with an interval at any confidence.
    pub fn count_at(&self, confidence: Confidence) -> Estimate {
        match self {
            Self::Kmv(sketch) => sketch.count_at(confidence),
            Self::Packed(packed) => packed.count_at(confidence),
            Self::Counted(counted) => counted.count_at(confidence),
        }
    }

    /// The full hashes. A packed sketch has none.
    ///
    /// # Errors
    ///
    /// [`Error::WrongKind`] for a packed sketch.
    pub fn to_sketch(&self) -> Result<Cow<'_, Sketch>, Error> {
        match self {
            Self::Kmv(sketch) => Ok(Cow::Borrowed(sketch)),
            Self::Counted(counted) => Ok(Cow::Owned(counted.to_sketch())),
            Self::Packed(_) => Err(Error::WrongKind { expected: Kind::Kmv, found: Kind::Packed }),
        }
    }

    /// This sketch, packed into at most `bytes`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `bytes` is from [`PackedSketch::MIN_BYTES`] to
    /// [`PackedSketch::MAX_BYTES`].
    pub fn to_packed(&self, bytes: usize) -> Result<PackedSketch, Error> {
        match self {
            Self::Packed(packed) => packed.with_byte_limit(bytes),
            Self::Kmv(_) | Self::Counted(_) => PackedSketch::new(&*self.to_sketch()?, bytes),
        }
    }

    /// The sketch of the union. It is packed if either is, and counted if both are.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        Ok(match (self, other) {
            (Self::Counted(a), Self::Counted(b)) => Self::Counted(a.multiset_union(b)?),
            (Self::Packed(a), Self::Packed(b)) => Self::Packed(a.union(b)?),
            (Self::Packed(packed), plain) | (plain, Self::Packed(packed)) => {
                Self::Packed(packed.union(&plain.to_packed(packed.byte_limit())?)?)
            }
            (Self::Kmv(_) | Self::Counted(_), Self::Kmv(_) | Self::Counted(_)) => {
                Self::Kmv(self.to_sketch()?.union(&*other.to_sketch()?)?)
            }
        })
    }

    /// The counts, region by region, of the sample that up to 64 sketches have in common.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless there are 1 to 64, and [`Error::Mismatch`] if they hash or fold
    /// their values differently.
    pub fn venn_sample(sketches: &[&Self]) -> Result<VennSample, Error> {
        Self::with_samples(sketches, common::venn_sample)
    }

    pub(crate) fn with_samples<T>(sketches: &[&Self], work: impl FnOnce(&[Sample<'_>]) -> T) -> T {
        let plain: Vec<_> = sketches.iter().map(|sketch| sketch.to_sketch().ok()).collect();
        let samples = sketches.iter().zip(&plain).filter_map(|(sketch, plain)| match sketch {
            Self::Packed(packed) => Some(packed.sample()),
            Self::Kmv(_) | Self::Counted(_) => {
                plain.as_ref().map(|plain| Sample::Hashes(plain.view()))
            }
        });
        work(&samples.collect::<Vec<_>>())
    }
}

impl From<Sketch> for AnySketch {
    fn from(sketch: Sketch) -> Self {
        Self::Kmv(sketch)
    }
}

impl From<PackedSketch> for AnySketch {
    fn from(packed: PackedSketch) -> Self {
        Self::Packed(packed)
    }
}

impl From<CountedSketch> for AnySketch {
    fn from(counted: CountedSketch) -> Self {
        Self::Counted(counted)
    }
}
