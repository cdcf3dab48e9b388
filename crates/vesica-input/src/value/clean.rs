//! From a cell to a value: trimming, nulls, and folding spellings.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use vesica_hash::Normalization;

use super::{
    conventions::{Conventions, Readings},
    date,
    number::{self, is_plain_integer},
    spell::Kind,
};
use crate::{
    Options, Problem,
    space::{has_return, trim},
};

/// Trims values, drops nulls, and folds spellings.
#[derive(Clone, Debug, Default)]
pub struct Cleaner {
    nulls: Vec<String>,
    folds: Normalization,
    no_trim: bool,
}

impl Cleaner {
    /// The cleaner that `options` ask for.
    pub fn new(options: &Options) -> Self {
        let as_compared =
            |null: &String| if options.no_trim { null.clone() } else { null.trim().into() };
        Self {
            nulls: options.nulls.iter().map(as_compared).collect(),
            folds: options.normalization,
            no_trim: options.no_trim,
        }
    }

    /// Whether cleaning is no more than trimming.
    #[inline]
    pub fn only_trims(&self) -> bool {
        self.is_plain() && !self.no_trim
    }

    /// Whether there are neither nulls nor folds.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.nulls.is_empty() && self.folds == Normalization::NONE
    }

    #[inline]
    pub(crate) fn trims(&self) -> bool {
        !self.no_trim
    }

    /// Cleans a value that belongs to no column. The result is empty if the value is to be skipped.
    ///
    /// A date or number with two readings is left as typed.
    #[inline]
    pub fn clean<'a>(&self, value: &'a [u8]) -> Cow<'a, [u8]> {
        self.key_alone(value, Kind::Text)
    }

    /// The key of a spelled cell that belongs to no column.
    #[inline]
    pub(crate) fn key_alone<'a>(&self, cell: &'a [u8], kind: Kind) -> Cow<'a, [u8]> {
        self.key(cell, kind, Conventions::default)
            .unwrap_or_else(|_| self.trimmed(cell, kind).into())
    }

    /// The key of a spelled cell. It is empty if the cell is to be skipped.
    #[inline(always)]
    pub(crate) fn key<'a>(
        &self,
        cell: &'a [u8],
        kind: Kind,
        conventions: impl FnOnce() -> Conventions,
    ) -> Result<Cow<'a, [u8]>, Problem> {
        let value = self.trimmed(cell, kind);
        let has_returns = kind == Kind::Text && self.trims() && has_return(value);
        if kind == Kind::Key || self.is_plain() && !has_returns {
            return Ok(value.into());
        }
        self.fold(value, has_returns, conventions())
    }

    #[inline(always)]
    pub(crate) fn trimmed<'a>(&self, cell: &'a [u8], kind: Kind) -> &'a [u8] {
        match kind {
            Kind::Text | Kind::Line if self.trims() => trim(cell),
            Kind::Line => cell.strip_suffix(b"\r").unwrap_or(cell),
            Kind::Text | Kind::Binary | Kind::Key => cell,
        }
    }

    pub(crate) fn is_null(&self, value: &[u8]) -> bool {
        self.nulls.iter().any(|null| null.as_bytes() == value)
    }

    fn fold<'a>(
        &self,
        value: &'a [u8],
        has_returns: bool,
        conventions: Conventions,
    ) -> Result<Cow<'a, [u8]>, Problem> {
        if self.is_null(value) {
            return Ok(Cow::Borrowed(&[]));
        }
        let mut value = self.fold_unicode(value);
        if has_returns {
            value = map_text(&value, |text| text.replace("\r\n", "\n").replace('\r', "\n")).into();
        }
        if let Some(spelling) = conventions.choose(self.readings(&value), &value)? {
            return Ok(spelling.into_bytes().into());
        }
        Ok(self.fold_case(value))
    }

    /// Folds the Unicode forms and the case of running text, as far as they are to be folded.
    pub fn fold_text<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        self.fold_case(self.fold_unicode(text))
    }

    fn fold_case<'a>(&self, mut value: Cow<'a, [u8]>) -> Cow<'a, [u8]> {
        if self.folds.contains(Normalization::CASE) {
            if !value.is_ascii() {
                value = map_text(&value, caseless::default_case_fold_str).into();
                // Folding the case can undo a composition.
                value = self.fold_unicode(&value).into_owned().into();
            } else if value.iter().any(u8::is_ascii_uppercase) {
                value.to_mut().make_ascii_lowercase();
            }
        }
        value
    }

    fn fold_unicode<'a>(&self, value: &'a [u8]) -> Cow<'a, [u8]> {
        if self.folds.contains(Normalization::UNICODE) && !value.is_ascii() {
            map_text(value, |text| text.nfkc().collect()).into()
        } else {
            value.into()
        }
    }

    /// Learns from one of a column's cells how the column writes dates and numbers.
    pub(crate) fn survey(&self, cell: &[u8], conventions: &mut Conventions) {
        conventions.learn(self.readings(&self.fold_unicode(trim(cell))));
    }

    /// The value's readings as a date and as a number.
    fn readings(&self, value: &[u8]) -> [Readings; 2] {
        if is_plain_integer(value) {
            return Default::default();
        }
        let read = |fold, read: fn(&str) -> Readings| {
            let could_be = self.folds.contains(fold)
                && value.len() <= 400
                && value.iter().any(u8::is_ascii_digit);
            could_be.then(|| str::from_utf8(value).ok()).flatten().map(read).unwrap_or_default()
        };
        [read(Normalization::DATE, date::readings), read(Normalization::NUMBER, number::readings)]
    }
}

/// Maps the valid stretches of `bytes`, and keeps the invalid ones.
fn map_text(bytes: &[u8], map: impl Fn(&str) -> String) -> Vec<u8> {
    let mut mapped = Vec::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        mapped.extend(map(chunk.valid()).as_bytes());
        mapped.extend(chunk.invalid());
    }
    mapped
}
