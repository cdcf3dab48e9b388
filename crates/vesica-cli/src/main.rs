//! The `vesica` command.

#![forbid(unsafe_code)]

mod args;
mod commands;
mod context;
mod error;
mod output;
mod progress;
mod wording;

use std::{panic, process::ExitCode, sync::Mutex};

use clap::Parser;

use crate::{args::Global, commands::Command, context::Context, error::Error, output::say};

/// How much do these sets overlap, and which sets overlap this one most?
///
/// A SET is a file with one value a line, table.csv:column, a saved sketch, or - for standard
/// input. Every answer is exact, or an estimate with an interval.
#[derive(Debug, Parser)]
#[command(name = "vesica", version, max_term_width = 100)]
#[command(after_help = "Example:\n  vesica overlap visitors.txt orders.csv:customer")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

fn main() -> ExitCode {
    let Cli { command, global } = Cli::parse_from(std::env::args_os().map(args::shield_stdin));
    // Readers of damaged Parquet and xlsx files can panic. Those panics become errors, so a panic
    // is printed only if it gets this far.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    panic::set_hook(Box::new(|panic| {
        _ = LAST_PANIC.lock().map(|mut last| *last = panic.to_string())
    }));
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| {
        let context = Context::new(global, command.prints_schemas())?;
        let result = command.run(&context);
        context.print_notes();
        result
    }));
    match outcome {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => error.report(),
        Err(_) => {
            say("bug", LAST_PANIC.lock().map(|last| last.clone()).unwrap_or_default());
            ExitCode::from(101)
        }
    }
}

type Result<T = ()> = std::result::Result<T, Error>;

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_an_example_that_parses() {
        let mut commands = vec![Cli::command()];
        while let Some(command) = commands.pop() {
            let help = command
                .get_after_help()
                .unwrap_or_else(|| panic!("{} has no example", command.get_name()))
                .to_string();
            let examples: Vec<_> =
                help.lines().filter(|line| line.starts_with("  vesica ")).collect();
            assert!(!examples.is_empty());
            for example in examples {
                let words = shlex::split(example.split(" > ").next().unwrap()).unwrap();
                Cli::try_parse_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
            }
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
