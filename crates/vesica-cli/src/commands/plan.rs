//! `vesica plan`

use std::{io::Write, path::PathBuf};

use vesica_apps::plan;
use vesica_index::Corpus;

use crate::{
    Result,
    args::k,
    context::Context,
    output::{Cell, Field, Format, Rows},
};

/// The order in which to intersect words that makes the fewest intermediate results
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica plan reviews.corpus battery life short screen -k 500
  vesica plan reviews.corpus --phrase to be or not to be")]
pub(crate) struct Plan {
    /// The corpus's folder
    corpus: PathBuf,
    /// The words
    #[arg(value_name = "WORD", required = true)]
    words: Vec<String>,
    /// The words must stand one after another, and not merely in one document
    #[arg(long)]
    phrase: bool,
    /// Estimate from sketches of N entries [default: exact, if the corpus is whole]
    #[arg(short, value_name = "N", value_parser = k())]
    k: Option<usize>,
}

impl Plan {
    pub(super) fn run(self, context: &Context) -> Result {
        let corpus = Corpus::open(&self.corpus)?;
        let words = context.noted(vesica_apps::words::spelled(&corpus, &self.words)?);
        let plan = if self.phrase { plan::for_phrase } else { plan::for_words }(
            &corpus,
            &words,
            self.k,
            context.confidence,
        )?;
        let order = plan.order.iter().map(|&word| &words[word]);
        let intermediate = ("intermediate", Cell::Amount(plan.intermediate));
        context.print_notes();
        if context.format != Format::Table {
            let mut row = vec![("order", Cell::texts(order)), intermediate];
            if context.format == Format::Json {
                row.push((
                    "steps",
                    Cell::List(plan.steps.iter().copied().map(Cell::Amount).collect()),
                ));
            }
            return Rows::one(context.format, row);
        }
        let mut rows = context.rows(&[Field::Plain("order"), Field::Estimate("left")])?;
        order
            .zip(&plan.steps)
            .try_for_each(|(word, &left)| rows.push([Cell::text(word), Cell::Amount(left)]))?;
        rows.finish()?;
        writeln!(std::io::stdout())?;
        Rows::one(Format::Table, vec![intermediate])
    }
}
