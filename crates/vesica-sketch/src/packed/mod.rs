//! The packed sketch: a KMV sketch that spends about 13 bits on a hash instead of 64.

mod format;
mod rice;

use vesica_estimate::Size;
use vesica_hash::HASH_LIMIT;

use crate::{
    Confidence, Error, Estimate, Estimator, Overlap, Scheme, Sketch,
    common::{self, Codes, Sample},
    error::check_range,
    grid::Grid,
    kmv::merge_sorted,
    rate_of,
};

/// A sketch that fills at most a given number of bytes, with four times the entries of a
/// compressed Theta sketch of that size.
///
/// It keeps only the leading bits of each hash. Different values can then match by chance, which
/// every estimate and interval allows for.
///
/// ```
/// use vesica_sketch::{Builder, PackedSketch};
///
/// let mut builder = Builder::new(PackedSketch::k_for(2000)?)?;
/// builder.add_ints(&Vec::from_iter(0..100_000));
/// let packed = PackedSketch::new(&builder.finish(), 2000)?;
/// assert!(packed.to_bytes().len() <= 2000 && packed.entries() > 1000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PackedSketch {
    scheme: Scheme,
    byte_limit: usize,
    grid: Grid,
    /// The start of a cell, or `HASH_LIMIT`.
    threshold: u64,
    size: Option<u64>,
    codes: Vec<u32>,
    /// A set so small that its full hashes fit. It is answered exactly.
    whole: Option<Sketch>,
}

impl PackedSketch {
    /// The smallest limit.
    pub const MIN_BYTES: usize = 128;

    /// The largest limit. Past it, 32-bit codes collide too often.
    pub const MAX_BYTES: usize = 1 << 20;

    /// A k that is large enough for a KMV sketch to fill `bytes` when it is packed.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `bytes` is from [`PackedSketch::MIN_BYTES`] to
    /// [`PackedSketch::MAX_BYTES`].
    pub fn k_for(bytes: usize) -> Result<usize, Error> {
        check_range(
            "the size of a packed sketch",
            bytes as u64,
            Self::MIN_BYTES as u64,
            Self::MAX_BYTES as u64,
        )?;
        Ok(bytes)
    }

    /// Packs as much of `sketch` as fits in `bytes`, header and checksum included.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `bytes` is from [`PackedSketch::MIN_BYTES`] to
    /// [`PackedSketch::MAX_BYTES`].
    pub fn new(sketch: &Sketch<impl AsRef<[u64]>>, bytes: usize) -> Result<Self, Error> {
        let most = Self::k_for(bytes)?;
        let grid = Grid::for_bytes(bytes);
        let fits_whole =
            sketch.is_complete() && format::HEADER_BYTES + 8 * sketch.hashes().len() <= bytes;
        let threshold =
            grid.align(sketch.hashes().get(most).copied().unwrap_or(sketch.threshold()));
        let packed = Self {
            scheme: sketch.scheme(),
            byte_limit: bytes,
            grid,
            threshold,
            size: sketch.known_size(),
            codes: grid.codes(sketch.hashes().iter().copied(), threshold),
            whole: fits_whole.then(|| sketch.without_k()),
        };
        Ok(packed.trimmed())
    }

    /// The same sketch under a limit that may be lower.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `bytes` is from [`PackedSketch::MIN_BYTES`] to
    /// [`PackedSketch::MAX_BYTES`].
    pub fn with_byte_limit(&self, bytes: usize) -> Result<Self, Error> {
        Self::k_for(bytes)?;
        if let Some(whole) = &self.whole {
            return Self::new(whole, bytes);
        }
        let grid = self.grid.min(Grid::for_bytes(bytes));
        let threshold = grid.align(self.threshold);
        let codes = self.view().on_grid(grid, threshold).into_owned();
        Ok(Self { byte_limit: bytes, grid, threshold, codes, whole: None, ..*self }.trimmed())
    }

    /// Records the set's exact size, which sharpens every overlap.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if the sketch holds more than that, or is whole and holds another
    /// number.
    pub fn with_size(self, size: u64) -> Result<Self, Error> {
        let known = self.size.filter(|_| self.threshold == HASH_LIMIT);
        check_range(
            "the size",
            size,
            known.unwrap_or(self.codes.len() as u64),
            known.unwrap_or(u64::MAX),
        )?;
        Ok(Self { size: Some(size), ..self })
    }

    /// How the values were hashed.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The most bytes that it may fill.
    pub fn byte_limit(&self) -> usize {
        self.byte_limit
    }

    /// The number of codes kept.
    pub fn entries(&self) -> usize {
        self.codes.len()
    }

    /// The chance that an element had of being kept.
    pub fn rate(&self) -> f64 {
        rate_of(self.threshold)
    }

    /// The set's exact size, if it is known.
    pub fn known_size(&self) -> Option<u64> {
        self.size
    }

    /// The number of distinct values, with a 95% interval.
    pub fn count(&self) -> Estimate {
        self.count_at(Confidence::default())
    }

    /// The number of distinct values, with an interval at any confidence.
    #[expect(clippy::missing_panics_doc, reason = "every sketch has a valid rate")]
    pub fn count_at(&self, confidence: Confidence) -> Estimate {
        let size = self
            .size()
            .estimate(confidence)
            .expect("a threshold is at least 1, so its rate is valid");
        if size.exact {
            return size;
        }
        let spread = (confidence.z() * self.own_collisions().sqrt() + 1.0) / self.rate();
        size.widened(spread, spread).within(self.codes.len() as f64, f64::INFINITY)
    }

    /// How much the two sets overlap, by maximum likelihood, with 95% intervals.
    ///
    /// [`AnySketch`](crate::AnySketch) compares with other kinds, and at any confidence.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently, and
    /// [`Error::Estimate`] if a size that was recorded cannot be right.
    #[expect(clippy::missing_panics_doc, reason = "two sets always make a pair")]
    pub fn overlap(&self, other: &Self) -> Result<Overlap, Error> {
        let sample = common::venn_sample(&[self.sample(), other.sample()])?;
        let venn = sample.fit(Estimator::default(), Confidence::default())?.summary();
        Ok(venn.to_pair().expect("there are two sets"))
    }

    /// The sketch of the union, under the lower limit.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the two hash or fold their values differently.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        let scheme = self.scheme.combine(other.scheme)?;
        let byte_limit = self.byte_limit.min(other.byte_limit);
        if let (Some(a), Some(b)) = (&self.whole, &other.whole) {
            return Self::new(&a.union(b)?, byte_limit);
        }
        let grid = self.grid.min(other.grid);
        let threshold = grid.align(self.threshold.min(other.threshold));
        let codes = merge_sorted(
            &self.view().on_grid(grid, threshold),
            &other.view().on_grid(grid, threshold),
        )
        .0;
        Ok(Self { scheme, byte_limit, grid, threshold, size: None, codes, whole: None }.trimmed())
    }

    pub(crate) fn sample(&self) -> Sample<'_> {
        self.whole.as_ref().map_or(Sample::Codes(self.view()), |whole| Sample::Hashes(whole.view()))
    }

    fn view(&self) -> Codes<'_> {
        let Self { scheme, grid, threshold, .. } = *self;
        Codes { scheme, grid, threshold, size: self.size(), codes: &self.codes }
    }

    /// What is known of the size, with the elements that collided added back.
    fn size(&self) -> Size {
        let kept = self.codes.len() as u64 + self.own_collisions().round() as u64;
        self.size
            .map_or(Size::Sampled { kept, rate: self.rate().min(1.0_f64.next_down()) }, Size::Known)
    }

    fn own_collisions(&self) -> f64 {
        self.grid.collision_chance(self.threshold) * (self.codes.len() as f64).powi(2) / 2.0
    }

    fn trimmed(mut self) -> Self {
        let kept = rice::fitting(&self.codes, self.byte_limit - format::HEADER_BYTES);
        if let Some(&first_left_out) = self.codes.get(kept) {
            self.threshold = self.grid.start(first_left_out);
            self.codes.truncate(kept);
        }
        self
    }
}
