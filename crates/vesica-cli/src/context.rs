//! What every command shares: the output format, the notes, and the progress bar.

use std::sync::{Mutex, PoisonError};

use vesica_apps::{Note, Noted};
use vesica_input::{Location, Monitor};
use vesica_sketch::Confidence;

use crate::{
    Error, Result,
    args::Global,
    output::{Field, Format, Rows, say},
    progress::{self, Step},
    wording::as_flag,
};

/// More notes than this, as from a folder of odd files, would hide the result.
const MAX_NOTES: usize = 20;

pub(crate) struct Context {
    pub(crate) format: Format,
    pub(crate) confidence: Confidence,
    pub(crate) monitor: Monitor,
    /// Those that have not been printed, besides the monitor's.
    notes: Mutex<Vec<String>>,
    is_verbose: bool,
}

impl Context {
    pub(crate) fn new(global: Global, prints_schemas: bool) -> Result<Self> {
        vesica_hash::Backend::from_env().map_err(Error::usage)?;
        if matches!(global.format, Format::Mermaid | Format::Sql) && !prints_schemas {
            return Err(Error::usage(
                "only joins has --format mermaid and sql; use table, json or csv",
            ));
        }
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(global.threads.map_or(0, Into::into));
        pool.build_global().map_err(|error| {
            Error::Data(format!("threads cannot be started: {error}; give a lower --threads"))
        })?;
        let confidence = global.confidence.unwrap_or_default();
        Ok(Self {
            format: global.format,
            confidence,
            monitor: Monitor::default(),
            notes: Mutex::default(),
            is_verbose: global.verbose,
        })
    }

    /// Starts the result.
    pub(crate) fn rows(&self, fields: &[Field]) -> Result<Rows> {
        self.print_notes();
        Rows::new(self.format, fields)
    }

    /// Keeps an operation's notes for printing, and hands on its result.
    pub(crate) fn noted<T>(&self, noted: Noted<T>) -> T {
        self.note(noted.notes);
        noted.result
    }

    pub(crate) fn note(&self, notes: impl IntoIterator<Item = Note>) {
        self.note_text(notes.into_iter().map(|note| note.worded(as_flag)));
    }

    pub(crate) fn note_text(&self, notes: impl IntoIterator<Item = String>) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).extend(notes);
    }

    pub(crate) fn print_notes(&self) {
        self.note(Note::taken_from(&self.monitor));
        let mut notes =
            std::mem::take(&mut *self.notes.lock().unwrap_or_else(PoisonError::into_inner));
        notes.sort_unstable();
        notes.dedup();
        let shown = if self.is_verbose { notes.len() } else { notes.len().min(MAX_NOTES) };
        notes[..shown].iter().for_each(|note| say("note", note));
        if shown < notes.len() {
            say("note", format_args!("and {} more; --verbose shows them all", notes.len() - shown));
        }
    }

    /// Reports the files that could not be read, and fails if there are any.
    pub(crate) fn report_unread(&self, failures: Vec<vesica_input::Error>) -> Result {
        self.print_notes();
        let unread = failures.len();
        for failure in failures {
            say("error", vesica_apps::Error::from(failure).worded(as_flag));
        }
        if unread == 0 { Ok(()) } else { Err(Error::Unread(unread)) }
    }

    /// Runs `work`, with a bar of the bytes read if it takes long and there is a terminal.
    pub(crate) fn with_progress<T>(&self, total_bytes: Option<u64>, work: impl FnOnce() -> T) -> T {
        progress::shown_during(self.bytes_from_now("", total_bytes), work)
    }

    /// The progress of a pass that reads so many bytes more.
    pub(crate) fn bytes_from_now(
        &self,
        pass: &'static str,
        total: Option<u64>,
    ) -> impl Fn() -> Step + Send {
        let before = self.monitor.bytes_read();
        move || Step::Bytes { pass, read: self.monitor.bytes_read() - before, total }
    }
}

/// The size on disk of all the inputs, if each has one.
pub(crate) fn total_bytes(inputs: &[Location]) -> Option<u64> {
    inputs.iter().map(Location::bytes).sum()
}
