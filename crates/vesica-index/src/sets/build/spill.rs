//! Values that wait on disk, because they do not fit in memory.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use crate::Error;

/// An unnamed file in the index's folder, made when first needed.
#[derive(Debug)]
pub(super) struct Spill {
    folder: PathBuf,
    file: Mutex<Option<File>>,
}

/// Where some words lie in a spill.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    offset: u64,
    len: usize,
}

pub(super) fn words_in(stretches: &[Stretch]) -> usize {
    stretches.iter().map(|stretch| stretch.len).sum()
}

impl Spill {
    pub(super) fn new(folder: &Path) -> Self {
        Self { folder: folder.into(), file: Mutex::new(None) }
    }

    pub(super) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Stores `words` over the stretches that are `free`, and at the end if those are too short.
    pub(super) fn write(&self, mut words: &[u32], free: &[Stretch]) -> Result<Vec<Stretch>, Error> {
        self.with_file(|file| {
            let mut free = free.iter();
            let mut used = Vec::new();
            while !words.is_empty() {
                let (place, len) = free.next().map_or((SeekFrom::End(0), words.len()), |free| {
                    (SeekFrom::Start(free.offset), free.len.min(words.len()))
                });
                used.push(Stretch { offset: file.seek(place)?, len });
                file.write_all(bytemuck::cast_slice(&words[..len]))?;
                words = &words[len..];
            }
            Ok(used)
        })
    }

    /// Fills the front of `words` from some stretches.
    pub(super) fn read(&self, stretches: &[Stretch], mut words: &mut [u32]) -> Result<(), Error> {
        for stretch in stretches {
            let place;
            (place, words) = words.split_at_mut(stretch.len);
            self.with_file(|file| {
                file.seek(SeekFrom::Start(stretch.offset))?;
                file.read_exact(bytemuck::cast_slice_mut(place))
            })?;
        }
        Ok(())
    }

    fn with_file<T>(&self, work: impl FnOnce(&mut File) -> std::io::Result<T>) -> Result<T, Error> {
        let result = match &mut *self.file.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(file) => work(file),
            none => tempfile::tempfile_in(&self.folder).and_then(|file| work(none.insert(file))),
        };
        result.map_err(Error::io(&self.folder))
    }
}
