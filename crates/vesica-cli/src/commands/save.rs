//! `vesica sketch` and `vesica merge`, which is the same for several inputs.

use std::{io::IsTerminal, path::PathBuf};

use vesica_apps::{
    grouping::TableFormat,
    sketching::{Form, Saving},
};
use vesica_input::Location;
use vesica_sketch::{PackedSketch, ThetaVersion};

use crate::{
    Error, Result,
    args::{SetOptions, bytes, location},
    context::Context,
    output::{Format, check_not_an_input, write_bytes, write_file},
};

/// Save a set's sketch
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica sketch orders.csv:customer -o customers.sketch
  vesica sketch visitors.txt --pack 25KB -o visitors.sketch
  vesica sketch visits.csv:user --group-by day -o days.parquet")]
pub(crate) struct Sketch {
    /// A file of one value a line, table.csv:column, a saved sketch, or -
    #[arg(value_parser = location())]
    set: Location,
    /// Write a table with a sketch for each value of this column: .parquet, .csv or .jsonl
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["counted", "distinct"])]
    group_by: Option<String>,
    #[command(flatten)]
    saving: Storing,
}

/// Save the sketch of the union of some sets
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  vesica merge monday.sketch tuesday.sketch -o week.sketch")]
pub(crate) struct Merge {
    /// Saved sketches, or any other sets
    #[arg(value_name = "FILE", required = true, value_parser = location())]
    sets: Vec<Location>,
    #[command(flatten)]
    saving: Storing,
}

#[derive(clap::Args, Debug)]
struct Storing {
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write compact Theta, which Apache DataSketches reads
    #[arg(long, group = "kind")]
    theta: bool,
    /// Write Theta's compressed version 4, and not version 3
    #[arg(long, requires = "theta")]
    compress: bool,
    /// Write a packed sketch of at most this size, such as 25KB, whatever k
    #[arg(long, group = "kind", value_name = "BYTES", value_parser = pack_bytes)]
    pack: Option<usize>,
    /// Count each value's copies, so that update can delete values
    #[arg(long, group = "kind", conflicts_with = "distinct")]
    counted: bool,
    #[command(flatten)]
    options: SetOptions,
}

fn pack_bytes(text: &str) -> std::result::Result<usize, String> {
    bytes(text).and_then(|bytes| {
        PackedSketch::k_for(bytes).map(|_| bytes).map_err(|error| error.to_string())
    })
}

impl Sketch {
    pub(super) fn run(self, context: &Context) -> Result {
        match &self.group_by {
            Some(column) => self.saving.save_groups(&self.set, column, context),
            None => self.saving.save(&[self.set], context),
        }
    }
}

impl Merge {
    pub(super) fn run(self, context: &Context) -> Result {
        self.saving.save(&self.sets, context)
    }
}

impl Storing {
    fn save(&self, inputs: &[Location], context: &Context) -> Result {
        if self.output.as_os_str() == "-" && std::io::stdout().is_terminal() {
            return Err(Error::usage(
                "a sketch is binary; give -o a file, or redirect standard output",
            ));
        }
        let saving = Saving::new(self.options.sketching(inputs.len(), context)?, self.form())?;
        let sets = self.options.sketch_with(saving.sketching(), inputs, context)?;
        let operands: Vec<_> = sets.iter().map(|set| set.operand()).collect();
        self.options.comparison(context).check_universe(&operands)?;
        // A saved sketch may be merged into itself, but raw values must not be lost.
        let raw = inputs.iter().zip(&sets).filter(|(_, set)| set.saved_as.is_none());
        check_not_an_input(&self.output, raw.map(|(input, _)| input))?;
        write_bytes(&self.output, &context.noted(saving.union_of(&sets)?))
    }

    fn save_groups(&self, input: &Location, by: &str, context: &Context) -> Result {
        let format = match context.format {
            _ if self.output.as_os_str() != "-" => TableFormat::of_path(&self.output)?,
            Format::Json => TableFormat::JsonLines,
            _ => TableFormat::Csv,
        };
        check_not_an_input(&self.output, [input])?;
        let saving = Saving::new(self.options.sketching(1, context)?, self.form())?;
        let groups = self.options.read_table(input, by, context, |table| saving.groups(table))?;
        write_file(&self.output, |out| groups.write(format, out))
    }

    fn form(&self) -> Form {
        match self.pack {
            Some(bytes) => Form::Packed(bytes),
            None if self.counted => Form::Counted,
            None if self.compress => Form::Theta(ThetaVersion::V4),
            None if self.theta => Form::Theta(ThetaVersion::V3),
            None => Form::Native,
        }
    }
}
