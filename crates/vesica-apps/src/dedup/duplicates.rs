//! What was found.

use std::ops::Range;

use super::{Dedup, engine::Linked, places::Places};
use crate::{Error, Note};

/// The near-duplicates among some documents, which are numbered in order, any references first.
///
/// [`Dedup`] and [`Collection`](super::Collection) have examples. A method that takes a document's
/// number panics if there is no such document.
#[derive(Debug)]
pub struct Duplicates {
    /// The errors of the files that could not be read, and were left out.
    pub failures: Vec<vesica_input::Error>,
    pub(super) inputs: Range<u32>,
    pub(super) linked: Linked,
    pub(super) places: Places,
    /// Whether each document is a whole file.
    pub(super) are_files: bool,
    pub(super) dedup: Dedup,
}

/// Two documents that reach the threshold.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The earlier document, or the input if the other is a reference.
    pub a: usize,
    /// The later document, or the reference.
    pub b: usize,
    /// Their exact similarity.
    pub similarity: f64,
}

impl Duplicates {
    /// The documents that are not references.
    pub fn inputs(&self) -> Range<usize> {
        self.inputs.start as usize..self.inputs.end as usize
    }

    /// The first document of this one's group, which is itself if it is in none.
    pub fn first_of(&self, document: usize) -> usize {
        self.linked.groups.first(document as u32) as usize
    }

    /// Whether an input is left when each group keeps only its first member.
    pub fn is_kept(&self, document: usize) -> bool {
        self.first_of(document) == document
    }

    /// `file.txt:12`, or the name of a whole file. A text from no file goes by its number.
    pub fn name(&self, document: usize) -> String {
        match self.places.file(document as u32) {
            Some(file) if self.are_files => file.source.name.clone(),
            Some(file) => format!("{}:{}", file.source.name, self.places.line(document as u32)),
            None => document.to_string(),
        }
    }

    /// Visits the groups of two or more. The groups, and the members of each, ascend.
    ///
    /// # Errors
    ///
    /// [`Error::Spill`] if there is no room to spill, and the first error of `visit`.
    pub fn for_each_group<E: From<Error>>(
        &self,
        mut visit: impl FnMut(Vec<usize>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.linked.for_each_group(|members| {
            visit(members.iter().map(|&member| member as usize).collect())
        })
    }

    /// Visits the links in ascending order.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless [`Dedup::links`] was set, and those of [`Duplicates::for_each_group`].
    pub fn for_each_link<E: From<Error>>(
        &self,
        mut visit: impl FnMut(Link) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.dedup.links {
            return Err(Error::Invalid("the links were not asked for, and so were not kept").into());
        }
        self.linked.links.for_each(|a, b, similarity| {
            visit(Link { a: a as usize, b: b as usize, similarity: similarity.value() })
        })
    }

    /// How many of the files' documents are kept and dropped.
    pub fn summary(&self) -> Note {
        let files = self.places.files.iter().filter(|file| !file.is_reference);
        let documents = files.map(|file| file.documents.len() as u64).sum();
        let dropped = self.inputs().filter(|&input| !self.is_kept(input)).count() as u64;
        Note::Dropped { dropped, documents }
    }
}
