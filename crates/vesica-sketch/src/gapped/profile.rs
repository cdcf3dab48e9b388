//! How crowded the blocks of a whole set are, which tells an interval what its sample missed.

use super::layout::Stretch;
use crate::{
    Error,
    envelope::{Reader, put_words},
    error::intact,
};

/// Counts that agree in this many leading bits share a class.
const CLASS_BITS: u32 = 3;

/// A count is a burst past this many Poisson standard deviations above the usual one.
const BURST_DEVIATIONS: f64 = 4.0;

/// A histogram of the blocks by their counts. A block counts the N places after it too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Profile {
    /// From the most crowded down. None is empty.
    classes: Vec<Class>,
    /// The first block and the last.
    span: [i64; 2],
}

/// Some blocks, none of which holds more than `count` values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Class {
    pub(super) count: u64,
    pub(super) blocks: u64,
}

/// The largest count that chance gives a block, where the usual count is `usual`.
pub(super) fn burst_limit(usual: u64) -> u64 {
    usual.saturating_add(1 + (BURST_DEVIATIONS * (usual as f64).sqrt()) as u64)
}

/// Classes are numbered in order of their counts.
fn class_of(count: u64) -> usize {
    let shift = (count | 1).ilog2().saturating_sub(CLASS_BITS);
    ((u64::from(shift) << CLASS_BITS) + (count >> shift)) as usize
}

impl Profile {
    pub(super) fn of_stretches(stretches: impl Iterator<Item = Stretch>) -> Self {
        let mut span: Option<[i64; 2]> = None;
        let profile = Self::of_classes(stretches.map(|stretch| {
            span.get_or_insert([stretch.block; 2])[1] = stretch.block;
            Class { count: stretch.count(), blocks: 1 }
        }));
        Self { span: span.unwrap_or_default(), ..profile }
    }

    pub(super) fn of_classes(parts: impl IntoIterator<Item = Class>) -> Self {
        let mut classes = Vec::new();
        for part in parts {
            let place = class_of(part.count);
            if classes.len() <= place {
                classes.resize(place + 1, Class { count: 0, blocks: 0 });
            }
            classes[place].count = classes[place].count.max(part.count);
            classes[place].blocks = classes[place].blocks.saturating_add(part.blocks);
        }
        classes.retain(|class| class.blocks > 0);
        classes.reverse();
        Self { classes, span: [0; 2] }
    }

    pub(super) fn classes(&self) -> &[Class] {
        &self.classes
    }

    pub(super) fn heaviest(&self) -> u64 {
        self.classes.first().map_or(0, |class| class.count)
    }

    fn blocks(&self) -> u64 {
        self.classes.iter().fold(0, |sum, class| sum.saturating_add(class.blocks))
    }

    /// The count of the middle block, which bursts do not move.
    pub(super) fn usual(&self) -> u64 {
        let mut heavier = self.blocks() / 2;
        for class in &self.classes {
            match heavier.checked_sub(class.blocks) {
                Some(left) => heavier = left,
                None => return class.count,
            }
        }
        0
    }

    /// The blocks that are left when some with these counts are taken away.
    pub(super) fn without(&self, counts: impl IntoIterator<Item = u64>) -> Self {
        let mut rest = self.clone();
        for count in counts {
            let large_enough = rest.classes.partition_point(|class| class.count >= count);
            if let Some(class) =
                rest.classes[..large_enough].iter_mut().rfind(|class| class.blocks > 0)
            {
                class.blocks -= 1;
            }
        }
        rest.classes.retain(|class| class.blocks > 0);
        rest
    }

    /// The blocks of both, each set's in order of their counts, side by side. No other way to match
    /// them up has larger products. A set that has run out has a count of 0.
    pub(super) fn side_by_side(&self, other: &Self) -> Vec<([u64; 2], u64)> {
        let mut rests =
            [self, other].map(|profile| profile.classes.iter().rev().copied().collect::<Vec<_>>());
        let mut matched = Vec::new();
        while let Some(blocks) =
            rests.iter().filter_map(|rest| rest.last()).map(|class| class.blocks).min()
        {
            let take = |rest: &mut Vec<Class>| {
                let Some(class) = rest.pop() else { return 0 };
                if class.blocks > blocks {
                    rest.push(Class { blocks: class.blocks - blocks, ..class });
                }
                class.count
            };
            matched.push((rests.each_mut().map(take), blocks));
        }
        matched
    }

    /// A profile no less crowded than that of the union. Sets that follow one another keep their
    /// blocks. Of any others, the most crowded blocks may be the same ones.
    pub(super) fn union(&self, other: &Self) -> Self {
        if self.classes.is_empty() || other.classes.is_empty() {
            return if self.classes.is_empty() { other } else { self }.clone();
        }
        let span = [self.span[0].min(other.span[0]), self.span[1].max(other.span[1])];
        // Sets that meet share the block at the seam, and the one that looks ahead into it.
        let overlap = i128::from(self.span[1].min(other.span[1]))
            - i128::from(self.span[0].max(other.span[0]));
        let union = if overlap <= 1 && self.blocks().min(other.blocks()) > 2 {
            Self::of_classes(self.classes.iter().chain(&other.classes).copied())
        } else {
            let summed =
                |([a, b], blocks): ([u64; 2], u64)| Class { count: a.saturating_add(b), blocks };
            Self::of_classes(self.side_by_side(other).into_iter().map(summed))
        };
        Self { span, ..union }
    }

    pub(super) fn write(&self, bytes: &mut Vec<u8>) {
        put_words(bytes, &self.span.map(i64::cast_unsigned));
        put_words(bytes, &[self.classes.len() as u64]);
        self.classes.iter().for_each(|class| put_words(bytes, &[class.count, class.blocks]));
    }

    pub(super) fn read(body: &mut Reader<'_>) -> Result<Self, Error> {
        let span = [body.u64()?, body.u64()?].map(u64::cast_signed);
        let len = body.u64()?;
        let words = body.words(len.saturating_mul(2))?;
        let classes: Vec<Class> =
            words.as_chunks().0.iter().map(|&[count, blocks]| Class { count, blocks }).collect();
        let is_in_order = Self::of_classes(classes.iter().copied()).classes == classes;
        intact(is_in_order && span[0] <= span[1], "its profile is out of order")?;
        Ok(Self { classes, span })
    }
}

/// A profile that a sketch may lack. It is no part of what makes two sketches equal: that of a
/// union is only a bound, and a sketch in format version 1 has none.
#[derive(Clone, Debug, Default)]
pub(super) struct OptionalProfile(pub(super) Option<Profile>);

impl PartialEq for OptionalProfile {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for OptionalProfile {}
