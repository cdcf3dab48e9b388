//! The block sketch: whole stretches of the number line, sampled by their hash.

use vesica_hash::HASH_LIMIT;

use super::{
    Gaps, Positions, block_pairs,
    layout::{self, Layout},
    profile::{OptionalProfile, Profile},
    sample::{BlockSample, Weighting},
};
use crate::{
    Confidence, Error, Estimate, Hasher, Kind,
    envelope::{Unsealed, Version, put_words, seal_as, unseal},
    error::{check_range, intact},
    kmv::{check_k, merge_sorted},
    rate_of,
};

/// One sample of a set of integers that serves every gap and range up to a limit N, and that merges.
///
/// The number line is cut into blocks of 4.5 N. The sketch keeps the values of the blocks that
/// hash below its threshold, and those of the N places after each. It thus holds the second
/// member of every pair whose first member lies in a sampled block.
///
/// It may miss a burst altogether. It therefore also keeps a histogram of all the blocks' counts,
/// and its interval allows for what it missed. On bursts, a
/// [`WeightedBlockSketch`](super::WeightedBlockSketch) errs far less.
///
/// The estimate is the pairs that start in sampled blocks, over the rate.
///
/// ```
/// use vesica_sketch::gapped::{BlockSketch, Gaps, Positions};
///
/// let times: Positions = (0..50_000).map(|step| 7 * step).collect();
/// let sketch = BlockSketch::new(&times, 20, 2000, 1)?;
/// let pairs = sketch.pairs(&sketch, Gaps::new(1, 20)?, Default::default())?;
/// assert!((pairs.value / 100_000.0 - 1.0).abs() < 0.3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockSketch {
    k: Option<usize>,
    pub(super) sample: BlockSample,
}

impl BlockSketch {
    /// The largest N.
    pub const MAX_GAP: u64 = layout::MAX_GAP;

    /// Keeps about `k` values, for gaps up to `max_gap`. A set of no more than `k` is kept whole.
    ///
    /// Two blocks are kept however many values they hold, since fewer would bias the estimate.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if `k` is not from 1 to [`MAX_K`](crate::MAX_K), or `max_gap` is above
    /// [`BlockSketch::MAX_GAP`].
    pub fn new(positions: &Positions, max_gap: u64, k: usize, seed: u64) -> Result<Self, Error> {
        check_k(k)?;
        let layout = Layout::new(max_gap, seed)?;
        let profile = Profile::of_stretches(layout.stretches(positions.values()));
        Ok(Self::sample(layout, Some(k), HASH_LIMIT, positions.values(), Some(profile)))
    }

    /// Keeps the blocks that hash below `threshold`, and at most about `k` values if that is given.
    ///
    /// `positions` may be a whole set, or what a sketch with no lower a threshold kept of one. So
    /// this sketch cannot know of bursts that it missed, and its intervals assume that there are none.
    ///
    /// # Errors
    ///
    /// Those of [`BlockSketch::new`], and [`Error::OutOfRange`] unless `threshold` is from 1 to
    /// [`HASH_LIMIT`](crate::HASH_LIMIT).
    pub fn below(
        positions: &Positions,
        max_gap: u64,
        threshold: u64,
        k: Option<usize>,
        seed: u64,
    ) -> Result<Self, Error> {
        check_range("the threshold", threshold, 1, HASH_LIMIT)?;
        k.map_or(Ok(()), check_k)?;
        Ok(Self::sample(Layout::new(max_gap, seed)?, k, threshold, positions.values(), None))
    }

    fn sample(
        layout: Layout,
        k: Option<usize>,
        threshold: u64,
        values: &[i64],
        profile: Option<Profile>,
    ) -> Self {
        Self {
            k,
            sample: BlockSample::new(layout, Weighting::UNIFORM, k, threshold, values, profile),
        }
    }

    /// The largest gap that it can answer: N.
    pub fn max_gap(&self) -> u64 {
        self.sample.layout.max_gap
    }

    /// Blocks that hash below this are sampled.
    pub fn threshold(&self) -> u64 {
        self.sample.threshold
    }

    /// The chance that a block had of being sampled.
    pub fn rate(&self) -> f64 {
        rate_of(self.sample.threshold)
    }

    /// The number of values kept.
    pub fn entries(&self) -> usize {
        self.sample.kept.len()
    }

    /// The values kept, ascending.
    pub fn values(&self) -> &[i64] {
        &self.sample.kept
    }

    /// The values of each sampled block.
    pub fn blocks(&self) -> impl Iterator<Item = &[i64]> {
        let BlockSample { blocks, anchors, .. } = &self.sample;
        let starts = [0].into_iter().chain(blocks.iter().map(|block| block.end));
        starts
            .zip(blocks)
            .map(|(start, block)| &anchors[start..block.end])
            .filter(|values| !values.is_empty())
    }

    /// The sketch of the union, at the smaller k.
    ///
    /// It has the sample that the union itself would give. Unless one set follows the other, its
    /// intervals may be wider, since the two may have their bursts in the same places.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different limits or seeds.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        let layout = self.sample.layout.check_same(other.sample.layout)?;
        let k = self.k.into_iter().chain(other.k).min();
        let threshold = self.threshold().min(other.threshold());
        let values = merge_sorted(self.values(), other.values()).0;
        let profile = match (self.profile(), other.profile()) {
            _ if threshold == HASH_LIMIT => Some(Profile::of_stretches(layout.stretches(&values))),
            (Some(a), Some(b)) => Some(a.union(b)),
            (None, _) | (_, None) => None,
        };
        Ok(Self::sample(layout, k, threshold, &values, profile))
    }

    /// The pairs of an `a` from this set and a `b` from `other` whose `b - a` is among `gaps`.
    ///
    /// The estimate is unbiased. Pairs cluster in blocks, so its interval comes from their counts.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different limits or seeds, and [`Error::GapTooLong`] if a
    /// gap is past that limit.
    pub fn pairs(
        &self,
        other: &Self,
        gaps: Gaps,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        block_pairs::estimate([&self.sample, &other.sample], gaps, confidence)
    }

    /// The versioned, checksummed form: 8 bytes for each value, and a few hundred more.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Layout { max_gap, seed } = self.sample.layout;
        let version = if self.profile().is_some() { Version::V2 } else { Version::V1 };
        seal_as(version, Kind::Blocks, Hasher::murmur3(seed).scheme(), |bytes| {
            put_words(
                bytes,
                &[max_gap, self.threshold(), self.k.unwrap_or(0) as u64, self.entries() as u64],
            );
            put_words(bytes, bytemuck::cast_slice(self.values()));
            self.profile().into_iter().for_each(|profile| profile.write(bytes));
        })
    }

    /// Reads and checks what [`BlockSketch::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`](crate::Kind::of), [`Error::WrongKind`] for another kind of sketch, and
    /// [`Error::Damaged`] if the fields do not make one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { version, scheme, mut body } = unseal(bytes, Kind::Blocks)?;
        let max_gap = body.u64()?;
        let threshold = body.u64()?;
        let k = body.usize()?;
        let count = body.u64()?;
        let kept: Vec<i64> = body.words(count)?.into_iter().map(u64::cast_signed).collect();
        let profile = match version {
            Version::V1 => None,
            Version::V2 => Some(Profile::read(&mut body)?),
        };
        body.finish()?;
        let mut sketch =
            Self::below(&Positions::new(kept.clone()), max_gap, threshold, None, scheme.seed)?;
        intact(sketch.values() == kept, "its values are out of order, or outside its sample")?;
        intact(k == 0 || check_k(k).is_ok(), "its k is out of range")?;
        sketch.k = (k != 0).then_some(k);
        sketch.sample.profile = OptionalProfile(profile);
        Ok(sketch)
    }

    pub(super) fn profile(&self) -> Option<&Profile> {
        self.sample.profile.0.as_ref()
    }
}
