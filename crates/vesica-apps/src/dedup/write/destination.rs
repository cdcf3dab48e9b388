//! Where kept rows go, and in which format.

use std::path::{Path, PathBuf};

use vesica_input::{Format, Sets, Source};

use super::{
    compress::{Compression, inner_extension_of},
    shard::Shard,
};
use crate::{Error, dedup::Dedup, output::check_not_an_input};

/// A file or a folder that the kept rows may be written to. [`Dedup`] has an example.
///
/// A file's extension names its format and compression: `csv`, `tsv`, `jsonl` or `parquet`, and `gz` or
/// `zst`. With any other it is in the input's format. A folder gets a file for each input, of the same
/// name and format.
#[derive(Clone, Debug)]
pub struct Destination {
    pub(super) path: PathBuf,
    pub(super) is_folder: bool,
}

impl Destination {
    /// `path` is a folder if it exists as one, or ends with a slash. Make this before the search, so
    /// that a mistake shows at once.
    ///
    /// # Errors
    ///
    /// [`Error::OutputIsInput`] if it would replace one of `files` or `against`, and
    /// [`Error::CannotWrite`] if the files cannot be written in that format.
    pub fn new(
        path: &Path,
        files: &[Source],
        against: &[Source],
        dedup: &Dedup,
    ) -> Result<Self, Error> {
        let is_folder =
            path.is_dir() || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator);
        let inputs = || files.iter().chain(against).map(|file| &file.location);
        if is_folder {
            let read: foldhash::HashSet<PathBuf> =
                inputs().filter_map(|input| input.path.canonicalize().ok()).collect();
            for file in files {
                let output = path.join(&file.name);
                if output.canonicalize().is_ok_and(|output| read.contains(&output)) {
                    return Err(Error::OutputIsInput(output));
                }
            }
        } else {
            check_not_an_input(path, inputs())?;
        }
        if dedup.reader.sets != Some(Sets::Files) {
            let target = if is_folder { Target::Same } else { Target::of(path)? };
            // A file that cannot be opened is reported by the search.
            let shards = files
                .iter()
                .filter(|file| file.bytes.is_some())
                .map(|file| Shard::new(file, &dedup.reader.options, std::iter::empty()));
            let shards: Vec<_> = shards
                .filter(|shard| !matches!(shard, Err(Error::Input(_))))
                .collect::<Result<_, _>>()?;
            let together = if is_folder { 1 } else { shards.len().max(1) };
            shards.chunks(together).try_for_each(|shards| target.for_shards(shards).map(drop))?;
        }
        Ok(Self { path: path.into(), is_folder })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    /// The input's format.
    Same,
    /// The same if that is text, and otherwise each document as a line.
    Text,
    Lines,
    /// With this delimiter, or else the input's.
    Delimited(Option<u8>),
    JsonLines,
    Parquet,
}

impl Target {
    pub(super) fn of(path: &Path) -> Result<Self, Error> {
        let refused = |why| Err(Error::CannotWrite { name: path.display().to_string(), why });
        match &*inner_extension_of(path) {
            "parquet" if Compression::of(path) != Compression::None => {
                refused("Parquet compresses itself; end the name with .parquet")
            }
            "parquet" => Ok(Self::Parquet),
            "jsonl" | "ndjson" => Ok(Self::JsonLines),
            "txt" => Ok(Self::Text),
            "xlsx" | "xlsm" | "bz2" | "xz" | "zip" => {
                refused("the formats are lines, CSV, JSON Lines and Parquet, with gzip or zstd")
            }
            _ => {
                Ok(delimiter_of(path)
                    .map_or(Self::Same, |delimiter| Self::Delimited(Some(delimiter))))
            }
        }
    }

    /// The one format to write, which is never [`Self::Same`] or [`Self::Text`].
    pub(super) fn for_shards(self, shards: &[Shard<'_>]) -> Result<Self, Error> {
        if !matches!(self, Self::Same | Self::Text) {
            return Ok(self);
        }
        let mut chosen = None;
        for shard in shards {
            let refused = |why| Err(Error::CannotWrite { name: shard.source.name.clone(), why });
            let own = match shard.format {
                Format::Parquet | Format::Xlsx if self == Self::Text => Self::Lines,
                Format::Parquet => Self::Parquet,
                Format::Xlsx => {
                    return refused(
                        "workbooks are not written; name an output that ends with .csv",
                    );
                }
                Format::Csv | Format::Tsv => Self::Delimited(None),
                Format::JsonLines => Self::JsonLines,
                _ => Self::Lines,
            };
            if *chosen.get_or_insert(own) != own {
                return refused(
                    "its format is not that of the first input; name an output whose extension chooses one, or a folder",
                );
            }
        }
        Ok(chosen.unwrap_or(Self::Lines))
    }

    /// Whether a shard's rows can be copied as they are.
    pub(super) fn is_own_format_of(self, shard: &Shard<'_>) -> bool {
        match (self, shard.format) {
            (Self::Delimited(wanted), Format::Csv | Format::Tsv) => wanted
                .zip(delimiter_of(&shard.source.location.path))
                .is_none_or(|(wanted, own)| wanted == own),
            // Whole lines of JSON are read as plain lines unless their file's name says otherwise.
            (Self::JsonLines, Format::Lines) => shard.starts_with_object,
            (Self::Lines, Format::Lines)
            | (Self::JsonLines, Format::JsonLines)
            | (Self::Parquet, Format::Parquet) => true,
            _ => false,
        }
    }
}

/// The delimiter that a file's name suggests.
pub(super) fn delimiter_of(path: &Path) -> Option<u8> {
    match &*inner_extension_of(path) {
        "csv" => Some(b','),
        "tsv" | "tab" => Some(b'\t'),
        "psv" => Some(b'|'),
        _ => None,
    }
}
