//! A column's keys, row for row.

use pyo3::{prelude::*, types::PyTuple};
use vesica_input::{Cleaner, KeyBuffer, key_of_parts};

use crate::{error::Result, objects, values::Collection};

/// The keys of a collection, with a place for each missing one too.
#[derive(Default)]
pub(crate) struct Aligned {
    keys: KeyBuffer,
    /// For each value, how many keys there are up to and with it.
    pub(crate) ends: Vec<usize>,
    /// The length of the longest tuple.
    pub(crate) width: usize,
}

impl Aligned {
    pub(crate) fn new(
        values: &Bound<'_, PyAny>,
        are_groups: bool,
        cleaner: &Cleaner,
    ) -> Result<Self> {
        let mut all = Self::default();
        match Collection::new(values)? {
            Collection::Column(column) => column.for_each(|cell| {
                all.keys.push(cell, cleaner);
                all.ends.push(all.keys.keys().len());
            })?,
            Collection::Objects(values) => {
                for value in values.try_iter()? {
                    let value = value?;
                    match value.cast::<PyTuple>().ok().filter(|_| are_groups) {
                        Some(tuple) => all.push_group(objects::parts_of(tuple, cleaner)?),
                        None => objects::push(&value, cleaner, &mut all.keys)?,
                    }
                    all.ends.push(all.keys.keys().len());
                }
            }
        }
        Ok(all)
    }

    fn push_group(&mut self, parts: Vec<Vec<u8>>) {
        self.width = self.width.max(parts.len());
        if !parts.iter().all(Vec::is_empty) {
            self.keys.push_key(&key_of_parts(parts));
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts
            .zip(&self.ends)
            .map(|(start, &end)| self.keys.get(start).filter(|_| start < end).unwrap_or_default())
    }
}
