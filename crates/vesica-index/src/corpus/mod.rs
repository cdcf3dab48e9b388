//! The corpus index: from words to documents and positions.
//!
//! Terms are numbered by descending document frequency. Documents are numbered through a
//! permutation, so the front of a term's list is its Li-Church sketch. A position is a document's
//! place in the input times 2^32, plus the word's place in it, so no gap reaches from one document
//! into the next.

mod build;
mod counting;
mod documents;
mod filters;
mod layout;
mod lists;
mod neighbours;
mod scanning;
mod sketches;
mod terms;
mod writer;

use std::{collections::BTreeMap, path::Path};

pub use documents::Documents;
use layout::{Meta, Part};
pub use terms::{TermMethod, TermQuery, TermSearcher, TopTerms};
use vesica_hash::{DEFAULT_SEED, Permutation};
use vesica_sketch::{
    DEFAULT_K, Normalization, PostingsSketch,
    gapped::{BlockSketch, Positions},
};
pub use writer::CorpusWriter;

use crate::{
    Budget, Error, IndexKind,
    coding::{List, ListShape},
    names::Names,
    store::{Section, Segment, Snapshot, Version, restore},
};

/// What is fixed when a corpus is built.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CorpusSettings {
    /// The largest gap that the stored gap sketches answer.
    pub max_gap: u32,
    /// The entries of a gap sketch. Only words with more positions than this get one.
    pub gap_k: usize,
    /// The seed of the permutation and of the gap sketches.
    pub seed: u64,
    /// With a budget, only sketches are kept. A percentage is of 4 bytes for each word of the text.
    pub budget: Option<Budget>,
    /// The spellings that the caller folded.
    pub normalization: Normalization,
    /// Whatever else the caller wants remembered, such as how text was split.
    pub labels: BTreeMap<String, String>,
}

vesica_hash::setters!(CorpusSettings {
    with_max_gap(max_gap: u32),
    with_gap_k(gap_k: usize),
    with_seed(seed: u64),
    with_budget(budget: Budget),
    with_normalization(normalization: Normalization),
    with_labels(labels: BTreeMap<String, String>),
});

impl Default for CorpusSettings {
    fn default() -> Self {
        Self {
            max_gap: 100,
            gap_k: DEFAULT_K,
            seed: DEFAULT_SEED,
            budget: None,
            normalization: Normalization::NONE,
            labels: BTreeMap::new(),
        }
    }
}

/// A word of one corpus. Terms compare by descending document frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

/// An open corpus. Opening one reads almost nothing.
///
/// ```
/// use vesica_index::{CorpusSettings, CorpusWriter};
///
/// let folder = tempfile::tempdir()?;
/// let mut writer = CorpusWriter::create(&folder, CorpusSettings::default())?;
/// writer.add(["green", "tea"])?;
/// writer.add(["black", "tea"])?;
/// writer.add(["green", "tea", "cake"])?;
/// let corpus = writer.commit()?;
/// let green = corpus.term("green")?.unwrap();
/// assert_eq!((corpus.documents(), corpus.frequency(green)?), (3, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Corpus {
    file: Segment,
    meta: Meta,
    settings: CorpusSettings,
    bytes: u64,
}

impl Corpus {
    /// No document may have more words, and no gap may be longer.
    pub const MAX_DOCUMENT_WORDS: u32 = (1 << 31) - 1;

    /// Opens the corpus in a folder.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnIndex`] or [`Error::WrongKind`] if the folder holds something else,
    /// [`Error::Damaged`] if a file was cut or changed, [`Error::NewerVersion`] or
    /// [`Error::FromLaterRelease`] if a later release wrote it, and [`Error::Io`].
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let Snapshot { manifest, mut segments, bytes } =
            Snapshot::open(folder.as_ref(), IndexKind::Corpus)?;
        let file = segments
            .pop()
            .ok_or_else(|| Error::damaged(folder.as_ref(), "its manifest names no segment"))?;
        let meta: Meta = match file.version() {
            Version::V1 => restore(file.meta(), file.path())?,
        };
        let scheme = manifest.scheme();
        let budget = manifest.budget();
        if !meta.fits(&file, budget.is_none()) {
            return Err(file.damaged("its metadata does not fit its sections"));
        }
        let settings = CorpusSettings {
            max_gap: meta.max_gap,
            gap_k: meta.gap_k as usize,
            seed: scheme.seed,
            budget,
            normalization: scheme.normalization,
            labels: manifest.labels.into_iter().collect(),
        };
        Ok(Self { file, meta, settings, bytes })
    }

    /// What was fixed when it was built.
    pub fn settings(&self) -> &CorpusSettings {
        &self.settings
    }

    /// Whether it keeps everything, and not only sketches.
    pub fn is_exact(&self) -> bool {
        self.settings.budget.is_none()
    }

    /// The number of documents.
    pub fn documents(&self) -> u64 {
        self.meta.documents.into()
    }

    /// The number of words in the text, repeats included.
    pub fn words(&self) -> u64 {
        self.meta.words.into()
    }

    /// Every term, from the most frequent down.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Term> + use<> {
        (0..self.meta.terms).map(Term)
    }

    /// The size of all its files.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The part of that which is the dictionary: terms, their frequencies and their offsets.
    pub fn dictionary_bytes(&self) -> u64 {
        self.names().bytes()
            + Part::DICTIONARY.iter().map(|&part| self.part(part).bytes()).sum::<u64>()
    }

    /// Checks every byte against its checksum.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if one does not match.
    pub fn verify(&self) -> Result<(), Error> {
        self.file.verify()
    }

    /// The term that is spelled exactly so.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn term(&self, word: impl AsRef<[u8]>) -> Result<Option<Term>, Error> {
        Ok(self.names().find(word.as_ref())?.map(Term))
    }

    /// A term's spelling.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn name(&self, term: Term) -> Result<&[u8], Error> {
        self.names().get(term.0)
    }

    /// The number of documents that hold a term.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    #[inline]
    pub fn frequency(&self, term: Term) -> Result<u64, Error> {
        self.part(Part::Frequencies).get::<u32>(term.0).map(u64::from)
    }

    /// The number of times that a term occurs.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn occurrences(&self, term: Term) -> Result<u64, Error> {
        self.part(Part::Occurrences).get::<u32>(term.0).map(u64::from)
    }

    /// The first `k` permuted ids of a term's documents, or as many as the corpus keeps.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn postings(&self, term: Term, k: usize) -> Result<PostingsSketch, Error> {
        let list =
            if self.is_exact() { self.document_list(term)? } else { sketches::front(self, term)? };
        let mut front = Vec::new();
        list.for_each_below(self.meta.documents as usize, |id| {
            if front.len() < k {
                front.push(id as u64);
            }
        });
        Ok(PostingsSketch::from_front(
            front,
            self.frequency(term)?,
            Permutation::new(self.documents(), self.settings.seed),
        )?)
    }

    /// Every position of a term.
    ///
    /// # Errors
    ///
    /// [`Error::SketchesOnly`] if the corpus was built under a budget, and [`Error::Damaged`] if a
    /// page that is read fails its checksum.
    pub fn positions(&self, term: Term) -> Result<Positions, Error> {
        let places = self.place_list(term)?.to_vec();
        Ok(layout::to_positions(
            &places,
            self.part(Part::DocumentStarts).slice(0..self.documents() + 1)?,
        ))
    }

    /// A term's block sketch of about `k` entries, or of as many as the corpus keeps.
    ///
    /// With a `seed` other than the corpus's own, it is made from the term's positions.
    ///
    /// # Errors
    ///
    /// [`Error::Sketch`] if `k` is out of range, [`Error::SketchesOnly`] if the corpus was built
    /// under a budget and `seed` is another, and [`Error::Damaged`] if a page that is read fails
    /// its checksum.
    pub fn gap_sketch(&self, term: Term, k: usize, seed: u64) -> Result<BlockSketch, Error> {
        let is_stored =
            self.occurrences(term)? > self.meta.gap_k.into() && k <= self.settings.gap_k;
        if seed == self.settings.seed && (is_stored || !self.is_exact()) {
            let (positions, threshold) = sketches::gap_sample(self, term)?;
            return Ok(BlockSketch::below(
                &positions,
                self.meta.max_gap.into(),
                threshold,
                Some(k),
                seed,
            )?);
        }
        Ok(BlockSketch::new(&self.positions(term)?, self.meta.max_gap.into(), k, seed)?)
    }

    /// Working memory for one thread's queries.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`] if a page that is read fails its checksum.
    pub fn searcher(&self) -> Result<TermSearcher<'_>, Error> {
        self.require_whole().map(|()| TermSearcher::new(self))
    }

    fn require_whole(&self) -> Result<(), Error> {
        if self.is_exact() { Ok(()) } else { Err(Error::SketchesOnly) }
    }

    fn names(&self) -> Names<'_> {
        Names(&self.file)
    }

    #[inline]
    fn part(&self, part: Part) -> Section<'_> {
        self.file.section(part)
    }

    #[inline]
    fn document_list(&self, term: Term) -> Result<List<'_>, Error> {
        self.list(
            [Part::PostingOffsets, Part::Postings],
            term,
            self.meta.document_shape(),
            self.frequency(term)?,
        )
    }

    /// A term's places in the stream of words.
    fn place_list(&self, term: Term) -> Result<List<'_>, Error> {
        self.require_whole()?;
        self.list(
            [Part::PlaceOffsets, Part::Places],
            term,
            self.meta.place_shape(),
            self.occurrences(term)?,
        )
    }

    #[inline]
    fn list(
        &self,
        [offsets, lists]: [Part; 2],
        term: Term,
        shape: ListShape,
        count: u64,
    ) -> Result<List<'_>, Error> {
        Ok(List { shape, count, start: self.part(lists).bits(self.part(offsets).span(term.0)?)? })
    }
}
