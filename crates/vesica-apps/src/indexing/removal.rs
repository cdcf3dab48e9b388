//! Removing sets by their own names, or by their files'.

use std::collections::BTreeSet;

use vesica_index::SetWriter;

use crate::Error;

/// Removes the set of each name. A name that no set has stands for all the sets of that file.
///
/// ```
/// use vesica_apps::{index::{SetSettings, SetWriter}, indexing::remove_sets};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = SetWriter::create(&folder, SetSettings::default())?;
/// for name in ["a.csv:id", "a.csv:city", "b.csv:id"] {
///     writer.add(name, &[1])?;
/// }
/// writer.commit()?;
///
/// let mut writer = SetWriter::open(&folder)?;
/// remove_sets(&mut writer, &["a.csv".into()])?;
/// assert_eq!(writer.commit()?.info.sets, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`vesica_index::Error::NoSuchSet`] if a name is neither a set's nor a file's. Nothing is then
/// removed.
pub fn remove_sets(writer: &mut SetWriter, names: &[String]) -> Result<(), Error> {
    // All are looked up first, so that a set may be named twice, or beside its file.
    let mut doomed = BTreeSet::new();
    for name in names {
        if writer.contains(name)? {
            doomed.insert(name.clone());
            continue;
        }
        let of_file = writer.names_starting_with(&format!("{name}:"))?;
        if of_file.is_empty() {
            return Err(vesica_index::Error::NoSuchSet(name.clone()).into());
        }
        doomed.extend(of_file.into_iter().map(String::from));
    }
    Ok(doomed.iter().try_for_each(|name| writer.remove(name))?)
}
