//! From the paths that a user gave to files, each with the name that its sets go by.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::{Error, Location, Problem};

/// One file among many.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// Where it is.
    pub location: Location,
    /// Its path relative to the root, with `/` between the parts.
    pub name: String,
    /// Its size on disk, if it is a regular file.
    pub bytes: Option<u64>,
}

/// The files under some paths, and what could not be listed.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Sources {
    /// The files, in the order given, and by name within a folder.
    pub files: Vec<Source>,
    /// The paths that could not be listed.
    pub failures: Vec<Error>,
}

impl Sources {
    /// Lists files and folders. Within a folder, hidden entries and Vesica's indexes are left out.
    ///
    /// Without a `root`, names are relative to the folder given, or are the bare file name.
    pub fn find(paths: &[Location], root: Option<&Path>) -> Self {
        let mut sources = Self::default();
        for location in paths {
            if let Err(problem) = sources.add(location, root) {
                sources.failures.push(problem.at(location.file_label(), None));
            }
        }
        sources
    }

    /// The size on disk of all the files, if each has one.
    pub fn bytes(&self) -> Option<u64> {
        self.files.iter().map(|file| file.bytes).sum()
    }

    /// Adds the errors of the files that could not be read. It returns false if everything failed.
    pub fn add_failures(&mut self, failures: Vec<Error>) -> bool {
        let has_read_any = failures.len() < self.files.len();
        self.failures.extend(failures);
        has_read_any || self.failures.is_empty()
    }

    fn add(&mut self, location: &Location, root: Option<&Path>) -> Result<(), Problem> {
        let path = &location.path;
        if location.is_stdin() {
            self.files.push(Source { location: location.clone(), name: "-".into(), bytes: None });
            return Ok(());
        }
        let metadata = path.metadata()?;
        let prefix = match root {
            Some(root) => relative_to(path, root)?,
            None if metadata.is_dir() => PathBuf::new(),
            None => path.file_name().unwrap_or_default().into(),
        };
        if !metadata.is_dir() {
            let bytes = metadata.is_file().then_some(metadata.len());
            self.files.push(Source { location: location.clone(), name: slashed(&prefix), bytes });
            return Ok(());
        }

        let is_wanted = |entry: &walkdir::DirEntry| {
            let is_hidden =
                matches!(entry.file_name().as_encoded_bytes(), [b'.', ..] | [b'~', b'$', ..]);
            let is_index = entry.file_type().is_dir()
                && ["vesica.manifest", "vesica.lock"]
                    .iter()
                    .any(|file| entry.path().join(file).exists());
            entry.depth() == 0 || !(is_hidden || is_index)
        };
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name();
        for entry in walk.into_iter().filter_entry(is_wanted) {
            match entry {
                Ok(entry) if entry.file_type().is_file() => self.files.push(Source {
                    name: slashed(
                        &prefix.join(entry.path().strip_prefix(path).unwrap_or(entry.path())),
                    ),
                    bytes: entry.metadata().ok().map(|metadata| metadata.len()),
                    location: Location { path: entry.into_path(), column: location.column.clone() },
                }),
                Ok(_) => {}
                Err(error) => {
                    let file = error.path().unwrap_or(path).display().to_string();
                    self.failures.push(Problem::from(std::io::Error::from(error)).at(file, None));
                }
            }
        }
        Ok(())
    }
}

fn relative_to(path: &Path, root: &Path) -> Result<PathBuf, Problem> {
    let strip = |path: PathBuf, root: PathBuf| path.strip_prefix(root).ok().map(PathBuf::from);
    // The paths as typed come first, so that a link keeps its own name.
    let typed = strip(std::path::absolute(path)?, std::path::absolute(root)?);
    let typed = typed.filter(|rest| rest.iter().all(|part| part != ".."));
    typed
        .or_else(|| strip(path.canonicalize().ok()?, root.canonicalize().ok()?))
        .ok_or_else(|| Problem::OutsideRoot(root.display().to_string()))
}

fn slashed(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}
