//! `vesica terms`

use std::path::PathBuf;

use vesica_apps::indexing::corpus_words;
use vesica_index::{Corpus, TermMethod, TermQuery};
use vesica_input::{Location, Options, Records};

use crate::{
    Result,
    args::{at_least_one, location},
    context::Context,
    output::{Cell, Field, escape::as_text, say},
};

/// Exactly, the terms found in most of the documents that hold all the words
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Example:\n  vesica terms reviews.corpus battery life --top 20 --stop-words common.txt"
)]
pub(crate) struct Terms {
    /// The corpus's folder
    corpus: PathBuf,
    /// The words that a document must hold
    #[arg(value_name = "WORD", required = true)]
    words: Vec<String>,
    /// At most N terms
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = at_least_one::<usize>)]
    top: usize,
    /// Leave out terms in fewer of the documents
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_count: u64,
    /// Leave out the words in this file
    #[arg(long, value_name = "FILE", value_parser = location())]
    stop_words: Option<Location>,
    /// Count through the documents, or scan the terms with or without filters [default: the cheapest]
    #[arg(long, value_name = "count|filter|scan")]
    method: Option<TermMethod>,
    /// Say on standard error which method was used, and how many intersections it skipped
    #[arg(long)]
    explain: bool,
}

impl Terms {
    pub(super) fn run(self, context: &Context) -> Result {
        let corpus = Corpus::open(&self.corpus)?;
        let (mut searcher, mut query) = (corpus.searcher()?, TermQuery::top(self.top));
        (query.min_count, query.method) = (self.min_count, self.method);
        for line in self
            .stop_words
            .iter()
            .map(|file| Records::open(file, &Options::default())?.into_values())
            .next()
            .transpose()?
            .unwrap_or_default()
        {
            for word in corpus_words(&corpus, &String::from_utf8_lossy(&line)) {
                query.stop_words.extend(corpus.term(word)?);
            }
        }
        let terms = super::corpus::words(&corpus, &self.words, context)?
            .iter()
            .map(|word| corpus.term(word))
            .collect::<std::result::Result<Option<Vec<_>>, _>>()?;
        let answer = terms.map(|terms| searcher.top_terms(&terms, &query)).transpose()?;

        let mut rows = context.rows(&[Field::Plain("term"), Field::Plain("count")])?;
        for &(term, count) in answer.iter().flat_map(|answer| &answer.terms) {
            rows.push([Cell::Text(as_text(corpus.name(term)?)), Cell::count(count)])?;
        }
        rows.finish()?;
        if let Some(answer) = answer.filter(|_| self.explain) {
            let (method, hits, made, skipped) =
                (answer.method.name(), answer.hits, answer.intersected, answer.skipped);
            say(
                "explain",
                format_args!(
                    "method {method}, {hits} documents hit, {made} intersections made, {skipped} skipped by filters"
                ),
            );
        }
        Ok(())
    }
}
