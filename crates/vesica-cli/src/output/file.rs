//! Writing a file so that a failure leaves the old one whole.

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::Path,
};

use vesica_input::Location;

use crate::{Error, Result};

/// Replaces `path` with what `fill` writes. `-` is standard output.
pub(crate) fn write_file(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result) -> Result {
    let through = |sink: &mut dyn Write| {
        let mut buffered = BufWriter::new(sink);
        fill(&mut buffered)?;
        Ok(buffered.flush()?)
    };
    if path == "-" {
        return through(&mut io::stdout());
    }
    let replace = || {
        // A link stays a link, and a device or pipe is written directly.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let old = target.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return through(&mut fs::File::create(&target)?);
        }
        let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
        let mut new = tempfile::Builder::new()
            .prefix(".vesica")
            .make_in(folder, |path| fs::File::create_new(path))?;
        through(new.as_file_mut())?;
        old.map_or(Ok(()), |old| new.as_file().set_permissions(old.permissions()))?;
        new.as_file().sync_all()?;
        Ok(new.persist(&target).map(drop).map_err(|error| error.error)?)
    };
    replace().map_err(|error| match error {
        Error::Output(source) => Error::Write { path: path.into(), source },
        error => error,
    })
}

/// Refuses an output that would destroy one of these inputs.
pub(crate) fn check_not_an_input<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Location>,
) -> Result {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    if target.is_file()
        && inputs
            .into_iter()
            .any(|input| input.path.canonicalize().is_ok_and(|path| path == target))
    {
        return Err(Error::Usage(format!(
            "{}: this is one of the inputs; write to another file",
            output.display()
        )));
    }
    Ok(())
}
