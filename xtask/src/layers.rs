//! The criterion benchmarks of one layer, for comparing a change with a saved baseline.

use anyhow::Result;
use xshell::{Shell, cmd};

#[derive(clap::Args, Debug)]
pub(crate) struct Options {
    /// The crate, without its prefix
    #[arg(value_parser = ["hash", "kernels", "estimate", "sketch", "index", "input", "apps"])]
    layer: String,
    /// Keep the timings under this name
    #[arg(long, value_name = "NAME")]
    save: Option<String>,
    /// Compare with the timings that were kept under this name
    #[arg(long, value_name = "NAME", conflicts_with = "save")]
    against: Option<String>,
}

pub(crate) fn run(shell: &Shell, Options { layer, save, against }: &Options) -> Result<()> {
    let save = save.iter().map(|name| format!("--save-baseline={name}"));
    let against = against.iter().map(|name| format!("--baseline={name}"));
    Ok(cmd!(shell, "cargo bench -p vesica-benches --bench {layer} -- {save...} {against...}")
        .run()?)
}
