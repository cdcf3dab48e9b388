//! `vesica update`

use std::path::PathBuf;

use vesica_apps::{
    sketching::{Sketching, count_copies, delete_copies},
    stored,
};
use vesica_input::Location;
use vesica_sketch::AnySketch;

use crate::{
    Error, Result,
    args::{Hashing, Reading, location},
    context::{Context, total_bytes},
    output::{check_not_an_input, write_bytes},
};

/// Add values to a counted sketch, and delete values from it
///
/// Each line adds or deletes one copy. Additions come first. If the sample shows that a deleted
/// value was never added, nothing is changed.
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Example:\n  vesica update members.sketch --add joined.txt --delete left.txt"
)]
#[command(group = clap::ArgGroup::new("change").required(true).multiple(true))]
pub(crate) struct Update {
    /// A sketch made with --counted
    file: PathBuf,
    /// Values to add
    #[arg(long, group = "change", value_name = "SET", value_parser = location())]
    add: Vec<Location>,
    /// Values to delete
    #[arg(long, group = "change", value_name = "SET", value_parser = location())]
    delete: Vec<Location>,
    /// Write here, and leave FILE as it is
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    hashing: Hashing,
    #[command(flatten)]
    reading: Reading,
}

impl Update {
    pub(super) fn run(self, context: &Context) -> Result {
        let changes = self.reading.marked(&[&self.add[..], &self.delete].concat())?;
        let (additions, deletions) = changes.split_at(self.add.len());
        let output = self.output.as_ref().unwrap_or(&self.file);
        check_not_an_input(output, &changes)?;
        if changes.iter().filter(|input| input.is_stdin()).count() > 1 {
            return Err(Error::usage("standard input can be read only once"));
        }
        let mut sketching = Sketching::default();
        (sketching.hasher, sketching.keys, sketching.normalization) =
            (self.hashing.hasher()?, self.hashing.keys, self.reading.normalize);
        let saved = sketching.sketch(&[Location::file(&self.file)])?.remove(0);
        let AnySketch::Counted(sketch) = &saved.sketch else {
            return Err(Error::Data(format!(
                "{}: this is not a counted sketch; make one with sketch --counted",
                saved.name
            )));
        };
        sketching.options = self.reading.options(context);
        let reader = sketching.reader(std::slice::from_ref(&saved.sketch));

        let updated = context.with_progress(total_bytes(&changes), || {
            let open = |input| stored::open_values(input, &reader.options);
            let added = additions.iter().try_fold(sketch.clone(), |sketch, input| {
                Ok::<_, Error>(sketch.multiset_union(&count_copies(
                    open(input)?,
                    &reader,
                    sketch.k(),
                )?)?)
            })?;
            deletions.iter().try_fold(added, |sketch, input| {
                Ok::<_, Error>(delete_copies(sketch, open(input)?, &reader)?)
            })
        })?;
        write_bytes(output, &updated.to_bytes())
    }
}
