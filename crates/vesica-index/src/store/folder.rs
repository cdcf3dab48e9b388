//! An index's folder: snapshots for readers, and a lock and commits for the one writer.

use std::{
    fs::{self, File, TryLockError},
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use super::{IndexKind, Manifest, Segment, SegmentEntry, SegmentWriter};
use crate::Error;

const MANIFEST: &str = "vesica.manifest";
const NEXT_MANIFEST: &str = "vesica.manifest.next";
const LOCK: &str = "vesica.lock";
const SEGMENT_SUFFIX: &str = ".vseg";

fn segment_path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("{number:08}{SEGMENT_SUFFIX}"))
}

/// An index as of one commit. Later commits do not change it.
#[derive(Debug)]
pub(crate) struct Snapshot {
    pub(crate) manifest: Manifest,
    pub(crate) segments: Vec<Segment>,
    /// The size of all its files.
    pub(crate) bytes: u64,
}

impl Snapshot {
    pub(crate) fn open(folder: &Path, expected: IndexKind) -> Result<Self, Error> {
        let mut bytes = read_manifest(folder)?;
        loop {
            let manifest = Manifest::from_bytes(&bytes, &folder.join(MANIFEST))?;
            if manifest.kind() != expected {
                return Err(Error::WrongKind {
                    path: folder.into(),
                    expected,
                    found: manifest.kind(),
                });
            }
            let segments = manifest
                .segments
                .iter()
                .map(|entry| Segment::open(segment_path(folder, entry.number), entry));
            match segments.collect() {
                Ok(segments) => {
                    let bytes = bytes.len() as u64
                        + manifest.segments.iter().map(|entry| entry.bytes).sum::<u64>();
                    return Ok(Self { manifest, segments, bytes });
                }
                // A writer may have committed, and removed the segment, since the manifest was read.
                Err(error) if std::mem::replace(&mut bytes, read_manifest(folder)?) == bytes => {
                    return Err(error);
                }
                Err(_) => {}
            }
        }
    }
}

impl IndexKind {
    /// The kind of index in a folder.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnIndex`] if there is none, [`Error::Damaged`] if its manifest was cut or
    /// changed, and [`Error::Io`].
    pub fn of(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        Ok(Manifest::from_bytes(&read_manifest(folder)?, &folder.join(MANIFEST))?.kind())
    }
}

fn read_manifest(folder: &Path) -> Result<Vec<u8>, Error> {
    let path = folder.join(MANIFEST);
    fs::read(&path).map_err(|error| match error.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Error::NotAnIndex(folder.into()),
        _ => Error::io(&path)(error),
    })
}

/// A folder that is locked for writing. Whatever is not committed goes when this is dropped.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    /// The system releases it however the process ends.
    _lock: File,
    uncommitted: Vec<u64>,
    was_made: bool,
}

impl Folder {
    /// A new or empty folder, or that of an index which is to be replaced.
    pub(crate) fn create(path: &Path) -> Result<Self, Error> {
        let was_made = !path.exists();
        let is_free = || fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none());
        if !(was_made || path.join(LOCK).is_file() || path.join(MANIFEST).is_file() || is_free()) {
            return Err(Error::Occupied(path.into()));
        }
        fs::create_dir_all(path).map_err(Error::io(path))?;
        Self::lock(path, was_made)
    }

    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        read_manifest(path)?;
        Self::lock(path, false)
    }

    fn lock(path: &Path, was_made: bool) -> Result<Self, Error> {
        let lock = File::create(path.join(LOCK)).map_err(Error::io(path))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::Locked(path.into()),
            TryLockError::Error(error) => Error::io(path)(error),
        })?;
        Ok(Self { path: path.into(), _lock: lock, uncommitted: Vec::new(), was_made })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn new_segment(&mut self) -> Result<SegmentWriter, Error> {
        let number = self.next_number()?;
        SegmentWriter::create(segment_path(&self.path, number), number)
    }

    /// Brings in a segment of another index, without copying it if the file system allows.
    pub(crate) fn adopt(
        &mut self,
        segment: &Segment,
        entry: &SegmentEntry,
    ) -> Result<SegmentEntry, Error> {
        let number = self.next_number()?;
        let path = segment_path(&self.path, number);
        // Windows syncs only a handle that may write, and a copy of a read-only file has none.
        let copy = |_| {
            let mut copy = File::create_new(&path)?;
            std::io::copy(&mut File::open(segment.path())?, &mut copy)?;
            copy.sync_all()
        };
        fs::hard_link(segment.path(), &path).or_else(copy).map_err(Error::io(&path))?;
        Ok(SegmentEntry { number, ..entry.clone() })
    }

    pub(crate) fn open_segment(&self, entry: &SegmentEntry) -> Result<Segment, Error> {
        Segment::open(segment_path(&self.path, entry.number), entry)
    }

    /// Publishes `manifest`, and removes the segments that it does not name.
    pub(crate) fn commit(mut self, manifest: &Manifest) -> Result<(), Error> {
        let next = self.path.join(NEXT_MANIFEST);
        let bytes = manifest.to_bytes()?;
        let write = || {
            let mut file = File::create(&next)?;
            file.write_all(&bytes)?;
            file.sync_all()?;
            self.sync()?;
            fs::rename(&next, self.path.join(MANIFEST))
        };
        write().map_err(Error::io(&next))?;
        (self.uncommitted, self.was_made) = (Vec::new(), false);
        // The old segments go only once the new manifest is sure to outlast a crash.
        self.sync().map_err(Error::io(&self.path))?;
        self.uncommitted = self.numbers()?;
        self.uncommitted
            .retain(|&number| manifest.segments.iter().all(|entry| entry.number != number));
        Ok(())
    }

    fn next_number(&mut self) -> Result<u64, Error> {
        let number = self.numbers()?.into_iter().max().map_or(1, |last| last.saturating_add(1));
        self.uncommitted.push(number);
        Ok(number)
    }

    fn numbers(&self) -> Result<Vec<u64>, Error> {
        let names = fs::read_dir(&self.path)
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let names: Vec<_> = names.map_err(Error::io(&self.path))?;
        Ok(names
            .iter()
            .filter_map(|name| name.to_str()?.strip_suffix(SEGMENT_SUFFIX)?.parse().ok())
            .collect())
    }

    fn sync(&self) -> std::io::Result<()> {
        // Windows cannot open a folder, and needs no sync of one.
        if cfg!(unix) { File::open(&self.path)?.sync_all() } else { Ok(()) }
    }
}

impl Drop for Folder {
    /// Errors are ignored: the next commit removes whatever is left.
    fn drop(&mut self) {
        self.uncommitted
            .iter()
            .for_each(|&number| _ = fs::remove_file(segment_path(&self.path, number)));
        _ = fs::remove_file(self.path.join(NEXT_MANIFEST));
        if self.was_made {
            _ = fs::remove_file(self.path.join(LOCK)).and_then(|()| fs::remove_dir(&self.path));
        }
    }
}
