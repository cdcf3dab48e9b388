//! The examples in the docs print what the docs say.

use std::{fs, path::Path};

use crate::Sandbox;

fn copy(from: &Path, to: &str, sandbox: &Sandbox) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let name = format!("{to}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            copy(&entry.path(), &name, sandbox)
        } else {
            _ = sandbox.write(&name, fs::read(entry.path()).unwrap())
        }
    }
}

#[test]
fn console_blocks_are_true() {
    let (root, mut examples) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), 0);
    for (page, sample_folder) in
        [("README.md", "docs/sample"), ("docs/guide.md", "."), ("docs/sketches.md", ".")]
    {
        let (sandbox, text) = (Sandbox::new(), fs::read_to_string(root.join(page)).unwrap());
        copy(&root.join("docs/sample"), sample_folder, &sandbox);
        for block in text.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next())
        {
            for example in block.split("\n$ ").skip(1) {
                let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                let arguments = line
                    .strip_prefix("vesica ")
                    .or(line.strip_prefix("cargo run --release -q -- "))
                    .unwrap();
                assert_eq!(sandbox.ok(arguments).trim_end(), expected.trim_end(), "{page}: {line}");
                examples += 1;
            }
        }
    }
    assert!(examples > 15);
}
