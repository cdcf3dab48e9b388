//! `vesica search`

use std::path::PathBuf;

use vesica_apps::indexing;
use vesica_index::{Match, Query, Score, SetIndex, Threshold};
use vesica_input::{Location, Piece, SetReader, Sets, Sources, Stop};

use crate::{
    Result,
    args::{Hashing, Reading, at_least_one, location},
    context::Context,
    output::{Cell, Field, Format, Rows},
};

/// This many queries are answered together, on all cores.
const BATCH: usize = 256;

/// The indexed sets that contain a query, best first
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica search tables.index orders.csv:customer --threshold 0.5
  vesica search docs.index --text 'page cache writeback' --top 3")]
#[command(group = clap::ArgGroup::new("query").required(true))]
#[command(override_usage = "vesica search [OPTIONS] <INDEX> <SET|--text <TEXT>|--queries <FILE>>")]
pub(crate) struct Search {
    /// The index's folder
    index: PathBuf,
    /// The query's values, which are not split, or a saved sketch
    #[arg(group = "query", value_parser = location())]
    set: Option<Location>,
    /// A query that is split as the index was
    #[arg(long, group = "query")]
    text: Option<String>,
    /// One such query a line
    #[arg(long, group = "query", value_name = "FILE", value_parser = location())]
    queries: Option<Location>,
    /// Every set whose score reaches this
    #[arg(long, value_name = "SCORE")]
    threshold: Option<Threshold>,
    /// At most N sets [default: 10, unless there is a threshold]
    #[arg(long, value_name = "N", value_parser = at_least_one::<usize>)]
    top: Option<usize>,
    /// The score
    #[arg(long, value_name = "containment|jaccard|overlap", default_value = "containment")]
    by: Score,
    #[command(flatten)]
    hashing: Hashing,
    #[command(flatten)]
    reading: Reading,
}

impl Search {
    pub(super) fn run(self, context: &Context) -> Result {
        let mut search = indexing::search_for(self.by, self.threshold, self.top)?;
        search.confidence = context.confidence;
        let index = SetIndex::open(&self.index)?;
        let reader =
            super::index::reader_for(index.settings(), &self.hashing, &self.reading, context)?;

        if self.set.is_none() {
            context.note(indexing::note_on_text_query(index.settings()));
        }

        let (name, query) = match (&self.set, &self.queries) {
            (_, Some(file)) => {
                return search_lines(
                    &index,
                    &search,
                    &self.reading.marked_one(file)?,
                    reader,
                    context,
                );
            }
            (Some(set), _) => {
                let name = Location::file(set.path.file_name().unwrap_or_default()).to_string();
                let name = set.column.iter().fold(name, |name, column| format!("{name}:{column}"));
                let set = self.reading.marked_one(set)?;
                (name, context.noted(indexing::query_of_file(&index, &reader, &set)?))
            }
            (None, None) => {
                let text = self.text.unwrap_or_default();
                let query = Query::new(reader.hash_text(text.as_bytes()));
                (text, query)
            }
        };
        let matches =
            in_order_for(context, &index, &query, &search, index.search(&query, &search)?)?;
        // A table of one query need not repeat its name.
        let mut printer = Printer::new(context.format != Format::Table, context)?;
        printer.print(&name, &matches)?;
        printer.rows.finish()
    }
}

/// Scripts get their ties by name.
fn in_order_for<'a>(
    context: &Context,
    index: &'a SetIndex,
    query: &Query,
    search: &vesica_index::Search,
    found: Vec<Match<'a>>,
) -> Result<Vec<Match<'a>>> {
    Ok(if context.format == Format::Table {
        indexing::closest_first(index, query, search, found)?
    } else {
        found
    })
}

fn search_lines(
    index: &SetIndex,
    search: &vesica_index::Search,
    file: &Location,
    mut reader: SetReader,
    context: &Context,
) -> Result {
    let mut sources = Sources::find(std::slice::from_ref(file), None);
    sources.failures.pop().map_or(Ok(()), Err)?;
    reader.sets = Some(Sets::Lines);
    let mut printer = Printer::new(true, context)?;
    let mut outcome = Ok(());
    let mut search_all = |pieces: Vec<Piece>| {
        outcome = pieces.chunks(BATCH).try_for_each(|batch| {
            let queries: Vec<_> =
                batch.iter().map(|piece| Query::new(piece.hashes.clone())).collect();
            batch.iter().zip(&queries).zip(index.search_many(&queries, search)?).try_for_each(
                |((piece, query), found)| {
                    printer.print(&piece.name, &in_order_for(context, index, query, search, found)?)
                },
            )
        });
        outcome.as_ref().copied().map_err(|_| Stop::Refused)
    };
    let read = sources.files.iter().try_for_each(|file| reader.read(file, &mut search_all));
    match read {
        Err(Stop::Input(error)) => Err(error.into()),
        _ => outcome.and_then(|()| printer.rows.finish()),
    }
}

struct Printer {
    rows: Rows,
    first_field: usize,
}

impl Printer {
    fn new(names_query: bool, context: &Context) -> Result<Self> {
        let fields = [
            Field::Plain("query"),
            Field::Plain("name"),
            Field::Plain("size"),
            Field::Estimate("overlap"),
            Field::Estimate("containment"),
            Field::Estimate("jaccard"),
        ];
        let first_field = usize::from(!names_query);
        Ok(Self { rows: context.rows(&fields[first_field..])?, first_field })
    }

    fn print(&mut self, query: &str, matches: &[Match<'_>]) -> Result {
        matches.iter().try_for_each(|found| {
            let cells = [
                Cell::text(query),
                Cell::text(found.name),
                Cell::count(found.size),
                Cell::Amount(found.overlap),
                Cell::Share(found.containment),
                Cell::Share(found.jaccard),
            ];
            self.rows.push(cells.into_iter().skip(self.first_field).collect::<Vec<_>>())
        })
    }
}
