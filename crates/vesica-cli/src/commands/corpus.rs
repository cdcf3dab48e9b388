//! `vesica corpus`, and what the commands on a corpus share.

use std::path::PathBuf;

use vesica_apps::indexing;
use vesica_index::{Budget, CorpusSettings, CorpusWriter};
use vesica_input::{Sets, Tokens};

use crate::{
    Error, Result,
    args::{Paths, Reading, k},
    context::Context,
    output::{Cell, Rows},
};

/// Build an index of words, for terms, assoc, plan, near and related
#[derive(clap::Subcommand, Debug)]
#[command(after_help = "Example:\n  vesica corpus build reviews.txt -o reviews.corpus")]
pub(crate) enum Corpus {
    /// Index the words, documents and positions of some text
    #[command(after_help = "Examples:
  vesica corpus build reviews.txt -o reviews.corpus
  vesica corpus build docs/ --sets files --budget 10% -o docs.corpus")]
    Build(Build),
}

#[derive(clap::Args, Debug)]
pub(crate) struct Build {
    #[command(flatten)]
    paths: Paths,
    /// The corpus's folder. An index that is there is replaced
    #[arg(short, long, value_name = "CORPUS")]
    output: PathBuf,
    /// What a document is
    #[arg(long, value_name = "lines|files", default_value = "lines")]
    sets: Sets,
    /// Split text into lower-cased Unicode words, or at white space
    #[arg(long, value_name = "words|whitespace", default_value = "words")]
    tokens: Tokens,
    /// The largest gap that sketches answer
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(..1 << 31))]
    max_gap: u32,
    /// The entries of each stored gap sketch
    #[arg(short, value_name = "N", default_value_t = vesica_sketch::DEFAULT_K, value_parser = k())]
    k: usize,
    /// Keep only sketches, of this size: 10% (of 4 bytes a word) or 64MiB, the dictionary aside
    #[arg(long)]
    budget: Option<Budget>,
    /// The seed of the sketches
    #[arg(long, value_name = "N", default_value_t = vesica_sketch::DEFAULT_SEED)]
    seed: u64,
    #[command(flatten)]
    reading: Reading,
}

impl Corpus {
    pub(super) fn run(self, context: &Context) -> Result {
        let Self::Build(build) = self;
        let options = build.reading.options(context);
        let mut settings = CorpusSettings::default();
        (settings.max_gap, settings.gap_k, settings.seed, settings.budget) =
            (build.max_gap, build.k, build.seed, build.budget);
        (settings.normalization, settings.labels) =
            (options.normalization, indexing::labels_for(build.tokens));
        let mut writer = CorpusWriter::create(&build.output, settings)?;
        let mut sources = build.paths.find(&build.reading)?;
        let corpus = context.with_progress(sources.bytes(), || {
            let failures = indexing::add_documents(
                &mut writer,
                &sources.files,
                &options,
                build.tokens,
                build.sets,
            )?;
            let has_read_any = sources.add_failures(failures);
            Ok::<_, Error>(has_read_any.then(|| writer.commit()).transpose()?)
        })?;
        corpus.iter().try_for_each(|corpus| print_info(corpus, context))?;
        context.report_unread(sources.failures)
    }
}

pub(super) fn print_info(corpus: &vesica_index::Corpus, context: &Context) -> Result {
    context.print_notes();
    let row = vec![
        ("documents", Cell::count(corpus.documents())),
        ("terms", Cell::count(corpus.terms().len())),
        ("words", Cell::count(corpus.words())),
        ("bytes", Cell::count(corpus.bytes())),
        ("name_bytes", Cell::count(corpus.dictionary_bytes())),
        ("max_gap", Cell::count(corpus.settings().max_gap)),
        ("exact", Cell::Flag(corpus.is_exact())),
        ("budget", corpus.settings().budget.map_or(Cell::Empty, Cell::text)),
    ];
    Rows::one(context.format, row)
}
