//! Adding and searching plain values, for callers who do not hash their own.

use super::{Match, Query, Search, SetIndex, SetWriter};
use crate::{Error, Hasher, Scheme};
use vesica_hash::KeyType;

impl SetWriter {
    /// Adds a set of text or binary values, which are taken as they are. Empty ones are skipped.
    /// [`SetWriter`] has an example.
    ///
    /// # Errors
    ///
    /// Those of [`SetWriter::add`] and [`SetIndex::query_of`].
    pub fn add_values(
        &mut self,
        name: &str,
        values: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Result<(), Error> {
        self.add(name, &hashes_of(values, self.settings().scheme)?)
    }
}

impl SetIndex {
    /// The query for text or binary values. If the index's values were folded or split, so must these
    /// be. [`SetIndex`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the index has a keyed hash, or has integer keys and a value is not one.
    pub fn query_of(&self, values: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Query, Error> {
        hashes_of(values, self.settings.scheme).map(Query::new)
    }

    /// The sets that match these values, best first. [`SetIndex`] has an example.
    ///
    /// # Errors
    ///
    /// Those of [`SetIndex::query_of`] and [`SetIndex::search`].
    pub fn search_values(
        &self,
        values: impl IntoIterator<Item: AsRef<[u8]>>,
        search: &Search,
    ) -> Result<Vec<Match<'_>>, Error> {
        self.search(&self.query_of(values)?, search)
    }

    /// Only the names that identify the sets that match, best first. [`SetIndex`] has an example.
    ///
    /// # Errors
    ///
    /// Those of [`SetIndex::search`].
    pub fn search_ids(&self, query: &Query, search: &Search) -> Result<Vec<&str>, Error> {
        Ok(self.search(query, search)?.into_iter().map(|found| found.name).collect())
    }
}

fn hashes_of(
    values: impl IntoIterator<Item: AsRef<[u8]>>,
    scheme: Scheme,
) -> Result<Vec<u64>, Error> {
    let hasher = Hasher::for_scheme(scheme)
        .ok_or(Error::Invalid("this index has a keyed hash; hash the values with its key"))?;
    let hash = |value: &[u8]| {
        if scheme.keys != KeyType::Int {
            return Ok(hasher.hash_bytes(value));
        }
        let integer = str::from_utf8(value).ok().and_then(|text| text.parse().ok());
        integer
            .map(|integer| hasher.hash_int(integer))
            .ok_or(Error::Invalid("this index's keys are integers, and a value is not one"))
    };
    values
        .into_iter()
        .filter(|value| !value.as_ref().is_empty())
        .map(|value| hash(value.as_ref()))
        .collect()
}
