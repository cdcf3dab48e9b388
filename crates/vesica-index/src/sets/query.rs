//! What a search asks, and what it answers.

use std::str::FromStr;

use vesica_hash::HASH_LIMIT;
use vesica_sketch::Sketch;

use crate::{Confidence, Estimate, ParseError, Scheme, Threshold};

/// The set to look for.
///
/// [`SetIndex`](super::SetIndex) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub(super) sketch: Sketch,
    /// Bare hashes do not say how they were made.
    pub(super) scheme: Option<Scheme>,
}

impl Query {
    /// All the hashes of a set, made as the index's were. They may come in any order, and repeat.
    #[expect(clippy::missing_panics_doc, reason = "it puts the hashes in order itself")]
    pub fn new(mut hashes: Vec<u64>) -> Self {
        hashes.iter_mut().for_each(|hash| *hash = (*hash).min(HASH_LIMIT - 1));
        hashes.sort_unstable();
        hashes.dedup();
        let sketch = Sketch::from_hashes(crate::Hasher::default().scheme(), HASH_LIMIT, hashes);
        Self { sketch: sketch.expect("the hashes ascend below the limit"), scheme: None }
    }

    /// How its values were hashed, if it was made from a sketch.
    pub fn scheme(&self) -> Option<Scheme> {
        self.scheme
    }
}

/// As [`Query::new`].
impl FromIterator<u64> for Query {
    fn from_iter<I: IntoIterator<Item = u64>>(hashes: I) -> Self {
        Self::new(hashes.into_iter().collect())
    }
}

/// A sampled query is compared with each set at the lower of their two thresholds.
impl From<Sketch> for Query {
    fn from(sketch: Sketch) -> Self {
        Self { scheme: Some(sketch.scheme()), sketch }
    }
}

/// The score by which sets are filtered and ranked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Score {
    /// The share of the query that lies in the set.
    #[default]
    Containment,
    /// The intersection as a share of the union.
    Jaccard,
    /// The size of the intersection.
    Overlap,
}

impl FromStr for Score {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        match name {
            "containment" => Ok(Self::Containment),
            "jaccard" => Ok(Self::Jaccard),
            "overlap" => Ok(Self::Overlap),
            _ => Err(ParseError::new("the choices are containment, jaccard and overlap")),
        }
    }
}

/// Which sets to return.
///
/// ```
/// use vesica_index::{Score, Search, Threshold};
///
/// let search = Search::top(10).by(Score::Jaccard).with_threshold(Threshold::HALF);
/// assert_eq!((search.top, search.threshold), (Some(10), Some(Threshold::HALF)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The score.
    pub by: Score,
    /// The least score, included. Without it, any set that shares something with the query.
    pub threshold: Option<Threshold>,
    /// The most sets.
    pub top: Option<usize>,
    /// The level of the intervals.
    pub confidence: Confidence,
}

vesica_hash::setters!(Search {
    with_threshold(threshold: Threshold),
    with_top(top: usize),
    with_confidence(confidence: Confidence),
});

impl Search {
    /// Every set whose containment reaches `threshold`.
    pub fn at_least(threshold: Threshold) -> Self {
        Self { threshold: Some(threshold), ..Self::default() }
    }

    /// The `count` sets of the highest containment.
    pub fn top(count: usize) -> Self {
        Self { top: Some(count), ..Self::default() }
    }

    /// The same search by another score.
    #[must_use]
    pub fn by(self, by: Score) -> Self {
        Self { by, ..self }
    }
}

/// One set that a search found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Match<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its size.
    pub size: u64,
    /// The elements that it shares with the query.
    pub overlap: Estimate,
    /// The share of the query that lies in it.
    pub containment: Estimate,
    /// The intersection as a share of the union.
    pub jaccard: Estimate,
}
