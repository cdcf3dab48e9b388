//! The file that says which segments make up an index.

use std::{collections::BTreeMap, fmt, path::Path};

use rkyv::{Archive, Deserialize, Serialize};

use super::{HEADER_BYTES, Version, archive, header, read_header, restore};
use crate::{Budget, Error, Scheme};

pub(super) const MAGIC: &[u8; 8] = b"\x89VIX\r\n\x1a\n";

/// What an index folder holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexKind {
    /// A [`SetIndex`](crate::SetIndex).
    Sets = 0,
    /// A [`Corpus`](crate::Corpus).
    Corpus = 1,
}

#[derive(Archive, Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Manifest {
    pub(crate) kind: u8,
    pub(crate) scheme: [u8; 11],
    /// As [`Budget`] prints it.
    pub(crate) budget: Option<String>,
    pub(crate) min_size: u64,
    pub(crate) labels: Vec<(String, String)>,
    pub(crate) segments: Vec<SegmentEntry>,
}

/// One segment, as the manifest knows it.
#[derive(Archive, Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct SegmentEntry {
    pub(crate) number: u64,
    pub(crate) bytes: u64,
    pub(crate) checksum: u32,
    /// The tombstones: ids of the sets that no longer count, ascending.
    pub(crate) removed: Vec<u32>,
}

impl Manifest {
    pub(crate) fn new(
        kind: IndexKind,
        scheme: Scheme,
        budget: Option<Budget>,
        labels: &BTreeMap<String, String>,
    ) -> Self {
        Self {
            kind: kind as u8,
            scheme: scheme.to_bytes(),
            budget: budget.map(|budget| budget.to_string()),
            min_size: 0,
            labels: labels.clone().into_iter().collect(),
            segments: Vec::new(),
        }
    }

    pub(crate) fn kind(&self) -> IndexKind {
        if self.kind == IndexKind::Sets as u8 { IndexKind::Sets } else { IndexKind::Corpus }
    }

    pub(crate) fn scheme(&self) -> Scheme {
        Scheme::from_bytes(self.scheme).expect("the scheme was checked when it was read")
    }

    pub(crate) fn budget(&self) -> Option<Budget> {
        self.budget.as_ref().and_then(|budget| budget.parse().ok())
    }

    pub(crate) fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = [header(MAGIC), archive(self)?].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// The checksum comes first in every version, so that damage is never taken for a newer format.
    pub(super) fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self, Error> {
        let whole = bytes.split_last_chunk().filter(|(covered, checksum)| {
            covered.len() >= HEADER_BYTES
                && crc32fast::hash(covered) == u32::from_le_bytes(**checksum)
        });
        let (covered, _) =
            whole.ok_or_else(|| Error::damaged(path, "its checksum does not match"))?;
        let manifest: Self = match read_header(covered, MAGIC, path)? {
            Version::V1 => restore(&covered[HEADER_BYTES..], path)?,
        };
        // The checksum holds, so a code that this release does not know was written on purpose.
        if manifest.kind() as u8 != manifest.kind || Scheme::from_bytes(manifest.scheme).is_none() {
            return Err(Error::FromLaterRelease(path.into()));
        }
        let is_valid = manifest.budget.is_some() == manifest.budget().is_some()
            && manifest.segments.iter().all(|entry| entry.removed.is_sorted_by(|a, b| a < b));
        if is_valid {
            Ok(manifest)
        } else {
            Err(Error::damaged(path, "its settings are not valid"))
        }
    }
}

impl fmt::Display for IndexKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sets => "set index",
            Self::Corpus => "corpus",
        })
    }
}
