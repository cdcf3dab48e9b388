//! `vesica assoc`

use std::path::PathBuf;

use vesica_apps::assoc::{self, Association, Measure, PairQuery};
use vesica_index::Corpus;

use crate::{
    Error, Result,
    args::{at_least_one, k},
    context::Context,
    output::{Cell, Field, Format, Rows},
};

/// How words go together, or with --top, the pairs that go together most
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica assoc reviews.corpus battery life
  vesica assoc reviews.corpus --top 20 --by pmi --min-count 10

By llr, the commonest words lead, such as \"of the\". To get past such stop words, rank by pmi with a --min-count.")]
pub(crate) struct Assoc {
    /// The corpus's folder
    corpus: PathBuf,
    /// Two or more words. With --top, none, or one that each pair must have
    #[arg(value_name = "WORD", required_unless_present = "top")]
    words: Vec<String>,
    /// Estimate from sketches of N entries [default: exact, if the corpus is whole]
    #[arg(short, value_name = "N", value_parser = k())]
    k: Option<usize>,
    /// The N most associated pairs of the vocabulary
    #[arg(long, value_name = "N", value_parser = at_least_one::<usize>)]
    top: Option<usize>,
    /// With --top: rank by jaccard, cosine, dice, pmi, llr or chi_square
    #[arg(long, value_name = "MEASURE", default_value = "llr", requires = "top")]
    by: Measure,
    /// With --top: leave out pairs that share fewer documents
    #[arg(long, value_name = "N", default_value_t = 1, requires = "top")]
    min_count: u64,
    /// With --top and -k: take candidates from the sketches, and count them exactly
    #[arg(long, requires = "top")]
    rerank: bool,
}

impl Assoc {
    pub(super) fn run(self, context: &Context) -> Result {
        let corpus = Corpus::open(&self.corpus)?;
        let words = context.noted(vesica_apps::words::spelled(&corpus, &self.words)?);
        let found = match (self.top, &words[..]) {
            (None, [_, _, ..]) => {
                vec![assoc::associate(&corpus, &words, self.k, context.confidence)?]
            }
            (Some(top), [] | [_]) => {
                let mut query = PairQuery::top(top);
                (query.by, query.min_count, query.k, query.confidence) =
                    (self.by, self.min_count, self.k, context.confidence);
                query.with = words.first().map(|word| corpus.term(word)).transpose()?.flatten();
                query.rerank = self.rerank;
                let is_unknown = query.with.is_none() && !words.is_empty();
                if is_unknown {
                    Vec::new()
                } else {
                    context.noted(
                        context.with_progress(None, || assoc::ranked_pairs(&corpus, &query))?,
                    )
                }
            }
            _ => return Err(Error::usage("give two or more words, or --top with at most one")),
        };
        context.note(found.iter().filter_map(Association::note));
        context.print_notes();
        match (context.format, &found[..]) {
            (Format::Json, _) => found.iter().try_for_each(|found| {
                let more = [
                    ("measures", Cell::Record(measures(found).collect())),
                    ("estimator", Cell::text(found.estimator.name())),
                ];
                Rows::one(Format::Json, counts(found).into_iter().chain(more).collect())
            }),
            (_, [one]) if self.top.is_none() => {
                Rows::one(context.format, counts(one).into_iter().chain(measures(one)).collect())
            }
            _ => {
                let is_shown = |name: &str| context.format == Format::Csv || name == self.by.name();
                let mut fields = vec![
                    Field::Plain("terms"),
                    Field::Plain("documents"),
                    Field::Estimate("together"),
                ];
                fields.extend(
                    Measure::ALL
                        .iter()
                        .map(|measure| measure.name())
                        .filter(|name| is_shown(name))
                        .map(Field::Estimate),
                );
                let mut rows = context.rows(&fields)?;
                for found in &found {
                    let cells = counts(found)
                        .into_iter()
                        .chain(measures(found).filter(|(name, _)| is_shown(name)));
                    rows.push(cells.map(|(_, cell)| cell).collect::<Vec<_>>())?;
                }
                rows.finish()
            }
        }
    }
}

fn counts(found: &Association) -> [(&'static str, Cell); 3] {
    let documents = Cell::List(found.documents.iter().map(|&count| Cell::count(count)).collect());
    [
        ("terms", Cell::texts(&found.terms)),
        ("documents", documents),
        ("together", Cell::Amount(found.together)),
    ]
}

fn measures(found: &Association) -> impl Iterator<Item = (&'static str, Cell)> {
    found.measures.iter().map(|&(measure, value)| (measure.name(), Cell::Measure(value)))
}
