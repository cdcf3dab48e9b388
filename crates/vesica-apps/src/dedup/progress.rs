//! How far a search for duplicates has come.

use std::sync::{Arc, Mutex};

use crate::spill::lock;

/// One of the passes over the documents. It prints in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Pass {
    /// Reading the input. The reader's monitor counts its bytes.
    #[default]
    Reading,
    /// Finding the documents that share a band's key.
    Matching,
    /// Making the sets of those documents.
    Shingling,
    /// Comparing them.
    Verifying,
}

/// The pass under way, for another thread to watch. Clones share one state.
///
/// ```
/// use vesica_apps::dedup::{Pass, Progress};
///
/// assert_eq!(Progress::default().now(), (Pass::Reading, 0.0));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    pass: Pass,
    done: u64,
    steps: u64,
}

impl Progress {
    /// The pass, and the share of it that is done.
    pub fn now(&self) -> (Pass, f64) {
        let state = lock(&self.0);
        (state.pass, state.done as f64 / state.steps.max(1) as f64)
    }

    pub(super) fn begin(&self, pass: Pass, steps: u64) {
        *lock(&self.0) = State { pass, done: 0, steps };
    }

    pub(super) fn advance(&self, steps: u64) {
        lock(&self.0).done += steps;
    }
}
