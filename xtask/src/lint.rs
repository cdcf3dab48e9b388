//! Formatting, clippy, rustdoc, the layers, the packages, and the docs' links.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::{Shell, cmd};

/// A crate may depend only on those before it.
const LAYERS: [&str; 9] =
    ["hash", "kernels", "estimate", "sketch", "index", "input", "apps", "cli", "python"];

/// The crates that measure and check the layers.
const TOOLS: [&str; 4] = ["xtask", "vesica-benches", "vesica-examples", "vesica-simulations"];

/// The last layers, which are no libraries.
const FRONT_ENDS: usize = 2;

/// The stages of `vesica-input`. One may use only those before it.
const STAGES: [&str; 5] = ["source", "stream", "format", "value", "view"];

/// The library crates, the lowest first.
pub(crate) fn libraries() -> impl Iterator<Item = String> {
    LAYERS[..LAYERS.len() - FRONT_ENDS].iter().map(|name| format!("vesica-{name}"))
}

pub(crate) fn run(shell: &Shell) -> Result<()> {
    let metadata: Value =
        serde_json::from_str(&cmd!(shell, "cargo metadata --no-deps --format-version 1").read()?)?;
    let packages = metadata["packages"].as_array().context("cargo listed no packages")?;
    check_layers(packages)?;
    check_default_run(packages)?;
    check_no_flags_in_libraries(shell)?;
    check_stages(shell)?;
    check_links(shell)?;
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "cargo clippy --workspace --all-targets --all-features -- -D warnings").run()?;
    check_each_feature(shell, packages)?;
    check_no_forced_features(shell)?;
    cmd!(shell, "cargo package --workspace --no-verify --allow-dirty --quiet").run()?;
    cmd!(shell, "cargo test -p xtask").run()?;
    cmd!(shell, "cargo doc --no-deps").env("RUSTDOCFLAGS", "-D warnings").run()?;
    let target = crate::folders::target_folder();
    cmd!(shell, "cargo fmt --manifest-path fuzz/Cargo.toml --check").run()?;
    Ok(cmd!(shell, "cargo clippy --manifest-path fuzz/Cargo.toml --target-dir {target} --all-targets -- -D warnings").run()?)
}

/// Each crate that has features builds with none of them, and with each alone.
fn check_each_feature(shell: &Shell, packages: &[Value]) -> Result<()> {
    for package in packages {
        let name = package["name"].as_str().context("a package has no name")?;
        let features = package["features"].as_object().context("cargo listed no features")?;
        if features.is_empty() {
            continue;
        }
        let each = features.keys().map(String::as_str).filter(|&feature| feature != "default");
        for feature in each.chain([""]) {
            cmd!(
                shell,
                "cargo clippy -p {name} --no-default-features --features={feature} -- -D warnings"
            )
            .run()?;
        }
    }
    Ok(())
}

/// Features add up across a build, and this one reorders the JSON of every crate in it.
fn check_no_forced_features(shell: &Shell) -> Result<()> {
    let with_features = "{p} {f}";
    let tree = cmd!(shell, "cargo tree --all-features --edges normal --format {with_features}");
    ensure!(
        !tree.read()?.contains("preserve_order"),
        "a crate turns on serde_json's preserve_order"
    );
    Ok(())
}

/// A library cannot know that its user has a command line. It points to a `Setting` instead.
fn check_no_flags_in_libraries(shell: &Shell) -> Result<()> {
    let sources = libraries().map(|name| format!("crates/{name}/src"));
    let flag = r"(^|[^-[:alnum:]])(--[a-z]{2}|-k [^/*+-])";
    let found = cmd!(shell, "git grep -n -E {flag} -- {sources...}").ignore_status().read()?;
    let named: Vec<&str> = found.lines().filter(|line| !line.contains("//")).collect();
    ensure!(named.is_empty(), "a library names a flag:\n{}", named.join("\n"));
    Ok(())
}

fn check_stages(shell: &Shell) -> Result<()> {
    for (place, stage) in STAGES[..STAGES.len() - 1].iter().enumerate() {
        let later = format!(r"(crate::|^ +|[{{,] ?)({})::", STAGES[place + 1..].join("|"));
        let folder = format!("crates/vesica-input/src/{stage}");
        let found = cmd!(shell, "git grep -n -E {later} -- {folder}").ignore_status().read()?;
        ensure!(found.is_empty(), "the reader's stage {stage} uses a later one:\n{found}");
    }
    Ok(())
}

fn check_layers(packages: &[Value]) -> Result<()> {
    let layer = |package: &Value| {
        LAYERS.iter().position(|layer| package["name"] == format!("vesica-{layer}"))
    };
    for package in packages {
        let is_tool = TOOLS.iter().any(|&tool| package["name"] == tool);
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

/// The README starts with a bare `cargo run`, which the tests of the docs replace with the binary.
fn check_default_run(packages: &[Value]) -> Result<()> {
    let defaults: Vec<_> =
        packages.iter().filter_map(|package| package["default_run"].as_str()).collect();
    ensure!(
        defaults == ["vesica"],
        "`cargo run` must start vesica, but the defaults are {defaults:?}"
    );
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
