//! The overlap of every two of many sets.

mod counts;
mod selection;

use std::borrow::Cow;

use counts::SharedCounts;
pub use selection::Selection;
use vesica_sketch::{AnySketch, Estimate, Overlap, PairSample, Sketch, rate_of};

use super::{Comparison, advice, split::share_of};
use crate::{Error, Noted, survey::Survey};

/// The most sets whose pairs are counted. Their counts then take 1.6 GB.
pub const MAX_PAIRED_SETS: usize = 20_000;
/// The advice on keys compares this many of the sets.
const MOST_ADVISED: usize = 16;

/// What every two sets of a survey share.
///
/// ```
/// use vesica_apps::{overlap::{Comparison, Selection}, sketching::{Set, Sketching}};
///
/// let [a, b, c] = [["tea", "jam"], ["tea", "mug"], ["mug", "tea"]];
/// let sets = [Set::Values("a", &a), Set::Values("b", &b), Set::Values("c", &c)];
/// let survey = Sketching::default().survey(&sets)?.result;
/// let pairs = Comparison::default().pairs_in(&survey)?.result;
///
/// let mut selection = Selection::default();
/// selection.top = Some(1);
/// pairs.for_each(&selection, |best| {
///     assert_eq!((best.names, best.overlap.jaccard.value), (["b", "c"], 1.0));
///     Ok::<(), vesica_apps::Error>(())
/// })?;
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Debug)]
pub struct Pairs<'a> {
    survey: &'a Survey,
    comparison: Comparison,
    sizes: Vec<Estimate>,
    /// Within the part of the survey that is known in full.
    known: Option<SharedCounts>,
    /// The hashes of each set, unless it is known in full or packed.
    samples: Vec<Option<Cow<'a, Sketch>>>,
    sampled: Option<SharedCounts>,
}

/// One pair of sets. [`Pairs`] has an example.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pair<'a> {
    /// Their places in the survey, the earlier first.
    pub places: [usize; 2],
    /// Their names.
    pub names: [&'a str; 2],
    /// What they share.
    pub overlap: Overlap,
}

impl Comparison {
    /// Counts what every two sets of a survey share. [`Pairs`] has an example.
    ///
    /// # Errors
    ///
    /// Those of [`Comparison::check_pairs`], [`Error::OutsideUniverse`] and [`Error::Spill`].
    pub fn pairs_in<'a>(&self, survey: &'a Survey) -> Result<Noted<Pairs<'a>>, Error> {
        let count = survey.sets.len();
        Self::check_pairs(count)?;
        let mut known = survey.knows_any().then(|| SharedCounts::new(count));
        if let Some(known) = &mut known {
            survey.for_each_known(|lists| known.add(lists))?;
        }
        let sample =
            |set: usize| survey.sets[set].sketch.to_sketch().ok().filter(|_| !survey.is_known(set));
        let samples: Vec<_> = (0..count).map(sample).collect();
        let mut sampled = (samples.iter().flatten().count() > 1).then(|| SharedCounts::new(count));
        if let Some(sampled) = &mut sampled {
            let lists =
                samples.iter().map(|sample| sample.as_deref().map_or(&[][..], Sketch::hashes));
            sampled.add(&lists.collect::<Vec<_>>());
        }
        let pairs = Pairs {
            survey,
            comparison: *self,
            sizes: self.sizes_in(survey)?,
            known,
            samples,
            sampled,
        };
        Ok(Noted {
            result: pairs,
            notes: advice::on_keys(&survey.operands()[..count.min(MOST_ADVISED)]),
        })
    }

    /// Checks that the pairs of so many sets can be counted, before they are read.
    ///
    /// ```
    /// assert!(vesica_apps::overlap::Comparison::check_pairs(5000).is_ok());
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for fewer than two, and [`Error::TooManyForPairs`].
    pub fn check_pairs(sets: usize) -> Result<(), Error> {
        match sets {
            ..2 => Self::check_venn(sets),
            2..=MAX_PAIRED_SETS => Ok(()),
            _ => Err(Error::TooManyForPairs { sets, most: MAX_PAIRED_SETS }),
        }
    }
}

impl<'a> Pairs<'a> {
    /// The name of each set.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        self.survey.names()
    }

    /// The overlap of the sets at two places, where `a` is the earlier.
    pub(crate) fn overlap(&self, a: usize, b: usize) -> Result<Overlap, Error> {
        let Comparison { estimator, confidence, universe } = self.comparison;
        if let Some(known) =
            self.known.as_ref().filter(|_| self.survey.is_known(a) || self.survey.is_known(b))
        {
            let overlap = around_known(known.get(a, b) as f64, [self.sizes[a], self.sizes[b]]);
            if overlap.union.exact && universe.is_some() {
                let [a, b] = [a, b].map(|set| &self.survey.sets[set].name);
                self.comparison.check_size(&format!("{a} with {b}"), overlap.union.value)?;
            }
            return Ok(overlap);
        }
        let (Some(sampled), Some(first), Some(second)) =
            (&self.sampled, &self.samples[a], &self.samples[b])
        else {
            return self.with_codes(a, b);
        };
        let threshold = first.threshold().min(second.threshold());
        let both = sampled.get(a, b);
        let only = [first, second].map(|sketch| sketch.hashes_below(threshold).len() as u64 - both);
        let sample =
            PairSample::new(both, only, rate_of(threshold), [first.size(), second.size()])?;
        Ok(universe
            .map_or(Ok(sample), |universe| sample.in_universe(universe))?
            .overlap(estimator, confidence))
    }

    /// Packed sketches have no hashes to merge, so they go pair by pair.
    fn with_codes(&self, a: usize, b: usize) -> Result<Overlap, Error> {
        let sample =
            AnySketch::venn_sample(&[&self.survey.sets[a].sketch, &self.survey.sets[b].sketch])?;
        let sample = match self.comparison.universe {
            Some(universe) => sample.in_universe(universe)?,
            None => sample,
        };
        Ok(self.comparison.fit(&sample)?.summary().to_pair().expect("there are two sets"))
    }

    fn pair(&self, places: [usize; 2]) -> Result<Pair<'a>, Error> {
        let names = places.map(|place| &*self.survey.sets[place].name);
        Ok(Pair { places, names, overlap: self.overlap(places[0], places[1])? })
    }
}

/// A pair whose intersection is certain, as is one size at least.
fn around_known(shared: f64, sizes: [Estimate; 2]) -> Overlap {
    let sizes = sizes.map(|size| size.within(shared, f64::INFINITY));
    let mut overlap = Overlap::of_known_sizes(sizes, Estimate::exact(shared));
    overlap.union = (sizes[0] + sizes[1]).map(|total| total - shared);
    overlap.jaccard = share_of(shared, overlap.union);
    overlap.containment = sizes.map(|size| share_of(shared, size));
    overlap
}
