//! The real data sets.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use vesica_index::{Corpus, CorpusSettings, CorpusWriter};
use vesica_input::{
    Event, Location, Options, Piece, Records, SetReader, Sources, Tokens, read_many,
};

pub(crate) struct Data {
    folder: PathBuf,
    /// A quick run takes one line of a text in this many.
    stride: usize,
}

impl Data {
    pub(crate) fn new(folder: &Path, is_quick: bool) -> Self {
        Self { folder: folder.into(), stride: if is_quick { 8 } else { 1 } }
    }

    pub(crate) fn path(&self, name: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        ensure!(
            path.exists(),
            "{} is missing; point VESICA_DATA at the data folder",
            path.display()
        );
        Ok(path.canonicalize()?)
    }

    pub(crate) fn lines(&self, name: &str) -> Result<Vec<Vec<u8>>> {
        let mut options = Options::default();
        options.format = Some(vesica_input::Format::Lines);
        Ok(Records::open(&Location::file(self.path(name)?), &options)?.into_values()?)
    }

    /// The documents of `text/NAME.txt.gz`.
    pub(crate) fn text(&self, name: &str) -> Result<Vec<Vec<u8>>> {
        Ok(self.lines(&format!("text/{name}.txt.gz"))?.into_iter().step_by(self.stride).collect())
    }

    pub(crate) fn corpus(
        &self,
        name: &str,
        folder: &Path,
        settings: CorpusSettings,
    ) -> Result<Corpus> {
        let mut writer = CorpusWriter::create(folder, settings)?;
        self.text(name)?.iter().try_for_each(|line| writer.add(words(line)))?;
        Ok(writer.commit()?)
    }

    /// The named sets of 10 or more elements: the columns of fivethirtyeight, or a text's lines.
    pub(crate) fn sets(&self, name: &str) -> Result<Vec<(String, Vec<u64>)>> {
        let (reader, mut sets) = (SetReader::default(), BTreeMap::<String, Vec<u64>>::new());
        if name == "fivethirtyeight" {
            let sources =
                Sources::find(&[Location::file(self.path("tables/fivethirtyeight")?)], None);
            let files: Vec<_> = sources.files.into_iter().step_by(self.stride.min(3)).collect();
            read_many(
                &files,
                |source, emit| reader.read(source, emit),
                |_, event: Event<Vec<Piece>>| match event {
                    Event::Part(pieces) => {
                        pieces.into_iter().for_each(|piece| {
                            sets.entry(piece.name).or_default().extend(piece.hashes)
                        });
                        Ok(())
                    }
                    Event::Done => Ok(()),
                    Event::Failed(error) => Err(error),
                },
            )?;
        } else {
            sets.extend(
                (1..)
                    .zip(self.text(name)?)
                    .map(|(line, text)| (format!("{name}.txt:{line}"), reader.hash_text(&text))),
            );
        }
        sets.values_mut().for_each(|set| {
            set.sort_unstable();
            set.dedup();
        });
        Ok(sets.into_iter().filter(|(_, set)| set.len() >= 10).collect())
    }

    /// Lines of integers between spaces.
    pub(crate) fn integer_sets(&self, name: &str) -> Result<Vec<Vec<u32>>> {
        let parse = |line: &Vec<u8>| {
            Ok(str::from_utf8(line)?
                .split_whitespace()
                .map(str::parse)
                .collect::<Result<_, _>>()?)
        };
        self.lines(name)?.iter().map(parse).collect()
    }
}

pub(crate) fn words(text: &[u8]) -> Vec<Vec<u8>> {
    let mut words = Vec::new();
    Tokens::Words.split(text, |word| words.push(word.to_vec()));
    words
}
