//! `vesica overlap`

use std::{io::Write, path::PathBuf};

use vesica_apps::sketching::{Hint, SketchedSet};
use vesica_estimate::{MAX_VENN_SETS, MAX_WAYS};
use vesica_input::Location;
use vesica_sketch::{AnySketch, Estimate, Estimator, Kind, Venn, VennSample};

use crate::{
    Result,
    args::{SetOptions, location},
    context::Context,
    output::{Cell, Field, Format, Rows, check_not_an_input, number, say},
    plot,
};

/// With fewer samples of the smallest set, the interval is too wide to be of use.
const THIN_SAMPLE: u64 = 30;
const WANTED_SAMPLE: f64 = 100.0;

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

fn warn_of_misreadings(sets: &[SketchedSet], sample: &VennSample, venn: &Venn, context: &Context) {
    for (index, set) in sets.iter().enumerate().filter(|(_, set)| set.saved_as == Some(Kind::Theta))
    {
        let (own, shared) = (
            sample.sampled_of(index),
            sample.sampled(|pattern| pattern >> index & 1 == 1 && pattern != 1 << index),
        );
        if own > 0 && shared == 0 {
            context.monitor.note(format!(
                "{}: this Theta sketch shares nothing with the rest. Theta does not record its key type; if it was made from integers, give --keys int",
                set.name
            ));
        }
    }
    if venn.containment.iter().all(|share| share.low < 0.84) {
        for (other, hint) in
            sets[1..].iter().filter_map(|other| Some((other, Hint::for_pair(&sets[0], other)?)))
        {
            context.monitor.note(format!(
                "{} and {} spell values differently; add --normalize {} (their first values would share {}, not {})",
                sets[0].name, other.name, hint.folds, hint.shared_if_folded, hint.shared
            ));
        }
    }
    if sets.len() > MAX_WAYS && !venn.intersection.exact {
        context
            .monitor
            .note(format!("with more than {MAX_WAYS} sets, these are margin-free estimates"));
    }
}

fn thin_sample_advice(answer: &Answer, sample: &VennSample) -> Option<String> {
    let sizes = &answer.venn.sizes;
    let smallest = (0..sizes.len()).min_by_key(|&set| sample.sampled_of(set))?;
    if answer.venn.intersection.exact
        || sample.sampled_of(smallest) >= THIN_SAMPLE
        || sample.rate() > 0.5
    {
        return None;
    }
    let largest = sizes.iter().map(|size| size.high).fold(0.0, f64::max);
    let k = ((largest * (WANTED_SAMPLE / sizes[smallest].value.max(1.0)).min(1.0)) as u64)
        .checked_next_power_of_two();
    let with_k = k
        .filter(|&k| k <= vesica_sketch::MAX_K as u64)
        .map_or(String::new(), |k| format!("-k {k} or "));
    let (name, sampled) = (&answer.names[smallest], sample.sampled_of(smallest));
    Some(format!(
        "The sample is too thin: it holds {sampled} of the values of {name}. {with_k}--exact would do."
    ))
}

impl Answer {
    fn members(&self, pattern: u64) -> Cell {
        Cell::texts(
            self.names
                .iter()
                .enumerate()
                .filter(|(set, _)| pattern >> set & 1 == 1)
                .map(|(_, name)| name),
        )
    }

    fn totals(&self) -> [(&'static str, Cell); 3] {
        let venn = &self.venn;
        [
            ("intersection", Cell::Amount(venn.intersection)),
            ("union", Cell::Amount(venn.union)),
            ("jaccard", Cell::Share(venn.jaccard)),
        ]
    }

    fn print_json(&self) -> Result {
        let set = |(name, &size)| {
            Cell::Record(vec![("name", Cell::text(name)), ("size", Cell::Amount(size))])
        };
        let region = |&(pattern, size): &_| {
            Cell::Record(vec![("sets", self.members(pattern)), ("size", Cell::Amount(size))])
        };
        let mut row =
            vec![("sets", Cell::List(self.names.iter().zip(&self.venn.sizes).map(set).collect()))];
        row.extend(self.totals());
        row.push((
            "containment",
            Cell::List(self.venn.containment.iter().copied().map(Cell::Share).collect()),
        ));
        row.push(("estimator", Cell::text(super::assoc::estimator_name(self.venn.estimator))));
        row.extend(
            (self.names.len() > 2)
                .then(|| ("regions", Cell::List(self.regions.iter().map(region).collect()))),
        );
        Rows::one(Format::Json, row)
    }

    fn print_csv(&self, context: &Context) -> Result {
        let mut rows = context.rows(&[
            Field::Plain("quantity"),
            Field::Plain("set"),
            Field::Estimate("estimate"),
        ])?;
        for (quantity, estimates) in
            [("size", &self.venn.sizes), ("containment", &self.venn.containment)]
        {
            self.names.iter().zip(estimates).try_for_each(|(name, &value)| {
                rows.push([Cell::text(quantity), Cell::text(name), Cell::Amount(value)])
            })?;
        }
        self.totals().into_iter().try_for_each(|(quantity, value)| {
            rows.push([Cell::text(quantity), Cell::Empty, value])
        })?;
        self.regions.iter().try_for_each(|&(pattern, size)| {
            rows.push([Cell::text("region"), self.members(pattern), Cell::Amount(size)])
        })?;
        rows.finish()
    }

    fn print_table(&self, context: &Context) -> Result {
        let mut out = std::io::stdout();
        let share = if self.names.len() == 2 { "in the other" } else { "in all others" };
        let mut rows = context.rows(&[
            Field::Plain("set"),
            Field::Estimate("size"),
            Field::Estimate(share),
        ])?;
        for ((name, &size), &share) in
            self.names.iter().zip(&self.venn.sizes).zip(&self.venn.containment)
        {
            rows.push([Cell::text(name), Cell::Amount(size), Cell::Share(share)])?;
        }
        rows.finish()?;
        writeln!(out)?;
        let mut rows = context.rows(&[Field::Plain(""), Field::Estimate("")])?;
        self.totals()
            .into_iter()
            .try_for_each(|(quantity, value)| rows.push([Cell::text(quantity), value]))?;
        rows.finish()?;
        if !self.regions.is_empty() {
            writeln!(out)?;
            let mut rows =
                context.rows(&[Field::Estimate("values"), Field::Plain("in exactly")])?;
            self.regions.iter().try_for_each(|&(pattern, size)| {
                rows.push([Cell::Amount(size), self.members(pattern)])
            })?;
            rows.finish()?;
        }
        if self.venn.union.exact && self.venn.intersection.exact {
            return Ok(writeln!(out, "\nThese are exact.")?);
        }
        Ok(writeln!(
            out,
            "\n~ marks an estimate, with its {}% interval.",
            number::plain(100.0 * context.confidence.level())
        )?)
    }
}
