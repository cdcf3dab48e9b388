//! `vesica index`

use std::path::{Path, PathBuf};

use vesica_apps::indexing;
use vesica_index::{
    Budget, Commit, Corpus, IndexInfo, IndexKind, SetIndex, SetSettings, SetWriter,
};
use vesica_input::SetReader;

use crate::{
    Error, Result,
    args::{Hashing, Reading, Splitting, Tables, bytes},
    context::Context,
    output::{Cell, Rows, number, say},
};

/// Build and change an index of sets, for search
#[derive(clap::Subcommand, Debug)]
#[command(after_help = "Example:\n  vesica index build tables/ -o tables.index")]
pub(crate) enum Index {
    /// Index the sets of some files
    #[command(after_help = "Examples:
  vesica index build tables/ -o tables.index
  vesica index build docs/ --sets files --budget 10% -o docs.index")]
    Build {
        /// The index's folder. An index that is there is replaced
        #[arg(short, long, value_name = "INDEX")]
        output: PathBuf,
        /// Sample to this size: 10% (of 4 bytes an element) or 64MiB, names aside [default: exact]
        #[arg(long)]
        budget: Option<Budget>,
        /// Leave out smaller sets
        #[arg(long, value_name = "N", default_value_t = 1)]
        min_size: u64,
        #[command(flatten)]
        adding: Adding,
    },
    /// Add sets, read as the index's were. A name that is there already is replaced
    #[command(after_help = "Example:\n  vesica index add tables.index new.csv")]
    Add {
        /// The index's folder
        index: PathBuf,
        #[command(flatten)]
        adding: Adding,
    },
    /// Remove sets by name
    #[command(after_help = "Example:\n  vesica index remove tables.index old.csv:id")]
    Remove {
        /// The index's folder
        index: PathBuf,
        /// A set's name, or a file's, for all of its sets
        #[arg(value_name = "NAME", required = true)]
        names: Vec<String>,
    },
    /// Merge the segments, and free the space of removed sets
    #[command(after_help = "Example:\n  vesica index compact tables.index")]
    Compact {
        /// The index's folder
        index: PathBuf,
        /// Spill to the index's folder past this much memory
        #[arg(long, value_name = "BYTES", value_parser = bytes, default_value = "1GiB")]
        memory: usize,
    },
    /// Check every byte of an index or corpus against its checksum
    #[command(after_help = "Example:\n  vesica index verify tables.index")]
    Verify {
        /// The index's folder
        index: PathBuf,
    },
    /// The size and settings of an index or corpus
    #[command(after_help = "Example:\n  vesica index info tables.index")]
    Info {
        /// The index's folder
        index: PathBuf,
    },
}

#[derive(clap::Args, Debug)]
pub(crate) struct Adding {
    #[command(flatten)]
    tables: Tables,
    /// Spill to the index's folder past this much memory
    #[arg(long, value_name = "BYTES", value_parser = bytes, default_value = "1GiB")]
    memory: usize,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    hashing: Hashing,
    #[command(flatten)]
    reading: Reading,
}

impl Index {
    pub(super) fn run(self, context: &Context) -> Result {
        match self {
            Self::Build { output, budget, min_size, adding } => {
                let mut reader = adding.splitting.reader(adding.reading.options(context));
                reader.hasher = adding.hashing.hasher()?.unwrap_or_default();
                reader.keys = adding.hashing.keys.unwrap_or(reader.keys);
                let mut settings = indexing::settings_for(&reader);
                (settings.budget, settings.min_size) = (budget, min_size);
                adding.run(SetWriter::create(&output, settings)?, &reader, context)
            }
            Self::Add { index, adding } => {
                let writer = SetWriter::open(&index)?;
                let mut reader =
                    reader_for(writer.settings(), &adding.hashing, &adding.reading, context)?;
                let Splitting { sets, tokens, shingle } = adding.splitting;
                if tokens.is_some_and(|tokens| tokens != reader.tokens)
                    || shingle.is_some_and(|width| usize::from(width) != reader.shingle)
                {
                    let tokens = reader.tokens.name();
                    let shingle = reader.shingle;
                    return Err(Error::Data(format!(
                        "{}: it was built with --tokens {tokens} --shingle {shingle}; leave those out",
                        index.display()
                    )));
                }
                reader.sets = sets.or(reader.sets);
                adding.run(writer, &reader, context)
            }
            Self::Remove { index, names } => remove(&index, &names, context),
            Self::Compact { index, memory } => {
                let mut writer = SetWriter::open(&index)?;
                writer.set_memory(memory);
                let settings = writer.settings().clone();
                report(&context.with_progress(None, || writer.compact())?, &settings, context)
            }
            Self::Verify { index } => {
                match IndexKind::of(&index)? {
                    IndexKind::Corpus => Corpus::open(&index)?.verify()?,
                    _ => SetIndex::open(&index)?.verify()?,
                }
                Rows::one(context.format, vec![("verified", Cell::Flag(true))])
            }
            Self::Info { index } if IndexKind::of(&index)? == IndexKind::Corpus => {
                super::corpus::print_info(&Corpus::open(&index)?, context)
            }
            Self::Info { index } => {
                let index = SetIndex::open(&index)?;
                Rows::one(context.format, info(index.info(), index.settings()))
            }
        }
    }
}

/// A reader like the one that built an index. An option that says otherwise is an error.
pub(super) fn reader_for(
    settings: &SetSettings,
    hashing: &Hashing,
    reading: &Reading,
    context: &Context,
) -> Result<SetReader> {
    indexing::check_reading(settings, hashing.keys, reading.normalize)?;
    Ok(indexing::reader_for(settings, &reading.options(context), hashing.hasher()?)?)
}

impl Adding {
    fn run(&self, mut writer: SetWriter, reader: &SetReader, context: &Context) -> Result {
        let mut sources = self.tables.to_index(&self.reading, context)?;
        let settings = writer.settings().clone();
        writer.set_memory(self.memory);
        let commit = context.with_progress(sources.bytes(), || {
            let failures = indexing::add_sets(&mut writer, &sources.files, reader)?;
            // If nothing could be read, an index that is there stays.
            let has_read_any = sources.add_failures(failures);
            Ok::<_, Error>(has_read_any.then(|| writer.commit()).transpose()?)
        })?;
        commit.iter().try_for_each(|commit| report(commit, &settings, context))?;
        context.report_unread(sources.failures)
    }
}

fn remove(index: &Path, names: &[String], context: &Context) -> Result {
    let mut writer = SetWriter::open(index)?;
    indexing::remove_sets(&mut writer, names).map_err(|error| {
        Error::Data(format!("{}: {error}; nothing was removed", index.display()))
    })?;
    let settings = writer.settings().clone();
    report(&writer.commit()?, &settings, context)
}

fn report(commit: &Commit, settings: &SetSettings, context: &Context) -> Result {
    context.note_text(commit.replaced.iter().map(|name| format!("replaced {name}")));
    context.print_notes();
    if let Some(f1) = commit.expected_f1 {
        say(
            "note",
            format_args!(
                "expect an F1 of about {} at containment 0.5, from trial queries",
                number::grouped(f1, 2)
            ),
        );
    }
    let mut row = info(commit.info, settings);
    row.push(("expected_f1", commit.expected_f1.map_or(Cell::Empty, Cell::Number)));
    Rows::one(context.format, row)
}

fn info(info: IndexInfo, settings: &SetSettings) -> Vec<(&'static str, Cell)> {
    vec![
        ("sets", Cell::count(info.sets)),
        ("elements", Cell::count(info.elements)),
        ("bytes", Cell::count(info.bytes)),
        ("name_bytes", Cell::count(info.name_bytes)),
        ("segments", Cell::count(info.segments)),
        ("removed", Cell::count(info.removed)),
        ("exact", Cell::Flag(info.exact)),
        ("budget", settings.budget.map_or(Cell::Empty, Cell::text)),
        ("normalize", Cell::text(settings.scheme.normalization)),
    ]
}
