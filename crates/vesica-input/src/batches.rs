//! Where a file's batches come from, and how threads share them.

use std::{
    collections::VecDeque,
    iter,
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
};

use crate::{Batch, Error, text::Chunks, typed::Cells};

pub(crate) enum Batches {
    Text(Chunks),
    /// The parts that are yet to be read, in order. Each can be read without the others.
    #[cfg_attr(not(any(feature = "parquet", feature = "xlsx")), allow(dead_code))]
    Typed(VecDeque<Box<dyn Cells>>),
}

impl Batches {
    /// Replaces `batch` with the next whole records, and says whether there were any.
    pub(crate) fn next(&mut self, batch: &mut Batch, file: &str) -> Result<bool, Error> {
        batch.bytes.clear();
        batch.cells.clear();
        match self {
            Self::Text(chunks) => chunks.next(batch),
            Self::Typed(parts) => {
                while let Some(part) = parts.front_mut() {
                    if part.next(batch).map_err(|problem| problem.at(file, None))? {
                        return Ok(true);
                    }
                    parts.pop_front();
                }
                Ok(false)
            }
        }
    }

    fn into_parts(self) -> Vec<Self> {
        match self {
            Self::Text(_) => vec![self],
            Self::Typed(parts) => {
                parts.into_iter().map(|part| Self::Typed([part].into())).collect()
            }
        }
    }
}

/// Batches for many threads. Only one thread at a time can read a part, so each starts on its own.
pub(crate) struct Shared {
    /// A part is `None` once it has ended or been given up.
    parts: Vec<Mutex<Option<Batches>>>,
    unclaimed: AtomicUsize,
    has_started: AtomicBool,
}

/// An error, and the part that it arose in.
pub(crate) struct Failure {
    part: usize,
    pub(crate) error: Error,
}

impl Failure {
    /// Ascends through the file.
    pub(crate) fn place(&self) -> (usize, u64) {
        (self.part, self.error.line.unwrap_or(u64::MAX))
    }
}

impl Shared {
    pub(crate) fn new(batches: Batches) -> Self {
        let parts = batches.into_parts().into_iter().map(Some).map(Mutex::new).collect();
        Self { parts, unclaimed: 0.into(), has_started: false.into() }
    }

    /// Visits batches until none is left, for this thread or any other.
    pub(crate) fn drain(
        &self,
        file: &str,
        mut visit: impl FnMut(&Batch) -> Result<(), Error>,
    ) -> Result<(), Failure> {
        let (len, mut batch) = (self.parts.len(), Batch::default());
        let mut drain_part = |part| {
            while self.next(part, &mut batch, file)? {
                visit(&batch)?;
            }
            Ok(())
        };
        let own = iter::repeat_with(|| self.unclaimed.fetch_add(1, Relaxed));
        // When all are claimed, a thread helps with those that have not ended.
        own.take_while(|&part| part < len).chain(0..len).try_for_each(|part| {
            drain_part(part).map_err(|error| {
                // The parts before go on, since one of them may hold an earlier error.
                (part..len).for_each(|later| *self.lock(later) = None);
                Failure { part, error }
            })
        })
    }

    fn next(&self, part: usize, batch: &mut Batch, file: &str) -> Result<bool, Error> {
        let mut source = self.lock(part);
        batch.is_first = part == 0 && !self.has_started.swap(true, Relaxed);
        let result = source.as_mut().map_or(Ok(false), |source| source.next(batch, file));
        if !matches!(result, Ok(true)) {
            *source = None;
        }
        result
    }

    fn lock(&self, part: usize) -> MutexGuard<'_, Option<Batches>> {
        self.parts[part].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
