//! Writing a file so that a failure leaves the old one whole.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::Path,
};

use vesica_input::Location;

use crate::Error;

/// Replaces the file at `path` with what `fill` writes, all at once and durably.
///
/// A link stays a link, and a device or a pipe is written directly.
///
/// ```
/// use vesica_apps::{Error, output::replace_file};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("out");
/// replace_file(&path, |out| out.write_all(b"old").map_err(Error::Output))?;
/// assert!(replace_file(&path, |_| Err(Error::Invalid("given up"))).is_err());
/// assert_eq!(std::fs::read(&path)?, b"old");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Write`] if the file cannot be written, which is also what an [`Error::Output`] from
/// `fill` becomes. Any other error of `fill` is passed on.
pub fn replace_file(
    path: &Path,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), Error>,
) -> Result<(), Error> {
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let written = match target.metadata() {
        Ok(old) if !old.is_file() => {
            File::create(&target).map_err(Error::Output).and_then(|file| buffered(&file, fill))
        }
        _ => replace_by_renaming(&target, fill),
    };
    written.map_err(|error| match error {
        Error::Output(source) => Error::Write { path: path.into(), source },
        error => error,
    })
}

fn replace_by_renaming(
    target: &Path,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), Error>,
) -> Result<(), Error> {
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let new = tempfile::Builder::new()
        .prefix(".vesica")
        .make_in(folder, |path| File::create_new(path))
        .map_err(Error::Output)?;
    buffered(new.as_file(), fill)?;
    let publish = || {
        if let Ok(old) = target.metadata() {
            new.as_file().set_permissions(old.permissions())?;
        }
        new.as_file().sync_all()?;
        new.persist(target).map_err(|failure| failure.error)?;
        sync_folder(folder)
    };
    publish().map_err(Error::Output)
}

/// Lets `fill` write files into an empty folder, and then moves them into the one at `path`.
///
/// A new folder appears all at once. In one that exists, each file is replaced at once, and only when
/// all have been written.
pub(crate) fn fill_folder(
    path: &Path,
    fill: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let unwritten = |source| Error::Write { path: path.into(), source };
    let exists = path.is_dir();
    let beside = if exists {
        path
    } else {
        path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
    };
    let staging =
        tempfile::Builder::new().prefix(".vesica").tempdir_in(beside).map_err(unwritten)?;
    // The temporary folder is private, and one made within it has the usual permissions.
    let new = staging.path().join("new");
    std::fs::create_dir(&new).map_err(unwritten)?;
    fill(&new).map_err(|error| match error {
        Error::Write { source, .. } | Error::Output(source) => unwritten(source),
        error => error,
    })?;
    move_into(&new, path).and_then(|()| sync_folder(beside)).map_err(unwritten)
}

fn move_into(new: &Path, target: &Path) -> io::Result<()> {
    if !(new.is_dir() && target.is_dir()) {
        return std::fs::rename(new, target);
    }
    for entry in new.read_dir()? {
        let name = entry?.file_name();
        move_into(&new.join(&name), &target.join(&name))?;
    }
    sync_folder(target)
}

fn buffered(
    file: &File,
    fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut out = BufWriter::new(file);
    fill(&mut out)?;
    out.flush().map_err(Error::Output)
}

/// Makes a rename outlast a crash. Windows, a drop box and some network file systems cannot open or
/// sync a folder, and there the file is in place all the same.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}

/// Refuses an output that would destroy one of these inputs.
///
/// ```
/// use vesica_apps::{input::Location, output::check_not_an_input};
///
/// let file = tempfile::NamedTempFile::new()?;
/// assert!(check_not_an_input(file.path(), &[Location::file(file.path())]).is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::OutputIsInput`] if it would.
pub fn check_not_an_input<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Location>,
) -> Result<(), Error> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    let is_target = |input: &Location| {
        let files = input.files().unwrap_or_default();
        files.iter().any(|file| file.canonicalize().is_ok_and(|path| path == target))
    };
    if target.is_file() && inputs.into_iter().any(is_target) {
        return Err(Error::OutputIsInput(output.into()));
    }
    Ok(())
}
