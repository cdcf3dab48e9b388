//! `vesica overlap`

mod advice;
mod print;

use std::{io::Write, path::PathBuf};

use advice::{thin_sample_advice, warn_of_misreadings};
use vesica_estimate::MAX_VENN_SETS;
use vesica_input::Location;
use vesica_sketch::{AnySketch, Estimate, Estimator, Venn};

use crate::{
    Result,
    args::{SetOptions, location},
    context::Context,
    output::{Format, check_not_an_input, say},
    plot,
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
        let mut sample =
            AnySketch::venn_sample(&sets.iter().map(|set| &set.sketch).collect::<Vec<_>>())?;
        if let Some(universe) = self.options.universe {
            sample = sample.in_universe(universe)?;
        }
        let fit = sample.fit(
            if self.plain { Estimator::Plain } else { Estimator::default() },
            context.confidence,
        )?;
        let mut regions = if sets.len() > 2 { fit.regions() } else { Vec::new() };
        regions.sort_by(|a, b| b.1.value.total_cmp(&a.1.value));
        let answer = Answer {
            names: sets.iter().map(|set| set.name.clone()).collect(),
            venn: fit.summary(),
            regions,
        };

        if let Some(path) = &self.plot {
            let Answer { names, venn, regions } = &answer;
            if names.len() == 2 {
                plot::venn(names, venn)
            } else {
                plot::upset(names, &venn.sizes, regions)
            }
            .save(path)?;
        }
        warn_of_misreadings(&sets, &sample, &answer.venn, context);
        context.print_notes();
        match context.format {
            Format::Json => answer.print_json()?,
            Format::Csv => answer.print_csv(context)?,
            _ => answer.print_table(context)?,
        }
        match thin_sample_advice(&answer, &sample) {
            Some(advice) if context.format == Format::Table => {
                writeln!(std::io::stdout(), "{}", crate::output::escape::for_terminal(&advice))?
            }
            Some(advice) => say("note", advice),
            None => {}
        }
        Ok(())
    }
}
