//! `vesica dedup`

use std::path::PathBuf;

use vesica_apps::dedup::{self, Destination, Duplicates, Pass, Rereadable, Similarity, Unit};
use vesica_index::Threshold;
use vesica_input::{Location, Sources};

use crate::{
    Error, Result,
    args::{Paths, Reading, Splitting, bytes, location, share},
    context::Context,
    output::{Cell, Field, Format, say, write_file},
    progress::{self, Step},
};

/// Groups of near-duplicate lines or files
///
/// Every link is checked exactly. A group is whatever is linked, directly or through others.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica dedup docs/ --sets files --shingle 3
  vesica dedup reviews.txt --keep-first -o unique.txt
  vesica dedup shards/:text --shingle 5 --keep-first -o clean/ --memory 256MiB
  vesica dedup train.parquet:text --against test.jsonl:question --by containment --shingle 5 --links")]
pub(crate) struct Dedup {
    #[command(flatten)]
    paths: Paths,
    /// The least similarity of a link
    #[arg(long, value_name = "SHARE", default_value = "0.8", value_parser = share)]
    threshold: Threshold,
    /// Make shingles of characters, not of tokens
    #[arg(long, requires = "shingle")]
    characters: bool,
    /// Write the input without each group's later members; for files, the names of those kept
    #[arg(long)]
    keep_first: bool,
    /// With --keep-first: write here, in the format that the extension names; DIR/ gets a file for each input [default: standard output]
    #[arg(short, long, value_name = "FILE", requires = "keep_first")]
    output: Option<PathBuf>,
    /// Drop a document only if it is like one that is kept, and never through a chain
    #[arg(long, conflicts_with = "links")]
    direct: bool,
    /// Print each linked pair with its similarity, and not groups
    #[arg(long, conflicts_with = "keep_first")]
    links: bool,
    /// Compare only with these documents, which are never dropped or written; it can be repeated
    #[arg(long, value_name = "PATH", value_parser = location())]
    against: Vec<Location>,
    /// With --against, containment is the share of a reference that an input holds [default: jaccard]
    #[arg(long, value_name = "jaccard|containment")]
    by: Option<Similarity>,
    /// Spill to temporary files past this much memory [default: 1GiB]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    memory: Option<usize>,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    reading: Reading,
}

impl Dedup {
    pub(super) fn run(self, context: &Context) -> Result {
        if self.keep_first && context.format != Format::Table {
            return Err(Error::usage(
                "--keep-first writes the input's format, or that of -o; leave out --format",
            ));
        }
        if self.by == Some(Similarity::Containment) && self.against.is_empty() {
            return Err(Error::usage("--by containment needs --against"));
        }
        let request = self.request(context);
        let mut sources = self.paths.find(&self.reading)?;
        let references = Sources::find(&self.against, None);
        let output = self.output.as_deref().filter(|&path| path.as_os_str() != "-");
        let destination = output
            .map(|path| Destination::new(path, &sources.files, &references.files, &request))
            .transpose()?;
        let _copies = self.keep_first.then(|| Rereadable::new(&mut sources.files)).transpose()?;

        let reading = context
            .bytes_from_now("reading", sources.bytes().zip(references.bytes()).map(|(a, b)| a + b));
        let passes = request.progress.clone();
        let step = move || match passes.now() {
            (Pass::Reading, _) => reading(),
            (pass, done) => Step::Share { pass: pass.to_string(), done },
        };
        let against = (!self.against.is_empty()).then_some(&*references.files);
        let mut found = context
            .noted(progress::shown_during(step, || request.in_files(&sources.files, against))?);

        let has_read_any = sources.add_failures(std::mem::take(&mut found.failures));
        sources.failures.extend(references.failures);
        // Nothing is written if no file was read, or if a leak could pass for want of a reference.
        if self.keep_first && (sources.failures.is_empty() || has_read_any && against.is_none()) {
            match destination {
                Some(destination) => progress::shown_during(
                    context.bytes_from_now("writing", sources.bytes()),
                    || found.write(&destination),
                )?,
                None => write_file("-".as_ref(), |out| found.write_to(out))?,
            }
            context.print_notes();
            say("note", found.summary());
        } else if self.links {
            print_links(&found, context)?;
        } else if !self.keep_first {
            print_groups(&found, context)?;
        }
        context.report_unread(sources.failures)
    }

    fn request(&self, context: &Context) -> dedup::Dedup {
        let mut request = dedup::Dedup::default();
        request.threshold = self.threshold;
        request.by = self.by.unwrap_or_default();
        request.reader = self.splitting.reader(self.reading.options(context));
        request.unit = if self.characters { Unit::Characters } else { Unit::Tokens };
        request.direct = self.direct;
        request.links = self.links;
        request.memory = self.memory;
        request
    }
}

fn print_groups(found: &Duplicates, context: &Context) -> Result {
    let mut rows = context.rows(&[Field::Plain("members")])?;
    found.for_each_group(|members| {
        rows.push([Cell::texts(members.into_iter().map(|member| found.name(member)))])
    })?;
    rows.finish()
}

fn print_links(found: &Duplicates, context: &Context) -> Result {
    let mut rows = context.rows(&["a", "b", "similarity"].map(Field::Plain))?;
    found.for_each_link(|link| {
        rows.push([
            Cell::Text(found.name(link.a)),
            Cell::Text(found.name(link.b)),
            Cell::Number(link.similarity),
        ])
    })?;
    rows.finish()
}
