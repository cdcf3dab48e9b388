//! Running `cargo fuzz` on stable Rust.

use anyhow::Result;
use xshell::{Shell, cmd};

#[derive(clap::Args, Debug)]
pub(crate) struct Options {
    /// One of the files in fuzz/fuzz_targets [default: each in turn]
    target: Option<String>,
    /// How long to run each target
    #[arg(long, default_value_t = 60)]
    seconds: u32,
}

pub(crate) fn run(shell: &Shell, options: &Options) -> Result<()> {
    if cmd!(shell, "cargo fuzz --version").quiet().ignore_stderr().read().is_err() {
        cmd!(shell, "cargo install --locked cargo-fuzz").run()?;
    }
    let targets =
        options.target.clone().map_or_else(|| cmd!(shell, "cargo fuzz list").read(), Ok)?;
    let seconds = options.seconds.to_string();
    for target in targets.lines() {
        // The sanitizers need nightly Rust. Overflow checks and debug assertions stay on.
        cmd!(shell, "cargo fuzz run --sanitizer none {target} -- -max_total_time={seconds} -timeout=20 -malloc_limit_mb=512").run()?;
    }
    Ok(())
}
