//! Questions to a corpus, in words as a user types them.
//!
//! ```
//! use vesica_apps::{Note, index::{CorpusSettings, CorpusWriter, TermQuery}, words};
//!
//! let folder = tempfile::tempdir()?;
//! let mut writer = CorpusWriter::create(&folder, CorpusSettings::default())?;
//! writer.add(["green", "tea"])?;
//! let corpus = writer.commit()?;
//!
//! let found = words::spelled(&corpus, &["green coffee".into()])?;
//! assert_eq!(found.result, ["green", "coffee"]);
//! assert_eq!(found.notes, [Note::NotInCorpus("coffee".into())]);
//! let top = words::top_terms(&corpus, &["green".into()], &[], TermQuery::top(5))?.result;
//! assert_eq!(top.unwrap().terms.len(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use vesica_index::{Corpus, Term, TermQuery, TopTerms};

use crate::{
    Error, Note, Noted,
    indexing::corpus_words,
    related::{Finder, Related, RelatedQuery},
};

/// The words of some texts as the corpus spells them, with a note on each that it lacks.
///
/// # Errors
///
/// [`Error::Index`] if the corpus is damaged.
pub fn spelled(corpus: &Corpus, texts: &[String]) -> Result<Noted<Vec<String>>, Error> {
    let words: Vec<String> = texts.iter().flat_map(|text| corpus_words(corpus, text)).collect();
    let mut notes = Vec::new();
    for word in &words {
        if corpus.term(word)?.is_none() {
            notes.push(Note::NotInCorpus(word.clone()));
        }
    }
    Ok(Noted { result: words, notes })
}

/// [`spelled`], for text that must be one word.
///
/// # Errors
///
/// [`Error::NotOneWord`] if it is several, and [`Error::Index`] if the corpus is damaged.
pub fn one(corpus: &Corpus, text: &str) -> Result<Noted<String>, Error> {
    let Noted { result: words, notes } = spelled(corpus, &[text.into()])?;
    match <[String; 1]>::try_from(words) {
        Ok([word]) => Ok(Noted { result: word, notes }),
        Err(words) => Err(Error::NotOneWord { text: text.into(), words }),
    }
}

/// The terms in most of the documents that hold all the words of `texts`, or `None` if one of those
/// is not in the corpus. The words of `stop_words` are left out.
///
/// # Errors
///
/// [`Error::Index`] if the corpus keeps sketches only, or is damaged.
pub fn top_terms(
    corpus: &Corpus,
    texts: &[String],
    stop_words: &[String],
    mut query: TermQuery,
) -> Result<Noted<Option<TopTerms>>, Error> {
    let mut searcher = corpus.searcher()?;
    for word in stop_words.iter().flat_map(|text| corpus_words(corpus, text)) {
        query.stop_words.extend(corpus.term(word)?);
    }
    let Noted { result: words, notes } = spelled(corpus, texts)?;
    let terms: Option<Vec<Term>> =
        words.iter().map(|word| corpus.term(word)).collect::<Result<_, _>>()?;
    let result = terms.map(|terms| searcher.top_terms(&terms, &query)).transpose()?;
    Ok(Noted { result, notes })
}

/// The words that stand around one word. There are none if it is not in the corpus.
///
/// # Errors
///
/// Those of [`one`] and of [`Finder::ranked`].
pub fn related(
    corpus: &Corpus,
    text: &str,
    query: &RelatedQuery,
) -> Result<Noted<Vec<Related>>, Error> {
    let Noted { result: word, mut notes } = one(corpus, text)?;
    let result = match corpus.term(word)? {
        Some(term) => Finder::new(corpus).ranked(term, query)?.add_to(&mut notes),
        None => Vec::new(),
    };
    Ok(Noted { result, notes })
}
