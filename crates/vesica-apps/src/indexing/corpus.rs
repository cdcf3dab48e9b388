//! Files as the documents of a corpus, and text as its words.

use vesica_index::{Corpus, CorpusWriter, Documents};
use vesica_input::{Cleaner, Cut, Event, Options, Records, Sets, Source, Tokens, read_many};

use super::labels::tokens_of;
use crate::Error;

/// Adds the documents of some files, on all cores, and returns the errors of those that could not
/// be read. `sets` says whether a document is a line or a file.
///
/// # Errors
///
/// [`Error::Invalid`] if the sets are columns, and [`Error::Index`] if the text passes the format's
/// limit.
pub fn add_documents(
    writer: &mut CorpusWriter,
    files: &[Source],
    options: &Options,
    tokens: Tokens,
    sets: Sets,
) -> Result<Vec<vesica_input::Error>, Error> {
    let cut = cut_for(sets)?;
    let mut failures = Vec::new();
    let add = |documents: &mut Documents, _, text: &[u8]| {
        tokens.split(text, |word| documents.push(word));
        if cut == Cut::Lines {
            documents.end_document();
        }
    };
    let consume = |_: &Source, event| {
        match event {
            Event::Part(documents) => writer.append(documents)?,
            Event::Done => writer.checkpoint(),
            Event::Failed(error) => {
                writer.roll_back();
                failures.push(error);
            }
        }
        Ok::<(), Error>(())
    };
    read_many(
        files,
        |source, emit| {
            Records::open(&source.location, options)?.split_into(tokens).documents(cut, add, emit)
        },
        consume,
    )?;
    Ok(failures)
}

/// The words of `text`, split and spelled as a corpus's were. Text without a word is itself one.
pub fn corpus_words(corpus: &Corpus, text: &str) -> Vec<String> {
    let mut options = Options::default();
    let mut words = Vec::new();
    options.normalization = corpus.settings().normalization;
    let folded = Cleaner::new(&options).fold_text(text.as_bytes());
    tokens_of(&corpus.settings().labels)
        .split(&folded, |word| words.push(String::from_utf8_lossy(word).into()));
    if words.is_empty() { vec![text.into()] } else { words }
}

fn cut_for(sets: Sets) -> Result<Cut, Error> {
    match sets {
        Sets::Lines => Ok(Cut::Lines),
        Sets::Files => Ok(Cut::Stretches),
        _ => Err(Error::Invalid(
            "a document is a line or a file; to take each cell of a column, give FILE:COLUMN",
        )),
    }
}
