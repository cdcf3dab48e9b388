//! The progress bar.

use std::{
    io::IsTerminal,
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};

/// How often the bar is drawn. Shorter work has none.
const INTERVAL: Duration = Duration::from_millis(250);
/// The steps of a bar that shows a share.
const SHARE_STEPS: f64 = 1000.0;

/// How far the work has come.
pub(crate) enum Step {
    Bytes { pass: &'static str, read: u64, total: Option<u64> },
    Share { pass: String, done: f64 },
}

/// Runs `work`, with a bar of what `step` reports if it takes long and there is a terminal.
pub(crate) fn shown_during<T>(step: impl Fn() -> Step + Send, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut bar = None;
            while finished.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                draw(step(), bar.get_or_insert_with(ProgressBar::no_length));
            }
            bar.inspect(ProgressBar::finish_and_clear);
        });
        let _running = running;
        work()
    })
}

fn draw(step: Step, bar: &ProgressBar) {
    let (pass, position, length, figures) = match step {
        Step::Bytes { pass, read, total: Some(total) } => {
            (pass.into(), read, total, "{wide_bar} {bytes} of {total_bytes}")
        }
        Step::Bytes { pass, read, total: None } => (pass.into(), read, 0, "{bytes}"),
        Step::Share { pass, done } => {
            (pass, (done * SHARE_STEPS) as u64, SHARE_STEPS as u64, "{wide_bar} {percent}%")
        }
    };
    let label = format!("{{spinner}} {pass}");
    let template = format!("{} {figures}, {{elapsed}}", label.trim_end());
    bar.set_style(ProgressStyle::with_template(&template).expect("the template is valid"));
    bar.update(|state| {
        state.set_len(length);
        state.set_pos(position);
    });
}
