//! From what a set shares with the query's sample to an estimate of their overlap.

use foldhash::HashMap;
use vesica_estimate::marked_count;

use crate::{Confidence, Error, Estimate};

/// If this many sampled elements all match, then likelier than not the others do too. That holds
/// if one in ten of the sets that match well holds the whole query.
const CONVINCING_SAMPLE: u64 = 8;

/// What a segment knows of one set and the query.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    /// Shared elements whose lists are complete.
    pub(super) certain: u64,
    /// The query's elements whose lists are not.
    pub(super) rest: u64,
    /// How many of those lie below the set's threshold, and how many of these the set holds.
    pub(super) sampled: u64,
    pub(super) matched: u64,
    pub(super) size: u64,
    /// The matches to expect because keys are shorter than hashes.
    pub(super) by_chance: f64,
    /// Whether the set has the query's size, and every element of the query whose list is complete.
    pub(super) may_be_copy: bool,
}

impl Evidence {
    /// The most elements that a match stands for, in a sample of at least `sampled`, unless the set
    /// may be a copy of the query.
    pub(super) fn weight(rest: u64, sampled: u64) -> f64 {
        let shrunken = 1.0 + (rest - sampled) as f64 / (sampled + 2) as f64;
        shrunken.max(rest as f64 / sampled.max(CONVINCING_SAMPLE) as f64)
    }

    #[inline]
    pub(super) fn is_exact(&self) -> bool {
        self.sampled == self.rest && self.by_chance == 0.0
    }

    /// The matched share, applied to the elements outside the sample. It is shrunk a little,
    /// since among many sets the high shares of small samples are mostly luck. Shrinking would
    /// hide a set that holds all of the query, so a sample that shows no miss is taken at its word
    /// if it is large, or if the set may be a copy.
    #[inline]
    pub(super) fn overlap(&self) -> f64 {
        if self.is_exact() {
            return (self.certain + self.matched).min(self.size) as f64;
        }
        if self.matched == self.sampled && (self.may_be_copy || self.sampled >= CONVINCING_SAMPLE) {
            return (self.certain + self.rest).min(self.size) as f64;
        }
        let unseen =
            (self.rest - self.sampled) as f64 * self.matched as f64 / (self.sampled + 2) as f64;
        let by_chance = (self.by_chance + 0.5) as u32;
        ((self.certain + self.matched) as f64 + unseen - f64::from(by_chance))
            .clamp(0.0, self.size as f64)
    }
}

/// Finds intervals, and remembers them: many sets of a search have the same counts.
#[derive(Debug, Default)]
pub(super) struct Intervals(HashMap<(u64, u64, u64, u64), Estimate>);

impl Intervals {
    const MAX_REMEMBERED: usize = 1 << 16;

    pub(super) fn overlap(
        &mut self,
        evidence: &Evidence,
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        let &Evidence { certain, rest, sampled, matched, size, by_chance, .. } = evidence;
        if self.0.len() == Self::MAX_REMEMBERED {
            self.0.clear();
        }
        let key = (matched, sampled, rest, confidence.level().to_bits());
        let of_rest = match self.0.get(&key) {
            Some(&known) => known,
            None => *self.0.entry(key).or_insert(marked_count(matched, sampled, rest, confidence)?),
        };
        // Each chance match in the sample stands for many elements.
        let weight = (rest as f64 / sampled as f64).clamp(1.0, rest.max(1) as f64).max(1.0);
        let is_likely = by_chance / weight > (1.0 - confidence.level()) / 20.0;
        let false_matches = if is_likely {
            by_chance + confidence.z() * (by_chance * weight).sqrt() + weight
        } else {
            0.0
        };
        let [low, high] =
            [of_rest.low - false_matches, of_rest.high].map(|limit| certain as f64 + limit);
        Ok(Estimate::between(evidence.overlap(), low, high).within(0.0, size as f64))
    }
}
