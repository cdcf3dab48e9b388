//! The project's checks, benchmarks and generated files: `cargo xtask --help`.

#![forbid(unsafe_code)]
#![allow(clippy::print_stdout)]

mod compat;
mod conformance;
mod cross;
mod figures;
mod folders;
mod fuzz;
mod layers;
mod lint;
mod measure;
mod papers;
mod plot;
mod python;
mod report;
mod sample;

use anyhow::Result;
use clap::Parser;
use figures::Kind;
use folders::{data_folder, root};
use xshell::Shell;

#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time each suite beside its peers, and verify the answers
    Bench(measure::Options),
    /// Simulate bias, error and interval coverage
    Accuracy(measure::Options),
    /// Check the Rust API, the command and the Python package against the release
    Compat(compat::Options),
    /// Read the Theta, csv-spectrum and fivethirtyeight files of the data folder
    Conformance,
    /// Test the libraries on Arm under qemu, and type-check them for Windows, macOS and wasm32
    Cross,
    /// Time one layer with criterion, and save the timings or compare them with saved ones
    Layer(layers::Options),
    /// Check formatting, clippy, rustdoc, and the direction of dependencies
    Lint,
    /// Run the fuzz targets
    Fuzz(fuzz::Options),
    /// Draw the main results of the five papers under docs/plots/papers
    Papers(papers::Options),
    /// Build the wheel in a virtual environment, and run ruff, mypy and pytest
    Python,
    /// Write the sample files under docs/sample
    Sample,
}

fn main() -> Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(root());
    match Task::parse() {
        Task::Bench(options) => measure::run(&shell, Kind::Speed, &options),
        Task::Accuracy(options) => measure::run(&shell, Kind::Accuracy, &options),
        Task::Compat(options) => compat::run(&shell, &options),
        Task::Conformance => conformance::run(&shell, &data_folder()),
        Task::Cross => cross::run(&shell),
        Task::Layer(options) => layers::run(&shell, &options),
        Task::Lint => lint::run(&shell),
        Task::Fuzz(options) => fuzz::run(&shell, &options),
        Task::Papers(options) => papers::run(&shell, &options),
        Task::Python => python::check(&shell),
        Task::Sample => sample::write(&shell),
    }
}
