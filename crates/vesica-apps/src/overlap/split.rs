//! A Venn diagram in two parts: what lies in the whole sets is counted, and the rest is estimated.
//!
//! Every quantity is then a certain number plus an estimate, and has that estimate's interval.

use std::collections::BTreeMap;

use vesica_sketch::{AnySketch, Estimate, Size, Venn, VennSample, count_regions};

use super::Comparison;
use crate::{Error, survey::Survey};

#[derive(Clone, Debug)]
pub(super) struct Split {
    /// The known part, as a sample that left nothing out.
    known: VennSample,
    rest: Option<Rest>,
    comparison: Comparison,
}

/// What the sets that are not whole hold outside the known part.
#[derive(Clone, Debug)]
struct Rest {
    /// Those sets. The sample numbers them by their places here.
    sets: Vec<usize>,
    sample: VennSample,
}

impl Rest {
    /// A pattern of the sample, as one of all the sets.
    fn widened(&self, pattern: u64) -> u64 {
        self.sets.iter().enumerate().map(|(place, set)| (pattern >> place & 1) << set).sum()
    }
}

impl Split {
    /// The survey knows some part, and has at most 64 sets.
    pub(super) fn new(survey: &Survey, comparison: Comparison) -> Result<Self, Error> {
        let mut regions = BTreeMap::<u64, u64>::new();
        for (pattern, count) in
            survey.map_known(|lists| Ok(count_regions(lists)?))?.into_iter().flatten()
        {
            *regions.entry(pattern).or_default() += count;
        }
        let size = |set: usize| {
            regions
                .iter()
                .filter(|&(pattern, _)| pattern >> set & 1 == 1)
                .map(|(_, count)| count)
                .sum()
        };
        let sizes: Vec<u64> = (0..survey.sets.len()).map(size).collect();
        for (name, &size) in survey.names().zip(&sizes) {
            comparison.check_size(name, size as f64)?;
        }
        let total: u64 = regions.values().sum();
        let within = |sample: VennSample, taken: u64| match comparison.universe {
            Some(universe) => sample.in_universe(universe.saturating_sub(taken)),
            None => Ok(sample),
        };
        let known = within(
            VennSample::new(regions, 1.0, sizes.into_iter().map(Size::Known).collect())?,
            0,
        )?;

        let sets: Vec<usize> =
            (0..survey.sets.len()).filter(|&set| !survey.is_known(set)).collect();
        let parts =
            sets.iter().map(|&set| survey.unknown_part(set)).collect::<Result<Vec<_>, _>>()?;
        let rest = match parts.is_empty() {
            true => None,
            false => Some(Rest {
                sets,
                sample: within(AnySketch::venn_sample(&parts.iter().collect::<Vec<_>>())?, total)?,
            }),
        };
        Ok(Self { known, rest, comparison })
    }

    pub(super) fn summary(&self) -> Result<Venn, Error> {
        let mut venn = self.comparison.fit(&self.known)?.summary();
        let Some(rest) = &self.rest else { return Ok(venn) };
        let outside = self.comparison.fit(&rest.sample)?.summary();
        // The intersection lies within a whole set, so it stays as it is.
        let shared = venn.intersection.value;
        for (&set, &size) in rest.sets.iter().zip(&outside.sizes) {
            venn.sizes[set] = venn.sizes[set] + size;
            venn.containment[set] = share_of(shared, venn.sizes[set]);
        }
        venn.union = venn.union + outside.union;
        venn.jaccard = share_of(shared, venn.union);
        Ok(venn)
    }

    pub(super) fn regions(&self) -> Result<Vec<(u64, Estimate)>, Error> {
        let mut regions = BTreeMap::from_iter(self.comparison.fit(&self.known)?.regions());
        if let Some(rest) = &self.rest {
            let outside = self.comparison.fit(&rest.sample)?.regions();
            regions
                .extend(outside.into_iter().map(|(pattern, size)| (rest.widened(pattern), size)));
        }
        Ok(regions.into_iter().collect())
    }

    /// The known values in the regions that `is_wanted` accepts, and those outside the known part.
    pub(super) fn count(&self, is_wanted: impl Fn(u64) -> bool) -> Result<Estimate, Error> {
        let known = Estimate::exact(self.known.sampled(&is_wanted) as f64);
        let Some(rest) = &self.rest else { return Ok(known) };
        Ok(known
            + self.comparison.fit(&rest.sample)?.count(|pattern| is_wanted(rest.widened(pattern))))
    }
}

/// A certain part as a share of a whole that holds it.
pub(super) fn share_of(part: f64, whole: Estimate) -> Estimate {
    if part == 0.0 { Estimate::exact(0.0) } else { whole.map(|whole| (part / whole).min(1.0)) }
}
