//! The terms that occur in most of the documents which hold some given terms. Always exact.

use std::{cmp::Reverse, str::FromStr};

use vesica_kernels::{BitSet, Kernels};

use super::{Corpus, Term, layout::Part};
use crate::{Error, ParseError};

/// How the top terms are found. Every method gives the same answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermMethod {
    /// Counts through the documents that were hit. Best when they are few.
    Count,
    /// Goes down the terms by frequency until none can make the list, skipping those that a
    /// cardinality filter rules out.
    Filter,
    /// The same without filters.
    Scan,
}

impl TermMethod {
    /// The name that [`FromStr`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Filter => "filter",
            Self::Scan => "scan",
        }
    }
}

impl FromStr for TermMethod {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, ParseError> {
        let known = [Self::Count, Self::Filter, Self::Scan]
            .into_iter()
            .find(|method| method.name() == name);
        known.ok_or(ParseError::new("the choices are count, filter and scan"))
    }
}

/// Which terms to return.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TermQuery {
    /// The most terms.
    pub top: usize,
    /// Terms in fewer of the hits are left out before ranking.
    pub min_count: u64,
    /// So are these.
    pub stop_words: Vec<Term>,
    /// Unless it is set, a cost model picks.
    pub method: Option<TermMethod>,
}

vesica_hash::setters!(TermQuery {
    with_min_count(min_count: u64),
    with_stop_words(stop_words: Vec<Term>),
    with_method(method: TermMethod),
});

impl TermQuery {
    /// The `top` terms.
    pub fn top(top: usize) -> Self {
        Self { top, min_count: 1, stop_words: Vec::new(), method: None }
    }
}

/// The answer, and how it was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TopTerms {
    /// Each term with its number of hits, by descending count and then by spelling.
    pub terms: Vec<(Term, u64)>,
    /// The documents that hold all the given terms.
    pub hits: u64,
    /// The method used.
    pub method: TermMethod,
    /// The terms whose filter was tried.
    pub filtered: u64,
    /// Those of them that it ruled out.
    pub skipped: u64,
    /// The exact intersections made.
    pub intersected: u64,
}

/// Queries one whole corpus, on one thread, reusing its working memory.
///
/// ```
/// use vesica_index::{CorpusSettings, CorpusWriter};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = CorpusWriter::create(&folder, CorpusSettings::default())?;
/// writer.add(["green", "tea"])?;
/// writer.add(["black", "tea"])?;
/// writer.add(["green", "tea", "cake"])?;
/// let corpus = writer.commit()?;
/// let terms = [corpus.term("green")?.unwrap(), corpus.term("tea")?.unwrap()];
/// assert_eq!(corpus.searcher()?.together(&terms)?, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct TermSearcher<'a> {
    pub(super) corpus: &'a Corpus,
    /// One for each term. They are 0 between queries, unless an error cut one short.
    counts: Vec<u32>,
    is_clean: bool,
}

/// The documents that were hit, as they were quickest to find.
pub(super) enum Hits {
    Ids(Vec<u32>),
    Bitmap(Vec<u64>),
}

impl Hits {
    fn len(&self) -> u64 {
        match self {
            Self::Ids(ids) => ids.len() as u64,
            Self::Bitmap(words) => Kernels::detect().popcount(words),
        }
    }

    pub(super) fn into_ids(self) -> Vec<u32> {
        match self {
            Self::Ids(ids) => ids,
            Self::Bitmap(words) => BitSet::ones(&words).map(|id| id as u32).collect(),
        }
    }

    pub(super) fn into_bitmap(self, documents: u64) -> Vec<u64> {
        match self {
            Self::Bitmap(words) => words,
            Self::Ids(ids) => {
                let mut words = vec![0; documents.div_ceil(64) as usize];
                let bits = BitSet::view_mut(&mut words);
                ids.into_iter().for_each(|id| bits.set(id as usize, true));
                words
            }
        }
    }
}

impl<'a> TermSearcher<'a> {
    pub(super) fn new(corpus: &'a Corpus) -> Self {
        Self { corpus, counts: vec![0; corpus.meta.terms as usize], is_clean: true }
    }

    /// The number of documents that hold all of `terms`.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn together(&self, terms: &[Term]) -> Result<u64, Error> {
        Ok(self.hits(terms)?.len())
    }

    /// The terms found in most of the documents that hold all of `terms`, those included.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn top_terms(&mut self, terms: &[Term], query: &TermQuery) -> Result<TopTerms, Error> {
        let hits = self.hits(terms)?;
        let method = query.method.map_or_else(|| self.cheaper_method(hits.len(), query), Ok)?;
        let mut answer = TopTerms {
            terms: Vec::new(),
            hits: hits.len(),
            method,
            filtered: 0,
            skipped: 0,
            intersected: 0,
        };
        let mut query = TermQuery { min_count: query.min_count.max(1), ..query.clone() };
        query.stop_words.sort_unstable();
        if query.top == 0 || answer.hits < query.min_count {
            return Ok(answer);
        }
        let candidates = match method {
            TermMethod::Count => self.count(&hits.into_ids(), &query)?,
            _ => self.scan(&hits.into_bitmap(self.corpus.documents()), &query, &mut answer)?,
        };
        let rank = |(term, count): (Term, u32)| {
            Ok((Reverse(count), self.corpus.names().rank(term.0)?, term))
        };
        let mut ranked = candidates.into_iter().map(rank).collect::<Result<Vec<_>, Error>>()?;
        ranked.sort_unstable();
        answer.terms = ranked
            .into_iter()
            .take(query.top)
            .map(|(count, _, term)| (term, count.0.into()))
            .collect();
        Ok(answer)
    }

    /// Runs `work` on counters that are all 0. It must leave them so, unless it fails.
    pub(super) fn with_counters<T>(
        &mut self,
        work: impl FnOnce(&mut [u32]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if !self.is_clean {
            self.counts.fill(0);
        }
        let result = work(&mut self.counts);
        self.is_clean = result.is_ok();
        result
    }

    fn hits(&self, terms: &[Term]) -> Result<Hits, Error> {
        let mut lists = terms
            .iter()
            .map(|&term| self.corpus.document_list(term))
            .collect::<Result<Vec<_>, _>>()?;
        lists.sort_by_key(|list| list.count);
        let Some((rarest, others)) = lists.split_first() else {
            return Ok(Hits::Ids((0..self.corpus.meta.documents).collect()));
        };
        let mut hits = rarest
            .bitmap()
            .map_or_else(|| Hits::Ids(rarest.to_vec()), |words| Hits::Bitmap(words.to_vec()));
        for list in others {
            match (&mut hits, list.bitmap()) {
                (Hits::Bitmap(words), other) => words
                    .iter_mut()
                    .zip(other.unwrap_or_default())
                    .for_each(|(word, other)| *word &= other),
                (Hits::Ids(ids), Some(other)) => ids.retain(|&id| BitSet::test(other, id as usize)),
                (Hits::Ids(ids), None) => Kernels::detect().retain_shared(ids, &list.to_vec()),
            }
        }
        Ok(hits)
    }

    /// Compares the two methods' costs, in words of memory read in order.
    fn cheaper_method(&self, hits: u64, query: &TermQuery) -> Result<TermMethod, Error> {
        /// Reaching a document's row and tail, and counting one term of a tail.
        const DOCUMENT_COST: f64 = 60.0;
        const POSTING_COST: f64 = 2.0;

        let corpus = self.corpus;
        let documents = self.corpus.documents().max(1) as f64;
        let last_listed =
            query.top.saturating_add(query.stop_words.len()).min(corpus.meta.terms as usize);
        let Some(last_listed) = last_listed.checked_sub(1) else { return Ok(TermMethod::Count) };
        // The last term to make the list is in about the same share of the hits as of all documents.
        let cutoff =
            (hits as f64 * corpus.frequency(Term(last_listed as u32))? as f64 / documents) as u64;
        let scanned = self.terms_as_frequent_as(cutoff.max(query.min_count))?;
        let offsets = corpus.part(Part::FilterOffsets);
        let filter_words =
            offsets.get::<u64>(u64::from(scanned).min((offsets.bytes() / 8).saturating_sub(1)))?;
        let bitmaps = self.terms_as_frequent_as(corpus.documents() / 32)?.min(scanned);
        let by_filters = filter_words as f64
            + f64::from(bitmaps) * documents / 64.0
            + DOCUMENT_COST * f64::from(scanned);

        let mean_tail = (corpus.part(Part::Tails).bytes() / 4) as f64 / documents;
        let by_counting = hits as f64 * (DOCUMENT_COST + POSTING_COST * mean_tail);
        Ok(if by_counting <= by_filters { TermMethod::Count } else { TermMethod::Filter })
    }

    /// The number of terms that are in at least `frequency` documents.
    pub(super) fn terms_as_frequent_as(&self, frequency: u64) -> Result<u32, Error> {
        let mut low = 0;
        let mut high = self.corpus.meta.terms;
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.corpus.frequency(Term(middle))? >= frequency {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        Ok(low)
    }
}
