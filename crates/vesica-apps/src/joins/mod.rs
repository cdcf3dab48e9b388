//! Primary keys, foreign keys and likely joins among tables.
//!
//! [`JoinQuery::discover`] does the whole job. [`profile()`] and [`JoinQuery::find`] read each file only
//! once, and so estimate large columns and find no composite keys.

// What is read.
mod column;
mod head;
mod names;
mod profile;
mod table;
mod tally;

// The search, which `discover` leads.
mod candidates;
mod choice;
mod composite;
mod discover;
mod keys;
mod postings;
mod score;
mod verify;

// What is said.
mod export;
mod schema;
mod spellings;
mod why;

use candidates::{Candidate, Wanted};
pub use column::Column;
pub use profile::profile;
pub use schema::{Cardinality, Key, Reference, Schema};
pub use score::LIKELY;
pub use table::Frame;
use vesica_index::Threshold;
use vesica_sketch::{Confidence, Estimate, Estimator};

use crate::{Error, Note, Noted};

/// One column whose values lie, wholly or mostly, in another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Join<'a> {
    /// The referring column.
    pub from: &'a Column,
    /// The column referred to.
    pub to: &'a Column,
    /// The share of the first's distinct values that the second holds.
    pub containment: Estimate,
    /// From 0 to 1: how much this looks like a foreign key. It is a ranking, not a probability.
    pub score: f64,
}

/// Which joins to return.
///
/// ```
/// use vesica_apps::{input::{Location, Options, Sources}, joins};
///
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("cities.csv"), "id,name\n7,Oslo\n8,Lima\n")?;
/// std::fs::write(folder.path().join("people.csv"), "name,city_id\nAda,7\nBo,7\n")?;
/// let files = Sources::find(&[Location::file(folder.path())], None).files;
/// let (columns, _) = joins::profile(&files, &Options::default())?;
/// let found = joins::JoinQuery::default().find(&columns)?.result;
/// assert_eq!(found[0].from.name(), "people.csv:city_id");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct JoinQuery {
    /// The least containment. By default a half.
    pub threshold: Threshold,
    /// The least score.
    pub min_score: f64,
    /// The most joins. By default 100.
    pub top: usize,
    /// The level of the intervals.
    pub confidence: Confidence,
    /// The bytes that verification holds before it spills. By default
    /// [`DEFAULT_MEMORY`](crate::sketching::DEFAULT_MEMORY).
    pub memory: Option<usize>,
}

vesica_hash::setters!(JoinQuery {
    with_threshold(threshold: Threshold),
    with_min_score(min_score: f64),
    with_top(top: usize),
    with_confidence(confidence: Confidence),
    with_memory(memory: usize),
});

impl Default for JoinQuery {
    fn default() -> Self {
        Self {
            threshold: Threshold::HALF,
            min_score: 0.0,
            top: 100,
            confidence: Confidence::default(),
            memory: None,
        }
    }
}

impl JoinQuery {
    /// The best joins among `columns`, with notes if there are more, or a fold would find more.
    ///
    /// # Errors
    ///
    /// Those of [`find`].
    pub fn find<'a>(&self, columns: &'a [Column]) -> Result<Noted<Vec<Join<'a>>>, Error> {
        // One more than is wanted shows whether any are left out.
        let mut joins = find(columns, self.threshold, self.top.saturating_add(1), self.confidence)?;
        joins.retain(|join| join.score >= self.min_score);
        let mut notes = spellings::notes(columns, self.threshold);
        if joins.len() > self.top {
            joins.pop();
            notes.push(Note::MoreJoins { shown: self.top });
        } else if columns.is_empty() {
            notes.push(Note::NoTable);
        }
        Ok(Noted { result: joins, notes })
    }
}

/// The `top` best pairs of columns whose containment reaches `threshold`, by their sketches alone.
///
/// # Errors
///
/// [`Error::Sketch`] if two of the columns were read with different folds.
pub fn find(
    columns: &[Column],
    threshold: Threshold,
    top: usize,
    confidence: Confidence,
) -> Result<Vec<Join<'_>>, Error> {
    let wanted = Wanted { threshold, top, min_score: 0.0, keeps_doubtful: false };
    let mut found = candidates::among_keys(columns, wanted);
    choice::choose(&mut found, columns);
    found.extend(candidates::among_the_rest(columns, &found, wanted));
    candidates::keep_best(&mut found, top, columns);
    found.sort_by(|a, b| a.order(b, columns));
    let join = |candidate: &Candidate| {
        let from = &columns[candidate.child[0]];
        let to = &columns[candidate.parent[0]];
        Ok(Join {
            from,
            to,
            containment: estimated_containment(from, to, confidence)?,
            score: candidate.score,
        })
    };
    found.iter().map(join).collect()
}

fn estimated_containment(
    child: &Column,
    parent: &Column,
    confidence: Confidence,
) -> Result<Estimate, Error> {
    Ok(child
        .sketch
        .pair_sample(&parent.sketch)?
        .overlap(Estimator::default(), confidence)
        .containment[0])
}
