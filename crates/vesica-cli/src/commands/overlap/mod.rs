//! `vesica overlap`

mod pairs;
mod print;

use std::{io::Write, path::PathBuf};

use vesica_apps::{Note, Noted, overlap::Comparison, plot::Svg, survey::Survey};
use vesica_input::Location;
use vesica_sketch::{Estimate, Estimator, Venn};

use crate::{
    Error, Result,
    args::{SetOptions, location},
    context::Context,
    output::{Format, check_not_an_input, escape, write_plot},
    wording::as_flag,
};

/// How much two or more sets share
///
/// Without -k or a saved sketch, the answer is exact up to about a million values a set, and what
/// such a set shares with larger ones is exact too.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica overlap visitors.txt orders.csv:customer
  vesica overlap a.txt b.txt.gz c.sketch --plot regions.svg
  vesica overlap visits.csv:user --group-by day --pairs --top 10")]
pub(crate) struct Overlap {
    /// Files of one value a line, table.csv:column, folders, saved sketches, or -
    #[arg(value_name = "SET", required = true, value_parser = location())]
    sets: Vec<Location>,
    /// Each value of this column makes a set, of the one SET's values in its rows
    #[arg(long, value_name = "COLUMN")]
    group_by: Option<String>,
    /// Draw a Venn diagram of two sets, an UpSet plot of more, or a heat map of pairs
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Use the unbiased estimator, which ignores the sets' sizes and suits sums of many estimates
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    pairing: pairs::Pairing,
    #[command(flatten)]
    options: SetOptions,
}

struct Answer {
    names: Vec<String>,
    venn: Venn,
    /// For three or more sets, largest first.
    regions: Vec<(u64, Estimate)>,
}

impl Overlap {
    pub(super) fn run(self, context: &Context) -> Result {
        if let Some(plot) = &self.plot {
            Svg::check_name(plot)?;
            check_not_an_input(plot, &self.sets)?;
        }
        let selection = self.pairing.selection()?;
        let survey = self.survey(selection.is_some(), context)?;
        let mut comparison = self.options.comparison(context);
        if self.plain {
            comparison.estimator = Estimator::Plain;
        }
        let Some(selection) = selection else { return self.venn(&survey, comparison, context) };
        let pairs = context.noted(comparison.pairs_in(&survey)?);
        if let Some(path) = &self.plot {
            write_plot(path, &pairs.plot()?)?;
        }
        pairs::print(&pairs, &selection, context)
    }

    fn survey(&self, is_paired: bool, context: &Context) -> Result<Survey> {
        let check = if is_paired { Comparison::check_pairs } else { Comparison::check_venn };
        match (&self.group_by, &self.sets[..]) {
            (Some(column), [table]) => {
                let groups = self.options.groups(table, column, context)?;
                check(groups.iter().len().max(2))?;
                Ok(groups.to_survey()?)
            }
            (Some(_), _) => Err(Error::usage("--group-by takes one SET")),
            (None, sets) => {
                check(sets.len())?;
                self.options.survey(sets, context)
            }
        }
    }

    fn venn(&self, survey: &Survey, comparison: Comparison, context: &Context) -> Result {
        let Noted { result: overlap, mut notes } = comparison.overlap_in(survey)?;
        if let Some(path) = &self.plot {
            write_plot(path, &overlap.plot()?)?;
        }
        let regions = if overlap.names.len() > 2 { overlap.largest_regions()? } else { Vec::new() };
        let answer = Answer { names: overlap.names, venn: overlap.venn, regions };

        // A table ends with this one, since it is about the numbers above it.
        let is_last_line = |note: &mut Note| {
            context.format == Format::Table && matches!(note, Note::ThinSample { .. })
        };
        let last_line = notes.extract_if(.., is_last_line).next();
        context.note(notes);
        context.print_notes();
        match context.format {
            Format::Json => answer.print_json()?,
            Format::Csv => answer.print_csv(context)?,
            _ => answer.print_table(context)?,
        }
        if let Some(note) = last_line {
            writeln!(std::io::stdout(), "{}", escape::for_terminal(&as_sentences(&note)))?;
        }
        Ok(())
    }
}

fn as_sentences(note: &Note) -> String {
    let mut fact = note.to_string();
    fact[..1].make_ascii_uppercase();
    match note.remedy() {
        Some(remedy) => format!("{fact}. {}.", remedy.worded(as_flag)),
        None => format!("{fact}."),
    }
}
