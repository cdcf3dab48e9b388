//! `vesica related`

use std::path::PathBuf;

use vesica_apps::{
    near::Method,
    related::{Rank, RelatedQuery},
    words,
};
use vesica_index::Corpus;
use vesica_sketch::gapped::Gaps;

use super::near::Within;
use crate::{
    Result,
    args::{GapSampling, at_least_one},
    context::Context,
    output::{Cell, Field, Format, escape::as_text},
};

/// The words that stand most often around a word
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica related book.corpus whale --around 5 --by lift
  vesica related book.corpus the --within 1..2 -k 2000

By count, the commonest words lead, such as \"the\". To get past such stop words, rank --by lift.")]
#[command(group = clap::ArgGroup::new("gaps").required(true))]
pub(crate) struct Related {
    /// The corpus's folder
    corpus: PathBuf,
    /// The word
    word: String,
    /// Within D words on either side
    #[arg(long, group = "gaps", value_name = "D", value_parser = at_least_one::<u32>)]
    around: Option<u32>,
    /// Up to D words after it, or from LO to HI, which may be negative
    #[arg(long, group = "gaps", value_name = "D|LO..HI", allow_hyphen_values = true)]
    within: Option<Within>,
    /// At most N words
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = at_least_one::<usize>)]
    top: usize,
    /// Rank by the pairs, or by how many times more they are than by chance
    #[arg(long, value_name = "count|lift", default_value = "count")]
    by: Rank,
    /// Leave out words with fewer pairs [default: 1, or 5 by lift]
    #[arg(long, value_name = "N")]
    min_count: Option<u64>,
    /// Take candidates from the sketches, and count their pairs exactly
    #[arg(long)]
    rerank: bool,
    #[command(flatten)]
    sampling: GapSampling,
}

impl Related {
    pub(super) fn run(self, context: &Context) -> Result {
        let around = self.around.map_or(0, Into::into);
        let gaps = self.within.map_or(Ok(Gaps::new(-around, around)?), Within::between_words)?;
        let mut query = RelatedQuery::top(self.top, gaps);
        query.by = self.by;
        query.min_count = self.min_count.unwrap_or(self.by.min_count());
        (query.sampling, query.rerank, query.confidence) =
            (self.sampling.sampling(Method::Blocks), self.rerank, context.confidence);

        let corpus = Corpus::open(&self.corpus)?;
        let found = context
            .noted(context.with_progress(None, || words::related(&corpus, &self.word, &query))?);
        // A script that reads the lift as a number finds its limits beside it.
        let is_table = context.format == Format::Table;
        let lift_fields = match is_table {
            true => vec![Field::Estimate("lift")],
            false => ["lift", "lift_low", "lift_high"].map(Field::Plain).into(),
        };
        let mut rows = context
            .rows(&[vec![Field::Plain("term"), Field::Estimate("pairs")], lift_fields].concat())?;
        for found in found {
            let lift = found.lift_estimate;
            let mut cells =
                vec![Cell::Text(as_text(corpus.name(found.term)?)), Cell::Amount(found.pairs)];
            match is_table {
                true => cells.push(Cell::Measure(lift)),
                false => cells.extend([lift.value, lift.low, lift.high].map(Cell::Number)),
            }
            rows.push(cells)?;
        }
        rows.finish()
    }
}
