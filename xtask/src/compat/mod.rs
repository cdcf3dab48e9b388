//! Checks that whatever was written against the release still works.

mod command;
mod python;
mod rust;

use std::{collections::BTreeSet, path::PathBuf};

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::folders::target_folder;

/// The commit that was released.
const RELEASE: &str = "e704c83";

/// What the released command takes and prints. Keeping it spares each check a build of the release.
const RECORD: &str = "xtask/released-command.txt";

#[derive(clap::Args, Debug)]
pub(crate) struct Options {
    /// Leave out the library crates, whose check takes some minutes
    #[arg(long)]
    quick: bool,
    /// Build the released command, and write down its flags and JSON fields
    #[arg(long, conflicts_with = "quick")]
    record: bool,
}

pub(crate) fn run(shell: &Shell, options: &Options) -> Result<()> {
    if options.record {
        let binary = build_command(shell, released_tree(shell)?, "compat/build")?;
        let lines: String =
            command::surface(shell, &binary)?.into_iter().map(|line| line + "\n").collect();
        return Ok(shell.write_file(RECORD, lines)?);
    }
    let released = shell.read_file(RECORD)?.lines().map(String::from).collect();
    let today = command::surface(shell, &build_command(shell, shell.current_dir(), "")?)?;
    check_kept("the command's flags and JSON fields", &released, &today)?;

    let tree = released_tree(shell)?;
    let (released, today) = (python::surface(shell, &tree)?, python::surface(shell, ".".as_ref())?);
    check_kept("the Python signatures", &released, &today)?;
    if options.quick { Ok(()) } else { rust::check(shell, &tree) }
}

/// A surface is a set of promises, a line each. More may be made, and none withdrawn.
fn check_kept(what: &str, released: &BTreeSet<String>, today: &BTreeSet<String>) -> Result<()> {
    ensure!(!released.is_empty(), "nothing was found of {what} in {RELEASE}");
    let lost: Vec<&str> = released.difference(today).map(String::as_str).collect();
    ensure!(lost.is_empty(), "{what} have lost what {RELEASE} had:\n  {}", lost.join("\n  "));
    println!("{what}: all {} promises of {RELEASE} hold", released.len());
    Ok(())
}

/// The files of the release, unpacked once.
fn released_tree(shell: &Shell) -> Result<PathBuf> {
    let tree = target_folder().join("compat").join(RELEASE);
    if !tree.exists() {
        let unpacking = shell.create_dir(tree.with_extension("new"))?;
        let archive = cmd!(shell, "git archive {RELEASE}").output()?.stdout;
        cmd!(shell, "tar -x -C {unpacking}").stdin(archive).run()?;
        std::fs::rename(unpacking, &tree)?;
    }
    Ok(tree)
}

/// Builds the command of a tree, into a folder under the target folder.
fn build_command(shell: &Shell, tree: PathBuf, folder: &str) -> Result<PathBuf> {
    let (manifest, target) = (tree.join("Cargo.toml"), target_folder().join(folder));
    cmd!(shell, "cargo build --bin vesica --manifest-path {manifest} --target-dir {target}")
        .run()?;
    Ok(target.join("debug/vesica"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_promise_may_be_added_and_not_withdrawn() {
        let surface = |lines: &[&str]| lines.iter().map(|&line| line.to_owned()).collect();
        let released = surface(&["count -k <>", "count --exact"]);
        assert!(
            check_kept("flags", &released, &surface(&["count -k <>", "count --exact", "x"]))
                .is_ok()
        );
        let error = check_kept("flags", &released, &surface(&["count -k <>"])).unwrap_err();
        assert!(error.to_string().ends_with("count --exact"));
    }
}
