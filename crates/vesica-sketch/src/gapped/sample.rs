//! A sample of a set's blocks, which both kinds of block sketch are.

use vesica_hash::HASH_LIMIT;

use super::{
    exact::total_ranks,
    layout::{Layout, Stretch},
    profile::{OptionalProfile, Profile, burst_limit},
};
use crate::rate_of;

/// How much likelier a crowded block is to be sampled.
///
/// Ordinary blocks all have one chance. Their counts differ only by luck, so following those would
/// make two sets keep different blocks for nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Weighting {
    /// The count of the usual block. A burst's chance is that block's, times the ratio of counts.
    usual: u64,
    most_ordinary: u64,
}

impl Weighting {
    pub(super) const UNIFORM: Self = Self { usual: 1, most_ordinary: u64::MAX };

    pub(super) fn of(profile: &Profile) -> Self {
        let usual = profile.usual().max(1);
        Self { usual, most_ordinary: burst_limit(usual) }
    }

    /// The threshold above which a block with this hash and count is sampled.
    fn priority(self, hash: u64, count: u64) -> u64 {
        if count <= self.most_ordinary {
            return hash;
        }
        (u128::from(hash) * u128::from(self.usual) / u128::from(count)) as u64
    }

    /// The hashes below this have a priority below `threshold`.
    fn hash_limit(self, threshold: u64, count: u64) -> u64 {
        if count <= self.most_ordinary {
            return threshold;
        }
        (u128::from(threshold) * u128::from(count))
            .div_ceil(self.usual.into())
            .min(HASH_LIMIT.into()) as u64
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct BlockSample {
    pub(super) layout: Layout,
    weighting: Weighting,
    pub(super) threshold: u64,
    pub(super) kept: Vec<i64>,
    /// The kept values that lie in sampled blocks, and those blocks.
    pub(super) anchors: Vec<i64>,
    pub(super) blocks: Vec<Block>,
    pub(super) profile: OptionalProfile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub(super) number: i64,
    pub(super) hash: u64,
    /// Its values, with those of the N places after it.
    pub(super) count: u64,
    /// Where its own values end among the anchors.
    pub(super) end: usize,
}

impl BlockSample {
    /// The blocks whose priority is below `threshold`, cut to about `k` values.
    pub(super) fn new(
        layout: Layout,
        weighting: Weighting,
        k: Option<usize>,
        mut threshold: u64,
        values: &[i64],
        profile: Option<Profile>,
    ) -> Self {
        let priority =
            |stretch: &Stretch| weighting.priority(layout.hash(stretch.block), stretch.count());
        if let Some(k) = k.filter(|&k| values.len() > k) {
            let mut priorities = vec![HASH_LIMIT; values.len()];
            for stretch in layout.stretches(values) {
                let own = priority(&stretch);
                priorities[stretch.places].iter_mut().for_each(|lowest| *lowest = own.min(*lowest));
            }
            threshold = threshold.min(threshold_for(k, priorities));
        }
        let mut sample = Self {
            layout,
            weighting,
            threshold,
            kept: Vec::new(),
            anchors: Vec::new(),
            blocks: Vec::new(),
            profile: OptionalProfile(profile),
        };
        let mut kept_end = 0;
        for stretch in layout.stretches(values).filter(|stretch| priority(stretch) < threshold) {
            let places = stretch.places.clone();
            sample.kept.extend(&values[places.start.max(kept_end)..places.end]);
            kept_end = places.end;
            sample.anchors.extend(&values[places.start..stretch.own_end]);
            sample.blocks.push(Block {
                number: stretch.block,
                hash: layout.hash(stretch.block),
                count: stretch.count(),
                end: sample.anchors.len(),
            });
        }
        sample
    }

    /// A block with this count is sampled if its hash is below this.
    pub(super) fn hash_limit(&self, count: u64) -> u64 {
        self.weighting.hash_limit(self.threshold, count)
    }

    pub(super) fn chance(&self, count: u64) -> f64 {
        rate_of(self.hash_limit(count))
    }

    pub(super) fn is_complete(&self) -> bool {
        self.threshold == HASH_LIMIT
    }

    /// For each block, the pairs of one of its own values with one of `later` at these distances.
    pub(super) fn pairs_by_block(&self, later: &Self, [near, far]: [u64; 2]) -> Vec<u64> {
        let [before, through] = [i128::from(near) - 1, far.into()].map(|gap| {
            let mut totals = vec![0; self.anchors.len() + 1];
            total_ranks(&self.anchors, &later.kept, gap, |anchor, total| {
                totals[anchor + 1] = total
            });
            totals
        });
        let mut so_far = 0;
        let count = |block: &Block| {
            let total = through[block.end] - before[block.end];
            total - std::mem::replace(&mut so_far, total)
        };
        self.blocks.iter().map(count).collect()
    }
}

/// The threshold that keeps at most `k` of the values that have these priorities, but two blocks in
/// any case, since fewer would bias the estimate.
fn threshold_for(k: usize, mut priorities: Vec<u64>) -> u64 {
    let next = |floor: Option<u64>| {
        let higher = priorities.iter().copied().filter(|&priority| Some(priority) > floor);
        Some(higher.min().unwrap_or(HASH_LIMIT))
    };
    let third_block = next(next(next(None))).unwrap_or(HASH_LIMIT);
    third_block.max(*priorities.select_nth_unstable(k).1)
}
