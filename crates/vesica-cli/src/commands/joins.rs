//! `vesica joins`

use std::io::Write;

use vesica_apps::{
    Note,
    joins::{JoinQuery, Key, Reference, Schema},
};
use vesica_index::Threshold;
use vesica_input::Source;

use crate::{
    Result,
    args::{Reading, Tables, at_least_one, bytes, share},
    context::Context,
    output::{Cell, Field, Format, number},
};

/// So many keys with orphans get a note.
const MOST_ORPHAN_NOTES: usize = 3;

/// Likely joins and foreign keys among tables, best first
///
/// A score of 0.5 or more is a likely key: its containment is exact, and the column has no other
/// likely parent. --format sql declares those keys, and --format mermaid draws the rows.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica joins tables/
  vesica joins tables/ --explain
  vesica joins tables/ --format sql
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
    /// Show why each row scored as it did, as JSON and CSV always do
    #[arg(long)]
    explain: bool,
    /// List the primary keys, and not the joins
    #[arg(long)]
    primary_keys: bool,
    /// Spill to a temporary file past this much memory [default: 1GiB]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    memory: Option<usize>,
    #[command(flatten)]
    reading: Reading,
}

impl Joins {
    pub(super) fn run(self, context: &Context) -> Result {
        let mut sources = self.tables.to_join(&self.reading)?;
        let options = self.reading.options(context);
        let mut query = JoinQuery::default();
        query.threshold = self.threshold;
        query.min_score = self.min_score.value();
        query.top = self.top;
        query.confidence = context.confidence;
        query.memory = self.memory;
        // How much is read again is not known beforehand.
        let mut found = context.with_progress(None, || query.discover(&sources.files, &options))?;
        if self.primary_keys || context.format == Format::Sql {
            found.notes.retain(|note| !matches!(note, Note::MoreJoins { .. }));
        }
        let schema = context.noted(found);

        match context.format {
            Format::Sql => std::io::stdout().write_all(schema.to_sql().as_bytes())?,
            Format::Mermaid => std::io::stdout().write_all(schema.to_mermaid().as_bytes())?,
            _ if self.primary_keys => print_primary_keys(&schema, context)?,
            _ => {
                let is_dirty = |key: &&Reference| key.is_likely() && key.orphans > Some(0);
                let dirty = schema.references().iter().filter(is_dirty).take(MOST_ORPHAN_NOTES);
                context.note_text(dirty.map(|key| note_on_orphans(key, &sources.files)));
                self.print(schema.references(), context)?;
            }
        }
        sources.failures.extend(schema.failures);
        context.report_unread(sources.failures)
    }

    fn print(&self, references: &[Reference], context: &Context) -> Result {
        const FIELDS: [Field; 9] = [
            Field::Plain("from"),
            Field::Plain("to"),
            Field::Estimate("containment"),
            Field::Plain("score"),
            Field::Plain("orphans"),
            Field::Plain("cardinality"),
            Field::Plain("why"),
            Field::Plain("from_columns"),
            Field::Plain("to_columns"),
        ];
        let is_table = context.format == Format::Table;
        let last_shown = match (is_table, self.explain) {
            (true, false) => "orphans",
            (true, true) => "why",
            (false, _) => "to_columns",
        };
        let shown = 1 + FIELDS.iter().take_while(|field| field.name() != last_shown).count();
        let mut rows = context.rows(&FIELDS[..shown])?;
        for reference in references {
            let Reference { from, to, score, .. } = reference;
            // Rounding down keeps a score below 0.5 from looking likely.
            let rounded = || Cell::text(number::grouped((100.0 * score).floor() / 100.0, 2));
            let cells = [
                Cell::text(from),
                Cell::text(to),
                Cell::Share(reference.containment),
                if is_table { rounded() } else { Cell::Number(*score) },
                reference.orphans.map_or(Cell::Empty, Cell::count),
                Cell::text(reference.cardinality),
                Cell::texts(&reference.why),
                Cell::texts(&from.columns),
                Cell::texts(&to.columns),
            ];
            rows.push(&cells[..shown])?;
        }
        rows.finish()
    }
}

fn print_primary_keys(schema: &Schema, context: &Context) -> Result {
    let mut rows = context.rows(&[Field::Plain("table"), Field::Plain("columns")])?;
    for key in &schema.primary_keys {
        rows.push([Cell::text(&key.table), Cell::texts(&key.columns)])?;
    }
    rows.finish()
}

/// It has the command that lists them.
fn note_on_orphans(reference: &Reference, files: &[Source]) -> String {
    let operand = |key: &Key| {
        let file = files.iter().find(|file| file.name == key.table);
        let path = file.map_or(key.table.clone(), |file| file.location.path.display().to_string());
        for_shell(&format!("{path}:{}", key.columns.join("+")))
    };
    let Reference { from, to, orphans, .. } = reference;
    format!(
        "{from} has values with no parent ({}); to list them: vesica values 'a - b' a={} b={}",
        orphans.unwrap_or_default(),
        operand(from),
        operand(to)
    )
}

fn for_shell(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "_-+./:=".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
