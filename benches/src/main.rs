//! Runs suites, and writes their rows as JSON. `cargo xtask` prints them.
//!
//! A suite fails if an answer is wrong. A missed target is only reported.

#![forbid(unsafe_code)]

mod accuracy;
mod bench;
mod data;
mod papers;
mod peer;
mod speed;

use std::{io::Write, path::PathBuf};

use anyhow::{Context, Result, ensure};
use bench::Bench;
use clap::Parser;
use vesica_simulations::{random, summary};

type Suite = (&'static str, fn(&mut Bench) -> Result<()>);

#[derive(Debug, Parser)]
struct Arguments {
    /// The suites to run, or none for all.
    suites: Vec<String>,
    /// Run the accuracy suites, not those of speed.
    #[arg(long)]
    accuracy: bool,
    /// Compute the papers' curves instead.
    #[arg(long)]
    papers: bool,
    /// Less data and fewer trials.
    #[arg(long)]
    quick: bool,
    /// The folder of real data.
    #[arg(long)]
    data: PathBuf,
    /// The `vesica` binary.
    #[arg(long)]
    vesica: PathBuf,
    /// A Python that has the peers and the `vesica` package.
    #[arg(long)]
    python: PathBuf,
    /// Where the rows go. Criterion takes standard output.
    #[arg(long)]
    out: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let all = if arguments.accuracy {
        accuracy::SUITES
    } else if arguments.papers {
        papers::SUITES
    } else {
        speed::SUITES
    };
    let names: Vec<_> = all.iter().map(|suite| suite.0).collect();
    for name in &arguments.suites {
        ensure!(
            names.contains(&name.as_str()),
            "there is no suite {name:?}; the suites are {}",
            names.join(", ")
        );
    }
    let mut bench = Bench::new(&arguments)?;
    for &(name, run) in all.iter().filter(|suite| {
        arguments.suites.is_empty() || arguments.suites.iter().any(|name| name == suite.0)
    }) {
        writeln!(std::io::stderr(), "running {name}")?;
        bench.suite = name;
        run(&mut bench).with_context(|| format!("the suite {name} failed"))?;
    }
    Ok(std::fs::write(&arguments.out, serde_json::to_string(&bench.rows)?)?)
}
