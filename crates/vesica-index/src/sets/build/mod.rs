//! From sets, or from older segments, to one new segment that fits its budget.

mod contents;
mod lists;
mod model;
mod plan;
mod rate;
mod sorter;
mod spill;
mod trial;

pub(super) use contents::Contents;
use model::Model;
use plan::Plan;
pub(super) use sorter::Sorter;
use trial::Trial;

use crate::{
    Budget, Error,
    store::{Folder, SegmentEntry, SegmentWriter},
};

/// Writes the segment. Returns its entry, and the F1 to expect if whole sets were sampled.
///
/// `other_bytes` of the budget are taken already.
pub(super) fn write(
    contents: &Contents,
    budget: Option<Budget>,
    other_bytes: u64,
    folder: &mut Folder,
) -> Result<(SegmentEntry, Option<f64>), Error> {
    let whole = Plan::keeping_all(contents);
    let Some(budget) = budget.map(|budget| budget.bytes_for(contents.elements())) else {
        return Ok((whole.write(contents, folder.new_segment()?)?.0, None));
    };
    let mut write = |plan: &Plan| {
        plan.write(contents, folder.new_segment()?)
            .map(|(entry, bytes)| (entry, bytes + other_bytes))
    };

    let smallest = Plan::NOTHING.write(contents, SegmentWriter::dry_run())?.1 + other_bytes;
    let mut room =
        budget.checked_sub(smallest).ok_or(Error::BudgetTooSmall { budget, smallest })?;
    // No entry takes less than two bytes, which usually settles it without a pass over the lists.
    if 2 * contents.distinct <= room && whole.dictionary_bytes(contents)? <= room {
        let (entry, bytes) = write(&whole)?;
        if bytes <= budget {
            return Ok((entry, None));
        }
    }

    let model = Model::new(contents)?;
    let trial = contents.inherited.is_none().then(|| Trial::new(contents)).transpose()?;
    let mut plan = match &trial {
        Some(trial) => trial.best(contents, model.candidates(room)),
        None => model.inherit(room),
    };
    // The sizes' and thresholds' runs and the checksums are left to this loop, which seldom repeats.
    room = room.saturating_sub(room / 400);
    loop {
        plan = if room == 0 { Plan::NOTHING } else { plan.fitted(contents, room)? };
        let (entry, bytes) = write(&plan)?;
        if bytes <= budget {
            return Ok((entry, trial.map(|trial| trial.expected_f1(contents, plan))));
        }
        room = room.saturating_sub(2 * (bytes - budget) + room / 100);
    }
}
