//! The corpus index and its queries.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyDict};
use vesica_apps::{
    assoc::{self, Association, PairQuery},
    indexing,
    near::Near,
    plan,
    related::{Finder, RelatedQuery},
};
use vesica_index::{CorpusSettings, CorpusWriter, Documents, Term, TermQuery};
use vesica_input::{SetReader, Sets, Tokens};
use vesica_sketch::{Confidence, DEFAULT_SEED};

use crate::{
    arguments::{self, Paths, Within, as_typed, parse},
    error::{Error, Result, report},
    results::{Estimate, dict, table},
    threads::on_all_cores,
    values,
};

/// An index of words, documents and positions, in a folder.
///
/// Answers are exact, unless it was built under a budget, or `k` asks for sketches of that size.
#[pyclass(module = "vesica", frozen)]
#[derive(Debug)]
pub(crate) struct Corpus(vesica_index::Corpus);

impl Corpus {
    fn words(&self, texts: &[String]) -> Vec<String> {
        texts.iter().flat_map(|text| indexing::corpus_words(&self.0, text)).collect()
    }

    fn one_word(&self, text: &str) -> Result<String> {
        let [word] = indexing::corpus_words(&self.0, text)
            .try_into()
            .map_err(|_| Error::parameter(format!("{text:?} is several words in this corpus")))?;
        Ok(word)
    }

    fn terms_of(&self, texts: &[String]) -> Result<Vec<Option<Term>>> {
        self.words(texts).iter().map(|word| Ok(self.0.term(word)?)).collect()
    }

    fn name(&self, term: Term) -> Result<String> {
        Ok(String::from_utf8_lossy(self.0.name(term)?).into())
    }
}

fn associations<'py>(py: Python<'py>, found: Vec<Association>) -> Result<Bound<'py, PyAny>> {
    let measures = found
        .first()
        .into_iter()
        .flat_map(|found| &found.measures)
        .map(|(measure, _)| measure.name());
    let columns: Vec<_> = ["terms", "documents", "together"].into_iter().chain(measures).collect();
    let row = |found: Association| {
        let measures = found.measures.iter().map(|&(_, value)| Estimate(value)).collect::<Vec<_>>();
        (found.terms, found.documents, Estimate(found.together))
            .into_pyobject(py)?
            .to_list()
            .as_any()
            .add(measures)
    };
    Ok(table(py, &columns, found.into_iter().map(row).collect::<PyResult<_>>()?)?)
}

#[pymethods]
impl Corpus {
    #[new]
    fn new(path: PathBuf) -> Result<Self> {
        Ok(Self(vesica_index::Corpus::open(path)?))
    }

    /// Builds a corpus of `documents`, which are strings, and of the lines of `files`.
    #[staticmethod]
    #[pyo3(signature = (path, documents=None, *, files=None, whole_files=false, tokens="words", max_gap=100, budget=None, seed=DEFAULT_SEED, normalize="none"))]
    fn build(
        py: Python<'_>,
        path: PathBuf,
        documents: Option<&Bound<'_, PyAny>>,
        files: Option<Paths>,
        whole_files: bool,
        tokens: &str,
        max_gap: u32,
        budget: Option<&Bound<'_, PyAny>>,
        seed: u64,
        normalize: &str,
    ) -> Result<Self> {
        let (options, tokens, mut settings) = (
            arguments::options(normalize, Vec::new())?,
            parse::<Tokens>(tokens)?,
            CorpusSettings::default(),
        );
        (settings.max_gap, settings.seed, settings.budget) =
            (max_gap, seed, budget.map(as_typed).transpose()?);
        (settings.normalization, settings.labels) =
            (options.normalization, indexing::labels_for(tokens));
        let (mut writer, mut given, cleaner) = (
            CorpusWriter::create(path, settings)?,
            Documents::default(),
            vesica_input::Cleaner::new(&options),
        );
        if let Some(documents) = documents {
            values::for_each(documents, &SetReader::default(), |text| {
                tokens.split(&cleaner.fold_text(text), |word| given.push(word));
                given.end_document();
                Ok(())
            })?;
        }
        let mut sources = files.map(|files| files.find(None)).unwrap_or_default();
        sources.add_failures(on_all_cores(py, || {
            writer.append(given)?;
            indexing::add_documents(
                &mut writer,
                &sources.files,
                &options,
                tokens,
                if whole_files { Sets::Files } else { Sets::Lines },
            )
        })?);
        report(py, &options, &sources.failures)?;
        Ok(Self(on_all_cores(py, || writer.commit())?))
    }

    /// Exactly, the terms found in most of the documents that hold all the words.
    #[pyo3(signature = (*words, top=10, min_count=1, stop_words=Vec::new()))]
    fn terms<'py>(
        &self,
        py: Python<'py>,
        words: Vec<String>,
        top: usize,
        min_count: u64,
        stop_words: Vec<String>,
    ) -> Result<Bound<'py, PyAny>> {
        let (terms, mut query): (Option<Vec<_>>, _) =
            (self.terms_of(&words)?.into_iter().collect(), TermQuery::top(top));
        (query.min_count, query.stop_words) =
            (min_count, self.terms_of(&stop_words)?.into_iter().flatten().collect());
        let found = py.detach(|| {
            terms.map(|terms| self.0.searcher()?.top_terms(&terms, &query)).transpose()
        })?;
        let rows = found
            .into_iter()
            .flat_map(|found| found.terms)
            .map(|(term, count)| Ok((self.name(term)?, count)));
        Ok(table(py, &["term", "count"], rows.collect::<Result<_>>()?)?)
    }

    /// How the words go together: their documents, those that hold all, and measures of association.
    #[pyo3(signature = (*words, k=None, confidence=0.95))]
    fn assoc<'py>(
        &self,
        py: Python<'py>,
        words: Vec<String>,
        k: Option<usize>,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let confidence = Confidence::new(confidence)?;
        associations(
            py,
            vec![py.detach(|| assoc::associate(&self.0, &self.words(&words), k, confidence))?],
        )
    }

    /// The most associated pairs of the vocabulary, `by` jaccard, cosine, dice, pmi, llr or chi_square.
    #[pyo3(signature = (top=10, *, by="llr", min_count=1, k=None, confidence=0.95))]
    fn top_pairs<'py>(
        &self,
        py: Python<'py>,
        top: usize,
        by: &str,
        min_count: u64,
        k: Option<usize>,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let mut query = PairQuery::top(top);
        (query.by, query.min_count, query.k, query.confidence) =
            (parse(by)?, min_count, k, Confidence::new(confidence)?);
        associations(py, on_all_cores(py, || assoc::top_pairs(&self.0, &query))?)
    }

    /// The cheapest order in which to intersect the words, with what is left after each.
    #[pyo3(signature = (*words, phrase=false, k=None, confidence=0.95))]
    fn plan<'py>(
        &self,
        py: Python<'py>,
        words: Vec<String>,
        phrase: bool,
        k: Option<usize>,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let (words, confidence, planner) = (
            self.words(&words),
            Confidence::new(confidence)?,
            if phrase { plan::for_phrase } else { plan::for_words },
        );
        let plan = py.detach(|| planner(&self.0, &words, k, confidence))?;
        Ok(table(
            py,
            &["term", "left"],
            plan.order
                .iter()
                .zip(plan.steps)
                .map(|(&word, left)| (&words[word], Estimate(left)))
                .collect(),
        )?)
    }

    /// The pairs of two words at a distance within a document, as for `vesica.near`.
    #[pyo3(signature = (a, b, *, gap=None, within=None, k=None, method="blocks", seed=None, confidence=0.95))]
    fn near(
        &self,
        py: Python<'_>,
        a: &str,
        b: &str,
        gap: Option<i64>,
        within: Option<Within>,
        k: Option<usize>,
        method: &str,
        seed: Option<u64>,
        confidence: f64,
    ) -> Result<Estimate> {
        let (gaps, sampling, a, b) = (
            arguments::gaps(gap, within)?,
            arguments::sampling(k, method, seed)?,
            self.one_word(a)?,
            self.one_word(b)?,
        );
        py.detach(|| {
            Ok(Estimate(
                Near::of_words(&self.0, [&a, &b], sampling)?
                    .pairs(gaps, Confidence::new(confidence)?)?,
            ))
        })
    }

    /// The words most often within `around` words on either side, or `within` a range of gaps.
    #[pyo3(signature = (word, *, around=None, within=None, top=10, by="count", min_count=1, k=None, method="blocks", rerank=false, confidence=0.95))]
    fn related<'py>(
        &self,
        py: Python<'py>,
        word: &str,
        around: Option<u32>,
        within: Option<Within>,
        top: usize,
        by: &str,
        min_count: u64,
        k: Option<usize>,
        method: &str,
        rerank: bool,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let around = around.map(|around| Within::Between(-i64::from(around), around.into()));
        let mut query = RelatedQuery::top(top, arguments::gaps(None, around.xor(within))?);
        (query.by, query.min_count, query.rerank) = (parse(by)?, min_count, rerank);
        (query.sampling, query.confidence) =
            (arguments::sampling(k, method, None)?, Confidence::new(confidence)?);
        let term = self.0.term(self.one_word(word)?)?;
        let found = on_all_cores(py, || {
            term.map(|term| Finder::new(&self.0).related(term, &query)).transpose()
        })?;
        let rows = found
            .into_iter()
            .flatten()
            .map(|found| Ok((self.name(found.term)?, Estimate(found.pairs), found.lift)));
        Ok(table(py, &["term", "pairs", "lift"], rows.collect::<Result<_>>()?)?)
    }

    /// Its size.
    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let corpus = &self.0;
        dict(
            py,
            &["documents", "terms", "words", "bytes", "exact"],
            (
                corpus.documents(),
                corpus.terms().len(),
                corpus.words(),
                corpus.bytes(),
                corpus.is_exact(),
            ),
        )
    }

    fn __repr__(&self) -> String {
        format!("<Corpus of {} documents and {} terms>", self.0.documents(), self.0.terms().len())
    }
}
