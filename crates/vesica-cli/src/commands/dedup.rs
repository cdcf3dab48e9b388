//! `vesica dedup`

use std::{io::Write, path::PathBuf};

use vesica_apps::dedup::{self, Document, Unit};
use vesica_index::Threshold;
use vesica_input::{Location, Options, Problem, Records, Source};

use crate::{
    Error, Result,
    args::{Paths, Reading, Splitting, share},
    context::Context,
    output::{Cell, Field, Format, check_not_an_input, escape, write_file},
};

/// Groups of near-duplicate lines or files
///
/// Every link is checked exactly. A group is whatever is linked, directly or through others.
#[derive(clap::Args, Debug)]
#[command(after_help = "Examples:
  vesica dedup docs/ --sets files --shingle 3
  vesica dedup reviews.txt --keep-first -o unique.txt")]
pub(crate) struct Dedup {
    #[command(flatten)]
    paths: Paths,
    /// The least Jaccard similarity of a link
    #[arg(long, value_name = "SHARE", default_value = "0.8", value_parser = share)]
    threshold: Threshold,
    /// Make shingles of characters, not of tokens
    #[arg(long, requires = "shingle")]
    characters: bool,
    /// Write the input without each group's later members; for files, the names of those kept
    #[arg(long)]
    keep_first: bool,
    /// With --keep-first: write here [default: standard output]
    #[arg(short, long, value_name = "FILE", requires = "keep_first")]
    output: Option<PathBuf>,
    #[command(flatten)]
    splitting: Splitting,
    #[command(flatten)]
    reading: Reading,
}

impl Dedup {
    pub(super) fn run(self, context: &Context) -> Result {
        let (mut sources, reader) =
            (self.paths.find(), self.splitting.reader(self.reading.options(context)));
        let mut copies = Vec::new();
        if self.keep_first {
            if context.format != Format::Table {
                return Err(Error::usage(
                    "--keep-first copies the input as it is; leave out --format",
                ));
            }
            self.output.iter().try_for_each(|output| {
                check_not_an_input(output, sources.files.iter().map(|file| &file.location))
            })?;
            for pipe in sources.files.iter_mut().filter(|file| file.bytes.is_none()) {
                copies.push(copy_to_file(&mut pipe.location)?);
            }
        }
        let (documents, groups) = context.with_progress(sources.bytes(), || {
            let unit = if self.characters { Unit::Characters } else { Unit::Tokens };
            let (documents, failures) = dedup::read(&sources.files, &reader, unit)?;
            sources.failures.extend(failures);
            dedup::group(&documents, self.threshold).map(|groups| (documents, groups))
        })?;

        if self.keep_first {
            let mut is_kept = vec![true; documents.len()];
            groups.iter().flat_map(|group| &group[1..]).for_each(|&later| is_kept[later] = false);
            let marked: Vec<_> = documents.iter().zip(is_kept).collect();
            write_file(&self.output.unwrap_or("-".into()), |out| {
                let mut files = marked.chunk_by(|a, b| a.0.file == b.0.file);
                files.try_for_each(|marked| {
                    write_kept(&sources.files[marked[0].0.file], marked, &reader.options, out)
                })
            })?;
        } else {
            let mut rows = context.rows(&[Field::Plain("members")])?;
            groups.iter().try_for_each(|group| {
                rows.push([Cell::texts(
                    group.iter().map(|&member| documents[member].name(&sources.files)),
                )])
            })?;
            rows.finish()?;
        }
        context.report_unread(&sources.failures)
    }
}

/// A pipe cannot be read twice, so `input` is pointed at a copy, which lasts as long as the result.
fn copy_to_file(input: &mut Location) -> Result<tempfile::NamedTempFile> {
    let copy = || {
        let mut file = tempfile::NamedTempFile::new()?;
        match input.is_stdin() {
            true => std::io::copy(&mut std::io::stdin(), &mut file)?,
            false => std::io::copy(&mut std::fs::File::open(&input.path)?, &mut file)?,
        };
        Ok(file)
    };
    let file = copy().map_err(|error| Problem::Io(error).at(input.file_label(), None))?;
    input.path = file.path().into();
    Ok(file)
}

/// Copies a file's lines, except those from where a dropped document starts up to the next document.
fn write_kept(
    file: &Source,
    marked: &[(&Document, bool)],
    options: &Options,
    out: &mut dyn Write,
) -> Result {
    if let [(Document { line: None, .. }, is_kept)] = marked {
        return Ok(is_kept
            .then(|| writeln!(out, "{}", escape::for_terminal(&file.name)))
            .unwrap_or(Ok(()))?);
    }
    let mut as_lines = Options::default();
    as_lines.encoding = options.encoding;
    let typed = [vesica_input::Format::Parquet, vesica_input::Format::Xlsx].map(Some);
    if typed.contains(&options.format.or(vesica_input::Format::of_path(&file.location.path))) {
        return Err(Error::Data(format!(
            "{}: --keep-first can copy only text; save it as CSV or JSON Lines",
            file.name
        )));
    }
    as_lines.format = Some(vesica_input::Format::Lines);
    let (mut documents, mut is_kept, mut written) = (marked.iter().peekable(), true, Ok(()));
    let read = Records::open(&Location::file(&file.location.path), &as_lines)?.for_each(|row| {
        is_kept = documents
            .next_if(|(document, _)| document.line <= Some(row.line()))
            .map_or(is_kept, |marked| marked.1);
        if is_kept && written.is_ok() {
            written = out.write_all(row.raw(0)).and_then(|()| out.write_all(b"\n"));
        }
        Ok(())
    });
    written?;
    Ok(read?)
}
