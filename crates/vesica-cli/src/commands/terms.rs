//! `vesica terms`

use std::path::PathBuf;

use vesica_apps::words;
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
        let mut query = TermQuery::top(self.top);
        (query.min_count, query.method) = (self.min_count, self.method);
        let mut stop_words = Vec::new();
        if let Some(file) = &self.stop_words {
            let lines = Records::open(file, &Options::default())?.into_values()?;
            stop_words.extend(lines.iter().map(|line| String::from_utf8_lossy(line).into_owned()));
        }
        let answer = context.noted(words::top_terms(&corpus, &self.words, &stop_words, query)?);

        let mut rows = context.rows(&[Field::Plain("term"), Field::Plain("count")])?;
        for &(term, count) in answer.iter().flat_map(|answer| &answer.terms) {
            rows.push([Cell::Text(as_text(corpus.name(term)?)), Cell::count(count)])?;
        }
        rows.finish()?;
        if let Some(answer) = answer.filter(|_| self.explain) {
            let method = answer.method.name();
            let hits = answer.hits;
            let made = answer.intersected;
            let skipped = answer.skipped;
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
