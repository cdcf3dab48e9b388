//! What a reader says back: its progress, and notes on what it guessed.

use std::{
    collections::BTreeSet,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use crate::note::{Note, Remark};

/// Counts the bytes read and collects notes on what was guessed. Clones share one tally.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Tally>);

#[derive(Debug, Default)]
struct Tally {
    bytes: AtomicU64,
    notes: Mutex<BTreeSet<Note>>,
}

impl Monitor {
    /// The bytes read so far, before decompression.
    pub fn bytes_read(&self) -> u64 {
        self.0.bytes.load(Relaxed)
    }

    /// Leaves a note for the user. Repeats are dropped.
    pub fn note(&self, note: String) {
        self.add(Note { file: None, remark: Remark::Text(note) });
    }

    /// Leaves a note that was taken from another monitor. Repeats are dropped.
    pub fn add(&self, note: Note) {
        self.0.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(note);
    }

    /// The notes so far, sorted so that threads do not change their order. [`Note`] has an example.
    pub fn take(&self) -> Vec<Note> {
        let mut notes = self.0.notes.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::take(&mut *notes).into_iter().collect()
    }

    /// The same notes as text, sorted.
    pub fn take_notes(&self) -> Vec<String> {
        let notes: BTreeSet<String> = self.take().iter().map(Note::to_string).collect();
        notes.into_iter().collect()
    }

    pub(crate) fn advance(&self, bytes: u64) {
        self.0.bytes.fetch_add(bytes, Relaxed);
    }
}

/// Leaves notes about one file.
#[derive(Clone, Debug)]
pub(crate) struct Notes {
    pub(crate) file: String,
    pub(crate) monitor: Monitor,
}

impl Notes {
    pub(crate) fn add(&self, remark: Remark) {
        self.monitor.add(Note { file: Some(self.file.clone()), remark });
    }
}
