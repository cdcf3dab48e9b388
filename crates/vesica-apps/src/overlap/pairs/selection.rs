//! Which pairs to give, and in what order.

use rayon::prelude::*;
use vesica_index::{Score, Threshold};
use vesica_sketch::Overlap;

use super::{Pair, Pairs};
use crate::Error;

/// This many pairs are estimated together, on all cores.
const BATCH: usize = 1 << 12;

/// Which pairs to give. With a limit or a threshold the best come first, and otherwise all come in
/// the order of the sets. [`Pairs`] has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The score, by default Jaccard. A pair's containment is that of its smaller set.
    pub by: Score,
    /// The least score.
    pub threshold: Option<Threshold>,
    /// The most pairs.
    pub top: Option<usize>,
}

impl Default for Selection {
    fn default() -> Self {
        Self { by: Score::Jaccard, threshold: None, top: None }
    }
}

impl Selection {
    /// Checks the selection, before the sets are read.
    ///
    /// # Errors
    ///
    /// [`Error::ThresholdIsNoShare`] if the score is a share and the threshold is above 1.
    pub fn check(&self) -> Result<(), Error> {
        crate::indexing::search_for(self.by, self.threshold, self.top).map(drop)
    }

    /// A pair's score, if it reaches the threshold.
    fn score(&self, overlap: &Overlap) -> Option<f64> {
        let shared = overlap.intersection.value;
        let whole = match self.by {
            Score::Overlap => 1.0,
            Score::Containment => overlap.sizes[0].value.min(overlap.sizes[1].value).max(1.0),
            _ => overlap.union.value.max(1.0),
        };
        self.threshold.is_none_or(|least| least.is_reached(shared, whole)).then_some(shared / whole)
    }
}

impl<'a> Pairs<'a> {
    /// Visits the pairs that are selected.
    ///
    /// # Errors
    ///
    /// Those of [`Selection::check`], [`Error::Sketch`] if a pair needs a larger universe, and the
    /// first of `visit`.
    pub fn for_each<E: From<Error>>(
        &self,
        selection: &Selection,
        mut visit: impl FnMut(Pair<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        selection.check()?;
        let sets = self.sizes.len();
        let mut places: Box<dyn Iterator<Item = [usize; 2]>> =
            match (selection.top, selection.threshold) {
                (None, None) => {
                    Box::new((0..sets).flat_map(|a| (a + 1..sets).map(move |b| [a, b])))
                }
                _ => Box::new(
                    self.ranked(selection)?
                        .into_iter()
                        .map(|(_, places)| places.map(|place| place as usize)),
                ),
            };
        loop {
            let batch: Vec<_> = places.by_ref().take(BATCH).collect();
            if batch.is_empty() {
                return Ok(());
            }
            let pairs: Vec<_> = batch.into_par_iter().map(|places| self.pair(places)).collect();
            pairs.into_iter().try_for_each(|pair| visit(pair?))?;
        }
    }

    /// The scores and the places of the best pairs. Ties go by name.
    fn ranked(&self, selection: &Selection) -> Result<Vec<(f64, [u32; 2])>, Error> {
        let sets = self.sizes.len();
        let top = selection.top.unwrap_or(usize::MAX);
        let names =
            |places: [u32; 2]| (places.map(|place| &self.survey.sets[place as usize].name), places);
        let best_first = |a: &(f64, [u32; 2]), b: &(f64, [u32; 2])| {
            b.0.total_cmp(&a.0).then_with(|| names(a.1).cmp(&names(b.1)))
        };
        let best_with_later = |a: usize| {
            let mut scored = Vec::new();
            for b in a + 1..sets {
                scored.extend(
                    selection
                        .score(&self.overlap(a, b)?)
                        .map(|score| (score, [a as u32, b as u32])),
                );
            }
            if scored.len() > top {
                scored.select_nth_unstable_by(top, best_first);
                scored.truncate(top);
                scored.shrink_to_fit();
            }
            Ok(scored)
        };
        let rows: Vec<_> =
            (0..sets).into_par_iter().map(best_with_later).collect::<Result<_, Error>>()?;
        let mut ranked = rows.concat();
        ranked.par_sort_unstable_by(best_first);
        ranked.truncate(top);
        Ok(ranked)
    }
}
