//! The files that make up one table.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{folder, location::Location};
use crate::{Error, Monitor, Note, Problem, Remark};

/// One file of a table.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) path: PathBuf,
    /// Its name in messages.
    pub(crate) label: String,
    /// The `key=value` folders that it lies in, from the outermost.
    pub(crate) partitions: Vec<Partition>,
}

/// A column that has one value throughout a file.
#[derive(Clone, Debug)]
pub(crate) struct Partition {
    pub(crate) name: String,
    pub(crate) value: Vec<u8>,
    /// A folder above the one that the user named is a column only when it is asked for.
    pub(crate) is_listed: bool,
}

impl Part {
    fn new(path: PathBuf, table: &Path) -> Self {
        let listed_folders = folder::below(&path, table).iter().count().saturating_sub(1);
        let folders: Vec<_> = path.parent().into_iter().flatten().collect();
        let partitions = folders.iter().enumerate().filter_map(|(depth, name)| {
            let (name, value) = folder::partition(name)?;
            Some(Partition { name, value, is_listed: depth + listed_folders >= folders.len() })
        });
        Self { partitions: partitions.collect(), label: Location::file(&path).file_label(), path }
    }
}

/// The files that a location stands for, by name. There is at least one.
pub(crate) fn parts_of(location: &Location, monitor: &Monitor) -> Result<Vec<Part>, Error> {
    let path = &location.path;
    if !location.is_many() {
        return Ok(vec![Part::new(path.clone(), path)]);
    }
    let placed = |problem: Problem| problem.at(location.file_label(), None);
    let (table, entries) = if location.is_pattern() {
        (folder::fixed_start(path), folder::matches(path).map_err(placed)?)
    } else {
        (path.clone(), vec![path.clone()])
    };

    let mut files = Vec::new();
    let mut checked = None;
    for entry in &entries {
        let home = if entry.is_dir() { entry } else { entry.parent().unwrap_or(entry) };
        if checked.replace(home) != Some(home) {
            folder::check_not_within_managed(home).map_err(placed)?;
        }
        if entry.is_dir() {
            add_files(entry, monitor, &mut files)?;
        } else if !folder::is_checksum(entry) {
            files.push(entry.clone());
        }
    }
    // `**` matches a folder and its files.
    files.sort_unstable();
    files.dedup();
    if files.is_empty() {
        return Err(placed(Problem::NoParts));
    }
    Ok(files.into_iter().map(|file| Part::new(file, &table)).collect())
}

fn add_files(table: &Path, monitor: &Monitor, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    let is_data = |entry: &walkdir::DirEntry| {
        let path = entry.path();
        if entry.depth() == 0 {
            return true;
        }
        let is_hidden = folder::is_hidden(path, entry.file_type().is_dir());
        if is_hidden || folder::is_marker(path) || folder::is_checksum(path) {
            return false;
        }
        if folder::is_private(path) {
            monitor
                .add(Note { file: Some(path.display().to_string()), remark: Remark::PassedOver });
        }
        !folder::is_private(path)
    };
    for entry in WalkDir::new(table).follow_links(true).into_iter().filter_entry(is_data) {
        let entry = entry.map_err(|error| unlisted(error, table))?;
        if entry.file_type().is_dir() {
            folder::check_not_managed(entry.path())
                .map_err(|problem| problem.at(entry.path().display(), None))?;
        } else if entry.file_type().is_file() {
            files.push(entry.into_path());
        }
    }
    Ok(())
}

/// The error for an entry under `folder` that could not be listed.
pub(super) fn unlisted(error: walkdir::Error, folder: &Path) -> Error {
    let file = error.path().unwrap_or(folder).display().to_string();
    Problem::from(std::io::Error::from(error)).at(file, None)
}

impl Location {
    /// The files that are read for this location: itself, or the parts of a folder or a pattern.
    ///
    /// ```
    /// let folder = tempfile::tempdir()?;
    /// for name in ["part-0.csv", "part-1.csv", "_SUCCESS"] {
    ///     std::fs::write(folder.path().join(name), "id\n")?;
    /// }
    /// assert_eq!(vesica_input::Location::file(folder.path()).files()?.len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Problem::NoParts`], [`Problem::ManagedTable`], or a folder that cannot be listed.
    pub fn files(&self) -> Result<Vec<PathBuf>, Error> {
        Ok(parts_of(self, &Monitor::default())?.into_iter().map(|part| part.path).collect())
    }

    /// The size on disk of all those files, if each has one.
    pub fn bytes(&self) -> Option<u64> {
        let size = |file: &PathBuf| Some(file.metadata().ok().filter(|file| file.is_file())?.len());
        self.files().ok()?.iter().map(size).sum()
    }
}
