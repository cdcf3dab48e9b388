//! The maximum-likelihood answers: the joint fit, held within what is possible.

use super::{Venn, VennSample, all_of, joint::Joint, limits::Facts};
use crate::{Confidence, Error, Estimate, Estimator, Overlap, estimate::ratio};

/// A denser sample narrows an interval at so much stricter a level that coverage hardly falls.
const STRICTER: f64 = 50.0;

#[derive(Clone, Debug)]
pub(super) struct Likeliest<'a> {
    joint: Joint,
    /// If the joint fit is fragmented, the fit of the common sample to the sizes alone.
    coarse: Option<Joint>,
    facts: Facts<'a>,
    sizes: Vec<Estimate>,
    confidence: Confidence,
    strict: Confidence,
}

impl<'a> Likeliest<'a> {
    /// Two sets may come with their answer.
    pub(super) fn new(
        sample: &'a VennSample,
        pair: Option<&Overlap>,
        confidence: Confidence,
    ) -> Result<Self, Error> {
        let cells = pair.map(|pair| {
            let shared = pair.intersection.value;
            [0.0, pair.sizes[0].value - shared, pair.sizes[1].value - shared, shared]
        });
        let joint = Joint::fit(sample, true, cells.as_ref().map(|cells| &cells[..]))?;
        let mut likeliest = Self {
            coarse: joint.is_fragmented().then(|| Joint::fit(sample, false, None)).transpose()?,
            joint,
            facts: Facts::new(sample),
            sizes: Vec::new(),
            confidence,
            strict: Confidence::new(1.0 - (1.0 - confidence.level()) / STRICTER)
                .unwrap_or(confidence),
        };
        likeliest.sizes = match pair {
            Some(pair) => pair.sizes.into(),
            None => (0..sample.sizes.len()).map(|set| likeliest.size(sample, set)).collect(),
        };
        Ok(likeliest)
    }

    fn size(&self, sample: &VennSample, set: usize) -> Estimate {
        let own = sample.sizes[set];
        let wanted: Vec<bool> =
            (0..1 << sample.sizes.len()).map(|pattern| pattern >> set & 1 == 1).collect();
        let fitted = self.fitted(&wanted).within(own.kept(), sample.room());
        // Where the other sets tell nothing, its own interval has exact tails.
        let is_unchanged = (fitted.value - own.value()).abs() <= 1e-9 * own.value();
        if own.is_known()
            || (is_unchanged && sample.sizes.iter().all(|other| other.own_rate() <= own.own_rate()))
        {
            return own.interval(self.confidence).within(0.0, sample.room());
        }
        fitted
    }

    /// For each pattern, whether it is wanted. That outside every set never is.
    pub(super) fn wanted(&self, is_wanted: impl Fn(u64) -> bool) -> Vec<bool> {
        (0..1 << self.sizes.len()).map(|pattern| pattern != 0 && is_wanted(pattern)).collect()
    }

    pub(super) fn count(&self, wanted: &[bool]) -> Estimate {
        let mut in_all_wanted = usize::MAX;
        let mut in_any_unwanted = 0;
        for (pattern, &is_wanted) in wanted.iter().enumerate() {
            if is_wanted {
                in_all_wanted &= pattern;
            } else {
                in_any_unwanted |= pattern;
            }
        }
        let mut count = self.fitted(wanted);
        for (set, &size) in self.sizes.iter().enumerate() {
            let holds_them = in_all_wanted >> set & 1 == 1;
            let lies_within = in_any_unwanted >> set & 1 == 0;
            count = match (holds_them, lies_within) {
                (true, true) => return size,
                (true, false) => count.narrowed(0.0, size.high),
                (false, true) => count.narrowed(size.low, f64::INFINITY),
                (false, false) => count,
            };
        }
        count
    }

    pub(super) fn within_certain(&self, count: Estimate, wanted: &[bool]) -> Estimate {
        let limits = self.facts.certain(wanted);
        if limits.least >= limits.most {
            Estimate::exact(limits.most)
        } else {
            count.within(limits.least, limits.most)
        }
    }

    pub(super) fn summary(&self) -> Venn {
        let all = all_of(self.sizes.len());
        let intersection = self.count(&self.wanted(|pattern| pattern == all));
        let union = self.count(&self.wanted(|_| true));
        let containment = |(set, &size): (usize, &Estimate)| {
            self.share(intersection, size, &self.wanted(|pattern| pattern >> set & 1 == 1))
        };
        Venn {
            sizes: self.sizes.clone(),
            intersection,
            union,
            jaccard: self.share(intersection, union, &self.wanted(|_| true)),
            containment: self.sizes.iter().enumerate().map(containment).collect(),
            estimator: Estimator::MaximumLikelihood,
        }
    }

    /// The intersection as a share of `whole`, which is the count of the regions `in_whole`.
    fn share(&self, intersection: Estimate, whole: Estimate, in_whole: &[bool]) -> Estimate {
        if whole.exact || intersection.high == 0.0 {
            return intersection.share_of(whole.value);
        } else if whole.value == 0.0 {
            return Estimate::between(0.0, 0.0, 1.0);
        }
        let share = ratio(intersection.value, whole.value);
        let mut slopes: Vec<f64> =
            in_whole.iter().map(|&is_in| -share * f64::from(is_in)).collect();
        slopes[in_whole.len() - 1] += 1.0;
        let most = if whole.low > 0.0 { intersection.high / whole.low } else { 1.0 };
        let by_slopes = self.sum(&slopes).map(|excess| share + excess / whole.value);
        by_slopes.centred_on(share).within(0.0, 1.0).narrowed(intersection.low / whole.high, most)
    }

    fn fitted(&self, wanted: &[bool]) -> Estimate {
        let slopes: Vec<f64> = wanted.iter().map(|&is_wanted| is_wanted.into()).collect();
        let probable = self.facts.probable(wanted, self.strict);
        self.within_certain(self.sum(&slopes).narrowed(probable.least, probable.most), wanted)
    }

    fn sum(&self, slopes: &[f64]) -> Estimate {
        let fine = self.joint.estimate(slopes, self.confidence);
        let Some(coarse) = &self.coarse else { return fine };
        let coarse = coarse.estimate(slopes, self.confidence);
        Estimate::between(fine.value, fine.low.min(coarse.low), fine.high.max(coarse.high))
    }
}
