//! Timing, running peers, and collecting rows.

use std::{
    fmt::Display,
    path::PathBuf,
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use criterion::Criterion;
use serde_json::{Value, json};
pub(crate) use vesica_simulations::Target;

use crate::{Arguments, data::Data, peer::Peer, summary::median};

pub(crate) struct Bench {
    pub(crate) suite: &'static str,
    pub(crate) rows: Vec<Value>,
    pub(crate) data: Data,
    is_quick: bool,
    vesica: PathBuf,
    python: PathBuf,
    scratch: tempfile::TempDir,
}

impl Bench {
    pub(crate) fn new(arguments: &Arguments) -> Result<Self> {
        Ok(Self {
            suite: "",
            rows: Vec::new(),
            data: Data::new(&arguments.data, arguments.quick),
            is_quick: arguments.quick,
            vesica: arguments.vesica.clone(),
            python: arguments.python.clone(),
            scratch: tempfile::tempdir()?,
        })
    }

    /// `full`, or `quick` in a quick run.
    pub(crate) fn pick<T>(&self, full: T, quick: T) -> T {
        if self.is_quick { quick } else { full }
    }

    pub(crate) fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Criterion's median of the seconds that `work` takes.
    pub(crate) fn time<T>(&self, mut work: impl FnMut() -> T) -> Result<f64> {
        let (folder, length) = (tempfile::tempdir()?, Duration::from_millis(self.pick(200, 80)));
        let criterion =
            Criterion::default().output_directory(folder.path()).without_plots().nresamples(1001);
        let mut criterion =
            criterion.sample_size(10).warm_up_time(length / 4).measurement_time(length);
        criterion.bench_function("work", |timer| timer.iter(&mut work));
        let estimates: Value =
            serde_json::from_slice(&std::fs::read(folder.path().join("work/new/estimates.json"))?)?;
        Ok(estimates["median"]["point_estimate"].as_f64().context("criterion gave no median")?
            / 1e9)
    }

    /// The same for each of `items`, taken in turn so that the branch predictor learns none.
    pub(crate) fn time_each<I, T>(
        &self,
        items: &[I],
        mut work: impl FnMut(&I) -> T,
    ) -> Result<f64> {
        let all =
            self.time(|| items.iter().for_each(|item| drop(std::hint::black_box(work(item)))))?;
        Ok(all / items.len() as f64)
    }

    /// The median of each timing, over rounds in which they take turns. A machine whose speed
    /// drifts then treats them alike.
    pub(crate) fn in_turn<const N: usize>(
        &self,
        mut timings: [&mut dyn FnMut() -> Result<f64>; N],
    ) -> Result<[f64; N]> {
        let mut rounds = [const { Vec::new() }; N];
        for _ in 0..self.pick(9, 1) {
            for (timing, seconds) in timings.iter_mut().zip(&mut rounds) {
                seconds.push(timing()?);
            }
        }
        Ok(rounds.map(median))
    }

    /// The median seconds of a few runs of something slow, and its result.
    pub(crate) fn time_slow<T>(&self, mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
        let (mut seconds, start) = (Vec::new(), Instant::now());
        loop {
            let (before, result) = (Instant::now(), work()?);
            seconds.push(before.elapsed().as_secs_f64());
            if seconds.len() == self.pick(7, 3)
                || seconds.len() % 2 == 1 && start.elapsed().as_secs() >= self.pick(5, 1)
            {
                return Ok((median(seconds), result));
            }
        }
    }

    /// Runs a shell script in the scratch folder, where `$VESICA` is the binary.
    pub(crate) fn shell(&self, script: &str) -> Result<String> {
        output(
            Command::new("bash")
                .args(["-euc", script])
                .env("VESICA", &self.vesica)
                .env("LC_ALL", "C")
                .current_dir(self.scratch.path()),
        )
    }

    /// The seconds of one run of such a script.
    pub(crate) fn time_shell(&self, script: &str) -> Result<f64> {
        let start = Instant::now();
        self.shell(script).map(|_| start.elapsed().as_secs_f64())
    }

    /// Calls a function of `python/peers.py`, which times itself.
    pub(crate) fn python(&self, function: &str, arguments: Value) -> Result<Value> {
        self.peer(function, arguments)?.ask()
    }

    /// The peak resident MiB of the command with these arguments.
    pub(crate) fn peak_memory(&self, arguments: &[&str]) -> Result<f64> {
        let vesica = self.vesica.to_string_lossy();
        let command = [&[&*vesica], arguments].concat();
        Ok(number(&self.python("peak_memory", json!({"command": command}))?)? / f64::from(1 << 20))
    }

    pub(crate) fn peer(&self, function: &str, arguments: Value) -> Result<Peer> {
        Peer::start(&self.python, function, arguments)
    }

    /// A row of two times. Its figure, which is returned, is how many times faster we are.
    pub(crate) fn versus(
        &mut self,
        work: impl Display,
        ours: f64,
        peer: &str,
        theirs: f64,
        target: Target,
    ) -> f64 {
        self.row(
            work,
            [duration(ours), format!("{peer}: {}", duration(theirs))],
            theirs / ours,
            "x",
            target,
        );
        theirs / ours
    }

    pub(crate) fn figure(&mut self, work: impl Display, figure: f64, unit: &str, target: Target) {
        self.row(work, Default::default(), figure, unit, target);
    }

    pub(crate) fn row(
        &mut self,
        work: impl Display,
        [ours, peer]: [String; 2],
        figure: f64,
        unit: &str,
        target: Target,
    ) {
        let (at_least, at_most, met) = match target {
            Target::None => (None, None, None),
            Target::AtLeast(least) => (Some(least), None, Some(figure >= least)),
            Target::AtMost(most) => (None, Some(most), Some(figure <= most)),
        };
        self.rows.push(json!({
            "suite": self.suite, "work": work.to_string(), "ours": ours, "peer": peer,
            "figure": figure, "unit": unit, "at_least": at_least, "at_most": at_most, "met": met,
        }));
    }
}

fn output(command: &mut Command) -> Result<String> {
    let output =
        command.stdin(Stdio::null()).output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// Runs `work` with the thread pool cut to one thread.
pub(crate) fn on_one_thread<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(work)
}

pub(crate) fn number(value: &Value) -> Result<f64> {
    value.as_f64().with_context(|| format!("{value} is not a number"))
}

pub(crate) fn duration(seconds: f64) -> String {
    let (scale, unit) = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")]
        .into_iter()
        .find(|&(scale, _)| seconds >= scale)
        .unwrap_or((1e-9, "ns"));
    let value = seconds / scale;
    format!("{value:.*} {unit}", (2.0 - value.log10().floor()).clamp(0.0, 2.0) as usize)
}
