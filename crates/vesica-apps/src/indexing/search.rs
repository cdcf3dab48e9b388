//! The defaults of a search, and the advice on its queries.

use vesica_index::{Query, Score, Search, SetIndex, SetSettings, Threshold};

use super::labels::holds_values;
use crate::{Error, Note, advice::theta};

/// A search with neither a threshold nor a limit returns this many sets.
const DEFAULT_TOP: usize = 10;

/// The search that a user asks for with these settings.
///
/// ```
/// use vesica_apps::{index::Score, indexing::search_for};
///
/// assert_eq!(search_for(Score::Jaccard, None, None)?.top, Some(10));
/// assert_eq!(search_for(Score::Overlap, Some("3".parse()?), None)?.top, None);
/// # Ok::<(), vesica_apps::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::ThresholdIsNoShare`] if the score is a share and the threshold is above 1.
pub fn search_for(
    by: Score,
    threshold: Option<Threshold>,
    top: Option<usize>,
) -> Result<Search, Error> {
    if by != Score::Overlap && threshold.is_some_and(|threshold| !threshold.is_share()) {
        return Err(Error::ThresholdIsNoShare);
    }
    let mut search = Search::default().by(by);
    search.threshold = threshold;
    search.top = if threshold.is_some() { top } else { top.or(Some(DEFAULT_TOP)) };
    Ok(search)
}

/// What to say of a query that is text, if the index holds values that were not split.
pub fn note_on_text_query(settings: &SetSettings) -> Option<Note> {
    holds_values(settings).then_some(Note::QueryIsSplit)
}

/// What to say of a query called `name`, if it is a Theta sketch that may not fit the index.
///
/// # Errors
///
/// [`Error::Index`] if the query does not fit the index, or the index is damaged.
pub fn theta_notes(index: &SetIndex, name: &str, query: &Query) -> Result<Vec<Note>, Error> {
    if !query.scheme().is_some_and(theta::is_silent) {
        return Ok(Vec::new());
    }
    let shares_any = !index.search(query, &Search::top(1))?.is_empty();
    Ok(theta::notes(name, index.settings().scheme, shares_any))
}
