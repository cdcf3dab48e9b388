//! `vesica joins`

use std::{collections::BTreeSet, io::Write};

use vesica_apps::joins::{self, Join, JoinQuery};
use vesica_index::Threshold;

use crate::{
    Result,
    args::{Reading, Tables, at_least_one, share},
    context::Context,
    output::{Cell, Field, Format, escape::for_mermaid, number},
};

/// Likely joins and foreign keys among tables, best first
///
/// The score weighs containment, how unique the parent is, how much of it is covered, and the
/// names. --format mermaid draws the result.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica joins tables/
  vesica joins tables/ --min-score 0.5 --format mermaid")]
pub(crate) struct Joins {
    #[command(flatten)]
    tables: Tables,
    /// The least containment
    #[arg(long, value_name = "SHARE", default_value = "0.5", value_parser = share)]
    threshold: Threshold,
    /// The least score
    #[arg(long, value_name = "SCORE", default_value = "0", value_parser = share)]
    min_score: Threshold,
    /// At most N joins
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = at_least_one::<usize>)]
    top: usize,
    #[command(flatten)]
    reading: Reading,
}

impl Joins {
    pub(super) fn run(self, context: &Context) -> Result {
        let (mut sources, options) =
            (self.tables.to_join(&self.reading)?, self.reading.options(context));
        let (columns, failures) =
            context.with_progress(sources.bytes(), || joins::profile(&sources.files, &options))?;
        sources.failures.extend(failures);
        let mut query = JoinQuery::default();
        query.threshold = self.threshold;
        query.min_score = self.min_score.value();
        query.top = self.top;
        query.confidence = context.confidence;
        let found = context.noted(query.find(&columns)?);

        if context.format == Format::Mermaid {
            draw(&found)?;
        } else {
            let mut rows = context.rows(&[
                Field::Plain("from"),
                Field::Plain("to"),
                Field::Estimate("containment"),
                Field::Plain("score"),
            ])?;
            for join in &found {
                let score = if context.format == Format::Table {
                    Cell::text(number::grouped(join.score, 2))
                } else {
                    Cell::Number(join.score)
                };
                rows.push([
                    Cell::text(join.from.name()),
                    Cell::text(join.to.name()),
                    Cell::Share(join.containment),
                    score,
                ])?;
            }
            rows.finish()?;
        }
        context.report_unread(sources.failures)
    }
}

/// A box for each table, and an arrow for each join. A partial join's is dotted.
fn draw(joins: &[Join<'_>]) -> std::io::Result<()> {
    let tables: Vec<&str> = joins
        .iter()
        .flat_map(|join| [join.from.table(), join.to.table()])
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let mut out = std::io::stdout().lock();
    writeln!(out, "flowchart LR")?;
    tables
        .iter()
        .enumerate()
        .try_for_each(|(id, table)| writeln!(out, "    t{id}[\"{}\"]", for_mermaid(table)))?;
    joins.iter().try_for_each(|join| {
        let [from, to] = [join.from, join.to]
            .map(|column| tables.partition_point(|&table| table < column.table()));
        let arrow = if join.containment.value < 1.0 { "-.->" } else { "-->" };
        writeln!(
            out,
            "    t{from} {arrow}|\"{} → {}\"| t{to}",
            for_mermaid(join.from.column()),
            for_mermaid(join.to.column())
        )
    })
}
