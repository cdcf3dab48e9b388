//! Estimates and intervals for the parts of a Venn diagram.

use super::{VennSample, all_of, likeliest::Likeliest, limits};
use crate::{
    Confidence, Error, Estimate, Estimator, MAX_WAYS, Overlap,
    estimate::ratio,
    interval::{marked, scale_up},
};

// Which regions of two sets are wanted: the first alone, the second alone, and both.
const SHARED_BY_PAIR: &[bool] = &[false, false, true];
const ALL_OF_PAIR: &[bool] = &[true, true, true];

/// How much several sets overlap.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Venn {
    /// The size of each set.
    pub sizes: Vec<Estimate>,
    /// The elements in all.
    pub intersection: Estimate,
    /// The elements in any.
    pub union: Estimate,
    /// The intersection as a share of the union.
    pub jaccard: Estimate,
    /// For each set, its share that lies in all the others.
    pub containment: Vec<Estimate>,
    /// The estimator used. It is the plain, margin-free one above [`MAX_WAYS`] sets.
    pub estimator: Estimator,
}

impl Venn {
    /// The same in the form for a pair, if there are two sets.
    pub fn to_pair(&self) -> Option<Overlap> {
        let Self { intersection, union, jaccard, .. } = *self;
        let [sizes, containment] =
            [&self.sizes, &self.containment].map(|each| each[..].try_into().ok());
        Some(Overlap { sizes: sizes?, intersection, union, jaccard, containment: containment? })
    }
}

impl VennSample {
    /// Fits the sample, so that any part of the diagram can be asked for.
    ///
    /// By maximum likelihood, the regions and the sizes that are not known are fitted together,
    /// within the universe. The regions then add up to the sizes and to the union.
    ///
    /// # Errors
    ///
    /// [`Error::NoConvergence`] if the solver fails, which the plain estimator cannot.
    pub fn fit(&self, estimator: Estimator, confidence: Confidence) -> Result<VennFit<'_>, Error> {
        let ways = self.sizes.len();
        let estimator = if ways > MAX_WAYS { Estimator::Plain } else { estimator };
        let pair = if ways == 2 { Some(self.pair()?) } else { None };
        let mut fit = VennFit { sample: self, pair: None, likeliest: None, estimator, confidence };
        match estimator {
            Estimator::MaximumLikelihood if self.rate < 1.0 => {
                // The closed form for a pair knows nothing of denser samples, or of a crowded universe.
                let plain_pair = pair.filter(|_| self.denser.is_empty());
                fit.pair = plain_pair.and_then(|pair| pair.overlap_if_roomy(confidence));
                fit.likeliest = Some(Likeliest::new(self, fit.pair.as_ref(), confidence)?);
            }
            Estimator::MaximumLikelihood | Estimator::Plain => {
                fit.pair = pair.map(|pair| pair.overlap(estimator, confidence))
            }
        }
        Ok(fit)
    }

    /// The maximum-likelihood fit, without the short cut for a pair.
    pub(crate) fn fit_jointly(&self, confidence: Confidence) -> Result<VennFit<'_>, Error> {
        let likeliest =
            (self.rate < 1.0).then(|| Likeliest::new(self, None, confidence)).transpose()?;
        Ok(VennFit {
            sample: self,
            pair: None,
            likeliest,
            estimator: Estimator::MaximumLikelihood,
            confidence,
        })
    }
}

/// A [`VennSample`] with its regions estimated.
#[derive(Clone, Debug)]
pub struct VennFit<'a> {
    sample: &'a VennSample,
    /// Two sets have intervals of their own, which are tighter where counts are small.
    pair: Option<Overlap>,
    /// There is none if the sample is simply scaled up.
    likeliest: Option<Likeliest<'a>>,
    estimator: Estimator,
    confidence: Confidence,
}

impl VennFit<'_> {
    /// The intersection, the union and what follows from them.
    pub fn summary(&self) -> Venn {
        let mut venn = match (self.pair, &self.likeliest) {
            (Some(Overlap { sizes, intersection, union, jaccard, containment }), _) => Venn {
                sizes: sizes.into(),
                intersection,
                union,
                jaccard,
                containment: containment.into(),
                estimator: self.estimator,
            },
            (None, Some(likeliest)) => likeliest.summary(),
            (None, None) => self.scaled_summary(),
        };
        self.allow_for_collisions_in(&mut venn);
        venn
    }

    /// The elements in the regions that `is_wanted` accepts.
    pub fn count(&self, is_wanted: impl Fn(u64) -> bool) -> Estimate {
        let Some(likeliest) = &self.likeliest else {
            return self.allow_for_collisions(self.scaled(&is_wanted), is_wanted);
        };
        let wanted = likeliest.wanted(&is_wanted);
        let count = match (self.pair, &wanted[1..]) {
            (Some(pair), SHARED_BY_PAIR) => pair.intersection,
            (Some(pair), ALL_OF_PAIR) => pair.union,
            _ => likeliest.count(&wanted),
        };
        match self.sample.collisions {
            Some(_) => {
                likeliest.within_certain(self.allow_for_collisions(count, is_wanted), &wanted)
            }
            None => count,
        }
    }

    /// Every region, or above [`MAX_WAYS`] sets every region that the sample met, by pattern.
    pub fn regions(&self) -> Vec<(u64, Estimate)> {
        let ways = self.sample.sizes.len();
        if ways <= MAX_WAYS {
            let region = |region: u64| (region, self.count(|pattern| pattern == region));
            return (1..1 << ways).map(region).collect();
        }
        // There may be as many regions as elements, so each is counted without a look at the rest.
        let region = |(&pattern, &hits): (&u64, &u64)| {
            let plain = scale_up(hits, self.sample.rate, self.confidence);
            (pattern, self.allow_for_collisions(plain, |other| other == pattern))
        };
        self.sample.regions.iter().map(region).collect()
    }

    fn scaled(&self, is_wanted: impl Fn(u64) -> bool) -> Estimate {
        scale_up(self.sample.sampled(is_wanted), self.sample.rate, self.confidence)
    }

    fn scaled_summary(&self) -> Venn {
        let sample = self.sample;
        let all = all_of(sample.sizes.len());
        let hits = sample.sampled(|pattern| pattern == all);
        let sizes: Vec<Estimate> = sample
            .sizes
            .iter()
            .map(|size| size.interval(self.confidence).within(0.0, sample.room()))
            .collect();
        let mut intersection = self.scaled(|pattern| pattern == all);
        let mut union = self.scaled(|_| true);
        // Whoever asks for the plain estimator wants it unbiased. So many sets get it unasked.
        if sizes.len() > MAX_WAYS && sample.collisions.is_none() {
            let limits = limits::of_intersection(sample);
            let smallest = sizes.iter().map(|size| size.high).fold(limits.most, f64::min);
            let largest = sizes.iter().map(|size| size.low).fold(0.0, f64::max);
            let all_apart: f64 = sizes.iter().map(|size| size.high).sum();
            intersection = intersection.within(limits.least, smallest);
            union = union.within(largest, all_apart.min(sample.room()));
        }
        let share = |draws: u64, whole: Estimate| {
            if intersection.exact && (whole.exact || intersection.value == 0.0) {
                return intersection.share_of(whole.value);
            }
            self.share(hits, draws, whole).centred_on(ratio(intersection.value, whole.value))
        };
        Venn {
            intersection,
            union,
            jaccard: share(sample.sampled(|_| true), union),
            containment: (0..)
                .zip(&sizes)
                .map(|(set, &size)| share(sample.sampled_of(set), size))
                .collect(),
            sizes,
            estimator: self.estimator,
        }
    }

    /// The share of `whole` that is marked, given its sample.
    fn share(&self, hits: u64, draws: u64, whole: Estimate) -> Estimate {
        if draws == 0 && whole.high > 0.0 {
            return Estimate::between(0.0, 0.0, 1.0);
        }
        // An estimated size is not a whole number, so its upper limit stands in for it.
        let population = whole.high.ceil();
        marked(hits, draws, population, self.confidence).share_of(population)
    }

    fn allow_for_collisions(&self, count: Estimate, is_wanted: impl Fn(u64) -> bool) -> Estimate {
        let Some(collisions) = &self.sample.collisions else { return count };
        collisions
            .correction(is_wanted, self.confidence)
            .apply(count, 1.0 / self.sample.rate)
            .within(0.0, self.sample.room())
    }

    fn allow_for_collisions_in(&self, venn: &mut Venn) {
        let Some(collisions) = &self.sample.collisions else { return };
        let all = all_of(venn.sizes.len());
        let shared = collisions.correction(|pattern| pattern == all, self.confidence);
        let unit = 1.0 / self.sample.rate;
        let widen = |share: Estimate, whole: f64| {
            shared.apply(share, unit / whole.max(1.0)).within(0.0, 1.0)
        };
        let most = venn.sizes.iter().map(|size| size.high).fold(f64::INFINITY, f64::min);
        venn.intersection =
            shared.apply(venn.intersection, unit).within(0.0, most.max(venn.intersection.value));
        if let Some(likeliest) = &self.likeliest {
            venn.intersection = likeliest
                .within_certain(venn.intersection, &likeliest.wanted(|pattern| pattern == all));
        }
        venn.jaccard = widen(venn.jaccard, venn.union.value);
        venn.union = self.allow_for_collisions(venn.union, |_| true);
        for (share, size) in venn.containment.iter_mut().zip(&venn.sizes) {
            *share = widen(*share, size.value);
        }
    }
}
