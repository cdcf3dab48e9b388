//! The store under both indexes: immutable segments, and a manifest that is replaced atomically.

mod folder;
mod manifest;
mod map;
mod segment;
mod segment_writer;

use std::path::Path;

pub(crate) use folder::{Folder, Snapshot};
pub use manifest::IndexKind;
pub(crate) use manifest::{Manifest, SegmentEntry};
use rkyv::{
    Archive, Deserialize, Serialize,
    api::high::{HighDeserializer, HighSerializer, HighValidator},
    bytecheck::CheckBytes,
    rancor,
    ser::allocator::ArenaHandle,
    util::AlignedVec,
};
pub(crate) use segment::{Section, Segment, warm};
pub(crate) use segment_writer::SegmentWriter;

use crate::Error;

/// The format version of manifests and segments that this release writes, and the newest it reads.
pub const FORMAT_VERSION: u32 = Version::V1 as u32;

/// A format version that this release reads. Each reader matches on it, so a new variant makes the
/// compiler list the readers that must handle it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Version {
    V1 = 1,
}

/// A file starts with its magic number, the version, and four zero bytes.
const HEADER_BYTES: usize = 16;

fn header(magic: &[u8; 8]) -> Vec<u8> {
    [&magic[..], &u64::from(FORMAT_VERSION).to_le_bytes()].concat()
}

fn read_header(bytes: &[u8], magic: &[u8; 8], path: &Path) -> Result<Version, Error> {
    let version = bytes
        .strip_prefix(magic)
        .and_then(<[u8]>::first_chunk)
        .map(|version| u32::from_le_bytes(*version));
    match version {
        Some(1) => Ok(Version::V1),
        None | Some(0) => Err(Error::damaged(path, "its header is wrong")),
        Some(version) => Err(Error::NewerVersion { path: path.into(), version }),
    }
}

pub(crate) fn archive(
    value: &impl for<'a> Serialize<HighSerializer<AlignedVec, ArenaHandle<'a>, rancor::Error>>,
) -> Result<Vec<u8>, Error> {
    rkyv::to_bytes(value)
        .map(AlignedVec::into_vec)
        .map_err(|_| Error::TooLarge("2 GiB of metadata"))
}

/// Validates and reads what [`archive`] wrote.
pub(crate) fn restore<T>(bytes: &[u8], path: &Path) -> Result<T, Error>
where
    T: Archive,
    T::Archived: for<'a> CheckBytes<HighValidator<'a, rancor::Error>>
        + Deserialize<T, HighDeserializer<rancor::Error>>,
{
    let mut aligned = AlignedVec::<16>::new();
    aligned.extend_from_slice(bytes);
    rkyv::from_bytes(&aligned).map_err(|_| Error::damaged(path, "its metadata is not valid"))
}
