//! Printing results as a table, JSON or CSV, and writing files.

mod cell;
pub(crate) mod escape;
mod file;
mod rows;
mod table;

use std::{fmt::Display, io::Write};

pub(crate) use cell::Cell;
pub(crate) use file::{write_bytes, write_file, write_plot};
pub(crate) use rows::{Field, Rows};
pub(crate) use vesica_apps::{display as number, output::check_not_an_input};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Table,
    Json,
    Csv,
    #[value(hide = true)]
    Mermaid,
    #[value(hide = true)]
    Sql,
}

/// Prints one line to standard error. If that is closed, there is nobody to tell.
pub(crate) fn say(label: &str, message: impl Display) {
    let colon = if label.trim().is_empty() { ' ' } else { ':' };
    _ = writeln!(
        std::io::stderr(),
        "{label}{colon} {}",
        escape::for_terminal(&message.to_string())
    );
}
