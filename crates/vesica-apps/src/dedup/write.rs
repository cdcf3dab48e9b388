//! Copying files without the documents that were dropped.

use std::{
    fs::File,
    io::{self, Write},
};

use tempfile::NamedTempFile;
use vesica_input::{Format, Location, Options, Problem, Records, Source};

use super::read::Document;
use crate::Error;

/// Keeps copies of pipes, which cannot be read twice, for as long as it lives.
#[derive(Debug)]
pub struct Rereadable {
    _copies: Vec<NamedTempFile>,
}

impl Rereadable {
    /// Copies each of `files` that is a pipe, and points it at its copy. [`write_kept`] has an
    /// example.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if a copy cannot be made.
    pub fn new(files: &mut [Source]) -> Result<Self, Error> {
        let mut copies = Vec::new();
        for Source { location, .. } in files.iter_mut().filter(|file| file.bytes.is_none()) {
            let copy = copy_of(location)
                .map_err(|error| Problem::Io(error).at(location.file_label(), None))?;
            location.path = copy.path().into();
            copies.push(copy);
        }
        Ok(Self { _copies: copies })
    }
}

fn copy_of(pipe: &Location) -> io::Result<NamedTempFile> {
    let mut copy = NamedTempFile::new()?;
    if pipe.is_stdin() {
        io::copy(&mut io::stdin(), &mut copy)?;
    } else {
        io::copy(&mut File::open(&pipe.path)?, &mut copy)?;
    }
    Ok(copy)
}

/// Copies the files' lines to `out` as UTF-8, without the documents that are not kept. A kept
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
    let marked: Vec<Marked<'_>> = documents
        .iter()
        .zip(is_kept)
        .map(|(document, &is_kept)| Marked { document, is_kept })
        .collect();
    for of_file in marked.chunk_by(|a, b| a.document.file == b.document.file) {
        let Marked { document, is_kept } = of_file[0];
        let file = &files[document.file];
        if document.line.is_some() {
            copy_lines(file, of_file, options, out)?;
        } else if is_kept {
            writeln!(out, "{}", show_name(&file.name)).map_err(Error::Output)?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Marked<'a> {
    document: &'a Document,
    is_kept: bool,
}

/// Copies a file's lines, except those from where a dropped document starts up to the next document.
fn copy_lines(
    file: &Source,
    marked: &[Marked<'_>],
    options: &Options,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let path = &file.location.path;
    if let Some(Format::Parquet | Format::Xlsx) = options.format.or(Format::of_path(path)) {
        return Err(Error::NotText(file.name.clone()));
    }
    let mut as_lines = Options::default();
    as_lines.encoding = options.encoding;
    as_lines.format = Some(Format::Lines);

    let mut ahead = marked.iter().peekable();
    let mut is_kept = true;
    let mut written = Ok(());
    let read = Records::open(&Location::file(path), &as_lines)?.for_each(|row| {
        if let Some(started) = ahead.next_if(|next| next.document.line <= Some(row.line())) {
            is_kept = started.is_kept;
        }
        if is_kept && written.is_ok() {
            written = out.write_all(row.raw(0)).and_then(|()| out.write_all(b"\n"));
        }
        Ok(())
    });
    written.map_err(Error::Output)?;
    Ok(read?)
}
