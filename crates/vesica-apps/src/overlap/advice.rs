//! What to tell the user when an overlap may mislead.

use vesica_estimate::MAX_WAYS;
use vesica_sketch::{MAX_K, Venn, VennSample};

use crate::{Note, advice::spellings, sketching::Operand};

/// With fewer samples of the smallest set, the interval is too wide to be of use.
const THIN_SAMPLE: u64 = 30;

/// The advised k would sample this many values of the smallest set.
const WANTED_SAMPLE: f64 = 100.0;

/// A sample that takes more than this share is thin only because the set is small.
const AMPLE_RATE: f64 = 0.5;

pub(super) fn on_overlap(sets: &[Operand<'_>], sample: &VennSample, venn: &Venn) -> Vec<Note> {
    let mut notes = on_shares(sets, venn);
    if sets.len() > MAX_WAYS && !venn.intersection.exact {
        notes.push(Note::TooManySetsToFit);
    }
    notes.extend(on_thin_sample(sets, sample, venn));
    notes
}

/// The notes on keys, as far as any set has values left that could still match.
pub(super) fn on_shares(sets: &[Operand<'_>], venn: &Venn) -> Vec<Note> {
    let has_room_to_grow = venn.containment.iter().all(|share| share.low < 1.0);
    if has_room_to_grow { on_keys(sets) } else { Operand::theta_notes(sets) }
}

/// The notes on values that may be the same, and yet have different keys.
pub(super) fn on_keys(sets: &[Operand<'_>]) -> Vec<Note> {
    let mut notes = Operand::theta_notes(sets);
    if let [first, others @ ..] = sets {
        notes.extend(others.iter().filter_map(|&other| spellings::between(*first, other)));
    }
    notes
}

fn on_thin_sample(sets: &[Operand<'_>], sample: &VennSample, venn: &Venn) -> Option<Note> {
    if venn.intersection.exact || sample.rate() > AMPLE_RATE {
        return None;
    }
    let smallest = (0..sets.len()).min_by_key(|&set| sample.sampled_of(set))?;
    let sampled = sample.sampled_of(smallest);
    if sampled >= THIN_SAMPLE {
        return None;
    }
    let largest = venn.sizes.iter().map(|size| size.high).fold(0.0, f64::max);
    let wanted_rate = (WANTED_SAMPLE / venn.sizes[smallest].value.max(1.0)).min(1.0);
    let k = ((largest * wanted_rate) as u64).checked_next_power_of_two();
    let k = k.filter(|&k| k <= MAX_K as u64);
    Some(Note::ThinSample { set: sets[smallest].name.into(), sampled, k })
}
