//! The commands, one to a file.

mod assoc;
mod corpus;
mod count;
mod dedup;
mod index;
mod inspect;
mod itemsets;
mod joins;
mod near;
mod overlap;
mod plan;
mod related;
mod save;
mod search;
mod size;
mod terms;
mod update;
mod values;

use std::io::Write;

use clap::CommandFactory;

use crate::{Result, context::Context};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Overlap(overlap::Overlap),
    Count(count::Count),
    Values(values::Values),
    Sketch(save::Sketch),
    Merge(save::Merge),
    Update(update::Update),
    Inspect(inspect::Inspect),
    Size(size::Size),
    #[command(subcommand)]
    Index(index::Index),
    Search(search::Search),
    Joins(joins::Joins),
    Dedup(dedup::Dedup),
    #[command(subcommand)]
    Corpus(corpus::Corpus),
    Terms(terms::Terms),
    Assoc(assoc::Assoc),
    Plan(plan::Plan),
    Near(near::Near),
    Related(related::Related),
    Itemsets(itemsets::Itemsets),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  vesica completions bash > ~/.local/share/bash-completion/completions/vesica"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub(crate) fn prints_schemas(&self) -> bool {
        matches!(self, Self::Joins(_))
    }

    pub(crate) fn run(self, context: &Context) -> Result {
        match self {
            Self::Overlap(command) => command.run(context),
            Self::Count(command) => command.run(context),
            Self::Values(command) => command.run(context),
            Self::Sketch(command) => command.run(context),
            Self::Merge(command) => command.run(context),
            Self::Update(command) => command.run(context),
            Self::Inspect(command) => command.run(context),
            Self::Size(command) => command.run(context),
            Self::Index(command) => command.run(context),
            Self::Search(command) => command.run(context),
            Self::Joins(command) => command.run(context),
            Self::Dedup(command) => command.run(context),
            Self::Corpus(command) => command.run(context),
            Self::Terms(command) => command.run(context),
            Self::Assoc(command) => command.run(context),
            Self::Plan(command) => command.run(context),
            Self::Near(command) => command.run(context),
            Self::Related(command) => command.run(context),
            Self::Itemsets(command) => command.run(context),
            Self::Completions { shell } => {
                // The generator panics on a closed pipe, so it writes to memory.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "vesica", &mut script);
                Ok(std::io::stdout().write_all(&script)?)
            }
        }
    }
}
