//! Estimates and intervals for the parts of a Venn diagram.

use super::VennSample;
use crate::{
    Confidence, Error, Estimate, Estimator, MAX_WAYS, MultiWay, Overlap,
    estimate::ratio,
    interval::{marked, propagate, scale_up},
};

/// How much several sets overlap.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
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
    pub fn fit(&self, estimator: Estimator, confidence: Confidence) -> Result<VennFit<'_>, Error> {
        let ways = self.sizes.len();
        let room = self.universe.map_or(f64::INFINITY, |universe| universe as f64);
        let sizes: Vec<_> =
            self.sizes.iter().map(|size| size.interval(confidence).within(0.0, room)).collect();
        let estimator = if ways > MAX_WAYS { Estimator::Plain } else { estimator };
        let cells = match (estimator, &sizes[..]) {
            (Estimator::Plain, _) => None,
            (Estimator::MaximumLikelihood, [a, b]) => {
                let shared = self.pair()?.intersection(estimator, confidence).value;
                Some(vec![0.0, a.value - shared, b.value - shared, shared])
            }
            (Estimator::MaximumLikelihood, _) => {
                let mut cells = vec![0; 1 << ways];
                self.regions.iter().for_each(|(&pattern, &count)| cells[pattern as usize] = count);
                let margins = sizes.iter().map(|size| size.value).collect();
                Some(MultiWay::unchecked(&cells, margins, self.rate).solve()?.cells().to_vec())
            }
        };
        Ok(VennFit { sample: self, sizes, cells, estimator, confidence, room })
    }
}

/// A [`VennSample`] with its regions estimated.
#[derive(Clone, Debug)]
pub struct VennFit<'a> {
    sample: &'a VennSample,
    sizes: Vec<Estimate>,
    /// The likeliest table, unless the estimator is the plain one.
    cells: Option<Vec<f64>>,
    estimator: Estimator,
    confidence: Confidence,
    room: f64,
}

impl VennFit<'_> {
    /// The intersection, the union and what follows from them.
    pub fn summary(&self) -> Venn {
        let (sample, all) = (self.sample, u64::MAX >> (64 - self.sizes.len()));
        let mut venn = match (self.sizes.len() == 2).then(|| sample.pair().ok()).flatten() {
            Some(pair) => {
                let overlap = pair.overlap(self.estimator, self.confidence);
                Venn {
                    sizes: self.sizes.clone(),
                    intersection: overlap.intersection,
                    union: overlap.union,
                    jaccard: overlap.jaccard,
                    containment: overlap.containment.to_vec(),
                    estimator: self.estimator,
                }
            }
            None => self.summary_of_many(all),
        };
        if let Some(collisions) = &sample.collisions {
            let (shared, unit) = (
                collisions.correction(|pattern| pattern == all, self.confidence),
                1.0 / sample.rate,
            );
            let most = self.sizes.iter().map(|size| size.high).fold(f64::INFINITY, f64::min);
            let widen = |share: Estimate, whole: f64| {
                shared.apply(share, unit / whole.max(1.0)).within(0.0, 1.0)
            };
            venn.intersection = shared
                .apply(venn.intersection, unit)
                .within(0.0, most.max(venn.intersection.value));
            venn.jaccard = widen(venn.jaccard, venn.union.value);
            venn.union = collisions
                .correction(|_| true, self.confidence)
                .apply(venn.union, unit)
                .within(0.0, self.room);
            venn.containment
                .iter_mut()
                .zip(&self.sizes)
                .for_each(|(share, size)| *share = widen(*share, size.value));
        }
        venn
    }

    /// The elements in the regions that `is_wanted` accepts.
    pub fn count(&self, is_wanted: impl Fn(u64) -> bool) -> Estimate {
        self.allow_for_collisions(self.count_as_sampled(&is_wanted), is_wanted)
    }

    /// Every region, or above [`MAX_WAYS`] sets every region that the sample met, by pattern.
    pub fn regions(&self) -> Vec<(u64, Estimate)> {
        let ways = self.sizes.len();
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

    fn allow_for_collisions(&self, count: Estimate, is_wanted: impl Fn(u64) -> bool) -> Estimate {
        let Some(collisions) = &self.sample.collisions else { return count };
        collisions
            .correction(is_wanted, self.confidence)
            .apply(count, 1.0 / self.sample.rate)
            .within(0.0, self.room)
    }

    fn summary_of_many(&self, all: u64) -> Venn {
        let (sample, hits) = (self.sample, self.sample.sampled(|pattern| pattern == all));
        let intersection = self.count_as_sampled(&|pattern| pattern == all);
        let union = self.count_as_sampled(&|_| true);
        let share = |draws: u64, whole: Estimate| {
            if intersection.exact && (whole.exact || intersection.value == 0.0) {
                return intersection.share_of(whole.value);
            }
            self.share(hits, draws, whole).centred_on(ratio(intersection.value, whole.value))
        };
        Venn {
            sizes: self.sizes.clone(),
            intersection,
            union,
            jaccard: share(sample.sampled(|_| true), union),
            containment: self
                .sizes
                .iter()
                .enumerate()
                .map(|(set, &size)| share(sample.sampled_of(set), size))
                .collect(),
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

    fn count_as_sampled(&self, is_wanted: &dyn Fn(u64) -> bool) -> Estimate {
        let sample = self.sample;
        let hits = sample.sampled(is_wanted);
        let plain = scale_up(hits, sample.rate, self.confidence);
        let Some(cells) = self.cells.as_ref().filter(|_| !plain.exact) else { return plain };
        let wanted = || (1..cells.len() as u64).filter(|&pattern| is_wanted(pattern));
        let value = wanted().map(|pattern| cells[pattern as usize]).sum::<f64>().max(hits as f64);
        let (in_all, in_any) =
            wanted().fold((u64::MAX, 0), |(all, any), pattern| (all & pattern, any | pattern));
        if in_any == 0 {
            return Estimate::exact(0.0);
        }

        // A set that holds all the wanted regions gives an interval, and so does one that lies
        // within them. Which is used must not depend on the count, or coverage would suffer.
        let sets = || (0..self.sizes.len()).map(|set| (set, self.sizes[set]));
        let lies_within = |set: usize| {
            (1..cells.len() as u64).all(|pattern| pattern >> set & 1 == 0 || is_wanted(pattern))
        };
        let by_size =
            |a: &(usize, Estimate), b: &(usize, Estimate)| a.1.value.total_cmp(&b.1.value);
        let holder = sets().filter(|(set, _)| in_all >> set & 1 == 1).min_by(by_size);
        let interval = match (holder, sets().filter(|&(set, _)| lies_within(set)).max_by(by_size)) {
            (Some((set, size)), _) if lies_within(set) || size.high == 0.0 => size,
            (Some((set, size)), _) if sample.sampled_of(set) == 0 => {
                Estimate::between(0.0, 0.0, size.high)
            }
            (Some((set, size)), _) => propagate(
                [self.share(hits, sample.sampled_of(set), size), size],
                |[share, size]| share * size,
            ),
            (None, Some((set, size))) => {
                let rest = scale_up(hits - sample.sampled_of(set), sample.rate, self.confidence);
                propagate([size, rest], |[size, rest]| size + rest)
            }
            (None, None) => plain,
        };
        let most: f64 =
            sets().filter(|(set, _)| in_any >> set & 1 == 1).map(|(_, size)| size.high).sum();
        let most = holder.map_or(most, |(_, size)| size.high).min(self.room);
        interval.centred_on(value).within(hits as f64, most)
    }
}
