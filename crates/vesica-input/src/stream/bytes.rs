//! A file's bytes, counted and decompressed.

use std::io::{self, Cursor, Read};

use crate::{Monitor, Problem, limits};

pub(crate) type Bytes = Box<dyn Read + Send>;

/// How much of a stream is looked at to tell its format.
const HEAD_BYTES: u64 = 4096;

/// Decompressed bytes, whose start can be looked at before they are read.
pub(crate) struct Stream {
    pub(crate) head: Vec<u8>,
    pub(crate) was_compressed: bool,
    rest: Bytes,
}

impl Stream {
    pub(super) fn new(inner: Bytes, monitor: &Monitor) -> Result<Self, Problem> {
        let compressed = Monitor::default();
        let raw = Self::peek(Box::new(Counted {
            inner,
            monitors: [monitor.clone(), compressed.clone()],
        }))?;
        let (format, inner): (_, Bytes) = match raw.head[..] {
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

    fn peek(mut rest: Bytes) -> Result<Self, Problem> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self { head, was_compressed: false, rest })
    }

    pub(crate) fn into_reader(self) -> Bytes {
        prepend(self.head, self.rest)
    }
}

pub(crate) fn prepend(bytes: Vec<u8>, rest: Bytes) -> Bytes {
    Box::new(Cursor::new(bytes).chain(rest))
}

#[cfg(feature = "zstd")]
fn unzstd(compressed: Bytes) -> Result<Bytes, Problem> {
    // The window that `zstd --long=31` asks for. Its pages are touched only as the data fills them.
    const LARGEST_WINDOW_BITS: u32 = if usize::BITS < 64 { 30 } else { 31 };
    let mut decoder = zstd::Decoder::new(compressed)?;
    decoder.window_log_max(LARGEST_WINDOW_BITS)?;
    Ok(Box::new(decoder))
}

#[cfg(not(feature = "zstd"))]
fn unzstd(_: Bytes) -> Result<Bytes, Problem> {
    Err(Problem::FeatureOff("zstd"))
}

struct Counted {
    inner: Bytes,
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
    inner: Bytes,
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
