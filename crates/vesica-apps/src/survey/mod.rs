//! Reading sets for an answer now, which is exact wherever that can be had.
//!
//! Threads scatter hashes by their first 8 bits into partitions, which sort within the cache, and
//! which are dropped as the threshold falls, or spilled.
//!
//! A stored sketch has to be small. Files that are at hand need not be cut down so far.
//!
//! ```
//! use vesica_apps::{overlap::Comparison, sketching::{Set, Sketching}};
//!
//! let ids = |range: std::ops::Range<u32>| range.map(|id| id.to_string()).collect::<Vec<_>>();
//! let [a, b] = [ids(0..50_000), ids(49_900..60_000)];
//! let survey = Sketching::default().survey(&[Set::Values("a", &a), Set::Values("b", &b)])?.result;
//! let shared = Comparison::default().overlap_in(&survey)?.result.venn.intersection;
//! assert!(shared.exact && shared.value == 100.0);
//! # Ok::<(), vesica_apps::Error>(())
//! ```

mod budgeted;
mod exact;
mod known;
mod lane;
mod sampler;
#[cfg(test)]
mod tests;
mod wholes;

use std::ops::Range;

pub(crate) use budgeted::{BUDGET, MOST_WHOLE};
use exact::AllHashes;
use lane::PARTITION_WIDTH;
use vesica_sketch::Sketch;

use crate::{
    Error, Noted,
    sketching::{
        DEFAULT_MEMORY, Inputs, Keep, Operand, Raw, Set, SketchedSet, Sketching, scheme_of,
    },
};

/// What reading some sets has shown: a sample of each, and perhaps a part that is known in full.
/// The [module](self) has an example.
#[derive(Debug)]
pub struct Survey {
    pub(crate) sets: Vec<SketchedSet>,
    known: Known,
}

/// The values of which it is known for certain which sets hold them.
#[derive(Debug)]
enum Known {
    Nothing,
    /// Those of the sets that are whole. For each other set, these are its hashes among them.
    WithinWholes(Vec<Option<Vec<u64>>>),
    Everything(AllHashes),
}

impl Sketching {
    /// Reads sets to compare them. The [module](self) has an example.
    ///
    /// With a k, or a sketch among them, this is [`Sketching::read_sets`]. Otherwise a set is kept
    /// whole up to about a million values, and the larger ones are streamed past the whole ones.
    /// [`Keep::All`] keeps everything, and spills past [`Sketching::memory`].
    ///
    /// # Errors
    ///
    /// Those of [`Sketching::read_sets`], and [`Error::Spill`].
    pub fn survey(&self, sets: &[Set<'_>]) -> Result<Noted<Survey>, Error> {
        self.survey_within(sets, BUDGET)
    }

    fn survey_within(&self, sets: &[Set<'_>], budget: usize) -> Result<Noted<Survey>, Error> {
        let mut inputs = self.open(sets)?;
        if !inputs.saved.is_empty() || self.counted || matches!(self.keep, Some(Keep::Smallest(_)))
        {
            let Noted { result, notes } = self.sketch_inputs(inputs)?;
            return Ok(Noted { result: result.into(), notes });
        }
        inputs.reader.hasher = self.passing_hasher();
        let (sketches, known) = match self.keep {
            Some(Keep::All) => self.read_everything(&mut inputs)?,
            _ => self.read_within_budget(&mut inputs, budget)?,
        };
        inputs.notes.extend(inputs.raw.iter().filter_map(Raw::note));
        let sets = inputs
            .raw
            .into_iter()
            .zip(sketches)
            .map(|(raw, sketch)| SketchedSet::of_raw(raw, sketch.into()));
        Ok(Noted { result: Survey { sets: sets.collect(), known }, notes: inputs.notes })
    }

    fn read_within_budget(
        &self,
        inputs: &mut Inputs<'_>,
        budget: usize,
    ) -> Result<(Vec<Sketch>, Known), Error> {
        let sets = budgeted::read(self, &inputs.reader, &mut inputs.raw, budget)?;
        let is_known =
            sets.iter().all(|set| set.sketch.is_complete() || set.within_wholes.is_some());
        let (sketches, within) =
            sets.into_iter().map(|set| (set.sketch, set.within_wholes)).unzip();
        Ok((sketches, if is_known { Known::WithinWholes(within) } else { Known::Nothing }))
    }

    /// The sketches serve only the advice on spellings, so they are a fixed, small share.
    fn read_everything(&self, inputs: &mut Inputs<'_>) -> Result<(Vec<Sketch>, Known), Error> {
        const ADVICE_SAMPLE: Range<u64> = 0..PARTITION_WIDTH / 4;
        let Inputs { reader, raw, .. } = inputs;
        let (all, values) = AllHashes::read(reader, raw, self.memory.unwrap_or(DEFAULT_MEMORY))?;
        let sketch = |hashes| Sketch::from_hashes(scheme_of(reader), ADVICE_SAMPLE.end, hashes);
        let sketches = all
            .lists(&ADVICE_SAMPLE, &mut Vec::new())?
            .into_iter()
            .map(sketch)
            .collect::<Result<_, _>>()?;
        let survey = Survey { sets: Vec::new(), known: Known::Everything(all) };
        if !self.distinct.is_empty() {
            let sizes = survey.known_sizes()?;
            let repeats = |raw: &&Raw<'_>| {
                self.distinct.contains(&raw.place) && sizes[raw.place] < values[raw.place]
            };
            if let Some(raw) = raw.iter().find(repeats) {
                return Err(Error::InSet {
                    set: raw.name.clone(),
                    source: vesica_sketch::Error::Repeat,
                });
            }
        }
        Ok((sketches, survey.known))
    }
}

/// Nothing is known but what the sketches say.
impl From<Vec<SketchedSet>> for Survey {
    fn from(sets: Vec<SketchedSet>) -> Self {
        Self { sets, known: Known::Nothing }
    }
}

impl Survey {
    /// The name of each set.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.sets.iter().map(|set| &*set.name)
    }

    pub(crate) fn operands(&self) -> Vec<Operand<'_>> {
        self.sets.iter().map(SketchedSet::operand).collect()
    }
}
