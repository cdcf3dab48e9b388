//! Likely joins and foreign keys among tables.

mod names;
mod profile;
mod score;
mod spellings;

pub use profile::{Column, profile};
use rayon::prelude::*;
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
}

impl Default for JoinQuery {
    fn default() -> Self {
        Self {
            threshold: Threshold::HALF,
            min_score: 0.0,
            top: 100,
            confidence: Confidence::default(),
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

/// The `top` best pairs of columns whose containment reaches `threshold`.
pub fn find(
    columns: &[Column],
    threshold: Threshold,
    top: usize,
    confidence: Confidence,
) -> Result<Vec<Join<'_>>, Error> {
    let mut postings: Vec<(u64, u32)> = (0..)
        .zip(columns)
        .flat_map(|(id, column)| column.sketch.hashes().iter().map(move |&hash| (hash, id)))
        .collect();
    postings.par_sort_unstable();
    // For each column, the lists of the columns that share each of its values.
    let mut sharers = vec![Vec::new(); columns.len()];
    for list in postings.chunk_by(|a, b| a.0 == b.0).filter(|list| list.len() > 1) {
        list.iter().for_each(|&(_, column)| sharers[column as usize].push(list));
    }
    let best_first = |a: &(f64, &Column, &Column), b: &(f64, &Column, &Column)| {
        b.0.total_cmp(&a.0).then_with(|| (&a.1.name, &a.2.name).cmp(&(&b.1.name, &b.2.name)))
    };
    let candidates = |(child, sharers): (_, Vec<_>)| {
        let mut scored = parents(child, columns, &sharers, threshold);
        if scored.len() > top {
            scored.select_nth_unstable_by(top, best_first);
            scored.truncate(top);
            scored.shrink_to_fit();
        }
        scored
    };
    let mut scored: Vec<_> = columns.par_iter().zip(sharers).flat_map_iter(candidates).collect();
    scored.par_sort_unstable_by(best_first);
    let join = |(score, from, to): (f64, _, _)| {
        let pair: [&Column; 2] = [from, to];
        let overlap =
            pair[0].sketch.pair_sample(&pair[1].sketch)?.overlap(Estimator::default(), confidence);
        Ok(Join { from, to, containment: overlap.containment[0], score })
    };
    scored.into_iter().take(top).map(join).collect()
}

fn parents<'a>(
    child: &'a Column,
    columns: &'a [Column],
    sharers: &[&[(u64, u32)]],
    threshold: Threshold,
) -> Vec<(f64, &'a Column, &'a Column)> {
    let mut shared = vec![0_u32; columns.len()];
    sharers.iter().copied().flatten().for_each(|&(_, column)| shared[column as usize] += 1);
    let others = columns
        .iter()
        .zip(shared)
        .filter(|&(parent, shared)| shared > 0 && !std::ptr::eq(parent, child));
    let scored = others.filter_map(|(parent, shared)| {
        let (shared, sampled) =
            (f64::from(shared), child.sketch.hashes_below(parent.sketch.threshold()).len() as f64);
        threshold
            .is_reached(shared, sampled)
            .then(|| (score::score(child, parent, shared / sampled), child, parent))
    });
    scored.collect()
}
