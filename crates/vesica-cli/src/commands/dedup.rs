//! `vesica dedup`

use std::path::PathBuf;

use vesica_apps::dedup::{self, Rereadable, Unit};
use vesica_index::Threshold;

use crate::{
    Error, Result,
    args::{Paths, Reading, Splitting, share},
    context::Context,
    output::{Cell, Field, Format, check_not_an_input, escape, write_file},
};

/// Groups of near-duplicate lines or files
///
/// Every link is checked exactly. A group is whatever is linked, directly or through others.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica dedup docs/ --sets files --shingle 3
  vesica dedup reviews.txt --keep-first -o unique.txt")]
pub(crate) struct Dedup {
    #[command(flatten)]
    paths: Paths,
    /// The least Jaccard similarity of a link
    #[arg(long, value_name = "SHARE", default_value = "0.8", value_parser = share)]
    threshold: Threshold,
    /// Make shingles of characters, not of tokens
    #[arg(long, requires = "shingle")]
    characters: bool,
    /// Write the input without each group's later members; for files, the names of those kept
    #[arg(long)]
    keep_first: bool,
    /// With --keep-first: write here [default: standard output]
    #[arg(short, long, value_name = "FILE", requires = "keep_first")]
    output: Option<PathBuf>,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    reading: Reading,
}

impl Dedup {
    pub(super) fn run(self, context: &Context) -> Result {
        let (mut sources, reader) =
            (self.paths.find(&self.reading)?, self.splitting.reader(self.reading.options(context)));
        if self.keep_first {
            if context.format != Format::Table {
                return Err(Error::usage(
                    "--keep-first copies the input as it is; leave out --format",
                ));
            }
            self.output.iter().try_for_each(|output| {
                check_not_an_input(output, sources.files.iter().map(|file| &file.location))
            })?;
        }
        let _copies = self.keep_first.then(|| Rereadable::new(&mut sources.files)).transpose()?;
        let (documents, groups) = context.with_progress(sources.bytes(), || {
            let unit = if self.characters { Unit::Characters } else { Unit::Tokens };
            let (documents, failures) = dedup::read(&sources.files, &reader, unit)?;
            sources.failures.extend(failures);
            dedup::group(&documents, self.threshold).map(|groups| (documents, groups))
        })?;

        if self.keep_first {
            let is_kept = dedup::keep_first(&groups, documents.len());
            let show_name = |name: &str| escape::for_terminal(name).into_owned();
            write_file(&self.output.unwrap_or("-".into()), |out| {
                let files = &sources.files;
                dedup::write_kept(files, &documents, &is_kept, &reader.options, show_name, out)
            })?;
        } else {
            let mut rows = context.rows(&[Field::Plain("members")])?;
            groups.iter().try_for_each(|group| {
                rows.push([Cell::texts(
                    group.iter().map(|&member| documents[member].name(&sources.files)),
                )])
            })?;
            rows.finish()?;
        }
        context.report_unread(sources.failures)
    }
}
