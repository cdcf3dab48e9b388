//! The Python package, in a virtual environment under the target folder.

use std::path::PathBuf;

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::folders::target_folder;

const PACKAGE: &str = "crates/vesica-python";

pub(crate) fn interpreter() -> PathBuf {
    target_folder().join(if cfg!(windows) { "venv/Scripts/python.exe" } else { "venv/bin/python" })
}

/// Installs the packages that a file lists. Like all set-up, it prints only to standard error.
pub(crate) fn install(shell: &Shell, requirements: &str) -> Result<()> {
    let (python, folder) = (interpreter(), target_folder().join("venv"));
    if !python.exists() {
        cmd!(shell, "python3 -m venv {folder}").run()?;
    }
    Ok(cmd!(shell, "{python} -m pip install --disable-pip-version-check -r {requirements}")
        .ignore_stdout()
        .run()?)
}

/// Builds the wheel from this checkout, and installs it.
pub(crate) fn install_vesica(shell: &Shell) -> Result<()> {
    let (python, wheels) = (interpreter(), shell.create_temp_dir()?);
    let out = wheels.path();
    cmd!(
        shell,
        "{python} -m maturin build --release -i {python} -m {PACKAGE}/Cargo.toml --out {out}"
    )
    .ignore_stdout()
    .run()?;
    let built = shell.read_dir(out)?;
    Ok(cmd!(
        shell,
        "{python} -m pip install --disable-pip-version-check --force-reinstall --no-deps {built...}"
    )
    .ignore_stdout()
    .run()?)
}

pub(crate) fn check(shell: &Shell) -> Result<()> {
    install(shell, &format!("{PACKAGE}/requirements-dev.txt"))?;
    install_vesica(shell)?;
    let python = interpreter();
    cmd!(shell, "{python} -m ruff format --check {PACKAGE} benches xtask").run()?;
    cmd!(shell, "{python} -m ruff check {PACKAGE} benches xtask").run()?;
    cmd!(
        shell,
        "{python} -m mypy --config-file {PACKAGE}/pyproject.toml {PACKAGE}/python benches/python xtask/python"
    )
    .run()?;
    // `cargo xtask compat` reads the stubs, so they must be true to the module.
    cmd!(shell, "{python} -m mypy.stubtest vesica._vesica --concise --allowlist {PACKAGE}/tests/stubtest-allowed.txt --mypy-config-file {PACKAGE}/pyproject.toml").run()?;
    // The tests compare the package with the command.
    cmd!(shell, "cargo build -p vesica-cli").run()?;
    Ok(cmd!(shell, "{python} -m pytest {PACKAGE}")
        .env("VESICA_BIN", target_folder().join("debug/vesica"))
        .run()?)
}
