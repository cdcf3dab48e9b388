//! Values that wait on disk, because they do not fit in memory.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use bytemuck::Pod;

use crate::Error;

/// An unnamed file in the index's folder, made when first needed.
#[derive(Debug)]
pub(super) struct Spill {
    folder: PathBuf,
    file: Mutex<Option<File>>,
}

/// Where some values lie in a spill.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    offset: u64,
    pub(super) len: usize,
}

impl Spill {
    pub(super) fn new(folder: &Path) -> Self {
        Self { folder: folder.into(), file: Mutex::new(None) }
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(super) fn write<T: Pod>(&self, values: &[T]) -> Result<Stretch, Error> {
        self.with_file(|file| {
            let offset = file.seek(SeekFrom::End(0))?;
            file.write_all(bytemuck::cast_slice(values))?;
            Ok(Stretch { offset, len: values.len() })
        })
    }

    /// `values` is as long as the stretch.
    pub(super) fn read<T: Pod>(&self, stretch: Stretch, values: &mut [T]) -> Result<(), Error> {
        self.with_file(|file| {
            file.seek(SeekFrom::Start(stretch.offset))?;
            file.read_exact(bytemuck::cast_slice_mut(values))
        })
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut File) -> std::io::Result<T>) -> Result<T, Error> {
        let result = match &mut *self.file.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(file) => work(file),
            none => tempfile::tempfile_in(&self.folder).and_then(|file| work(none.insert(file))),
        };
        result.map_err(Error::io(&self.folder))
    }
}
