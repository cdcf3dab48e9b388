//! The corpus index and its queries.

use std::path::PathBuf;

use pyo3::{prelude::*, types::PyDict};
use vesica_apps::{
    assoc::{self, Association, PairQuery},
    indexing,
    near::Near,
    plan,
    related::{Related, RelatedQuery},
    words,
};
use vesica_index::{CorpusSettings, CorpusWriter, Documents, Term, TermQuery};
use vesica_input::{SetReader, Sets, Sources, Tokens};
use vesica_sketch::{Confidence, DEFAULT_SEED};

use crate::{
    arguments::{self, Paths, Reading, Within, as_typed, parse},
    error::{Result, noted, report, warn},
    gaps::count_and_plot,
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
    fn words(&self, py: Python<'_>, texts: &[String]) -> Result<Vec<String>> {
        noted(py, words::spelled(&self.0, texts)?)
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
    #[pyo3(signature = (path, documents=None, *, files=None, whole_files=false, tokens="words", max_gap=100, budget=None, seed=DEFAULT_SEED, normalize="none", **reading))]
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
        reading: Option<&Reading<'_>>,
    ) -> Result<Self> {
        let mut options = arguments::options(normalize, Vec::new())?;
        let tokens = parse::<Tokens>(tokens)?;
        let mut settings = CorpusSettings::default();
        arguments::set_reading(&mut options, reading)?;
        (settings.max_gap, settings.seed, settings.budget) =
            (max_gap, seed, budget.map(as_typed).transpose()?);
        (settings.normalization, settings.labels) =
            (options.normalization, indexing::labels_for(tokens));
        let mut writer = CorpusWriter::create(path, settings)?;
        let mut given = Documents::default();
        let cleaner = vesica_input::Cleaner::new(&options);
        if let Some(documents) = documents {
            values::for_each(documents, &SetReader::default(), |text| {
                tokens.split(&cleaner.fold_text(text), |word| given.push(word));
                given.end_document();
                Ok(())
            })?;
        }
        let mut sources =
            files.map(|files| Sources::find(&files.locations(), None)).unwrap_or_default();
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
        report(py, &options, sources.failures)?;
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
        let mut query = TermQuery::top(top);
        query.min_count = min_count;
        let found =
            noted(py, py.detach(|| words::top_terms(&self.0, &words, &stop_words, query))?)?;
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
        let words = self.words(py, &words)?;
        let found = py.detach(|| assoc::associate(&self.0, &words, k, confidence))?;
        warn(py, found.note())?;
        associations(py, vec![found])
    }

    /// The most associated pairs of the vocabulary, `by` jaccard, cosine, dice, pmi, llr or chi_square.
    #[pyo3(signature = (top=10, *, by="llr", min_count=1, k=None, rerank=false, confidence=0.95))]
    fn top_pairs<'py>(
        &self,
        py: Python<'py>,
        top: usize,
        by: &str,
        min_count: u64,
        k: Option<usize>,
        rerank: bool,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let mut query = PairQuery::top(top);
        (query.by, query.min_count, query.k, query.confidence) =
            (parse(by)?, min_count, k, Confidence::new(confidence)?);
        query.rerank = rerank;
        associations(py, noted(py, on_all_cores(py, || assoc::ranked_pairs(&self.0, &query))?)?)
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
        let words = self.words(py, &words)?;
        let confidence = Confidence::new(confidence)?;
        let planner = if phrase { plan::for_phrase } else { plan::for_words };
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
    #[pyo3(signature = (a, b, *, gap=None, within=None, k=None, method="blocks", seed=None, confidence=0.95, plot=None))]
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
        plot: Option<PathBuf>,
    ) -> Result<Estimate> {
        let gaps = arguments::gaps(gap, within)?;
        let sampling = arguments::sampling(k, method, seed)?;
        let a = noted(py, words::one(&self.0, a)?)?;
        let b = noted(py, words::one(&self.0, b)?)?;
        py.detach(|| {
            let near = Near::of_words(&self.0, [&a, &b], sampling)?;
            count_and_plot(&near, [&a, &b], gaps, confidence, plot)
        })
    }

    /// The words most often within `around` words on either side, or `within` a range of gaps.
    ///
    /// `min_count=None` takes the least count that suits the ranking, as the command does.
    #[pyo3(signature = (word, *, around=None, within=None, top=10, by="count", min_count=Some(1), k=None, method="blocks", rerank=false, confidence=0.95))]
    fn related<'py>(
        &self,
        py: Python<'py>,
        word: &str,
        around: Option<u32>,
        within: Option<Within>,
        top: usize,
        by: &str,
        min_count: Option<u64>,
        k: Option<usize>,
        method: &str,
        rerank: bool,
        confidence: f64,
    ) -> Result<Bound<'py, PyAny>> {
        let around = around.map(|around| Within::Between(-i64::from(around), around.into()));
        let mut query = RelatedQuery::top(top, arguments::gaps(None, around.xor(within))?);
        query.by = parse(by)?;
        query.min_count = min_count.unwrap_or(query.by.min_count());
        query.rerank = rerank;
        (query.sampling, query.confidence) =
            (arguments::sampling(k, method, None)?, Confidence::new(confidence)?);
        let found = noted(py, on_all_cores(py, || words::related(&self.0, word, &query))?)?;
        let row = |found: Related| {
            let lift = found.lift_estimate;
            Ok((self.name(found.term)?, Estimate(found.pairs), lift.value, lift.low, lift.high))
        };
        let columns = ["term", "pairs", "lift", "lift_low", "lift_high"];
        Ok(table(py, &columns, found.into_iter().map(row).collect::<Result<_>>()?)?)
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
