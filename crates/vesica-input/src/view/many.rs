//! Reading many files on all cores, with the results in order.

use rayon::prelude::*;

use crate::{Error, source::Source};

/// Files up to this size are read whole, side by side. A larger one is itself shared among threads.
const SMALL_FILE_BYTES: u64 = 1 << 20;

/// How much of the small files is read before their results are handed on.
const WAVE_BYTES: u64 = 4 << 20;

/// What [`read_many`] reports of each file: its parts in order, and then how it ended.
#[derive(Debug)]
pub enum Event<T> {
    /// The next part.
    Part(T),
    /// The file was read to its end.
    Done,
    /// The file could not be read. Its parts so far should be dropped.
    Failed(Error),
}

/// Why reading one file stopped.
#[derive(Debug)]
#[non_exhaustive]
pub enum Stop {
    /// The file is at fault.
    Input(Error),
    /// Whoever takes the parts wants no more.
    Refused,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}

/// Takes the parts of one file.
pub type Emit<'a, T> = &'a mut (dyn FnMut(T) -> Result<(), Stop> + Send);

/// Runs `read` on every file, and hands what it emits to `consume` in the order of the files.
///
/// A file that fails does not stop the others. An error from `consume` stops everything.
///
/// # Errors
///
/// The first error of `consume`.
pub fn read_many<T: Send, E: Send>(
    files: &[Source],
    read: impl Fn(&Source, Emit<'_, T>) -> Result<(), Stop> + Sync,
    mut consume: impl FnMut(&Source, Event<T>) -> Result<(), E> + Send,
) -> Result<(), E> {
    let ending = |result| match result {
        Err(Stop::Input(error)) => Event::Failed(error),
        _ => Event::Done,
    };
    let mut rest = files;
    while let Some(first) = rest.first() {
        let mut bytes = 0;
        let fits = |file: &&Source| {
            let size = file.bytes.unwrap_or(u64::MAX);
            bytes += size.clamp(4096, WAVE_BYTES);
            size <= SMALL_FILE_BYTES && bytes <= WAVE_BYTES
        };
        let (wave, later) = rest.split_at(rest.iter().take_while(fits).count().max(1));
        rest = later;
        if wave.len() == 1 {
            let mut refusal = Ok(());
            let result = read(first, &mut |part| {
                refusal = consume(first, Event::Part(part));
                refusal.as_ref().copied().map_err(|_| Stop::Refused)
            });
            refusal?;
            consume(first, ending(result))?;
            continue;
        }
        let read_whole = |file| {
            let mut events = Vec::new();
            let result = read(file, &mut |part| {
                events.push(Event::Part(part));
                Ok(())
            });
            events.push(ending(result));
            events
        };
        let results: Vec<_> = wave.par_iter().map(read_whole).collect();
        for (file, events) in wave.iter().zip(results) {
            events.into_iter().try_for_each(|event| consume(file, event))?;
        }
    }
    Ok(())
}
