//! `vesica overlap`

mod print;

use std::{io::Write, path::PathBuf};

use vesica_apps::{Note, Noted};
use vesica_estimate::MAX_VENN_SETS;
use vesica_input::Location;
use vesica_sketch::{Estimate, Estimator, Venn};

use crate::{
    Result,
    args::{SetOptions, location},
    context::Context,
    output::{Format, check_not_an_input, escape},
    plot,
    wording::as_flag,
};

/// How much two or more sets share
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica overlap visitors.txt orders.csv:customer
  vesica overlap a.txt b.txt.gz c.sketch --plot regions.svg")]
pub(crate) struct Overlap {
    /// Files of one value a line, table.csv:column, saved sketches, or -
    #[arg(value_name = "SET", required = true, num_args = 2..=MAX_VENN_SETS, value_parser = location())]
    sets: Vec<Location>,
    /// Draw a Venn diagram of two sets, or an UpSet plot of more
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Use the unbiased estimator, which ignores the sets' sizes and suits sums of many estimates
    #[arg(long)]
    plain: bool,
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
        self.plot.iter().try_for_each(|plot| check_not_an_input(plot, &self.sets))?;
        let sets = self.options.sketch(&self.sets, context)?;
        let mut comparison = self.options.comparison(context);
        if self.plain {
            comparison.estimator = Estimator::Plain;
        }
        let Noted { result: overlap, mut notes } =
            comparison.overlap(&sets.iter().map(|set| set.operand()).collect::<Vec<_>>())?;
        let mut regions = if sets.len() > 2 { overlap.regions()? } else { Vec::new() };
        regions.sort_by(|a, b| b.1.value.total_cmp(&a.1.value));
        let answer = Answer { names: overlap.names, venn: overlap.venn, regions };

        if let Some(path) = &self.plot {
            let Answer { names, venn, regions } = &answer;
            if names.len() == 2 {
                plot::venn(names, venn)
            } else {
                plot::upset(names, &venn.sizes, regions)
            }
            .save(path)?;
        }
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
