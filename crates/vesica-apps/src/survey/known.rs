//! Going through the part of a survey that is known in full.

use std::ops::Range;

use rayon::prelude::*;
use vesica_sketch::{AnySketch, Sketch};

use super::{
    Known, Survey,
    lane::{PARTITION_WIDTH, PARTITIONS},
};
use crate::Error;

impl Survey {
    /// Whether any part is known in full.
    pub(crate) fn knows_any(&self) -> bool {
        !matches!(self.known, Known::Nothing)
    }

    /// Whether all of a set lies in the part that is known.
    pub(crate) fn is_known(&self, set: usize) -> bool {
        match &self.known {
            Known::Nothing => false,
            Known::WithinWholes(within) => within[set].is_none(),
            Known::Everything(_) => true,
        }
    }

    /// The sample of what a set holds outside the known part.
    pub(crate) fn unknown_part(&self, set: usize) -> Result<AnySketch, Error> {
        let sketch = &self.sets[set].sketch;
        let Known::WithinWholes(within) = &self.known else { return Ok(sketch.clone()) };
        let within = within[set].as_deref().unwrap_or_default();
        let sketch = sketch.to_sketch()?;
        let below = within[..within.partition_point(|&hash| hash < sketch.threshold())].into();
        let rest =
            sketch.difference(&Sketch::from_hashes(sketch.scheme(), sketch.threshold(), below)?)?;
        Ok(match sketch.known_size() {
            Some(size) => rest.with_size(size.saturating_sub(within.len() as u64))?.into(),
            None => rest.into(),
        })
    }

    /// How much of each set lies in the known part.
    pub(crate) fn known_sizes(&self) -> Result<Vec<u64>, Error> {
        let slices = self.map_known(|lists| {
            Ok(lists.iter().map(|list| list.len() as u64).collect::<Vec<_>>())
        })?;
        let add = |sum: Vec<u64>, slice: Vec<u64>| {
            sum.iter().zip(slice).map(|(sum, len)| sum + len).collect()
        };
        Ok(slices.into_iter().reduce(add).unwrap_or_default())
    }

    /// Maps the known part slice by slice, on all cores. A slice is each set's hashes in one range.
    pub(crate) fn map_known<T: Send>(
        &self,
        map: impl Fn(&[&[u64]]) -> Result<T, Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        let slices = self.slices();
        slices
            .par_iter()
            .map_init(Vec::new, |room, range| self.with_slice(range, room, &map))
            .collect()
    }

    /// The same, one slice after another.
    pub(crate) fn for_each_known(&self, mut visit: impl FnMut(&[&[u64]])) -> Result<(), Error> {
        let mut room = Vec::new();
        let mut visit_slice = |range: &Range<u64>| {
            self.with_slice(range, &mut room, |lists| {
                visit(lists);
                Ok(())
            })
        };
        match self.known {
            Known::WithinWholes(_) => visit_slice(&(0..u64::MAX)),
            Known::Nothing | Known::Everything(_) => self.slices().iter().try_for_each(visit_slice),
        }
    }

    fn slices(&self) -> Vec<Range<u64>> {
        match &self.known {
            Known::Nothing => Vec::new(),
            Known::WithinWholes(_) => (0..PARTITIONS as u64)
                .map(|number| number * PARTITION_WIDTH..(number + 1) * PARTITION_WIDTH)
                .collect(),
            Known::Everything(all) => all.slices(),
        }
    }

    fn with_slice<T>(
        &self,
        range: &Range<u64>,
        room: &mut Vec<u64>,
        work: impl FnOnce(&[&[u64]]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match &self.known {
            Known::Nothing => work(&[]),
            Known::Everything(all) => {
                work(&all.lists(range, room)?.iter().map(Vec::as_slice).collect::<Vec<_>>())
            }
            Known::WithinWholes(within) => {
                let lists = self.sets.iter().zip(within).map(|(set, within)| {
                    let hashes: &[u64] = match (within, &set.sketch) {
                        (Some(within), _) => within,
                        (None, AnySketch::Kmv(whole)) => whole.hashes(),
                        (None, _) => unreachable!("raw inputs get plain sketches"),
                    };
                    let [start, end] = [range.start, range.end]
                        .map(|limit| hashes.partition_point(|&hash| hash < limit));
                    &hashes[start..end]
                });
                work(&lists.collect::<Vec<_>>())
            }
        }
    }
}
