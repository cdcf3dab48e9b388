//! Formatting, clippy, rustdoc, the layers, and the docs' links.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

/// A crate may depend only on those before it.
const LAYERS: [&str; 9] =
    ["hash", "kernels", "estimate", "sketch", "index", "input", "apps", "cli", "python"];

pub(crate) fn run(shell: &Shell) -> Result<()> {
    check_layers(shell)?;
    check_links(shell)?;
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "cargo clippy --workspace --all-targets --all-features -- -D warnings").run()?;
    // Alone, this crate has none of its features.
    cmd!(shell, "cargo clippy -p vesica-input -- -D warnings").run()?;
    cmd!(shell, "cargo doc --no-deps").env("RUSTDOCFLAGS", "-D warnings").run()?;
    let target = crate::folders::target_folder();
    cmd!(shell, "cargo fmt --manifest-path fuzz/Cargo.toml --check").run()?;
    Ok(cmd!(shell, "cargo clippy --manifest-path fuzz/Cargo.toml --target-dir {target} --all-targets -- -D warnings").run()?)
}

fn check_layers(shell: &Shell) -> Result<()> {
    let metadata: Value =
        serde_json::from_str(&cmd!(shell, "cargo metadata --no-deps --format-version 1").read()?)?;
    let layer = |package: &Value| {
        LAYERS.iter().position(|layer| package["name"] == format!("vesica-{layer}"))
    };
    for package in metadata["packages"].as_array().context("cargo listed no packages")? {
        let is_tool = package["name"] == "xtask" || package["name"] == "vesica-benches";
        let own = layer(package)
            .or(is_tool.then_some(LAYERS.len()))
            .with_context(|| format!("{} has no layer", package["name"]))?;
        for dependency in package["dependencies"].as_array().into_iter().flatten() {
            ensure!(
                layer(dependency) < Some(own),
                "{} must not depend on {}",
                package["name"],
                dependency["name"]
            );
        }
    }
    Ok(())
}

fn check_links(shell: &Shell) -> Result<()> {
    let pages =
        shell.read_dir("docs")?.into_iter().chain([crate::folders::root().join("README.md")]);
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        for link in shell
            .read_file(&page)?
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            ensure!(
                link.is_empty() || link.contains("://") || page.with_file_name(link).exists(),
                "{} links to {link}, which is missing",
                page.display()
            );
        }
    }
    Ok(())
}
