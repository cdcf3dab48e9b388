//! Comparing the sets of a survey, which counts what is known and estimates only the rest.

use vesica_estimate::{MAX_VENN_SETS, MAX_WAYS};
use vesica_sketch::{Confidence, Estimate, Expression, HASH_LIMIT, Sketch};

use super::{BEYOND_DOUBT, Comparison, Evidence, Overlap, advice, split::Split};
use crate::{Error, Note, Noted, grouping::Group, survey::Survey};

/// [`survey`](crate::survey) has an example.
impl Comparison {
    /// [`Comparison::overlap`] of all the sets of a survey.
    ///
    /// # Errors
    ///
    /// Those of [`Comparison::overlap`], and [`Error::Spill`].
    pub fn overlap_in(&self, survey: &Survey) -> Result<Noted<Overlap>, Error> {
        let sets = survey.operands();
        if !survey.knows_any() {
            return self.overlap(&sets);
        }
        Self::check_venn(sets.len())?;
        self.check_unknown_sets(survey)?;
        let split = Split::new(survey, *self)?;
        let venn = split.summary()?;
        let mut notes = advice::on_shares(&sets, &venn);
        if (0..sets.len()).filter(|&set| !survey.is_known(set)).count() > MAX_WAYS {
            notes.push(Note::TooManySetsToFit);
        }
        let names = survey.names().map(String::from).collect();
        Ok(Noted {
            result: Overlap { names, venn, evidence: Evidence::Split(split.into()) },
            notes,
        })
    }

    /// The number of distinct values of each set of a survey.
    ///
    /// # Errors
    ///
    /// [`Error::OutsideUniverse`] and [`Error::Spill`].
    pub fn sizes_in(&self, survey: &Survey) -> Result<Vec<Estimate>, Error> {
        let known = survey.known_sizes()?;
        let size = |(place, set): (usize, &crate::sketching::SketchedSet)| {
            if !survey.is_known(place) {
                return self.size(set.operand());
            }
            self.check_size(&set.name, known[place] as f64)?;
            Ok(Estimate::exact(known[place] as f64))
        };
        survey.sets.iter().enumerate().map(size).collect()
    }

    /// The number of distinct values of a group. [`grouping`](crate::grouping) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::OutsideUniverse`].
    pub fn size_of_group(&self, group: Group<'_>) -> Result<Estimate, Error> {
        if self.universe.is_some() {
            self.check_size(&group.name(), group.size(Confidence::new(BEYOND_DOUBT)?).low)?;
        }
        Ok(self.within_universe(group.size(self.confidence)))
    }

    /// The size of an expression. `places` gives the set of the survey that each of
    /// [`Expression::names`] stands for.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless there is a set for each name, those of [`Comparison::count`], and
    /// [`Error::Spill`].
    pub fn count_in(
        &self,
        expression: &Expression,
        survey: &Survey,
        places: &[usize],
    ) -> Result<Noted<Estimate>, Error> {
        let all = survey.operands();
        let sets: Option<Vec<_>> = places.iter().map(|&place| all.get(place).copied()).collect();
        let sets = sets.filter(|sets| sets.len() == expression.names().len());
        let sets = sets.ok_or(Error::Invalid("give one set for each name of the expression"))?;
        let outside_known = |name: usize| survey.is_known(places[name]).then_some(false);
        let count = if expression.decides(outside_known) == Some(false) {
            if self.universe.is_some() {
                self.sizes_in(survey)?;
            }
            Estimate::exact(count_known(expression, survey, places)? as f64)
        } else if survey.knows_any() && all.len() <= MAX_VENN_SETS {
            self.check_unknown_sets(survey)?;
            let is_wanted =
                |pattern: u64| expression.holds(|name| pattern >> places[name] & 1 == 1);
            Split::new(survey, *self)?.count(is_wanted)?
        } else {
            return self.count(expression, &sets);
        };
        Ok(Noted { result: self.within_universe(count), notes: advice::on_keys(&sets) })
    }

    fn check_unknown_sets(&self, survey: &Survey) -> Result<(), Error> {
        let sets = survey.operands().into_iter().enumerate();
        self.check_universe(
            &sets
                .filter(|&(place, _)| !survey.is_known(place))
                .map(|(_, set)| set)
                .collect::<Vec<_>>(),
        )
    }
}

/// The values of the known part that an expression holds.
fn count_known(expression: &Expression, survey: &Survey, places: &[usize]) -> Result<usize, Error> {
    let scheme = survey.sets[0].sketch.scheme();
    let in_slice = |lists: &[&[u64]]| {
        let sketch = |&place: &usize| Sketch::from_hashes(scheme, HASH_LIMIT, lists[place].into());
        let sketches = places.iter().map(sketch).collect::<Result<Vec<_>, _>>()?;
        Ok(expression.sketch(&sketches.iter().collect::<Vec<_>>())?.entries())
    };
    Ok(survey.map_known(in_slice)?.into_iter().sum())
}
