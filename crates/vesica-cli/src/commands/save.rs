//! `vesica sketch` and `vesica merge`, which is the same for several inputs.

use std::{io::IsTerminal, path::PathBuf};

use vesica_apps::sketching::Keep;
use vesica_input::Location;
use vesica_sketch::{Kind, PackedSketch, ThetaVersion};

use crate::{
    Error, Result,
    args::{SetOptions, bytes, location},
    context::Context,
    output::{check_not_an_input, write_file},
};

/// Save a set's sketch
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica sketch orders.csv:customer -o customers.sketch
  vesica sketch visitors.txt --pack 25KB -o visitors.sketch")]
pub(crate) struct Sketch {
    /// A file of one value a line, table.csv:column, a saved sketch, or -
    #[arg(value_parser = location())]
    set: Location,
    #[command(flatten)]
    saving: Saving,
}

/// Save the sketch of the union of some sets
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  vesica merge monday.sketch tuesday.sketch -o week.sketch")]
pub(crate) struct Merge {
    /// Saved sketches, or any other sets
    #[arg(value_name = "FILE", required = true, value_parser = location())]
    sets: Vec<Location>,
    #[command(flatten)]
    saving: Saving,
}

#[derive(clap::Args, Debug)]
struct Saving {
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
        self.saving.save(&[self.set], context)
    }
}

impl Merge {
    pub(super) fn run(self, context: &Context) -> Result {
        self.saving.save(&self.sets, context)
    }
}

impl Saving {
    fn save(&self, inputs: &[Location], context: &Context) -> Result {
        if self.output == *"-" && std::io::stdout().is_terminal() {
            return Err(Error::usage(
                "a sketch is binary; give -o a file, or redirect standard output",
            ));
        }
        let mut sketching = self.options.sketching(inputs.len(), context)?;
        sketching.counted = self.counted;
        if let Some(bytes) = self.pack {
            sketching.keep = Some(Keep::Smallest(PackedSketch::k_for(bytes)?));
        }
        let sets = self.options.sketch_with(&sketching, inputs, context)?;
        check_not_an_input(
            &self.output,
            inputs
                .iter()
                .zip(&sets)
                .filter(|(_, set)| set.saved_as.is_none())
                .map(|(input, _)| input),
        )?;
        if let Some(set) =
            sets.iter().find(|set| self.counted && set.sketch.kind() != Kind::Counted)
        {
            return Err(Error::Data(format!(
                "{}: this sketch has no counters; sketch the values again with --counted",
                set.name
            )));
        }

        // Full hashes are merged before any are packed, so that the order of the inputs never matters.
        let mut sketches: Vec<_> = sets.iter().map(|set| &set.sketch).collect();
        sketches.sort_by_key(|sketch| sketch.kind() == Kind::Packed);
        let union = sketches[1..]
            .iter()
            .try_fold(sketches[0].clone(), |union, sketch| union.union(sketch))?;
        let bytes = match (self.pack, self.theta) {
            (Some(bytes), _) => union.to_packed(bytes)?.to_bytes(),
            (None, true) => union.to_sketch()?.to_theta(if self.compress {
                ThetaVersion::V4
            } else {
                ThetaVersion::V3
            })?,
            (None, false) => union.to_bytes(),
        };
        write_file(&self.output, |out| Ok(out.write_all(&bytes)?))
    }
}
