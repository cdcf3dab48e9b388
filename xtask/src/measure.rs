//! Running the benchmarks and the simulations.

use std::{
    io::{BufRead, BufReader, Write},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

use crate::{
    figures::Kind,
    folders::{data_folder, target_folder},
    python, report,
};

/// The suites that call no Python peer.
const RUST_ONLY: [&str; 7] = ["sketch", "fast", "scale", "growth", "filters", "solvers", "gaps"];

#[derive(clap::Args, Debug)]
pub(crate) struct Options {
    /// The suites to run [default: all]
    suites: Vec<String>,
    /// Use less data and fewer trials, and finish within five minutes
    #[arg(long)]
    quick: bool,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Also rewrite these suites' tables and plots under docs/
    #[arg(long, conflicts_with = "quick")]
    docs: bool,
}

pub(crate) fn run(shell: &Shell, kind: Kind, options: &Options) -> Result<()> {
    let suites = &options.suites;
    let is_run = |wanted: fn(&str) -> bool| {
        kind == Kind::Speed && (suites.is_empty() || suites.iter().any(|suite| wanted(suite)))
    };
    if is_run(|suite| !RUST_ONLY.contains(&suite)) {
        python::install(shell, "benches/python/requirements.txt")?;
    }
    if is_run(|suite| suite == "python") {
        python::install_vesica(shell)?;
    }
    let flags = [(kind == Kind::Accuracy, "--accuracy"), (options.quick, "--quick")];
    let flags: Vec<_> =
        flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect();
    let rows = rows_of(shell, suites, &flags)?;
    if options.json {
        rows.iter().for_each(|row| println!("{row}"));
    } else {
        print!("{}", report::table(&rows));
    }
    if options.docs { report::update_docs(shell, kind, &rows) } else { Ok(()) }
}

/// Builds the benchmarks, and runs some suites.
pub(crate) fn rows_of(shell: &Shell, suites: &[String], flags: &[&str]) -> Result<Vec<Value>> {
    cmd!(shell, "cargo build --release -p vesica-cli -p vesica-benches").run()?;

    let scratch = shell.create_temp_dir()?;
    let (binaries, out, data, python) = (
        target_folder().join("release"),
        scratch.path().join("rows.json"),
        data_folder(),
        python::interpreter(),
    );
    let (benches, vesica) = (binaries.join("vesica-benches"), binaries.join("vesica"));
    let command = cmd!(
        shell,
        "{benches} {suites...} {flags...} --data {data} --vesica {vesica} --python {python} --out {out}"
    );
    run_quietly(command.into())?;

    Ok(serde_json::from_str(&shell.read_file(out)?)?)
}

/// Runs the suites without criterion's commentary on each timing.
fn run_quietly(mut command: Command) -> Result<()> {
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    for line in BufReader::new(child.stderr.take().context("there is no pipe")?).lines() {
        let line = line?;
        if !(line.is_empty()
            || line.starts_with("Benchmarking")
            || line.starts_with("Warning: Unable"))
        {
            writeln!(std::io::stderr(), "{line}")?;
        }
    }
    ensure!(child.wait()?.success(), "the run failed");
    Ok(())
}
