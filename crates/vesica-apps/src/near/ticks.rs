//! Putting two inputs and some distances on one scale.

use rayon::prelude::*;
use vesica_input::{Location, Options};
use vesica_sketch::gapped::Positions;

use super::{Distance, Proximity, Timeline, distance::UNITS, years};
use crate::{Error, Note};

/// Two inputs and some distances, as whole numbers of one unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ticks {
    /// The inputs.
    pub positions: [Positions; 2],
    /// The distances, in the order given.
    pub distances: Vec<i64>,
    /// For times, the longest unit that measures them all.
    pub unit: Option<&'static str>,
}

impl Ticks {
    /// Reads timestamps if the distances are times, and integers if they are integers. A distance
    /// of 0 suits either. [`Proximity`] does this and more.
    ///
    /// # Errors
    ///
    /// Those of [`Proximity::in_files`].
    pub fn read(
        inputs: [&Location; 2],
        distances: &[Distance],
        options: &Options,
    ) -> Result<Self, Error> {
        let mut proximity = Proximity::new([Distance::default(); 2]);
        proximity.options = options.clone();
        let mut timelines = proximity.read(inputs, are_times(distances)?)?;
        let mut notes = Vec::new();
        let scale = Scale::new(&mut timelines, distances, &mut notes)?;
        notes.iter().for_each(|note| options.monitor.note(note.to_string()));
        Ok(Self {
            positions: [
                Positions::new(scale.ticks(&timelines[0].times)?),
                Positions::new(scale.ticks(&timelines[1].times)?),
            ],
            distances: scale.distances(distances)?,
            unit: scale.unit,
        })
    }
}

/// Whether the distances are times, if any of them shows it.
pub(super) fn are_times(distances: &[Distance]) -> Result<Option<bool>, Error> {
    let mut kinds = distances.iter().filter_map(|distance| distance.is_time());
    let first = kinds.next();
    if kinds.any(|other| Some(other) != first) {
        return Err(Error::Invalid("give a unit of time to every gap, or to none"));
    }
    Ok(first)
}

/// The longest unit that measures some times and distances.
pub(super) struct Scale {
    pub(super) unit: Option<&'static str>,
    nanos: i64,
}

impl Scale {
    /// It first gives years to the times that lack one, and notes what was guessed.
    pub(super) fn new(
        timelines: &mut [Timeline; 2],
        distances: &[Distance],
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let kinds = timelines.each_ref().map(|timeline| timeline.are_times);
        if matches!(kinds, [Some(a), Some(b)] if a != b) {
            return Err(Error::Invalid(
                "one input has times and the other integers; give the gap a unit, or none",
            ));
        }
        notes.extend(timelines.iter().filter_map(Timeline::note_on_format));
        notes.extend(years::assume(timelines)?);
        if !kinds.contains(&Some(true)) {
            return Ok(Self { unit: None, nanos: 1 });
        }
        let measures = |nanos: i64| {
            let is_whole =
                |&amount: &i128| nanos == 1 || divided(amount, nanos) * i128::from(nanos) == amount;
            distances.iter().all(|distance| is_whole(&distance.amount))
                && timelines.iter().all(|timeline| timeline.times.par_iter().all(is_whole))
        };
        let (unit, nanos) = UNITS
            .into_iter()
            .find(|&(_, nanos)| measures(nanos as i64))
            .expect("the last measures all");
        Ok(Self { unit: Some(unit), nanos: nanos as i64 })
    }

    pub(super) fn ticks(&self, amounts: &[i128]) -> Result<Vec<i64>, Error> {
        let is_too_far = |&amount: &i128| {
            i64::try_from(amount).is_err() && i64::try_from(divided(amount, self.nanos)).is_err()
        };
        if amounts.par_iter().any(is_too_far) {
            return Err(Error::Invalid(
                "times with nanoseconds must lie between the years 1678 and 2261",
            ));
        }
        Ok(amounts.par_iter().map(|&amount| divided(amount, self.nanos) as i64).collect())
    }

    pub(super) fn distances(&self, distances: &[Distance]) -> Result<Vec<i64>, Error> {
        self.ticks(&Vec::from_iter(distances.iter().map(|distance| distance.amount)))
    }
}

/// Nearly all times fit 64 bits, where division is several times quicker.
fn divided(amount: i128, by: i64) -> i128 {
    i64::try_from(amount).map_or_else(|_| amount / i128::from(by), |narrow| (narrow / by).into())
}
