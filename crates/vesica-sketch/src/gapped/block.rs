//! The block sketch: whole stretches of the number line, sampled by their hash.

use vesica_estimate::Clusters;
use vesica_hash::HASH_LIMIT;

use super::{Gaps, Positions, exact::total_ranks};
use crate::{
    Confidence, Error, Estimate, Hasher, Kind,
    envelope::{Unsealed, Version, put_words, seal, unseal},
    error::{check_range, intact},
    kmv::{check_k, merge_sorted},
    rate_of,
};

/// One sample of a set of integers that serves every gap and range up to a limit N.
///
/// The number line is cut into blocks of 4.5 N. The sketch keeps the values of the blocks that
/// hash below its threshold, and those of the N places after each. It thus holds the second
/// member of every pair whose first member lies in a sampled block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockSketch {
    layout: Layout,
    k: Option<usize>,
    threshold: u64,
    kept: Vec<i64>,
    /// The kept values that lie in sampled blocks, and those blocks.
    anchors: Vec<i64>,
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Block {
    number: i64,
    hash: u64,
    /// Where its values end among the anchors.
    end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    max_gap: u64,
    seed: u64,
}

impl Layout {
    fn new(max_gap: u64, seed: u64) -> Result<Self, Error> {
        check_range("the largest gap", max_gap, 0, BlockSketch::MAX_GAP)?;
        Ok(Self { max_gap, seed })
    }

    fn block_len(self) -> i64 {
        (9 * self.max_gap as i64 / 2).max(2)
    }

    pub(super) fn block_of(self, value: i64) -> i64 {
        value.div_euclid(self.block_len())
    }

    pub(super) fn hash(self, block: i64) -> u64 {
        Hasher::murmur3(self.seed).hash_int(block)
    }

    /// For each of some ascending values, the threshold above which it is kept.
    fn priorities(self, values: &[i64]) -> impl Iterator<Item = u64> {
        let (mut start, mut hashes) = (i128::MIN / 2, [0; 2]);
        values.iter().map(move |&value| {
            if i128::from(value) - start >= self.block_len().into() {
                let block = self.block_of(value);
                (start, hashes) = (
                    i128::from(block) * i128::from(self.block_len()),
                    [block - 1, block].map(|block| self.hash(block)),
                );
            }
            if i128::from(value) - start < self.max_gap.into() {
                hashes[0].min(hashes[1])
            } else {
                hashes[1]
            }
        })
    }
}

impl BlockSketch {
    /// The largest N.
    pub const MAX_GAP: u64 = 1 << 59;

    /// Keeps about `k` values, for gaps up to `max_gap`. A set of no more than `k` is kept whole.
    ///
    /// Two blocks are kept however many values they hold, since fewer would bias the estimate.
    pub fn new(positions: &Positions, max_gap: u64, k: usize, seed: u64) -> Result<Self, Error> {
        check_k(k)?;
        Ok(Self::sample(Layout::new(max_gap, seed)?, Some(k), HASH_LIMIT, positions.values()))
    }

    /// Keeps the blocks that hash below `threshold`, and at most about `k` values if that is given.
    ///
    /// `positions` may be a whole set, or what a sketch with no lower a threshold kept of one.
    pub fn below(
        positions: &Positions,
        max_gap: u64,
        threshold: u64,
        k: Option<usize>,
        seed: u64,
    ) -> Result<Self, Error> {
        check_range("the threshold", threshold, 1, HASH_LIMIT)?;
        k.map_or(Ok(()), check_k)?;
        Ok(Self::sample(Layout::new(max_gap, seed)?, k, threshold, positions.values()))
    }

    fn sample(layout: Layout, k: Option<usize>, mut threshold: u64, values: &[i64]) -> Self {
        if let Some(k) = k.filter(|&k| values.len() > k) {
            let mut priorities: Vec<u64> = layout.priorities(values).collect();
            let next = |floor: Option<u64>| {
                priorities
                    .iter()
                    .copied()
                    .filter(|&priority| Some(priority) > floor)
                    .min()
                    .or(Some(HASH_LIMIT))
            };
            let third_block = next(next(next(None))).unwrap_or(HASH_LIMIT);
            threshold = threshold.min(third_block.max(*priorities.select_nth_unstable(k).1));
        }
        let sampled = values
            .iter()
            .zip(layout.priorities(values))
            .filter(|&(_, priority)| priority < threshold);
        let kept: Vec<i64> = sampled.map(|(&value, _)| value).collect();

        let (mut anchors, mut blocks, mut rest) = (Vec::new(), Vec::new(), &kept[..]);
        while let Some(&first) = rest.first() {
            let number = layout.block_of(first);
            let end = (i128::from(number) + 1) * i128::from(layout.block_len());
            let (values, later) =
                rest.split_at(rest.iter().take_while(|&&value| i128::from(value) < end).count());
            rest = later;
            if layout.hash(number) < threshold {
                anchors.extend(values);
                blocks.push(Block { number, hash: layout.hash(number), end: anchors.len() });
            }
        }
        Self { layout, k, threshold, kept, anchors, blocks }
    }

    /// The largest gap that it can answer: N.
    pub fn max_gap(&self) -> u64 {
        self.layout.max_gap
    }

    /// Blocks that hash below this are sampled.
    pub fn threshold(&self) -> u64 {
        self.threshold
    }

    /// The chance that a block had of being sampled.
    pub fn rate(&self) -> f64 {
        rate_of(self.threshold)
    }

    /// The number of values kept.
    pub fn entries(&self) -> usize {
        self.kept.len()
    }

    /// The values kept, ascending.
    pub fn values(&self) -> &[i64] {
        &self.kept
    }

    /// The values of each sampled block.
    pub fn blocks(&self) -> impl Iterator<Item = &[i64]> {
        let starts = [0].into_iter().chain(self.blocks.iter().map(|block| block.end));
        starts.zip(&self.blocks).map(|(start, block)| &self.anchors[start..block.end])
    }

    /// The sketch of the union, at the smaller k.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        let (layout, k) = (self.common_layout(other)?, self.k.into_iter().chain(other.k).min());
        Ok(Self::sample(
            layout,
            k,
            self.threshold.min(other.threshold),
            &merge_sorted(&self.kept, &other.kept).0,
        ))
    }

    /// The pairs of an `a` from this set and a `b` from `other` whose `b - a` is among `gaps`.
    ///
    /// The estimate is unbiased. Pairs cluster in blocks, so its interval comes from their counts.
    pub fn pairs(
        &self,
        other: &Self,
        gaps: Gaps,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        gaps.check(self.common_layout(other)?.max_gap)?;
        let (threshold, [forward, backward]) = (self.threshold.min(other.threshold), gaps.sides());
        let mut counts = forward
            .map_or(Vec::new(), |distances| self.pairs_by_block(other, distances, threshold));
        if let Some(distances) = backward {
            counts.extend(other.pairs_by_block(self, distances, threshold));
            counts.sort_by_key(|&(block, _)| block);
        }
        let mut clusters = Clusters::default();
        for block in counts.chunk_by(|a, b| a.0 == b.0) {
            clusters.add(block.iter().map(|&(_, pairs)| pairs).sum());
        }
        let is_empty = |sketch: &Self| sketch.kept.is_empty() && sketch.threshold == HASH_LIMIT;
        let rate = if is_empty(self) || is_empty(other) { 1.0 } else { rate_of(threshold) };
        Ok(clusters.total(rate, confidence)?)
    }

    fn pairs_by_block(
        &self,
        later: &Self,
        [near, far]: [u64; 2],
        threshold: u64,
    ) -> Vec<(i64, u64)> {
        let [before, through] = [i128::from(near) - 1, far.into()].map(|gap| {
            let mut totals = vec![0; self.anchors.len()];
            total_ranks(&self.anchors, &later.kept, gap, |anchor, total| totals[anchor] = total);
            totals
        });
        let mut so_far = 0;
        let count = |block: &Block| {
            let total = through[block.end - 1] - before[block.end - 1];
            let pairs = total - std::mem::replace(&mut so_far, total);
            (block.hash < threshold).then_some((block.number, pairs))
        };
        self.blocks.iter().filter_map(count).collect()
    }

    /// The versioned, checksummed form: 60 bytes, and 8 for each value.
    pub fn to_bytes(&self) -> Vec<u8> {
        seal(Kind::Blocks, Hasher::murmur3(self.layout.seed).scheme(), |bytes| {
            put_words(
                bytes,
                &[
                    self.layout.max_gap,
                    self.threshold,
                    self.k.unwrap_or(0) as u64,
                    self.kept.len() as u64,
                ],
            );
            put_words(bytes, bytemuck::cast_slice(&self.kept));
        })
    }

    /// Reads and checks what [`BlockSketch::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let Unsealed { version: Version::V1, scheme, mut body } = unseal(bytes, Kind::Blocks)?;
        let (max_gap, threshold, k, count) = (body.u64()?, body.u64()?, body.usize()?, body.u64()?);
        let kept: Vec<i64> = body.words(count)?.into_iter().map(u64::cast_signed).collect();
        body.finish()?;
        let sketch =
            Self::below(&Positions::new(kept.clone()), max_gap, threshold, None, scheme.seed)?;
        intact(sketch.kept == kept, "its values are out of order, or outside its sample")?;
        intact(k == 0 || check_k(k).is_ok(), "its k is out of range")?;
        Ok(Self { k: (k != 0).then_some(k), ..sketch })
    }

    pub(super) fn common_layout(&self, other: &Self) -> Result<Layout, Error> {
        if self.layout == other.layout {
            Ok(self.layout)
        } else {
            Err(Error::Unlike("largest gaps or seeds"))
        }
    }
}
