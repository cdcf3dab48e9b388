//! A temporary file for what does not fit in memory.

use std::{
    fs::File,
    io::{self, Seek, SeekFrom, Write},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use bytemuck::Pod;

use crate::Error;

/// The file is made when it is first needed. It has no name, so nothing can leave it behind.
#[derive(Debug, Default)]
pub(crate) struct Spill(Mutex<Option<Arc<File>>>);

/// Where some bytes were put.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    start: u64,
    pub(crate) len: usize,
}

impl Extent {
    pub(crate) fn part(self, bytes: std::ops::Range<usize>) -> Self {
        Self { start: self.start + bytes.start as u64, len: bytes.len() }
    }

    /// Its consecutive pieces, each of at most `len` bytes.
    pub(crate) fn pieces(self, len: usize) -> impl Iterator<Item = Self> {
        let piece = move |offset: usize| Self {
            start: self.start + offset as u64,
            len: len.min(self.len - offset),
        };
        (0..self.len).step_by(len).map(piece)
    }
}

impl Spill {
    pub(crate) fn write(&self, bytes: &[u8]) -> Result<Extent, Error> {
        self.with_file(|file| {
            let start = file.seek(SeekFrom::End(0))?;
            file.write_all(bytes).map(|()| Extent { start, len: bytes.len() })
        })
    }

    pub(crate) fn read(&self, extent: Extent) -> Result<Vec<u8>, Error> {
        let mut bytes = vec![0; extent.len];
        self.read_into(extent, &mut bytes).map(|()| bytes)
    }

    pub(crate) fn write_values<T: Pod>(&self, values: &[T]) -> Result<Extent, Error> {
        self.write(bytemuck::cast_slice(values))
    }

    pub(crate) fn read_values<T: Pod>(&self, extent: Extent) -> Result<Vec<T>, Error> {
        let mut values = vec![T::zeroed(); extent.len / size_of::<T>()];
        self.read_into(extent, bytemuck::cast_slice_mut(&mut values)).map(|()| values)
    }

    /// A read at an offset needs no lock, so threads read side by side.
    #[cfg(unix)]
    fn read_into(&self, extent: Extent, bytes: &mut [u8]) -> Result<(), Error> {
        use std::os::unix::fs::FileExt;
        let file = self.with_file(|file| Ok(Arc::clone(file)))?;
        file.read_exact_at(bytes, extent.start).map_err(spill_error)
    }

    #[cfg(not(unix))]
    fn read_into(&self, extent: Extent, bytes: &mut [u8]) -> Result<(), Error> {
        self.with_file(|file| {
            file.seek(SeekFrom::Start(extent.start))?;
            io::Read::read_exact(file, bytes)
        })
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut Arc<File>) -> io::Result<T>) -> Result<T, Error> {
        let done = match &mut *lock(&self.0) {
            Some(file) => work(file),
            none => temporary_file().and_then(|file| work(none.insert(file.into()))),
        };
        done.map_err(spill_error)
    }
}

fn spill_error(source: io::Error) -> Error {
    Error::Spill { folder: std::env::temp_dir(), source }
}

#[cfg(feature = "input")]
fn temporary_file() -> io::Result<File> {
    tempfile::tempfile()
}

/// Without files, every operation is given all the memory that it needs.
#[cfg(not(feature = "input"))]
fn temporary_file() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

/// A panic on another thread is passed on anyway, so a poisoned lock is taken like any other.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
