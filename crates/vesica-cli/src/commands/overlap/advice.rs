//! What to tell the user when an overlap may mislead.

use vesica_apps::sketching::{Hint, SketchedSet};
use vesica_estimate::MAX_WAYS;
use vesica_sketch::{Kind, Venn, VennSample};

use super::Answer;
use crate::context::Context;

/// With fewer samples of the smallest set, the interval is too wide to be of use.
const THIN_SAMPLE: u64 = 30;
const WANTED_SAMPLE: f64 = 100.0;

pub(super) fn warn_of_misreadings(
    sets: &[SketchedSet],
    sample: &VennSample,
    venn: &Venn,
    context: &Context,
) {
    for (index, set) in sets.iter().enumerate().filter(|(_, set)| set.saved_as == Some(Kind::Theta))
    {
        let (own, shared) = (
            sample.sampled_of(index),
            sample.sampled(|pattern| pattern >> index & 1 == 1 && pattern != 1 << index),
        );
        if own > 0 && shared == 0 {
            context.monitor.note(format!(
                "{}: this Theta sketch shares nothing with the rest. Theta does not record its key type; if it was made from integers, give --keys int",
                set.name
            ));
        }
    }
    if venn.containment.iter().all(|share| share.low < 0.84) {
        for (other, hint) in
            sets[1..].iter().filter_map(|other| Some((other, Hint::for_pair(&sets[0], other)?)))
        {
            context.monitor.note(format!(
                "{} and {} spell values differently; add --normalize {} (their first values would share {}, not {})",
                sets[0].name, other.name, hint.folds, hint.shared_if_folded, hint.shared
            ));
        }
    }
    if sets.len() > MAX_WAYS && !venn.intersection.exact {
        context
            .monitor
            .note(format!("with more than {MAX_WAYS} sets, these are margin-free estimates"));
    }
}

pub(super) fn thin_sample_advice(answer: &Answer, sample: &VennSample) -> Option<String> {
    let sizes = &answer.venn.sizes;
    let smallest = (0..sizes.len()).min_by_key(|&set| sample.sampled_of(set))?;
    if answer.venn.intersection.exact
        || sample.sampled_of(smallest) >= THIN_SAMPLE
        || sample.rate() > 0.5
    {
        return None;
    }
    let largest = sizes.iter().map(|size| size.high).fold(0.0, f64::max);
    let k = ((largest * (WANTED_SAMPLE / sizes[smallest].value.max(1.0)).min(1.0)) as u64)
        .checked_next_power_of_two();
    let with_k = k
        .filter(|&k| k <= vesica_sketch::MAX_K as u64)
        .map_or(String::new(), |k| format!("-k {k} or "));
    let (name, sampled) = (&answer.names[smallest], sample.sampled_of(smallest));
    Some(format!(
        "The sample is too thin: it holds {sampled} of the values of {name}. {with_k}--exact would do."
    ))
}
