//! Each example gives the right answer.

use std::{
    io::{Seek, Write},
    path::Path,
    process::Command,
};

fn run(program: &str, arguments: &[&str], input: &str, folder: &Path) -> String {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).and_then(|()| stdin.rewind()).unwrap();
    let output =
        Command::new(program).args(arguments).stdin(stdin).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn audience() {
    let folder = tempfile::tempdir().unwrap();
    let audience = |arguments: &[&str], input| {
        run(env!("CARGO_BIN_EXE_audience"), arguments, input, folder.path())
    };
    audience(&["save", "a"], "ada\nbo\ncy\n");
    audience(&["save", "b"], "bo\ncy\ndi\n");
    assert_eq!(
        audience(&["compare", "a", "b"], ""),
        "a and b: intersection 2, union 4, Jaccard 0.5\nall together reach 4\n"
    );
}

#[test]
fn join_order() {
    let plans = run(env!("CARGO_BIN_EXE_join_order"), &[], "", Path::new("."));
    assert!(plans.starts_with("city = 'Oslo' and plan"), "{plans}");
    assert!(plans.lines().last().unwrap().contains("and country"));
}

#[test]
fn top_k() {
    let line = |number: u32| {
        (1..=40)
            .filter(|step| number.is_multiple_of(*step))
            .map(|step| format!("w{step} "))
            .collect::<String>()
            + "\n"
    };
    let found = run(
        env!("CARGO_BIN_EXE_top_k"),
        &["w6"],
        &(1..=1200).map(line).collect::<String>(),
        Path::new("."),
    );
    assert!(found.starts_with("200 w1\n200 w2\n200 w3\n100 w4\n100 w12\n"), "{found}");
    assert!(!found.contains("intersected 39 "));
}
