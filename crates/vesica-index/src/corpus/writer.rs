//! Collecting the text of a corpus.

use std::path::Path;

use super::{Corpus, CorpusSettings, build, documents::Documents, layout::SEPARATOR};
use crate::{
    Budget, Error, Hasher, IndexKind,
    store::{Folder, Manifest},
};

/// Builds a corpus. It holds about 16 bytes for each word of the text.
///
/// [`Corpus`] has an example.
#[derive(Debug)]
pub struct CorpusWriter {
    folder: Folder,
    settings: CorpusSettings,
    text: Documents,
    /// The length of the stream that [`CorpusWriter::roll_back`] returns to.
    checkpoint: usize,
}

impl CorpusWriter {
    /// Starts a corpus. It replaces an index that is in the folder, but never anything else.
    ///
    /// # Errors
    ///
    /// [`Error::Occupied`] if something else is in the way, [`Error::Locked`] if another writer has
    /// the folder, [`Error::Invalid`] if a setting is out of range, and [`Error::Io`].
    pub fn create(folder: impl AsRef<Path>, settings: CorpusSettings) -> Result<Self, Error> {
        if settings.max_gap > Corpus::MAX_DOCUMENT_WORDS
            || !(1..=vesica_sketch::MAX_K).contains(&settings.gap_k)
        {
            return Err(Error::Invalid(
                "the largest gap must be below 2^31, and a gap sketch's k from 1 to 2^26",
            ));
        }
        settings.budget.map(Budget::checked).transpose()?;
        let text = Documents { stream: vec![SEPARATOR], ..Documents::default() };
        Ok(Self { folder: Folder::create(folder.as_ref())?, settings, text, checkpoint: 1 })
    }

    /// Adds one document.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the text, or one document, passes the format's limit on words.
    pub fn add(&mut self, words: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<(), Error> {
        words.into_iter().for_each(|word| self.text.push(word.as_ref()));
        self.end_document();
        self.check_len()
    }

    /// Adds the next stretch. Its last document goes on into the next, unless it was ended.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the text, or one document, passes the format's limit on words.
    pub fn append(&mut self, stretch: Documents) -> Result<(), Error> {
        let numbers: Vec<u32> = stretch
            .vocabulary
            .into_iter()
            .map(|word| self.text.vocabulary.insert_full(word).0 as u32)
            .collect();
        for number in stretch.stream {
            match numbers.get(number as usize) {
                Some(&number) => self.text.stream.push(number),
                None => self.end_document(),
            }
        }
        self.check_len()
    }

    /// Ends the current document, and makes this the point that [`CorpusWriter::roll_back`] returns to.
    pub fn checkpoint(&mut self) {
        self.end_document();
        self.checkpoint = self.text.stream.len();
    }

    /// Drops what was added since the last checkpoint, as when a file turns out to be unreadable.
    pub fn roll_back(&mut self) {
        self.text.stream.truncate(self.checkpoint);
    }

    /// Indexes the text, and publishes the corpus.
    ///
    /// # Errors
    ///
    /// [`Error::BudgetTooSmall`] if even an index with no sample would pass the budget, and
    /// [`Error::Io`]. What was in the folder is then as it was.
    pub fn commit(mut self) -> Result<Corpus, Error> {
        self.end_document();
        let Self { mut folder, settings, text, .. } = self;
        let scheme =
            Hasher::murmur3(settings.seed).scheme().with_normalization(settings.normalization);
        let mut manifest =
            Manifest::new(IndexKind::Corpus, scheme, settings.budget, &settings.labels);
        manifest.segments.push(Default::default());
        let other_bytes = manifest.to_bytes()?.len() as u64;
        manifest.segments =
            vec![build::write(text, &settings, other_bytes, folder.new_segment()?)?];
        let path = folder.path().to_owned();
        folder.commit(&manifest)?;
        Corpus::open(path)
    }

    fn end_document(&mut self) {
        if self.text.stream.last() != Some(&SEPARATOR) {
            self.text.stream.push(SEPARATOR);
        }
    }

    fn check_len(&self) -> Result<(), Error> {
        let fits = self.text.stream.len() < Corpus::MAX_DOCUMENT_WORDS as usize;
        if fits { Ok(()) } else { Err(Error::TooLarge("2^31 words in a corpus")) }
    }
}
