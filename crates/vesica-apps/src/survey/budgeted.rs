//! Reading inputs within a fixed budget: whole where they fit, and past those that did where not.
//!
//! What a set is found to share with the whole ones does not depend on when that is counted. So the
//! order and the guesses below save time, and never change a result.

use std::sync::Mutex;

use vesica_input::SetReader;
use vesica_sketch::{DEFAULT_K, Sketch};

use super::{
    lane::Lane,
    sampler::Sampler,
    wholes::{Meeting, Wholes},
};
use crate::{
    Error,
    sketching::{Keep, Raw, Sketching, map_inputs, scheme_of},
    spill::{Extent, Spill, lock},
};

/// A set of up to this many values is kept whole, if the budget allows.
pub(crate) const MOST_WHOLE: usize = 1 << 20;
/// The hashes that all the sets share: 128 MiB.
pub(crate) const BUDGET: usize = 1 << 24;
/// An input this small is likely to be whole, and is quick to read again if it is not.
const SMALL_BYTES: u64 = 32 << 20;
/// The most that is kept on disk of a pipe, in case a later one turns out to be whole.
const MOST_LOGGED_BYTES: usize = 1 << 30;
const LOGGED_AT_ONCE: usize = 1 << 16;

/// What was learnt of one input.
pub(super) struct Sampled {
    pub(super) sketch: Sketch,
    /// Its hashes that a whole set holds too, unless it is whole itself, or they could not be found.
    pub(super) within_wholes: Option<Vec<u64>>,
    /// How many whole sets it was streamed past.
    wholes_met: usize,
    log: Option<Log>,
}

/// The hashes of a pipe, which cannot be read again.
#[derive(Default)]
struct Log {
    spill: Spill,
    waiting: Vec<u64>,
    extents: Vec<Extent>,
    bytes: usize,
}

struct Reading<'a> {
    sketching: &'a Sketching,
    reader: &'a SetReader,
    whole_up_to: usize,
}

/// Reads the inputs into a `budget` of hashes, and returns what was learnt of each.
pub(super) fn read(
    sketching: &Sketching,
    reader: &SetReader,
    inputs: &mut [Raw<'_>],
    budget: usize,
) -> Result<Vec<Sampled>, Error> {
    let whole_up_to = (budget / inputs.len().max(1)).clamp(DEFAULT_K, MOST_WHOLE);
    let reading = Reading { sketching, reader, whole_up_to };
    let sizes: Vec<_> = inputs.iter().map(Raw::bytes).collect();
    let mut sets: Vec<Option<Sampled>> = inputs.iter().map(|_| None).collect();

    // First the small files, then the large ones, and then each pipe.
    for is_small in [true, false] {
        let (wholes, count) = wholes_among(&sets, || {
            !is_small && sizes.iter().flatten().any(|&bytes| bytes > SMALL_BYTES)
        });
        let is_due = |raw: &Raw<'_>| {
            sizes[raw.place].is_some_and(|bytes| (bytes <= SMALL_BYTES) == is_small)
        };
        let read = map_inputs(inputs, |raw| {
            is_due(raw).then(|| reading.sample(raw, wholes.as_ref(), count, false)).transpose()
        })?;
        sets.iter_mut()
            .zip(read)
            .filter(|(set, _)| set.is_none())
            .for_each(|(set, read)| *set = read);
    }
    let last_pipe = sizes.iter().rposition(Option::is_none);
    for raw in inputs.iter_mut().filter(|raw| sizes[raw.place].is_none()) {
        let (wholes, count) = wholes_among(&sets, || true);
        sets[raw.place] =
            Some(reading.sample(raw, wholes.as_ref(), count, Some(raw.place) != last_pipe)?);
    }

    // A large set may have been read before a whole one.
    let count = sets.iter().flatten().filter(|set| set.sketch.is_complete()).count();
    let is_behind = |set: &Sampled| !set.sketch.is_complete() && set.wholes_met < count;
    let (wholes, _) = wholes_among(&sets, || sets.iter().flatten().any(is_behind));
    let mut sets: Vec<_> = sets.into_iter().flatten().collect();
    if let Some(wholes) = wholes {
        let again = map_inputs(inputs, |raw| {
            let set = &sets[raw.place];
            is_behind(set).then(|| reading.meet_again(raw, set.log.as_ref(), &wholes)).transpose()
        })?;
        for (set, within_wholes) in sets.iter_mut().zip(again) {
            set.within_wholes = within_wholes.unwrap_or(set.within_wholes.take());
        }
    }
    Ok(sets)
}

/// The whole sets so far, if there are any and they are needed, and how many those are.
fn wholes_among(
    sets: &[Option<Sampled>],
    is_needed: impl FnOnce() -> bool,
) -> (Option<Wholes>, usize) {
    let wholes =
        || sets.iter().flatten().map(|set| &set.sketch).filter(|sketch| sketch.is_complete());
    match wholes().count() {
        count if count > 0 && is_needed() => {
            (Some(Wholes::new(wholes().map(Sketch::hashes))), count)
        }
        _ => (None, 0),
    }
}

impl Reading<'_> {
    fn sample(
        &self,
        raw: &mut Raw<'_>,
        wholes: Option<&Wholes>,
        wholes_met: usize,
        is_logged: bool,
    ) -> Result<Sampled, Error> {
        let meeting = wholes.map(Wholes::meeting);
        let log = Mutex::new(is_logged.then(Log::default));
        let watch = |hashes: &[u64]| {
            meeting.iter().for_each(|meeting| meeting.add(hashes));
            if is_logged {
                // Without room for the log, the answer is an estimate.
                lock(&log).take_if(|log| !log.add(hashes));
            }
        };
        let sketch = if self.sketching.distinct.contains(&raw.place) {
            let keep = Keep::Smallest(self.whole_up_to);
            self.sketching.sketch_raw(raw, self.reader, keep, watch)?.to_sketch()?.without_k()
        } else {
            let sampler = Sampler::new(self.whole_up_to)?;
            let lanes = raw.fold_hashes(self.reader, Lane::default, |lane, hashes| {
                sampler.add(lane, hashes);
                watch(hashes);
            })?;
            sampler.finish(lanes, scheme_of(self.reader))?
        };
        let is_whole = sketch.is_complete();
        let within_wholes = meeting.filter(|_| !is_whole).map(Meeting::finish);
        let log = lock(&log).take().filter(|_| !is_whole);
        Ok(Sampled { sketch, within_wholes, wholes_met, log })
    }

    /// The hashes that a set shares with `wholes`, unless it can be neither read nor replayed.
    fn meet_again(
        &self,
        raw: &mut Raw<'_>,
        log: Option<&Log>,
        wholes: &Wholes,
    ) -> Result<Option<Vec<u64>>, Error> {
        let meeting = wholes.meeting();
        if let Some(log) = log {
            meeting.add(&log.waiting);
            for &extent in &log.extents {
                meeting.add(&log.spill.read_values(extent)?);
            }
        } else if raw.bytes().is_some() {
            raw.fold_hashes(self.reader, || (), |(), hashes| meeting.add(hashes))?;
        } else {
            return Ok(None);
        }
        Ok(Some(meeting.finish()))
    }
}

impl Log {
    /// Says whether there was room.
    fn add(&mut self, hashes: &[u64]) -> bool {
        self.waiting.extend_from_slice(hashes);
        self.bytes += size_of_val(hashes);
        if self.waiting.len() >= LOGGED_AT_ONCE {
            let Ok(extent) = self.spill.write_values(&self.waiting) else { return false };
            self.waiting.clear();
            self.extents.push(extent);
        }
        self.bytes <= MOST_LOGGED_BYTES
    }
}
