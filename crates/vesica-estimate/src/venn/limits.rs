//! What a count of regions cannot pass: for certain, by the known sizes, the whole sets and the
//! universe; and all but certainly, by the denser samples.

use super::{Layer, VennSample, simplex};
use crate::{Confidence, interval::scale_up};

/// The simplex method's rounding error, as a share of the universe.
const ROUNDING: f64 = 1e-12;

/// The least and the most that a count can be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) least: f64,
    pub(super) most: f64,
}

impl Limits {
    const NONE: Self = Self { least: 0.0, most: f64::INFINITY };

    fn and(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }
}

/// What is sure of each region of a sample of a few sets.
#[derive(Clone, Debug)]
pub(super) struct Facts<'a> {
    sample: &'a VennSample,
    /// By pattern, the elements that the common sample saw. Short codes are never sure.
    seen: Vec<f64>,
    /// By pattern, whether the whole sets leave room for any element.
    is_possible: Vec<bool>,
    /// The known sizes, less the elements that were seen.
    unseen_sizes: Vec<f64>,
    /// Each pattern, cut down to the sets whose sizes are known.
    among_known: Vec<usize>,
}

impl<'a> Facts<'a> {
    pub(super) fn new(sample: &'a VennSample) -> Self {
        let patterns = 0..1_u64 << sample.sizes.len();
        let are_sure = sample.collisions.is_none();
        let seen = |pattern| match sample.regions.get(&pattern) {
            Some(&count) if are_sure => count as f64,
            _ => 0.0,
        };
        let is_possible = |pattern: u64| {
            whole_layer(sample).is_none_or(|whole| {
                pattern & whole.sets == 0 || whole.regions.contains_key(&(pattern & whole.sets))
            })
        };
        let known: Vec<usize> =
            (0..sample.sizes.len()).filter(|&set| sample.sizes[set].is_known()).collect();
        let unseen = |&set: &usize| {
            sample.sizes[set].kept() - if are_sure { sample.sampled_of(set) as f64 } else { 0.0 }
        };
        let among_known = |pattern: u64| {
            known
                .iter()
                .enumerate()
                .map(|(place, set)| (pattern as usize >> set & 1) << place)
                .sum()
        };
        Self {
            sample,
            seen: patterns.clone().map(seen).collect(),
            is_possible: patterns.clone().map(is_possible).collect(),
            unseen_sizes: known.iter().map(unseen).collect(),
            among_known: patterns.map(among_known).collect(),
        }
    }

    /// The limits of the regions whose patterns are `wanted`, whatever the sample missed.
    pub(super) fn certain(&self, wanted: &[bool]) -> Limits {
        let by_whole_sets = whole_layer(self.sample).map(|whole| self.by_whole_sets(whole, wanted));
        self.by_sizes(wanted).and(by_whole_sets.unwrap_or(Limits::NONE))
    }

    /// The limits that the denser samples set at this `confidence`.
    pub(super) fn probable(&self, wanted: &[bool], confidence: Confidence) -> Limits {
        let of_layer = |layer: &Layer| {
            let parts = self.parts(wanted, 1 << self.sample.sizes.len(), |pattern| {
                pattern & layer.sets as usize
            });
            let scaled = |is_counted: fn(Part) -> bool| {
                let count =
                    super::total_of(&layer.regions, |pattern| is_counted(parts[pattern as usize]));
                scale_up(count, layer.rate, confidence)
            };
            Limits {
                least: scaled(|part| part.all).low,
                most: if parts[0].any { f64::INFINITY } else { scaled(|part| part.any).high },
            }
        };
        self.sample.denser.iter().map(of_layer).fold(Limits::NONE, Limits::and)
    }

    fn by_sizes(&self, wanted: &[bool]) -> Limits {
        let parts =
            self.parts(wanted, 1 << self.unseen_sizes.len(), |pattern| self.among_known[pattern]);
        let all_apart: f64 = self.unseen_sizes.iter().sum();
        let room = self.sample.room() - self.seen.iter().sum::<f64>();
        // Whatever room the known sets cannot fill lies outside them all.
        let universe =
            self.unseen_sizes.iter().fold(room.min(all_apart), |room, &size| room.max(size));
        let maximum = |gain: fn(&Part) -> f64| {
            let gains: Vec<f64> = parts.iter().map(gain).collect();
            let maximum = simplex::maximum(&gains, &self.unseen_sizes, universe);
            (maximum + ROUNDING * universe).floor()
        };
        let hits: f64 =
            self.seen.iter().zip(wanted).filter(|(_, wanted)| **wanted).map(|(seen, _)| seen).sum();
        let outside = if parts[0].any { (room - universe).max(0.0) } else { 0.0 };
        Limits {
            least: hits - maximum(|part| -f64::from(part.all)).min(0.0),
            most: hits + outside + maximum(|part| part.any.into()),
        }
    }

    fn by_whole_sets(&self, whole: &Layer, wanted: &[bool]) -> Limits {
        let parts = self.parts(wanted, wanted.len(), |pattern| pattern & whole.sets as usize);
        let total = |is_counted: fn(Part) -> bool| {
            super::total_of(&whole.regions, |pattern| is_counted(parts[pattern as usize])) as f64
        };
        let mut limits = Limits { least: total(|part| part.all), most: total(|part| part.any) };
        for (pattern, (&seen, &is_wanted)) in self.seen.iter().zip(wanted).enumerate() {
            let part = parts[pattern & whole.sets as usize];
            if is_wanted && !part.all {
                limits.least += seen;
            } else if !is_wanted && part.any {
                limits.most -= seen;
            }
        }
        if parts[0].any {
            limits.most = f64::INFINITY;
        }
        limits
    }

    /// How the wanted regions lie in a coarser diagram of `len` regions.
    fn parts(&self, wanted: &[bool], len: usize, coarser: impl Fn(usize) -> usize) -> Vec<Part> {
        let mut parts = vec![Part { any: false, all: true }; len];
        for (pattern, &is_wanted) in wanted.iter().enumerate() {
            if self.is_possible[pattern] {
                let part = &mut parts[coarser(pattern)];
                part.any |= is_wanted;
                part.all &= is_wanted;
            }
        }
        parts
    }
}

/// Whether any, and whether all, of the regions within a coarser region are wanted.
#[derive(Clone, Copy)]
struct Part {
    any: bool,
    all: bool,
}

fn whole_layer(sample: &VennSample) -> Option<&Layer> {
    sample.denser.last().filter(|layer| layer.rate >= 1.0)
}

/// The limits of the intersection of any number of sets.
pub(super) fn of_intersection(sample: &VennSample) -> Limits {
    let all = super::all_of(sample.sizes.len());
    let hits = sample.sampled(|pattern| pattern == all) as f64;
    let known = sample.sizes.iter().enumerate().filter(|(_, size)| size.is_known());
    let by_sizes = known.map(|(set, size)| size.kept() - sample.sampled_of(set) as f64 + hits);
    let by_whole_sets = whole_layer(sample)
        .map(|whole| super::total_of(&whole.regions, |pattern| pattern == whole.sets) as f64);
    let outside: f64 = sample.sizes.iter().map(|size| sample.room() - size.kept()).sum();
    Limits {
        // Without a universe this is NaN, which `max` passes over.
        least: (sample.room() - outside).max(0.0),
        most: by_sizes.chain(by_whole_sets).fold(f64::INFINITY, f64::min),
    }
}
