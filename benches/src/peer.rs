//! A function of `python/peers.py`, running in a process of its own.

use std::{
    io::{BufRead, BufReader, Lines, Write},
    path::Path,
    process::{Child, ChildStdout, Command, Stdio},
};

use anyhow::{Context, Result};
use serde_json::Value;

/// The function times itself. A generator works only when it is asked, so it can take turns.
pub(crate) struct Peer {
    child: Child,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Peer {
    pub(crate) fn start(python: &Path, function: &str, arguments: Value) -> Result<Self> {
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("python/peers.py");
        let mut command = Command::new(python);
        command.arg(script).args([function, &arguments.to_string()]);
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.with_context(|| format!("cannot run {command:?}"))?;
        let answers = BufReader::new(child.stdout.take().context("there is no pipe")?).lines();
        Ok(Self { child, answers })
    }

    /// What the function returns, or yields next.
    pub(crate) fn ask(&mut self) -> Result<Value> {
        const STOPPED: &str = "the peer stopped; its message is above";
        self.child.stdin.as_ref().context("there is no pipe")?.write_all(b"\n").context(STOPPED)?;
        Ok(serde_json::from_str(&self.answers.next().context(STOPPED)??)?)
    }
}

impl Drop for Peer {
    /// Waiting closes its input, which ends it. It must be gone before the next timing starts.
    fn drop(&mut self) {
        _ = self.child.wait();
    }
}
