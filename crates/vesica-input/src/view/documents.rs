//! A file as documents: one a line, or one for the whole file.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{
    many::{Emit, Stop},
    parser::Row,
    records::Records,
};
use crate::{
    Remark,
    value::{Cleaner, Tokens},
};

/// How a file is cut into documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cut {
    /// Each line or row is a document.
    Lines,
    /// The file is one document, which comes in stretches that end at line ends.
    Stretches,
    /// The file is one document, which comes whole.
    Whole,
}

impl Records {
    /// Says how [`Records::documents`] will be split, so that a script which that does not suit
    /// gets a note. [`Tokens::unspaced_script`] has an example.
    #[must_use]
    pub fn split_into(self, tokens: Tokens) -> Self {
        Self { tokens: Some(tokens), ..self }
    }

    /// Folds the documents into parts on all threads, and emits the parts in order.
    ///
    /// `add` gets each document's line and text. A row's text is its chosen column, or else all
    /// its cells.
    ///
    /// # Errors
    ///
    /// If the file cannot be read to its end, or `emit` refuses a part.
    pub fn documents<T: Default + Send>(
        mut self,
        cut: Cut,
        add: impl Fn(&mut T, u64, &[u8]) + Sync,
        emit: Emit<'_, T>,
    ) -> Result<(), Stop> {
        let column = self.chosen_column();
        self.reads_whole_rows |= column.is_none();
        let tokens = self.tokens;
        let notes = self.notes.clone();
        let has_noted = AtomicBool::new(false);
        let add = |part: &mut T, cleaner: &Cleaner, line, text: &[u8]| {
            let unnoted = tokens.filter(|_| !has_noted.load(Relaxed));
            if let Some(script) = unnoted.and_then(|tokens| tokens.unspaced_script(text)) {
                has_noted.store(true, Relaxed);
                notes.add(Remark::UnspacedScript(script));
            }
            add(part, line, &cleaner.fold_text(text))
        };
        if cut == Cut::Whole {
            let mut text = Vec::new();
            let mut part = T::default();
            let cleaner = Cleaner::new(&self.opener.options);
            self.for_each(|row| {
                append_text(row, column, &mut text);
                Ok(())
            })?;
            add(&mut part, &cleaner, 1, &text);
            return emit(part);
        }
        self.map_in_order(
            |parser, batch| {
                let mut text = Vec::new();
                let mut part = T::default();
                parser.rows(batch, |row| {
                    append_text(row, column, &mut text);
                    if cut == Cut::Lines {
                        add(&mut part, &parser.cleaner, row.line(), &text);
                        text.clear();
                    }
                    Ok(())
                })?;
                if cut == Cut::Stretches {
                    add(&mut part, &parser.cleaner, batch.first_line(), &text);
                }
                Ok(part)
            },
            emit,
        )
    }
}

fn append_text(row: Row<'_>, column: Option<usize>, text: &mut Vec<u8>) {
    for column in column.map_or(0..row.len(), |column| column..column + 1) {
        text.extend(row.raw(column));
        text.push(b'\n');
    }
}
