//! Taking in documents, from files or from memory.

use rayon::prelude::*;
use vesica_input::{Cleaner, Cut, Event, Source, read_many};

use super::{
    Dedup, Duplicates, Similarity, advice,
    engine::{BLOCK_BYTES, Batch, Documents, Plan},
    places::{File, Places},
    read::{self, Shingling},
};
use crate::{Error, Noted, sketching::DEFAULT_MEMORY};

/// The documents of a search so far. Any references come first.
///
/// ```
/// use vesica_apps::dedup::{Collection, Dedup, Similarity};
///
/// let mut dedup = Dedup::default();
/// dedup.by = Similarity::Containment;
/// let mut collection = Collection::new(&dedup)?;
/// collection.add_texts(&["the capital of Peru"])?;
/// collection.end_references();
/// collection.add_texts(&["owls hunt at night", "Lima is the capital of Peru, by the sea"])?;
/// let duplicates = collection.finish()?.result;
/// assert_eq!(Vec::from_iter(duplicates.inputs().map(|input| duplicates.is_kept(input))), [true, false]);
/// # Ok::<(), vesica_apps::Error>(())
/// ```
#[derive(Debug)]
pub struct Collection {
    dedup: Dedup,
    plan: Plan,
    shingling: Shingling,
    documents: Documents,
    places: Places,
    failures: Vec<vesica_input::Error>,
}

impl Collection {
    /// An empty one.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless the threshold is above 0 and at most 1.
    pub fn new(dedup: &Dedup) -> Result<Self, Error> {
        let mut plan = Plan::new(dedup.threshold, dedup.memory.unwrap_or(DEFAULT_MEMORY))?;
        plan.keeps_links = dedup.links;
        plan.is_by_containment = dedup.by == Similarity::Containment;
        plan.progress = dedup.progress.clone();
        let mut shingling = Shingling::new(&dedup.reader, dedup.unit);
        shingling.hasher = None;
        Ok(Self {
            dedup: dedup.clone(),
            documents: Documents::new(&plan),
            plan,
            shingling,
            places: Places::default(),
            failures: Vec::new(),
        })
    }

    /// Adds a document for each text. A blank one is in no group.
    ///
    /// # Errors
    ///
    /// [`Error::Spill`] if there is no room to spill, and [`Error::Invalid`] past 2^32 documents.
    pub fn add_texts(&mut self, texts: &[impl AsRef<[u8]> + Sync]) -> Result<(), Error> {
        let cleaner = Cleaner::new(&self.dedup.reader.options);
        let mut bytes = 0;
        let is_full = |text: &_| {
            bytes += AsRef::<[u8]>::as_ref(text).len() + size_of::<u64>();
            bytes >= BLOCK_BYTES && std::mem::take(&mut bytes) > 0
        };
        let blocks: Vec<&[_]> = texts.split_inclusive(is_full).collect();
        for wave in blocks.chunks(8 * rayon::current_num_threads()) {
            let shingle =
                |text: &[u8], shingles: &mut Vec<u64>| self.shingling.push(text, shingles);
            let batch = |texts: &&[_]| {
                let mut batch = Batch::default();
                texts.iter().for_each(|text| {
                    batch.push(&cleaner.fold_text(AsRef::as_ref(text)), &shingle, &self.plan)
                });
                batch
            };
            let batches: Vec<Batch> = wave.par_iter().map(batch).collect();
            batches.into_iter().try_for_each(|batch| self.documents.append(batch))?;
        }
        texts.iter().for_each(|_| self.places.push(0));
        Ok(())
    }

    /// Adds each line or row of the files, or each whole file if the reader's sets are files.
    ///
    /// # Errors
    ///
    /// Those of [`Collection::add_texts`], [`Error::DuplicateName`] if two of the files have one name,
    /// and [`Error::Invalid`] if the reader's sets are columns.
    pub fn add_files(&mut self, files: &[Source]) -> Result<(), Error> {
        let Self { dedup, plan, shingling, documents, places, failures } = self;
        read::check_names(files)?;
        let cut = read::cut_of(&dedup.reader)?;
        let shingle = |text: &[u8], shingles: &mut Vec<u64>| shingling.push(text, shingles);
        let add = |(batch, lines): &mut (Batch, Vec<u64>), line, text: &[u8]| {
            batch.push(text, &shingle, plan);
            lines.push(line);
        };
        let mut first = documents.store.len();
        let consume = |source: &Source, event| {
            let read = first..documents.store.len();
            match event {
                Event::Part((batch, lines)) => {
                    Vec::into_iter(lines).for_each(|line| places.push(line));
                    return documents.append(batch);
                }
                Event::Done => places.files.push(File {
                    source: source.clone(),
                    documents: read,
                    is_reference: false,
                }),
                Event::Failed(error) => {
                    documents.void.push(read);
                    failures.push(error);
                }
            }
            first = documents.store.len();
            Ok(())
        };
        read_many(
            files,
            |source, emit| read::open(source, &dedup.reader, dedup.unit)?.documents(cut, add, emit),
            consume,
        )
    }

    /// Makes references of the documents so far. The later ones are compared only with those.
    pub fn end_references(&mut self) {
        self.documents.references = Some(self.documents.store.len());
        self.places.files.iter_mut().for_each(|file| file.is_reference = true);
    }

    /// The number of bands, which follows from the threshold.
    pub fn bands(&self) -> usize {
        self.plan.banding.bands
    }

    /// Each text's key in each band, one text after another, without adding it. All are 0 if it is blank.
    ///
    /// Two documents are linked only if they have the same key in some band. So a cluster can send each
    /// such bucket to one machine, search there, and join the groups.
    pub fn band_keys(&self, texts: &[impl AsRef<[u8]>]) -> Vec<u32> {
        let cleaner = Cleaner::new(&self.dedup.reader.options);
        let mut keys = Vec::new();
        let mut shingles = Vec::new();
        for text in texts {
            shingles.clear();
            self.shingling.push(&cleaner.fold_text(text.as_ref()), &mut shingles);
            self.plan.banding.push_keys(&shingles, &mut keys);
        }
        keys
    }

    /// Finds the duplicates, with notes if word order or a chain made a difference.
    ///
    /// # Errors
    ///
    /// [`Error::Spill`] if there is no room to spill, and [`Error::Invalid`] for containment without
    /// references.
    pub fn finish(self) -> Result<Noted<Duplicates>, Error> {
        let Self { dedup, plan, shingling, mut documents, places, failures } = self;
        let references = documents.references;
        if plan.is_by_containment && references.is_none() {
            return Err(Error::Invalid(
                "containment is of reference documents; say what to compare against",
            ));
        }
        let linked = documents.link(&|text, shingles| shingling.push(text, shingles), &plan)?;
        let mut notes = Vec::new();
        // Against references, every dropped document has a link of its own.
        if references.is_none() && dedup.direct {
            linked.break_chains(&plan)?;
        } else if references.is_none() && !dedup.links {
            notes.extend(advice::on_chains(&linked, &documents, dedup.threshold)?);
        }
        notes.extend(advice::on_word_order(&linked, &documents, shingling, dedup.by)?);
        let duplicates = Duplicates {
            failures,
            inputs: references.unwrap_or(0)..documents.store.len(),
            linked,
            places,
            are_files: read::cut_of(&dedup.reader)? == Cut::Whole,
            dedup,
        };
        Ok(Noted { result: duplicates, notes })
    }
}
