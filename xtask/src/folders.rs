//! Where the workspace, its build output and the real data are.

use std::path::{Path, PathBuf};

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies within the workspace")
}

pub(crate) fn target_folder() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

pub(crate) fn data_folder() -> PathBuf {
    let chosen =
        std::env::var_os("VESICA_DATA").and_then(|folder| std::path::absolute(folder).ok());
    chosen.unwrap_or_else(|| root().join("../shared/data"))
}
