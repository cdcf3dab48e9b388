//! What Spark, Hive, DuckDB and Arrow put in a folder, and how they name it.

use std::{
    ffi::OsStr,
    path::{Path, PathBuf},
};

use percent_encoding::percent_decode;

use super::location::has_wildcard;
use crate::{Format, Problem};

/// Hive's name for the partition of the rows that have no value.
const NULL_PARTITION: &[u8] = b"__HIVE_DEFAULT_PARTITION__";

/// Whether an entry is hidden, is an office program's lock, or is one of Vesica's own indexes.
pub(super) fn is_hidden(path: &Path, is_folder: bool) -> bool {
    let is_index =
        || ["vesica.manifest", "vesica.lock"].iter().any(|file| path.join(file).exists());
    matches!(name_of(path), [b'.', ..] | [b'~', b'$', ..]) || is_folder && is_index()
}

/// Whether an entry is a writer's own bookkeeping.
pub(super) fn is_marker(path: &Path) -> bool {
    const NAMES: [&str; 6] =
        ["_SUCCESS", "_metadata", "_common_metadata", "_temporary", "_spark_metadata", "_logs"];
    const STARTS: [&str; 2] = ["_committed_", "_started_"];
    let name = name_of(path);
    NAMES.iter().any(|marker| name == marker.as_bytes())
        || STARTS.iter().any(|start| name.starts_with(start.as_bytes()))
        || name.ends_with(b"_$folder$")
}

pub(super) fn is_checksum(path: &Path) -> bool {
    const EXTENSIONS: [&str; 5] = ["crc", "md5", "sha1", "sha256", "sha512"];
    const NAMES: [&[u8]; 4] = [b"MD5SUMS", b"SHA1SUMS", b"SHA256SUMS", b"SHA512SUMS"];
    path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own == *known))
        || NAMES.contains(&name_of(path))
}

/// Whether Spark and Arrow would take an entry for no part of the table.
pub(super) fn is_private(path: &Path) -> bool {
    name_of(path).starts_with(b"_") && !name_of(path).contains(&b'=')
}

/// The column and the value that a folder named `key=value` stands for.
pub(super) fn partition(name: &OsStr) -> Option<(String, Vec<u8>)> {
    let name = name.as_encoded_bytes();
    let equals = name.iter().position(|&byte| byte == b'=').filter(|&at| at > 0)?;
    let key = percent_decode(&name[..equals]).decode_utf8_lossy().into_owned();
    match &name[equals + 1..] {
        NULL_PARTITION => Some((key, Vec::new())),
        value => Some((key, percent_decode(value).collect())),
    }
}

fn is_partition(folder: &Path) -> bool {
    folder.file_name().and_then(partition).is_some()
}

/// Refuses the folder of a table that keeps deleted and unfinished files beside its own.
pub(super) fn check_not_managed(folder: &Path) -> Result<(), Problem> {
    let is_iceberg = || {
        entries(&folder.join("metadata")).any(|file| {
            name_of(&file).ends_with(b".metadata.json") || name_of(&file) == b"version-hint.text"
        })
    };
    if folder.join("_delta_log").is_dir() {
        Err(Problem::ManagedTable("a Delta"))
    } else if folder.join(".hoodie").is_dir() {
        Err(Problem::ManagedTable("a Hudi"))
    } else if is_iceberg() {
        Err(Problem::ManagedTable("an Iceberg"))
    } else {
        Ok(())
    }
}

/// The same for a folder that may be a partition of such a table, or Iceberg's `data`.
pub(super) fn check_not_within_managed(folder: &Path) -> Result<(), Problem> {
    let folder = Path::new(".").join(folder).canonicalize()?;
    for above in folder.ancestors() {
        check_not_managed(above)?;
        if !is_partition(above) && name_of(above) != b"data" {
            break;
        }
    }
    Ok(())
}

/// Whether a folder is laid out as one table: as partitions, or as files that are named as parts.
pub(super) fn holds_parts(folder: &Path) -> bool {
    let is_data = |entry: &PathBuf| {
        !(is_hidden(entry, false) || is_marker(entry) || is_checksum(entry) || is_private(entry))
    };
    let is_marked = Format::of_path(folder).is_some() || folder.join("_SUCCESS").exists();
    let fits = |entry: PathBuf| {
        if entry.is_dir() {
            is_partition(&entry)
        } else {
            Format::of_path(&entry).is_some() && is_marked || is_named_as_part(name_of(&entry))
        }
    };
    let mut data = entries(folder).filter(is_data).peekable();
    data.peek().is_some() && data.all(fits)
}

/// Such as `part-00000-…`, `data_0.parquet`, Hive's `000000_0`, or a UUID and a number.
fn is_named_as_part(name: &[u8]) -> bool {
    const STARTS: [&str; 7] = ["part-", "part_", "part.", "part-r-", "part-m-", "data_", "data-"];
    const UUID_DIGITS: usize = 32;
    let is_numbered = |start: &&str| {
        name.strip_prefix(start.as_bytes()).and_then(<[u8]>::first).is_some_and(u8::is_ascii_digit)
    };
    let is_hive = matches!(name, [b'0', b'0', _, _, _, _, b'_', b'0'..=b'9', ..]);
    let hex_digits =
        name.iter().filter(|&&byte| byte != b'-').take_while(|b| b.is_ascii_hexdigit());
    STARTS.iter().any(is_numbered) || is_hive || hex_digits.count() >= UUID_DIGITS
}

/// The folders of a pattern that come before its first wildcard.
pub(super) fn fixed_start(pattern: &Path) -> PathBuf {
    pattern.iter().take_while(|name| !has_wildcard(name)).collect()
}

/// What a pattern matches, by name, without markers and hidden entries.
pub(super) fn matches(pattern: &Path) -> Result<Vec<PathBuf>, Problem> {
    let found = glob::glob(pattern.to_str().ok_or(Problem::Missing)?);
    let found = found.map_err(|_| Problem::Missing)?.collect::<Result<Vec<_>, _>>();
    let mut found = found.map_err(|error| Problem::Io(error.into()))?;
    let start = fixed_start(pattern);
    found.retain(|path| {
        let mut below = below(path, &start).ancestors();
        !below.any(|entry| is_hidden(entry, false) || is_marker(entry))
    });
    if found.is_empty() { Err(Problem::NoParts) } else { Ok(found) }
}

/// The part of `path` that lies under `start`. A match of a pattern loses its leading `./`.
pub(super) fn below<'a>(path: &'a Path, start: &Path) -> &'a Path {
    let plain_start = start.strip_prefix(".").unwrap_or(start);
    path.strip_prefix(start).or_else(|_| path.strip_prefix(plain_start)).unwrap_or(path)
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
}

fn name_of(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}
