//! Making pipes readable twice.

use std::{fs::File, io};

use tempfile::NamedTempFile;
use vesica_input::{Location, Problem, Source};

use crate::Error;

/// Keeps copies of pipes, which cannot be read twice, for as long as it lives.
#[derive(Debug)]
pub struct Rereadable {
    _copies: Vec<NamedTempFile>,
}

impl Rereadable {
    /// Copies each of `files` that is a pipe, and points it at its copy. [`write_kept`](super::write_kept) has an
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
