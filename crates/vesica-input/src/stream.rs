//! A file's bytes: counted, decompressed, and readable twice where a format needs that.

use std::{
    fs::File,
    io::{self, Cursor, Read},
    path::{Path, PathBuf},
};

use tempfile::{NamedTempFile, TempPath};

use crate::{Monitor, Problem, limits};

pub(crate) type Reader = Box<dyn Read + Send>;

/// How much of a stream is looked at to tell its format.
const HEAD_BYTES: u64 = 4096;

/// Decompressed bytes, whose start can be looked at before they are read.
pub(crate) struct Stream {
    pub(crate) head: Vec<u8>,
    pub(crate) was_compressed: bool,
    rest: Reader,
}

impl Stream {
    pub(crate) fn open(path: &Path, monitor: &Monitor) -> Result<Self, Problem> {
        let inner: Reader =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let compressed = Monitor::default();
        let raw = Self::peek(Box::new(Counted {
            inner,
            monitors: [monitor.clone(), compressed.clone()],
        }))?;
        let (format, inner): (_, Reader) = match raw.head[..] {
            [0x1f, 0x8b, ..] => {
                ("gzip", Box::new(flate2::read::MultiGzDecoder::new(raw.into_reader())))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                ("zstd", unzstd(raw.into_reader())?)
            }
            _ => return Ok(raw),
        };
        let expanded = Self::peek(Box::new(Expanding { inner, format, compressed, written: 0 }))?;
        Ok(Self { was_compressed: true, ..expanded })
    }

    fn peek(mut rest: Reader) -> Result<Self, Problem> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { head, was_compressed: false, rest })
    }

    pub(crate) fn into_reader(self) -> Reader {
        prepend(self.head, self.rest)
    }
}

pub(crate) fn prepend(bytes: Vec<u8>, rest: Reader) -> Reader {
    Box::new(Cursor::new(bytes).chain(rest))
}

#[cfg(feature = "zstd")]
fn unzstd(compressed: Reader) -> Result<Reader, Problem> {
    Ok(Box::new(zstd::Decoder::new(compressed)?))
}

#[cfg(not(feature = "zstd"))]
fn unzstd(_: Reader) -> Result<Reader, Problem> {
    Err(Problem::FeatureOff("zstd"))
}

/// A file that can be opened again. A temporary one goes when this is dropped.
pub(crate) enum Rereadable {
    Original(PathBuf),
    Copy(TempPath),
}

impl Rereadable {
    /// `path` itself if `is_enough`, or else a temporary copy of what `stream` holds.
    pub(crate) fn new(path: &Path, is_enough: bool, stream: Stream) -> Result<Self, Problem> {
        if is_enough && path != "-" && path.is_file() {
            return Ok(Self::Original(path.into()));
        }
        let mut copy = NamedTempFile::new().map_err(Problem::Io)?;
        io::copy(&mut stream.into_reader(), &mut copy)?;
        Ok(Self::Copy(copy.into_temp_path()))
    }

    pub(crate) fn path(&self) -> &Path {
        match self {
            Self::Original(path) => path,
            Self::Copy(path) => path,
        }
    }
}

struct Counted {
    inner: Reader,
    monitors: [Monitor; 2],
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(buffer)?;
        self.monitors.iter().for_each(|monitor| monitor.advance(len as u64));
        Ok(len)
    }
}

struct Expanding {
    inner: Reader,
    format: &'static str,
    compressed: Monitor,
    written: u64,
}

impl Read for Expanding {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::other(Problem::malformed(
                self.format,
                format!("{error}; it may be cut short"),
            )),
        })?;
        self.written += len as u64;
        if self.written > limits::expanded(self.compressed.bytes_read()) {
            return Err(io::Error::other(Problem::Expansion));
        }
        Ok(len)
    }
}
