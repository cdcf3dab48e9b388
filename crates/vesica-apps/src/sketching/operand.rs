//! A sketch as one side of a comparison.

use vesica_input::KeyBuffer;
use vesica_sketch::AnySketch;

use crate::{Note, advice::theta};

/// A borrowed sketch, with what the advice on it needs.
/// [`Comparison`](crate::overlap::Comparison) has an example.
#[derive(Clone, Copy, Debug)]
pub struct Operand<'a> {
    pub(crate) name: &'a str,
    pub(crate) sketch: &'a AnySketch,
    pub(crate) is_theta: bool,
    /// The first values of a raw input.
    pub(crate) head: Option<&'a KeyBuffer>,
}

impl<'a> Operand<'a> {
    /// A sketch that is at hand. Notes and errors call it `name`.
    pub fn new(name: &'a str, sketch: &'a AnySketch) -> Self {
        Self { name, sketch, is_theta: theta::is_silent(sketch.scheme()), head: None }
    }

    /// The notes on those of `sets` that are Theta sketches, and may not have been made as the
    /// others were.
    pub fn theta_notes(sets: &[Self]) -> Vec<Note> {
        let filled = sets.iter().filter(|set| set.sketch.entries() > 0);
        let (silent, known): (Vec<&Self>, Vec<&Self>) =
            filled.partition(|set| theta::is_silent(set.sketch.scheme()));
        let Some(model) = known.first() else { return Vec::new() };
        let notes = |set: &Self| {
            let shares_any = known.iter().any(|other| set.may_share_with(other));
            theta::notes(set.name, model.sketch.scheme(), shares_any)
        };
        silent.into_iter().flat_map(notes).collect()
    }

    /// False only if the common sample has values of this set, and none of them is in the other.
    fn may_share_with(&self, other: &Self) -> bool {
        const IN_BOTH: u64 = 0b11;
        AnySketch::venn_sample(&[self.sketch, other.sketch]).map_or(true, |sample| {
            sample.sampled_of(0) == 0 || sample.sampled(|pattern| pattern == IN_BOTH) > 0
        })
    }
}
