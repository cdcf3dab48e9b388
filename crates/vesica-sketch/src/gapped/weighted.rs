//! The weighted block sketch, which keeps a burst with a chance in proportion to its count.

use vesica_hash::HASH_LIMIT;

use super::{
    Gaps, Positions, block_pairs,
    layout::Layout,
    profile::Profile,
    sample::{BlockSample, Weighting},
};
use crate::{
    Confidence, Error, Estimate, Hasher, Kind,
    envelope::{Unsealed, put_words, seal, unseal},
    error::{check_range, intact},
    kmv::check_k,
};

/// A [`BlockSketch`](super::BlockSketch) for events that come in bursts.
///
/// A block that is far more crowded than the usual one is sampled with a chance in proportion to
/// its count. All sets use one hash, so a pair is seen with the lower of its block's two chances,
/// and counts as the reciprocal of that. Without bursts it keeps what a block sketch does.
///
/// It does not merge, since a block's chance depends on the whole set.
///
/// ```
/// use vesica_sketch::{Confidence, gapped::{Gaps, Positions, WeightedBlockSketch}};
///
/// let quiet = (0..20_000).map(|i| 1000 * i);
/// let events = Positions::new(quiet.chain(5_000_100..5_000_200).collect());
/// let gaps = Gaps::new(1, 60)?;
/// let sketch = WeightedBlockSketch::new(&events, 60, 1000, 1)?;
/// let pairs = sketch.pairs(&sketch, gaps, Confidence::default())?;
/// assert!(pairs.contains(events.pairs(&events, gaps) as f64));
/// assert_eq!(WeightedBlockSketch::from_bytes(&sketch.to_bytes())?, sketch);
/// # Ok::<(), vesica_sketch::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WeightedBlockSketch(BlockSample);

impl WeightedBlockSketch {
    /// Keeps about `k` values, and at least two blocks, for gaps up to `max_gap`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if `k` is not from 1 to [`MAX_K`](crate::MAX_K), or `max_gap` is above
    /// [`BlockSketch::MAX_GAP`](super::BlockSketch::MAX_GAP).
    pub fn new(positions: &Positions, max_gap: u64, k: usize, seed: u64) -> Result<Self, Error> {
        check_k(k)?;
        let layout = Layout::new(max_gap, seed)?;
        let profile = Profile::of_stretches(layout.stretches(positions.values()));
        let weighting = Weighting::of(&profile);
        Ok(Self(BlockSample::new(
            layout,
            weighting,
            Some(k),
            HASH_LIMIT,
            positions.values(),
            Some(profile),
        )))
    }

    /// The largest gap that it can answer: N.
    pub fn max_gap(&self) -> u64 {
        self.0.layout.max_gap
    }

    /// The number of values kept.
    pub fn entries(&self) -> usize {
        self.0.kept.len()
    }

    /// The pairs of an `a` from this set and a `b` from `other` whose `b - a` is among `gaps`. The
    /// estimate is unbiased.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the two have different limits or seeds, and [`Error::GapTooLong`].
    pub fn pairs(
        &self,
        other: &Self,
        gaps: Gaps,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        block_pairs::estimate([&self.0, &other.0], gaps, confidence)
    }

    /// The versioned, checksummed form: 8 bytes for each value, and a few hundred more.
    pub fn to_bytes(&self) -> Vec<u8> {
        let BlockSample { layout, threshold, kept, profile, .. } = &self.0;
        seal(Kind::WeightedBlocks, Hasher::murmur3(layout.seed).scheme(), |bytes| {
            put_words(bytes, &[layout.max_gap, *threshold, kept.len() as u64]);
            put_words(bytes, bytemuck::cast_slice(kept));
            profile.0.iter().for_each(|profile| profile.write(bytes));
        })
    }

    /// Reads and checks what [`WeightedBlockSketch::to_bytes`] wrote.
    ///
    /// # Errors
    ///
    /// Those of [`Kind::of`], [`Error::WrongKind`], and [`Error::Damaged`] or [`Error::OutOfRange`]
    /// if the fields do not make a sketch.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { scheme, mut body, .. } = unseal(bytes, Kind::WeightedBlocks)?;
        let layout = Layout::new(body.u64()?, scheme.seed)?;
        let threshold = body.u64()?;
        check_range("the threshold", threshold, 1, HASH_LIMIT)?;
        let count = body.u64()?;
        let kept: Vec<i64> = body.words(count)?.into_iter().map(u64::cast_signed).collect();
        let profile = Profile::read(&mut body)?;
        body.finish()?;
        intact(kept.is_sorted_by(|a, b| a < b), "its values are out of order")?;
        // A block that was left out shows fewer values than it had, so it is left out again.
        let sample = BlockSample::new(
            layout,
            Weighting::of(&profile),
            None,
            threshold,
            &kept,
            Some(profile),
        );
        intact(sample.kept == kept, "some of its values lie outside its sample")?;
        Ok(Self(sample))
    }
}
