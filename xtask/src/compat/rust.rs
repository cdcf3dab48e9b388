//! The public API of the library crates.

use std::path::Path;

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::lint::libraries;

pub(super) fn check(shell: &Shell, released_tree: &Path) -> Result<()> {
    if cmd!(shell, "cargo semver-checks --version").quiet().ignore_stderr().read().is_err() {
        cmd!(shell, "cargo install --locked cargo-semver-checks").run()?;
    }
    let packages = libraries().map(|library| format!("--package={library}"));
    // A minor release may add to the API and deprecate parts of it, whatever the version numbers say.
    cmd!(shell, "cargo semver-checks {packages...} --baseline-root {released_tree} --release-type minor --all-features").run()?;
    Ok(())
}
