//! Values into a sketch.

use vesica_input::{Cleaner, SetReader};
use vesica_sketch::{Builder, KeyType};

use crate::{columns::Sink, error::Result};

/// Fills a sketch's builder, on its quick paths where cleaning allows.
pub(crate) struct Building<'a> {
    pub(crate) builder: Builder,
    reader: &'a SetReader,
    cleaner: Cleaner,
    /// Whether no string has needed cleaning so far.
    was_clean: bool,
    hashes: Vec<u64>,
}

impl<'a> Building<'a> {
    pub(crate) fn new(builder: Builder, reader: &'a SetReader) -> Self {
        Self {
            builder,
            reader,
            cleaner: Cleaner::new(&reader.options),
            was_clean: true,
            hashes: Vec::new(),
        }
    }
}

/// Whether text has no white space, nor any other byte that cleaning would look at.
fn is_all_graphic(text: &[u8]) -> bool {
    // As signed numbers, the bytes past ASCII are below a space too.
    text.iter().fold(u8::MAX, |least, &byte| least.min(byte ^ 0x80)) > b' ' ^ 0x80
}

impl Sink for Building<'_> {
    fn texts<'a>(&mut self, values: impl Iterator<Item = &'a [u8]>) -> Result {
        if self.reader.keys == KeyType::Text && self.cleaner.only_trims() {
            self.builder.extend(values.map(|value| self.cleaner.clean(value)));
            return Ok(());
        }
        let mut cleaned =
            values.map(|value| self.cleaner.clean(value)).filter(|value| !value.is_empty());
        Ok(cleaned.try_for_each(|value| {
            self.reader.hash_value(&value).map(|hash| self.builder.add_hash(hash))
        })?)
    }

    fn strings<'a>(
        &mut self,
        text: &[u8],
        values: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Result {
        if self.reader.keys != KeyType::Text || !self.cleaner.only_trims() {
            return self.texts(values);
        }
        // Hashing first brings the text into the cache, where checking it costs next to nothing.
        if self.was_clean {
            self.hashes.clear();
            let filled = values.clone().filter(|value| !value.is_empty());
            self.reader.hasher.hash_keys(filled, |hashes| self.hashes.extend(hashes));
            self.was_clean = is_all_graphic(text);
            if self.was_clean {
                self.builder.add_hashes(&self.hashes);
                return Ok(());
            }
        }
        if text.iter().fold(false, |any, &byte| any | (byte == b'\r')) {
            return self.texts(values);
        }
        let mut untrimmed = Vec::new();
        self.builder.extend(values.map(|value| match value {
            [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => value,
            _ => {
                untrimmed.push(value);
                &[]
            }
        }));
        self.texts(untrimmed.into_iter())
    }

    fn integers(&mut self, values: &[i64]) -> Result {
        let mut digits = itoa::Buffer::new();
        match (self.cleaner.only_trims(), self.reader.keys) {
            (true, KeyType::Int) => self.builder.add_ints(values),
            (true, _) => values.iter().for_each(|&value| self.builder.add(digits.format(value))),
            (false, _) => values
                .iter()
                .try_for_each(|&value| self.texts([digits.format(value).as_bytes()].into_iter()))?,
        }
        Ok(())
    }
}
