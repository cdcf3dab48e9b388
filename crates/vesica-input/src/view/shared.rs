//! How threads share the files of a table, and the runs of each file, in no particular order.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use super::{
    parser::{Batch, Parser},
    part::{Begun, Ending, Opener},
};
use crate::{Error, format::Run, source::Part};

pub(super) struct Shared<'a> {
    opener: &'a Opener,
    files: Vec<Mutex<File<'a>>>,
    unclaimed: AtomicUsize,
    /// The earliest error so far. Whatever comes before it is still read, and may hold an earlier.
    failure: Mutex<Option<(Place, Error)>>,
}

/// A file, a run of it, and a line. Places ascend through the table.
type Place = (usize, usize, u64);

enum File<'a> {
    Unopened(&'a Part),
    Open(Arc<Runs>, Ending),
    /// It is empty, or could not be opened.
    Passed,
}

/// Only one thread at a time can read a run, so each thread starts on one of its own.
struct Runs {
    parser: Arc<Parser>,
    /// Each with the number of its next chunk, until it ends.
    runs: Vec<Mutex<Option<std::iter::Enumerate<Run>>>>,
    unclaimed: AtomicUsize,
}

type Visit<'v> = dyn FnMut(&Parser, &Batch) -> Result<(), Error> + 'v;

impl File<'_> {
    fn open(Begun { runs, ending }: Begun) -> Self {
        let runs = runs.into_iter().map(|run| Mutex::new(Some(run.enumerate()))).collect();
        Self::Open(
            Arc::new(Runs { parser: ending.parser.clone(), runs, unclaimed: 0.into() }),
            ending,
        )
    }
}

impl<'a> Shared<'a> {
    pub(super) fn new(first: Begun, rest: &'a [Part], opener: &'a Opener) -> Self {
        let files = [File::open(first)].into_iter().chain(rest.iter().map(File::Unopened));
        Self {
            opener,
            files: files.map(Mutex::new).collect(),
            unclaimed: 0.into(),
            failure: None.into(),
        }
    }

    /// Visits batches until none is left, for this thread or any other.
    pub(super) fn drain(&self, visit: &mut Visit<'_>) {
        for file in own_and_then_all(&self.unclaimed, self.files.len()) {
            let Some(runs) = self.runs_of(file) else { continue };
            for run in own_and_then_all(&runs.unclaimed, runs.runs.len()) {
                if let Err(error) = self.drain_run(&runs, [file, run], visit) {
                    *lock(&runs.runs[run]) = None;
                    self.fail([file, run], error);
                }
            }
        }
    }

    /// The first error, or else what is left to check of each file.
    pub(super) fn end(self) -> Result<Vec<Ending>, Error> {
        if let Some((_, error)) = lock(&self.failure).take() {
            return Err(error);
        }
        let ending =
            |file: Mutex<File<'_>>| match file.into_inner().unwrap_or_else(PoisonError::into_inner)
            {
                File::Open(_, ending) => Some(ending),
                File::Unopened(_) | File::Passed => None,
            };
        Ok(self.files.into_iter().filter_map(ending).collect())
    }

    fn runs_of(&self, index: usize) -> Option<Arc<Runs>> {
        let mut file = lock(&self.files[index]);
        if let File::Unopened(part) = *file
            && !self.has_failed_before([index, 0])
        {
            let begun = self.opener.begin(part).map_err(|error| self.fail([index, 0], error));
            *file = begun.ok().flatten().map_or(File::Passed, File::open);
        }
        match &*file {
            File::Open(runs, _) => Some(runs.clone()),
            File::Unopened(_) | File::Passed => None,
        }
    }

    fn drain_run(
        &self,
        runs: &Runs,
        [file, run]: [usize; 2],
        visit: &mut Visit<'_>,
    ) -> Result<(), Error> {
        while !self.has_failed_before([file, run]) {
            let mut chunks = lock(&runs.runs[run]);
            let next = chunks.as_mut().and_then(Iterator::next);
            if !matches!(next, Some((_, Ok(_)))) {
                // This closes the file, too.
                *chunks = None;
            }
            drop(chunks);
            let Some((number, chunk)) = next else { break };
            visit(&runs.parser, &Batch::new(chunk?, [file, run, number] == [0; 3]))?;
        }
        Ok(())
    }

    fn has_failed_before(&self, [file, run]: [usize; 2]) -> bool {
        lock(&self.failure).as_ref().is_some_and(|(place, _)| *place < (file, run, 0))
    }

    fn fail(&self, [file, run]: [usize; 2], error: Error) {
        let place = (file, run, error.line.unwrap_or(u64::MAX));
        let mut failure = lock(&self.failure);
        if failure.as_ref().is_none_or(|(earliest, _)| place < *earliest) {
            *failure = Some((place, error));
        }
    }
}

/// The numbers that this thread claims. When all are claimed, it helps with those that have not ended.
fn own_and_then_all(unclaimed: &AtomicUsize, len: usize) -> impl Iterator<Item = usize> {
    std::iter::repeat_with(|| unclaimed.fetch_add(1, Relaxed))
        .take_while(move |&own| own < len)
        .chain(0..len)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
