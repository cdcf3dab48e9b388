//! Writing the input back without the documents that were dropped.

mod compress;
mod convert;
mod destination;
#[cfg(feature = "parquet")]
mod parquet;
mod pipes;
mod shard;

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use compress::Compression;
pub use destination::Destination;
use destination::Target;
pub use pipes::Rereadable;
use shard::Shard;
use vesica_input::{Format, Options, Source};

use super::{Document, Duplicates, places};
use crate::{
    Error,
    display::for_terminal,
    output::{fill_folder, replace_file},
};

impl Duplicates {
    /// Writes the kept rows whole, or for whole files their names, or in a folder their copies.
    /// [`Dedup`](super::Dedup) has an example.
    ///
    /// The inputs are read again, so a pipe must first be made [`Rereadable`]. Nothing is published
    /// until all is written.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] if the output cannot be written, [`Error::Input`] if an input cannot be read
    /// again, and [`Error::CannotWrite`] if its rows do not suit the output's format.
    pub fn write(&self, destination: &Destination) -> Result<(), Error> {
        let path = &destination.path;
        if !destination.is_folder {
            return replace_file(path, |out| self.write_as(path, out));
        }
        fill_folder(path, |folder| {
            for file in self
                .input_files()
                .filter(|file| !self.are_files || self.is_kept(file.documents.start as usize))
            {
                let path = folder.join(&file.source.name);
                fs::create_dir_all(path.parent().unwrap_or(folder)).map_err(Error::Output)?;
                replace_file(&path, |out| {
                    if self.are_files {
                        let copied = File::open(&file.source.location.path)
                            .and_then(|mut file| io::copy(&mut file, out));
                        return copied.map(drop).map_err(Error::Output);
                    }
                    let shard = self.shard(file)?;
                    Compression::of(&path)
                        .around(out, |out| write_shards(Target::Same, &[shard], out))
                })?;
            }
            Ok(())
        })
    }

    /// The same to a stream, as uncompressed text in the input's format.
    ///
    /// # Errors
    ///
    /// Those of [`Duplicates::write`], with [`Error::Output`] if `out` fails, and [`Error::NotText`]
    /// for Parquet or a workbook.
    pub fn write_to(&self, out: &mut (dyn Write + Send)) -> Result<(), Error> {
        if self.are_files {
            return self.write_names(out);
        }
        write_text(&self.shards()?, out)
    }

    fn write_as(&self, path: &Path, out: &mut (dyn Write + Send)) -> Result<(), Error> {
        Compression::of(path).around(out, |out| match self.are_files {
            true => self.write_names(out),
            false => write_shards(Target::of(path)?, &self.shards()?, out),
        })
    }

    fn write_names(&self, out: &mut dyn Write) -> Result<(), Error> {
        let mut kept =
            self.input_files().filter(|file| self.is_kept(file.documents.start as usize));
        kept.try_for_each(|file| writeln!(out, "{}", for_terminal(&file.source.name)))
            .map_err(Error::Output)
    }

    fn input_files(&self) -> impl Iterator<Item = &places::File> {
        self.places.files.iter().filter(|file| !file.is_reference)
    }

    fn shards(&self) -> Result<Vec<Shard<'_>>, Error> {
        self.input_files().map(|file| self.shard(file)).collect()
    }

    fn shard<'a>(&self, file: &'a places::File) -> Result<Shard<'a>, Error> {
        let documents =
            file.documents.clone().map(|id| (self.places.line(id), self.is_kept(id as usize)));
        Shard::new(&file.source, &self.dedup.reader.options, documents)
    }
}

fn write_shards(
    target: Target,
    shards: &[Shard<'_>],
    out: &mut (dyn Write + Send),
) -> Result<(), Error> {
    let target = target.for_shards(shards)?;
    if !shards.iter().all(|shard| target.is_own_format_of(shard)) {
        return convert::write(target, shards, out);
    }
    match target {
        #[cfg(feature = "parquet")]
        Target::Parquet => parquet::copy(shards, out),
        Target::Delimited(_) if !shard::have_one_header(shards)? => {
            convert::write(target, shards, out)
        }
        _ => shards.iter().enumerate().try_for_each(|(place, shard)| {
            shard.copy_lines(place == 0 || shard.format == Format::Lines, out)
        }),
    }
}

fn write_text(shards: &[Shard<'_>], out: &mut (dyn Write + Send)) -> Result<(), Error> {
    match shards.iter().find(|shard| matches!(shard.format, Format::Parquet | Format::Xlsx)) {
        Some(binary) => Err(Error::NotText(binary.source.name.clone())),
        None => write_shards(Target::Same, shards, out),
    }
}

/// Copies the files' lines to `out` as UTF-8, without the documents that are not kept. Tables get one header. A kept
/// document that is a whole file is written as its name, through `show_name`.
///
/// ```
/// use vesica_apps::{dedup, input::{Location, SetReader, Sources}};
///
/// let file = tempfile::NamedTempFile::new()?;
/// std::fs::write(&file, "a b\nc d\nb a\n")?;
/// let mut files = Sources::find(&[Location::file(file.path())], None).files;
/// let _copies = dedup::Rereadable::new(&mut files)?;
/// let reader = SetReader::default();
/// let (documents, _) = dedup::read(&files, &reader, dedup::Unit::Tokens)?;
/// let is_kept = dedup::keep_first(&dedup::group(&documents, "0.8".parse()?)?, documents.len());
///
/// let mut out = Vec::new();
/// dedup::write_kept(&files, &documents, &is_kept, &reader.options, str::to_owned, &mut out)?;
/// assert_eq!(out, b"a b\nc d\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::NotText`] for Parquet or a workbook, [`Error::Input`] if a file cannot be read again,
/// and [`Error::Output`] if `out` fails.
///
/// # Panics
///
/// If `documents` were not read from `files`.
pub fn write_kept(
    files: &[Source],
    documents: &[Document],
    is_kept: &[bool],
    options: &Options,
    show_name: impl Fn(&str) -> String,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let marked: Vec<(&Document, bool)> = documents.iter().zip(is_kept.iter().copied()).collect();
    let mut shards = Vec::new();
    for of_file in marked.chunk_by(|a, b| a.0.file == b.0.file) {
        let (first, is_kept) = of_file[0];
        let file = &files[first.file];
        if first.line.is_some() {
            let lines =
                of_file.iter().filter_map(|&(document, is_kept)| Some((document.line?, is_kept)));
            shards.push(Shard::new(file, options, lines)?);
        } else if is_kept {
            writeln!(out, "{}", show_name(&file.name)).map_err(Error::Output)?;
        }
    }
    // The copying uses other threads, to which `out` cannot be lent.
    let mut text = Vec::new();
    write_text(&shards, &mut text)?;
    out.write_all(&text).map_err(Error::Output)
}
