//! Sketches, paths, columns and iterables as the sets of an operation.

use std::{
    path::PathBuf,
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender},
    time::Duration,
};

use pyo3::{
    prelude::*,
    types::{PyIterator, PyTuple},
};
use vesica_apps::{
    Error as App,
    sketching::{Set, TakeKeys, Values},
};
use vesica_input::{Cleaner, KeyBuffer, Location};
use vesica_sketch::AnySketch;

use crate::{
    columns::Column,
    error::Result,
    sketch::Sketch,
    threads::pool_of_this_process,
    values::{Collection, next_batch},
};

/// The named sets of one call.
pub(crate) struct Sets<'a, 'py> {
    py: Python<'py>,
    names: Vec<String>,
    kinds: Vec<Kind<'a>>,
    iterables: Vec<Bound<'py, PyAny>>,
}

enum Kind<'a> {
    Sketch(&'a AnySketch),
    File(Location),
    Column(Column),
    Iterable(Iterable),
}

#[derive(Clone, Copy)]
struct Iterable {
    /// Its place among the iterables.
    place: usize,
    /// Its length, if it can be gone through again.
    len: Option<u64>,
    holds_tuples: bool,
}

pub(crate) fn as_sketch<'a>(set: &'a Bound<'_, PyAny>) -> Option<&'a AnySketch> {
    Some(&set.cast::<Sketch>().ok()?.get().0)
}

/// A path object, or a string that names a file, a folder or a pattern.
pub(crate) fn as_location(set: &Bound<'_, PyAny>) -> Option<Location> {
    let location = Location::parse(set.extract::<PathBuf>().ok()?);
    let is_there = location.path.exists() || location.is_many();
    (is_there || set.extract::<&str>().is_err()).then_some(location)
}

impl<'a, 'py> Sets<'a, 'py> {
    pub(crate) fn new(
        py: Python<'py>,
        names: Vec<String>,
        sets: &'a [Bound<'py, PyAny>],
    ) -> Result<Self> {
        let mut all = Self { py, names, kinds: Vec::new(), iterables: Vec::new() };
        for set in sets {
            let kind = match (as_sketch(set), as_location(set)) {
                (Some(sketch), _) => Kind::Sketch(sketch),
                (None, Some(location)) => Kind::File(location),
                (None, None) => match Collection::new(set)? {
                    Collection::Column(column) => Kind::Column(column),
                    Collection::Objects(values) => {
                        let len =
                            values.len().ok().filter(|_| values.cast::<PyIterator>().is_err());
                        let first = len.and_then(|_| values.try_iter().ok()?.next()?.ok());
                        let holds_tuples =
                            first.is_some_and(|first| first.is_instance_of::<PyTuple>());
                        let place = all.iterables.len();
                        all.iterables.push(values);
                        Kind::Iterable(Iterable {
                            place,
                            len: len.map(|len| len as u64),
                            holds_tuples,
                        })
                    }
                },
            };
            all.kinds.push(kind);
        }
        Ok(all)
    }

    /// Says that the files at these places, counted from 1, have no header.
    pub(crate) fn mark_headless(&mut self, places: &[usize]) {
        for (place, kind) in (1..).zip(&mut self.kinds) {
            if let Kind::File(location) = kind {
                location.no_header |= places.contains(&place);
            }
        }
    }

    /// Reads the column of this name as UUIDs from now on, and says whether that is a change.
    pub(crate) fn mark_uuids(&mut self, name: &str) -> bool {
        let place = self.names.iter().position(|own| own == name);
        let can_repeat = !self
            .kinds
            .iter()
            .any(|kind| matches!(kind, Kind::Iterable(Iterable { len: None, .. })));
        match place.map(|place| &mut self.kinds[place]) {
            Some(Kind::Column(column)) if can_repeat => {
                !std::mem::replace(&mut column.holds_uuids, true)
            }
            _ => false,
        }
    }

    /// Does `work` on all cores. Some iterables, such as a database's cursor, work only on the
    /// thread that made them, so this thread goes through them meanwhile.
    pub(crate) fn run<T: Send>(
        &self,
        work: impl FnOnce(&[Set<'_>]) -> std::result::Result<T, App> + Send,
    ) -> Result<T> {
        let (requests, mut requested) = mpsc::channel();
        let Self { py, names, kinds, .. } = self;
        let mut result = None;
        pool_of_this_process(*py)?.in_place_scope(|scope| {
            scope.spawn(|_| {
                let requests = requests;
                let remote = |kind: &Kind<'_>| match *kind {
                    Kind::Iterable(iterable) => Some(Remote { iterable, requests: &requests }),
                    _ => None,
                };
                let remotes: Vec<_> = kinds.iter().map(remote).collect();
                let set = |place: usize| match (&kinds[place], &remotes[place]) {
                    (_, Some(remote)) => Set::Values(&names[place], remote),
                    (Kind::Sketch(sketch), _) => Set::Sketch(&names[place], sketch),
                    (Kind::File(location), _) => Set::File(location),
                    (Kind::Column(column), _) => Set::Values(&names[place], column),
                    (Kind::Iterable(..), None) => unreachable!("each iterable has a remote"),
                };
                result = Some(work(&(0..kinds.len()).map(set).collect::<Vec<_>>()));
            });
            self.serve(&mut requested);
        });
        Ok(result.expect("a panic in the scope is passed on")?)
    }

    fn serve(&self, requested: &mut Receiver<Request>) {
        let mut iterators = vec![None; self.iterables.len()];
        loop {
            let requested = &mut *requested;
            let Ok(Request { iterable, is_first, cleaner, reply }) =
                self.py.detach(move || requested.recv())
            else {
                return;
            };
            let mut read = || {
                if is_first {
                    iterators[iterable] = Some(self.iterables[iterable].try_iter()?);
                }
                iterators[iterable].as_mut().map_or(Ok(None), |values| next_batch(values, &cleaner))
            };
            // The reader may have given up.
            _ = reply.send(read());
        }
    }
}

/// Asks the calling thread for the next batch of an iterable.
struct Request {
    iterable: usize,
    is_first: bool,
    cleaner: Cleaner,
    reply: Sender<PyResult<Option<KeyBuffer>>>,
}

/// An iterable, as other threads see it.
struct Remote<'a> {
    iterable: Iterable,
    requests: &'a Sender<Request>,
}

impl Values for Remote<'_> {
    fn read(&self, cleaner: &Cleaner, take: &mut TakeKeys<'_>) -> std::result::Result<(), App> {
        const PATIENCE: Duration = Duration::from_millis(20);
        let ask = |is_first| {
            let (reply, replies) = mpsc::channel();
            _ = self.requests.send(Request {
                iterable: self.iterable.place,
                is_first,
                cleaner: cleaner.clone(),
                reply,
            });
            replies
        };
        let mut replies = ask(true);
        loop {
            match replies.recv_timeout(PATIENCE) {
                Ok(Ok(Some(keys))) => {
                    replies = ask(false);
                    take(keys.keys())?;
                }
                Ok(Ok(None)) => return Ok(()),
                Ok(Err(raised)) => return Err(App::Values(raised.into())),
                // A generator may itself be waiting for this pool.
                Err(RecvTimeoutError::Timeout) => _ = rayon::yield_now(),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(App::Invalid("the values stopped coming"));
                }
            }
        }
    }

    fn len_if_repeatable(&self) -> Option<u64> {
        self.iterable.len
    }

    fn is_composite(&self) -> bool {
        self.iterable.holds_tuples
    }
}
