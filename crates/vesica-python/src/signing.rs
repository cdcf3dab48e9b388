//! From Python's documents to their MinHash signatures.

use std::{panic::resume_unwind, sync::mpsc, thread};

use pyo3::{
    prelude::*,
    types::{PyIterator, PyList, PyString},
};
use vesica_input::{Cleaner, Options};
use vesica_sketch::{Hasher, KeyType, MinHash, MinHasher};

use crate::{error::Result, values::Collection};

/// A batch is full once its tokens and documents come to this many.
const BATCH: usize = 1 << 15;

/// Only this thread can read the tokens, so another signs them meanwhile.
pub(crate) fn sign_all(
    documents: &Bound<'_, PyAny>,
    permutations: usize,
    hasher: Hasher,
) -> Result<Vec<MinHash>> {
    let py = documents.py();
    let signer = &MinHasher::new(permutations, hasher)?;
    let mut documents = documents.try_iter()?;
    let mut batch = Batch::read(&mut documents, hasher)?;
    if !batch.is_full() {
        return Ok(py.detach(|| batch.sign(signer)));
    }
    // A thread of its own, unlike a pool, works in a process that was forked.
    thread::scope(|scope| {
        let (queue, queued) = mpsc::sync_channel::<Batch>(2);
        let sign = || queued.into_iter().flat_map(|batch| batch.sign(signer)).collect::<Vec<_>>();
        let worker = thread::Builder::new().spawn_scoped(scope, sign).map_err(PyErr::from)?;
        loop {
            let is_last = !batch.is_full();
            if py.detach(|| queue.send(batch)).is_err() || is_last {
                break;
            }
            py.check_signals()?;
            batch = Batch::read(&mut documents, hasher)?;
        }
        drop(queue);
        Ok(py.detach(|| worker.join()).unwrap_or_else(|panic| resume_unwind(panic)))
    })
}

pub(crate) fn sign(
    document: &Bound<'_, PyAny>,
    permutations: usize,
    hasher: Hasher,
) -> Result<MinHash> {
    let signer = MinHasher::new(permutations, hasher)?;
    let mut batch = Batch::new(hasher);
    batch.add(document)?;
    Ok(document.py().detach(|| signer.sign_hashes(&batch.hashes, KeyType::Text)))
}

/// The hashed tokens of some documents. A token is taken as it is: white space may be part of it.
struct Batch {
    hasher: Hasher,
    hashes: Vec<u64>,
    /// Where each document starts, and then where the last one ends.
    bounds: Vec<usize>,
}

impl Batch {
    fn new(hasher: Hasher) -> Self {
        Self { hasher, hashes: Vec::new(), bounds: vec![0] }
    }

    /// A batch that is not full is the last.
    fn read(documents: &mut Bound<'_, PyIterator>, hasher: Hasher) -> Result<Self> {
        let mut batch = Self::new(hasher);
        // The last document takes a batch past its limit.
        batch.hashes.reserve(BATCH + BATCH / 4);
        while !batch.is_full()
            && let Some(document) = documents.next()
        {
            batch.add(&document?)?;
            batch.bounds.push(batch.hashes.len());
        }
        Ok(batch)
    }

    fn is_full(&self) -> bool {
        self.hashes.len() + self.bounds.len() >= BATCH
    }

    fn add(&mut self, document: &Bound<'_, PyAny>) -> Result {
        // A short list of strings is not worth letting go of the GIL for.
        let Some(list) = document.cast_exact::<PyList>().ok().filter(|list| list.len() < BATCH)
        else {
            return self.add_any(document);
        };
        let start = self.hashes.len();
        // An iterator would ask Python for the length again at each step.
        for index in 0..list.len() {
            let token = list.get_item(index)?;
            let Ok(token) = token.cast_exact::<PyString>() else {
                self.hashes.truncate(start);
                return self.add_any(document);
            };
            let text = token.to_str()?;
            if !text.is_empty() {
                self.hashes.push(self.hasher.hash_bytes(text.as_bytes()));
            }
        }
        Ok(())
    }

    fn add_any(&mut self, document: &Bound<'_, PyAny>) -> Result {
        let mut untrimmed = Options::default();
        untrimmed.no_trim = true;
        Collection::new(document)?.feed(document.py(), &Cleaner::new(&untrimmed), |keys| {
            Ok(keys.hash(self.hasher, KeyType::Text, &mut |hashes| self.hashes.extend(hashes))?)
        })
    }

    fn sign(&self, signer: &MinHasher) -> Vec<MinHash> {
        let documents = self.bounds.windows(2).map(|ends| &self.hashes[ends[0]..ends[1]]);
        documents.map(|hashes| signer.sign_hashes(hashes, KeyType::Text)).collect()
    }
}
