//! The libraries on other machines, with whichever toolchain is on the PATH.

use std::path::Path;

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

use crate::lint::libraries;

const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";
const ARM_LINKER: &str = "aarch64-linux-gnu-gcc";
const ARM_EMULATOR: &str = "qemu-aarch64";
/// Where Debian's cross compiler keeps Arm's C library.
const ARM_ROOT: &str = "/usr/aarch64-linux-gnu";

/// The targets that are only type-checked, each with how many of the lowest crates.
const CHECKED: [(&str, usize); 3] = [
    ("x86_64-pc-windows-msvc", usize::MAX),
    ("aarch64-apple-darwin", usize::MAX),
    ("wasm32-unknown-unknown", 4),
];

pub(crate) fn run(shell: &Shell) -> Result<()> {
    let missing = missing(shell);
    ensure!(missing.is_empty(), "this machine lacks:\n{}", missing.join("\n"));
    let packages = |count| libraries().take(count).map(|name| format!("--package={name}"));
    for (target, count) in CHECKED {
        let packages = packages(count);
        cmd!(shell, "cargo check --locked --target {target} {packages...} --features vesica-sketch/rkyv,vesica-sketch/serde").run()?;
    }
    let packages = packages(usize::MAX);
    // Emulation is slow, so the code is optimised more than on the host.
    cmd!(shell, "cargo test --locked --target {ARM_LINUX} --config profile.dev.opt-level=2 --tests {packages...} --features vesica-sketch/rkyv,vesica-sketch/serde")
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", ARM_LINKER)
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", format!("{ARM_EMULATOR} -L {ARM_ROOT}"))
        .env_remove("VESICA_SIMD")
        .run()?;
    Ok(())
}

/// What is missing, and how to get it.
fn missing(shell: &Shell) -> Vec<String> {
    let mut missing = Vec::new();
    for target in CHECKED.map(|(target, _)| target).into_iter().chain([ARM_LINUX]) {
        let folder = cmd!(shell, "rustc --print target-libdir --target {target}").read();
        if !folder.is_ok_and(|folder| Path::new(&folder).is_dir()) {
            missing.push(format!("Rust's library for {target}: `rustup target add {target}`, or conda-forge's rust-std-{target}"));
        }
    }
    for (program, package) in [(ARM_LINKER, "gcc-aarch64-linux-gnu"), (ARM_EMULATOR, "qemu-user")] {
        if cmd!(shell, "{program} --version").read().is_err() {
            missing.push(format!("{program}: Debian's {package}"));
        }
    }
    if !Path::new(ARM_ROOT).join("lib/libc.so").exists() {
        missing.push("Arm's C library: Debian's libc6-dev-arm64-cross".into());
    }
    missing
}
