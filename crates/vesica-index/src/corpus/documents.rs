//! Text on its way into a corpus.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::layout::SEPARATOR;

/// A stretch of text as numbered words. Any thread can fill one.
#[derive(Clone, Debug, Default)]
pub struct Documents {
    pub(super) vocabulary: IndexSet<Box<[u8]>, RandomState>,
    pub(super) stream: Vec<u32>,
}

impl Documents {
    /// Adds the next word of the current document.
    #[inline]
    pub fn push(&mut self, word: &[u8]) {
        let number = self
            .vocabulary
            .get_index_of(word)
            .unwrap_or_else(|| self.vocabulary.insert_full(word.into()).0);
        self.stream.push(number as u32);
    }

    /// Ends the current document. One without words does not count.
    pub fn end_document(&mut self) {
        self.stream.push(SEPARATOR);
    }
}
