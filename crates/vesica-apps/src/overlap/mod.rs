//! How much sets share, and the size of an expression over them.
//!
//! It counts the part that is known in full, and estimates the rest. For all pairs it merges the sets
//! into the holders of each hash, and counts hashes with many holders as rows of bits.

mod advice;
mod pairs;
mod split;
mod surveyed;

pub use pairs::{MAX_PAIRED_SETS, Pair, Pairs, Selection};
use split::Split;
use vesica_estimate::MAX_VENN_SETS;
use vesica_sketch::{
    AnySketch, Confidence, Estimate, Estimator, Expression, Venn, VennFit, VennSample,
};

use crate::{Error, Noted, sketching::Operand};

/// A set is refused for its universe only if it is larger at this level of confidence.
const BEYOND_DOUBT: f64 = 1.0 - 1e-9;

/// A request to compare sketched sets.
///
/// ```
/// use vesica_apps::{input::Location, overlap::Comparison, sketching::Sketching};
///
/// let folder = tempfile::tempdir()?;
/// let [a, b] = ["a", "b"].map(|name| folder.path().join(name));
/// std::fs::write(&a, "tea\nmug\n")?;
/// std::fs::write(&b, "tea\njam\n")?;
/// let sets = Sketching::default().read(&[Location::file(a), Location::file(b)])?.result;
/// let sets: Vec<_> = sets.iter().map(|set| set.operand()).collect();
///
/// let comparison = Comparison::default();
/// assert_eq!(comparison.overlap(&sets)?.result.venn.intersection.value, 1.0);
/// assert_eq!(comparison.count(&"a ^ b".parse()?, &sets)?.result.value, 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// How [`Comparison::overlap`] estimates.
    pub estimator: Estimator,
    /// The level of the intervals.
    pub confidence: Confidence,
    /// The number of values that all the sets are drawn from.
    pub universe: Option<u64>,
}

vesica_hash::setters!(Comparison {
    with_estimator(estimator: Estimator),
    with_confidence(confidence: Confidence),
    with_universe(universe: u64),
});

/// How much some sets overlap.
#[derive(Clone, Debug)]
pub struct Overlap {
    /// The name of each set.
    pub names: Vec<String>,
    /// Their sizes, intersection, union and shares.
    pub venn: Venn,
    evidence: Evidence,
}

/// What the regions can be had from.
#[derive(Clone, Debug)]
enum Evidence {
    Sample(VennSample, Comparison),
    Split(Box<Split>),
}

impl Overlap {
    /// The size of each region of the Venn diagram, by pattern: bit `i` says that the region lies
    /// in set `i`.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if the fit does not converge.
    pub fn regions(&self) -> Result<Vec<(u64, Estimate)>, Error> {
        match &self.evidence {
            Evidence::Sample(sample, comparison) => Ok(comparison.fit(sample)?.regions()),
            Evidence::Split(split) => split.regions(),
        }
    }

    /// The same, largest first.
    ///
    /// # Errors
    ///
    /// Those of [`Overlap::regions`].
    pub fn largest_regions(&self) -> Result<Vec<(u64, Estimate)>, Error> {
        let mut regions = self.regions()?;
        regions.sort_by(|a, b| b.1.value.total_cmp(&a.1.value));
        Ok(regions)
    }
}

impl Comparison {
    /// How much 2 to 64 sets share.
    ///
    /// # Errors
    ///
    /// Those of [`Comparison::check_venn`], [`Error::OutsideUniverse`], and
    /// [`Error::Sketch`] if the sketches cannot be combined or need a larger universe together.
    pub fn overlap(&self, sets: &[Operand<'_>]) -> Result<Noted<Overlap>, Error> {
        Self::check_venn(sets.len())?;
        self.check_universe(sets)?;
        let mut sample = AnySketch::venn_sample(&sketches_of(sets))?;
        if let Some(universe) = self.universe {
            sample = sample.in_universe(universe)?;
        }
        let venn = self.fit(&sample)?.summary();
        let notes = advice::on_overlap(sets, &sample, &venn);
        let names = sets.iter().map(|set| set.name.to_owned()).collect();
        Ok(Noted {
            result: Overlap { names, venn, evidence: Evidence::Sample(sample, *self) },
            notes,
        })
    }

    /// The number of distinct values of one set.
    ///
    /// # Errors
    ///
    /// [`Error::OutsideUniverse`].
    pub fn size(&self, set: Operand<'_>) -> Result<Estimate, Error> {
        self.check_universe(&[set])?;
        Ok(self.within_universe(set.sketch.count_at(self.confidence)))
    }

    /// The size of an expression. The sets come in the order of [`Expression::names`].
    ///
    /// # Errors
    ///
    /// [`Error::OutsideUniverse`], and [`Error::Sketch`] if the sketches cannot be combined or are
    /// not one for each name.
    pub fn count(
        &self,
        expression: &Expression,
        sets: &[Operand<'_>],
    ) -> Result<Noted<Estimate>, Error> {
        self.check_universe(sets)?;
        let sketches = sketches_of(sets);
        let is_one_sample = sets.len() == expression.names().len() && sets.len() <= MAX_VENN_SETS;
        let count = match self.universe {
            Some(universe) if is_one_sample => AnySketch::venn_sample(&sketches)?
                .in_universe(universe)?
                .fit(Estimator::default(), self.confidence)?
                .count(|pattern| expression.holds(|set| pattern >> set & 1 == 1)),
            _ => expression.count(&sketches, self.confidence)?,
        };
        Ok(Noted { result: self.within_universe(count), notes: advice::on_keys(sets) })
    }

    /// Checks that each set fits in the universe, if there is one.
    ///
    /// # Errors
    ///
    /// [`Error::OutsideUniverse`] if one does not.
    pub fn check_universe(&self, sets: &[Operand<'_>]) -> Result<(), Error> {
        if self.universe.is_none() {
            return Ok(());
        }
        let beyond_doubt = Confidence::new(BEYOND_DOUBT)?;
        sets.iter()
            .try_for_each(|set| self.check_size(set.name, set.sketch.count_at(beyond_doubt).low))
    }

    /// Checks that so many sets make a Venn diagram, before they are read.
    ///
    /// ```
    /// assert!(vesica_apps::overlap::Comparison::check_venn(65).is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for fewer than two, and [`Error::TooManyForVenn`] for more than 64.
    pub fn check_venn(sets: usize) -> Result<(), Error> {
        match sets {
            ..2 => Err(Error::Invalid("give two or more sets")),
            2..=MAX_VENN_SETS => Ok(()),
            _ => Err(Error::TooManyForVenn(sets)),
        }
    }

    fn check_size(&self, name: &str, least: f64) -> Result<(), Error> {
        match self.universe {
            Some(universe) if least > universe as f64 => Err(Error::OutsideUniverse {
                set: name.into(),
                least: least.round() as u64,
                universe,
            }),
            _ => Ok(()),
        }
    }

    fn fit<'a>(&self, sample: &'a VennSample) -> Result<VennFit<'a>, Error> {
        Ok(sample.fit(self.estimator, self.confidence)?)
    }

    fn within_universe(&self, count: Estimate) -> Estimate {
        count.within(0.0, self.universe.map_or(f64::INFINITY, |universe| universe as f64))
    }
}

fn sketches_of<'a>(sets: &[Operand<'a>]) -> Vec<&'a AnySketch> {
    sets.iter().map(|set| set.sketch).collect()
}
