//! From the paths that a user gave to files, each with the name that its sets go by.

use std::{
    path::{Path, PathBuf},
    str::FromStr,
};

use walkdir::WalkDir;

use super::{folder, location::Location, table::unlisted};
use crate::{Error, ParseError, Problem};

/// How a folder of part files counts among many tables. [`Sources::find_tables`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parts {
    /// It is one table, named as the folder.
    Together,
    /// Each file is a table.
    Apart,
}

impl FromStr for Parts {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name {
            "together" => Ok(Self::Together),
            "apart" => Ok(Self::Apart),
            _ => Err(ParseError::new("the choices are together and apart")),
        }
    }
}

/// One file, or one folder of parts, among many.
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
    /// The folders that are laid out as the parts of one table.
    pub part_folders: Vec<PathBuf>,
}

impl Sources {
    /// Lists files, folders and patterns. Within a folder, hidden entries, writers' markers and
    /// Vesica's indexes are left out.
    ///
    /// Without a `root`, names are relative to the folder given, or are the bare file name.
    pub fn find(paths: &[Location], root: Option<&Path>) -> Self {
        Self::find_tables(paths, root, Parts::Apart)
    }

    /// The same, with a choice of how folders of parts count. What cannot be listed goes to
    /// [`Sources::failures`].
    ///
    /// ```
    /// use vesica_input::{Location, Parts, Sources};
    ///
    /// let lake = tempfile::tempdir()?;
    /// std::fs::create_dir(lake.path().join("orders"))?;
    /// std::fs::write(lake.path().join("orders/part-0.csv"), "id\n1\n")?;
    /// let sources = Sources::find_tables(&[Location::file(lake.path())], None, Parts::Together);
    /// assert_eq!(sources.files[0].name, "orders");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn find_tables(paths: &[Location], root: Option<&Path>, parts: Parts) -> Self {
        let mut sources = Self::default();
        for location in paths {
            if let Err(problem) = sources.add(location, root, parts) {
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

    fn add(
        &mut self,
        location: &Location,
        root: Option<&Path>,
        parts: Parts,
    ) -> Result<(), Problem> {
        let path = &location.path;
        if location.is_stdin() {
            self.files.push(Source { location: location.clone(), name: "-".into(), bytes: None });
            return Ok(());
        }
        if location.is_pattern() {
            let start = Path::new(".").join(folder::fixed_start(path));
            return folder::matches(path)?.into_iter().try_for_each(|path| {
                self.add(&Location { path, ..location.clone() }, root.or(Some(&start)), parts)
            });
        }
        let metadata = path.metadata()?;
        let prefix = match root {
            Some(root) => relative_to(path, root)?,
            None if metadata.is_dir() => PathBuf::new(),
            None => path.file_name().unwrap_or_default().into(),
        };
        if metadata.is_dir() {
            folder::check_not_within_managed(path)?;
            self.add_folder(location, &prefix, parts);
        } else {
            let bytes = metadata.is_file().then_some(metadata.len());
            self.files.push(Source { location: location.clone(), name: slashed(&prefix), bytes });
        }
        Ok(())
    }

    fn add_folder(&mut self, top: &Location, prefix: &Path, parts: Parts) {
        let is_wanted = |entry: &walkdir::DirEntry| {
            let is_hidden = folder::is_hidden(entry.path(), entry.file_type().is_dir());
            entry.depth() == 0 || !(is_hidden || folder::is_marker(entry.path()))
        };
        let walk = WalkDir::new(&top.path).follow_links(true).sort_by_file_name();
        let mut walk = walk.into_iter().filter_entry(is_wanted);
        while let Some(entry) = walk.next() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    self.failures.push(unlisted(error, &top.path));
                    continue;
                }
            };
            let path = entry.path();
            let name = slashed(&prefix.join(folder::below(path, &top.path)));
            let location = Location { path: path.into(), ..top.clone() };
            if entry.file_type().is_file() {
                let bytes = entry.metadata().ok().map(|metadata| metadata.len());
                self.files.push(Source { location, name, bytes });
            } else if !entry.file_type().is_dir() {
                continue;
            } else if let Err(problem) = folder::check_not_managed(path) {
                self.failures.push(problem.at(path.display(), None));
                walk.skip_current_dir();
            } else if self.is_new_part_folder(path) {
                self.part_folders.push(path.into());
                if parts == Parts::Together {
                    let name = if name.is_empty() { own_name(path) } else { name };
                    self.files.push(Source { bytes: location.bytes(), location, name });
                    walk.skip_current_dir();
                }
            }
        }
    }

    fn is_new_part_folder(&self, path: &Path) -> bool {
        let is_partition = self.part_folders.last().is_some_and(|table| path.starts_with(table));
        !is_partition && folder::holds_parts(path)
    }
}

/// A folder's name, even if it was given as `.`.
fn own_name(folder: &Path) -> String {
    let whole = folder.canonicalize().unwrap_or_default();
    folder.file_name().or(whole.file_name()).unwrap_or_default().to_string_lossy().into()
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
