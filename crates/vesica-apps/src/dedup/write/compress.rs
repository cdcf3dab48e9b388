//! Compressing an output as its name asks.

use std::{
    io::{BufWriter, Write},
    path::Path,
};

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    Gzip,
    Zstd,
}

impl Compression {
    pub(super) fn of(path: &Path) -> Self {
        match &*extension_of(path) {
            "gz" => Self::Gzip,
            "zst" | "zstd" => Self::Zstd,
            _ => Self::None,
        }
    }

    /// Compresses what `fill` writes.
    pub(super) fn around(
        self,
        out: &mut (dyn Write + Send),
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match self {
            Self::None => fill(out),
            Self::Gzip => {
                let mut encoder =
                    flate2::write::GzEncoder::new(out, flate2::Compression::default());
                buffered(&mut encoder, fill)?;
                encoder.try_finish().map_err(Error::Output)
            }
            #[cfg(feature = "zstd")]
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)
                    .map_err(Error::Output)?;
                buffered(&mut encoder, fill)?;
                encoder.do_finish().map_err(Error::Output)
            }
            #[cfg(not(feature = "zstd"))]
            Self::Zstd => Err(Error::Invalid("writing zstd needs the feature of that name")),
        }
    }
}

/// An encoder is slow to take a few bytes at a time.
fn buffered(
    encoder: &mut (dyn Write + Send),
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut out = BufWriter::new(encoder);
    fill(&mut out)?;
    out.into_inner().map(drop).map_err(|failure| Error::Output(failure.into_error()))
}

/// In lower case, or empty.
pub(super) fn extension_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The extension before that of any compression.
pub(super) fn inner_extension_of(path: &Path) -> String {
    match Compression::of(path) {
        Compression::None => extension_of(path),
        Compression::Gzip | Compression::Zstd => extension_of(&path.with_extension("")),
    }
}
