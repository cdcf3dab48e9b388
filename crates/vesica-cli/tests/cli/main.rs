//! The command, as a user runs it.

mod dedup;
mod docs;
mod estimates;
mod events;
mod faults;
mod fixtures;
mod groups;
mod joins;
mod overlaps;
mod search;
mod sets;
mod stored;
mod tables;
mod text;
mod values;

use std::{
    fmt::Display,
    fs,
    path::PathBuf,
    process::{Command, Stdio},
};

use serde_json::Value;

/// A folder to run the command in.
struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
struct Outcome {
    code: Option<i32>,
    out: String,
    err: String,
}

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    fn lines(&self, name: &str, values: impl IntoIterator<Item = impl Display>) -> &Self {
        self.write(name, values.into_iter().map(|value| format!("{value}\n")).collect::<String>())
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `line` is split as a shell would. It may end with `< FILE`.
    fn command(&self, line: &str) -> Command {
        let (line, input) =
            line.split_once(" < ").map_or((line, None), |(line, input)| (line, Some(input)));
        let mut command = Command::new(env!("CARGO_BIN_EXE_vesica"));
        command.args(shlex::split(line).unwrap()).current_dir(self.0.path());
        command.stdin(
            input.map_or(Stdio::null(), |input| fs::File::open(self.path(input)).unwrap().into()),
        );
        command
    }

    fn run(&self, line: &str) -> Outcome {
        Outcome::of(&mut self.command(line))
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let outcome = self.run(line);
        assert_eq!(outcome.code, Some(0), "{line}: {outcome:?}");
        outcome.out
    }

    #[track_caller]
    fn rows(&self, line: &str) -> Vec<Value> {
        self.ok(&format!("--format json {line}"))
            .lines()
            .map(|row| serde_json::from_str(row).unwrap())
            .collect()
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        self.rows(line).remove(0)
    }

    /// One field of every row.
    #[track_caller]
    fn column(&self, line: &str, field: &str) -> Value {
        self.rows(line).iter().map(|row| row[field].clone()).collect()
    }

    /// The exact count that `count` gives for these arguments.
    #[track_caller]
    fn count(&self, arguments: &str) -> u64 {
        let count = self.json(&format!("count {arguments}"));
        assert_eq!(count["exact"], true, "{arguments}: {count}");
        count["estimate"].as_u64().unwrap()
    }

    #[track_caller]
    fn notes(&self, line: &str, message: &str) {
        self.fails(line, 0, message);
    }

    #[track_caller]
    fn is_silent(&self, line: &str) {
        let outcome = self.run(line);
        assert!(outcome.code == Some(0) && outcome.err.is_empty(), "{line}: {outcome:?}");
    }

    #[track_caller]
    fn fails(&self, line: &str, code: i32, message: &str) {
        let outcome = self.run(line);
        assert!(outcome.code == Some(code) && outcome.err.contains(message), "{line}: {outcome:?}");
    }
}

impl Outcome {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, err }
    }
}

fn exact(value: impl Into<Value> + Clone) -> Value {
    let value = value.into();
    serde_json::json!({"estimate": value, "low": value, "high": value, "exact": true})
}

#[track_caller]
fn assert_covers(estimate: &Value, truth: f64) {
    let [low, high] = ["low", "high"].map(|end| estimate[end].as_f64().unwrap());
    assert!(
        estimate["exact"] == false && (low..=high).contains(&truth),
        "{estimate} misses {truth}"
    );
}
