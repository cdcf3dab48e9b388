//! The defaults of a search, and the advice on its queries.

use vesica_index::{Match, Query, Score, Search, SetIndex, SetSettings, Threshold};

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

/// The matches of a search for people to read: among sets of one score, the smallest, which fits the
/// query most closely, comes first. `found` is what `search` gave, with its ties by name.
///
/// ```
/// use vesica_apps::{index::{Query, Search, SetIndex, SetSettings, SetWriter}, indexing::closest_first};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = SetWriter::create(&folder, SetSettings::default())?;
/// writer.add("all", &[1, 2, 3, 4])?;
/// writer.add("just", &[1, 2])?;
/// writer.commit()?;
/// let (index, query, search) = (SetIndex::open(&folder)?, Query::new(vec![1, 2]), Search::top(1));
/// let found = index.search(&query, &search)?;
/// assert_eq!(found[0].name, "all");
/// assert_eq!(closest_first(&index, &query, &search, found)?[0].name, "just");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Index`] if the index is damaged.
pub fn closest_first<'a>(
    index: &'a SetIndex,
    query: &Query,
    search: &Search,
    mut found: Vec<Match<'a>>,
) -> Result<Vec<Match<'a>>, Error> {
    let Some(last) = found.last().filter(|_| search.by != Score::Jaccard) else { return Ok(found) };
    let len = found.len();
    if search.top == Some(len) {
        // A closer fit may tie with the last, and have been cut off for its name.
        let mut ties = Search::at_least((last.overlap.value as u64).into()).by(Score::Overlap);
        ties.confidence = search.confidence;
        found = index.search(query, &ties)?;
    }
    found.sort_by(|a, b| b.overlap.value.total_cmp(&a.overlap.value).then(a.size.cmp(&b.size)));
    found.truncate(len);
    Ok(found)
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
