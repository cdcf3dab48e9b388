//! What a sample of blocks may have missed of two sets' bursts.
//!
//! A sample shows its own variance only where blocks are alike. Of the far more crowded ones it may
//! hold none, so their pairs are bounded from the sets' profiles instead.

use super::{
    Gaps,
    profile::{Profile, burst_limit},
};

/// Tells bursts from ordinary blocks, for two sets and some gaps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bursts {
    /// For each set, the largest count of an ordinary block.
    limits: [u64; 2],
    /// The most pairs that one value can be in.
    gaps: f64,
}

impl Bursts {
    /// A block is a burst if it is far more crowded than its set's `usual` ones.
    pub(super) fn new(usual: [u64; 2], gaps: Gaps) -> Self {
        Self { limits: usual.map(burst_limit), gaps: gaps.high().abs_diff(gaps.low()) as f64 + 1.0 }
    }

    /// Whether a block with these counts is a burst in either set.
    pub(super) fn include(self, counts: [u64; 2]) -> bool {
        counts[0] > self.limits[0] || counts[1] > self.limits[1]
    }

    pub(super) fn most_pairs(self, [a, b]: [u64; 2]) -> f64 {
        a.min(b) as f64 * (a.max(b) as f64).min(self.gaps)
    }

    /// The most pairs that the bursts among these blocks can hold.
    pub(super) fn most_pairs_in(self, [a, b]: [&Profile; 2]) -> f64 {
        // At worst each set's bursts lie elsewhere, and each takes one of the other's best blocks.
        let bursts_of = |profile: &Profile, limit: u64| -> f64 {
            profile
                .classes()
                .iter()
                .filter(|class| class.count > limit)
                .map(|class| class.blocks as f64)
                .sum()
        };
        let mut left = bursts_of(a, self.limits[0]) + bursts_of(b, self.limits[1]);
        let mut pairs = 0.0;
        for (counts, blocks) in a.side_by_side(b) {
            let taken = left.min(blocks as f64);
            pairs += taken * self.most_pairs(counts);
            left -= taken;
        }
        pairs
    }
}
