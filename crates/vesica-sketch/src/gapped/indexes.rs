//! Inverted indexes that find, among many sets, those with the most pairs with one set.

use std::collections::BTreeMap;

use vesica_estimate::Clusters;

use super::{BlockSketch, Gaps, ShiftedSketch, layout::Layout};
use crate::{Confidence, Error, Estimate, Sketch, rate_of};

/// The paper's index from a hash and a shift to the sets whose sketches hold it.
///
/// It is used as a [`BlockIndex`] is, and the paper is that of [`ShiftedSketch`].
#[derive(Clone, Debug)]
pub struct ShiftedIndex {
    sketches: Vec<ShiftedSketch>,
    /// Hash, index of the shift, and set, ascending.
    postings: Vec<(u64, u32, u32)>,
}

impl ShiftedIndex {
    /// Indexes sketches of one shape. Each set goes by its place in the list.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if they were not all made alike.
    pub fn new(sketches: Vec<ShiftedSketch>) -> Result<Self, Error> {
        let mut postings = Vec::new();
        for (set, sketch) in (0..).zip(&sketches) {
            sketch.common_shape(&sketches[0])?;
            for (shift, copy) in (0..).zip(&sketch.copies) {
                postings.extend(copy.hashes().iter().map(|&hash| (hash, shift, set)));
            }
        }
        postings.sort_unstable();
        Ok(Self { sketches, postings })
    }

    /// For each set that the sample pairs with `query`, the pairs whose gap from the query is
    /// among `gaps`. The other sets are never touched.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the query was made otherwise than the sketches, and
    /// [`Error::GapTooLong`] if a gap is past their limit.
    pub fn pairs(
        &self,
        query: &ShiftedSketch,
        gaps: Gaps,
        confidence: Confidence,
    ) -> Result<Vec<(usize, Estimate)>, Error> {
        let shape = query.common_shape(self.sketches.first().unwrap_or(query))?;
        gaps.check(shape.max_gap)?;
        let mut parts = Vec::new();
        for (is_backward, distances) in [false, true].into_iter().zip(gaps.sides()) {
            for part in distances
                .into_iter()
                .flat_map(|distances| shape.shifts.cover(shape.max_gap, distances))
            {
                let (ours, theirs) = if is_backward {
                    (part.later, part.earlier)
                } else {
                    (part.earlier, part.later)
                };
                let merged = query.merged(&query.copies[ours]);
                let mut found = BTreeMap::<(u32, u64), u64>::new();
                for &(hash, copies) in &merged.entries {
                    let start = self.postings.partition_point(|posting| {
                        (posting.0, posting.1 as usize) < (hash, *theirs.start())
                    });
                    for posting in self.postings[start..].iter().take_while(|posting| {
                        posting.0 == hash && theirs.contains(&(posting.1 as usize))
                    }) {
                        *found.entry((posting.2, hash)).or_default() += copies;
                    }
                }
                parts.push((found, merged.threshold, theirs));
            }
        }

        let mut sets: Vec<u32> =
            parts.iter().flat_map(|part| part.0.keys()).map(|key| key.0).collect();
        sets.sort_unstable();
        sets.dedup();
        let estimate = |set: u32| {
            let sketch = &self.sketches[set as usize];
            if query.most_pairs_in_bursts(sketch, gaps).is_some() {
                return Ok((set as usize, query.pairs(sketch, gaps, confidence)?));
            }
            let total =
                parts.iter().try_fold(Estimate::exact(0.0), |total, (found, threshold, shifts)| {
                    let copies = &self.sketches[set as usize].copies[shifts.clone()];
                    let threshold = copies.iter().map(Sketch::threshold).fold(*threshold, u64::min);
                    let mut clusters = Clusters::default();
                    found
                        .range((set, 0)..(set, threshold))
                        .for_each(|(_, &pairs)| clusters.add(pairs));
                    clusters.total(rate_of(threshold), confidence).map(|part| total + part)
                });
            Ok((set as usize, total?))
        };
        sets.into_iter().map(estimate).collect()
    }
}

/// An index from a position to the sets whose block sketches hold it.
///
/// ```
/// use vesica_sketch::gapped::{BlockIndex, BlockSketch, Gaps, Positions};
///
/// let sketch = |times: [i64; 2]| BlockSketch::new(&Positions::from_iter(times), 5, 100, 1);
/// let index = BlockIndex::new([sketch([900, 950])?, sketch([12, 52])?])?;
/// let found = index.pairs(&sketch([10, 50])?, Gaps::point(2), Default::default())?;
/// assert_eq!((found.len(), found[0].0, found[0].1.value), (1, 1, 2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct BlockIndex {
    layout: Option<Layout>,
    /// The sketches that know of their bursts, which an interval has to allow for.
    profiled: BTreeMap<u32, BlockSketch>,
    thresholds: Vec<u64>,
    /// Position and set, ascending.
    postings: Vec<(i64, u32)>,
}

impl BlockIndex {
    /// Indexes sketches of one layout. Each set goes by its place in the list.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if they have different limits or seeds.
    pub fn new(sketches: impl IntoIterator<Item = BlockSketch>) -> Result<Self, Error> {
        let mut index = Self {
            layout: None,
            profiled: BTreeMap::new(),
            thresholds: Vec::new(),
            postings: Vec::new(),
        };
        for (set, sketch) in (0..).zip(sketches) {
            index.layout.get_or_insert(sketch.sample.layout).check_same(sketch.sample.layout)?;
            index.thresholds.push(sketch.threshold());
            index.postings.extend(sketch.values().iter().map(|&value| (value, set)));
            if sketch.profile().is_some() {
                index.profiled.insert(set, sketch);
            }
        }
        index.postings.sort_unstable();
        Ok(index)
    }

    /// For each set that the sample pairs with `query`, the pairs whose gap from the query is
    /// among `gaps`.
    ///
    /// # Errors
    ///
    /// [`Error::Unlike`] if the query was made otherwise than the sketches, and
    /// [`Error::GapTooLong`] if a gap is past their limit.
    pub fn pairs(
        &self,
        query: &BlockSketch,
        gaps: Gaps,
        confidence: Confidence,
    ) -> Result<Vec<(usize, Estimate)>, Error> {
        let layout = query.sample.layout.check_same(self.layout.unwrap_or(query.sample.layout))?;
        gaps.check(query.max_gap())?;
        let threshold = |set: u32| self.thresholds[set as usize].min(query.threshold());
        let mut found = Vec::new();
        for &ours in query.values() {
            let gap = |theirs: i64| i128::from(theirs) - i128::from(ours);
            let start = self.postings.partition_point(|posting| gap(posting.0) < gaps.low.into());
            for &(theirs, set) in self.postings[start..]
                .iter()
                .take_while(|posting| gap(posting.0) <= gaps.high.into())
            {
                let block = layout.block_of(ours.min(theirs));
                if layout.hash(block) < threshold(set) {
                    found.push((set, block));
                }
            }
        }
        found.sort_unstable();
        let estimate = |pairs: &[(u32, i64)]| {
            let set = pairs[0].0;
            if let Some(sketch) = self.profiled.get(&set) {
                return Ok((set as usize, query.pairs(sketch, gaps, confidence)?));
            }
            let mut clusters = Clusters::default();
            pairs.chunk_by(|a, b| a == b).for_each(|block| clusters.add(block.len() as u64));
            Ok((set as usize, clusters.total(rate_of(threshold(set)), confidence)?))
        };
        found.chunk_by(|a, b| a.0 == b.0).map(estimate).collect()
    }
}
