//! The signatures of the Python package.

use std::{collections::BTreeSet, path::Path};

use anyhow::Result;
use xshell::{Shell, cmd};

/// It reads the stubs, which `cargo xtask python` checks against the built module.
pub(super) fn surface(shell: &Shell, tree: &Path) -> Result<BTreeSet<String>> {
    let package = tree.join("crates/vesica-python/python/vesica");
    let printed = cmd!(shell, "python3 xtask/python/signatures.py {package}").read()?;
    Ok(printed.lines().map(String::from).collect())
}
