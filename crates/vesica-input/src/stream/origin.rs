//! An open file or pipe, which can be read once, twice or in any order, as a format needs.

use std::{
    fs::File,
    io::{self, Seek},
    path::{Path, PathBuf},
};

use super::bytes::{Bytes, Stream};
use crate::{Monitor, Problem};

/// A file or pipe of which only the start has been read.
pub(crate) struct Origin {
    path: PathBuf,
    /// The first bytes, decompressed.
    head: Vec<u8>,
    content: Content,
}

enum Content {
    Unread(Stream),
    /// A temporary file with the decompressed bytes. It goes when it is closed.
    Copy(File),
}

impl Origin {
    pub(crate) fn open(path: &Path, progress: &Monitor) -> Result<Self, Problem> {
        let raw: Bytes = if path.as_os_str() == "-" {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        let stream = Stream::new(raw, progress)?;
        Ok(Self { path: path.into(), head: stream.head.clone(), content: Content::Unread(stream) })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn head(&self) -> &[u8] {
        &self.head
    }

    pub(crate) fn into_stream(self) -> Result<Stream, Problem> {
        match self.content {
            Content::Unread(stream) => Ok(stream),
            Content::Copy(_) => Stream::new(Box::new(self.into_file()?), &Monitor::default()),
        }
    }

    /// The decompressed bytes in a file, for a format that seeks.
    pub(crate) fn into_file(self) -> Result<File, Problem> {
        let is_regular = self.is_regular();
        let mut copy = match self.content {
            Content::Copy(copy) => copy,
            Content::Unread(stream) if is_regular && !stream.was_compressed => {
                return Ok(File::open(self.path)?);
            }
            Content::Unread(stream) => {
                let mut copy = tempfile::tempfile().map_err(Problem::Io)?;
                io::copy(&mut stream.into_reader(), &mut copy)?;
                copy
            }
        };
        copy.rewind()?;
        Ok(copy)
    }

    /// The same bytes twice. The first must be read to its end before the second is begun.
    pub(crate) fn twice(self) -> Result<[Self; 2], Problem> {
        if self.is_regular() {
            return Ok([Self::open(&self.path, &Monitor::default())?, self]);
        }
        let path = self.path.clone();
        let head = self.head.clone();
        let copy = self.into_file()?;
        let over =
            |copy| Self { path: path.clone(), head: head.clone(), content: Content::Copy(copy) };
        Ok([over(copy.try_clone()?), over(copy)])
    }

    fn is_regular(&self) -> bool {
        self.path.as_os_str() != "-" && self.path.is_file()
    }
}
