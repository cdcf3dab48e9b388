//! Undoing chance collisions between short codes.
//!
//! Two elements that share a code are seen as one, in the union of their regions. Collisions are
//! rare, so the first order is enough.

use std::collections::BTreeMap;

use crate::{Confidence, Estimate, Size};

/// Past this many regions, only the fullest are paired. The rest collide too seldom to matter.
const MAX_REGIONS: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Collisions {
    /// The expected number of collisions between each pair of regions.
    pairs: Vec<([u64; 2], f64)>,
    /// The part of each region's correction that whole counts could not take.
    remainders: BTreeMap<u64, f64>,
}

/// What collisions mean for a count, in sampled elements.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Correction {
    shift: f64,
    fewer: f64,
    more: f64,
}

impl Correction {
    /// Corrects an estimate to which each sampled element adds `unit`.
    pub(crate) fn apply(self, estimate: Estimate, unit: f64) -> Estimate {
        let widened = estimate.widened(self.fewer * unit, self.more * unit);
        widened.centred_on(estimate.value + self.shift * unit)
    }
}

impl Collisions {
    pub(crate) fn new(regions: &BTreeMap<u64, u64>, chance: f64) -> Self {
        let mut regions: Vec<_> =
            regions.iter().map(|(&pattern, &count)| (pattern, count as f64)).collect();
        // Only codes that nothing else took are seen apart, so the chance among them is higher.
        let taken = chance * regions.iter().map(|region| region.1).sum::<f64>();
        let chance = chance / (1.0 - taken.min(0.5));
        regions.sort_by(|a, b| b.1.total_cmp(&a.1));
        regions.truncate(MAX_REGIONS);
        let mut pairs = Vec::new();
        for (i, &(a, in_a)) in regions.iter().enumerate() {
            pairs.push(([a, a], chance * in_a * (in_a - 1.0) / 2.0));
            pairs.extend(regions[..i].iter().map(|&(b, in_b)| ([a, b], chance * in_a * in_b)));
        }
        Self { pairs, remainders: BTreeMap::new() }
    }

    /// The counts that full hashes would probably have given.
    pub(crate) fn undo(
        &mut self,
        regions: &BTreeMap<u64, u64>,
        sizes: &[Size],
    ) -> BTreeMap<u64, u64> {
        let changes = &mut self.remainders;
        for &([a, b], expected) in &self.pairs {
            for (pattern, change) in [(a, expected), (b, expected), (a | b, -expected)] {
                *changes.entry(pattern).or_default() += change;
            }
        }
        let mut undone = regions.clone();
        // Losses first, since they make room in the sets whose sizes are known.
        for is_gain in [false, true] {
            for (&pattern, count) in regions {
                let change = changes.get(&pattern).map_or(0, |change| change.round() as i64);
                if change != 0 && (change > 0) == is_gain {
                    let change = change.min(room(&undone, sizes, pattern));
                    undone.insert(pattern, count.saturating_add_signed(change));
                }
            }
        }
        for (pattern, &count) in regions {
            *changes.entry(*pattern).or_default() -= undone[pattern] as f64 - count as f64;
        }
        // Every count looks through these, so there must not be one for each region.
        changes.retain(|_, rest| *rest != 0.0);
        undone
    }

    /// What is left to correct in the count of some regions, and how far off it may still be.
    pub(crate) fn correction(
        &self,
        is_wanted: impl Fn(u64) -> bool,
        confidence: Confidence,
    ) -> Correction {
        let mut gained = 0.0;
        let mut lost = 0.0;
        for &([a, b], expected) in &self.pairs {
            match i8::from(is_wanted(a | b)) - i8::from(is_wanted(a)) - i8::from(is_wanted(b)) {
                1 => gained += expected,
                change => lost += f64::from(change * change) * expected,
            }
        }
        // A Poisson count has a long upper tail, and a rare one still moves by a whole element.
        let z = confidence.z();
        let excess = |mean: f64| {
            if mean > confidence.tail() / 10.0 {
                z * mean.sqrt() + (z * z + 2.0) / 4.0
            } else {
                0.0
            }
        };
        let shortfall = |mean: f64| mean.min(z * mean.sqrt()).round();
        Correction {
            shift: self
                .remainders
                .iter()
                .filter(|(pattern, _)| is_wanted(**pattern))
                .map(|(_, rest)| rest)
                .sum(),
            fewer: excess(gained).hypot(shortfall(lost)),
            more: excess(lost).hypot(shortfall(gained)),
        }
    }
}

/// How many more elements a region can take before a set of known size overflows.
fn room(regions: &BTreeMap<u64, u64>, sizes: &[Size], pattern: u64) -> i64 {
    let known =
        sizes.iter().enumerate().filter(|(set, size)| pattern >> set & 1 == 1 && size.is_known());
    let room_in = |(set, size): (usize, &Size)| {
        let sampled: u64 = regions
            .iter()
            .filter(|(region, _)| *region >> set & 1 == 1)
            .map(|(_, count)| count)
            .sum();
        i64::try_from(size.own_sample().0.saturating_sub(sampled)).unwrap_or(i64::MAX)
    };
    known.map(room_in).min().unwrap_or(i64::MAX)
}
