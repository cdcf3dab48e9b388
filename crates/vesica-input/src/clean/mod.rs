//! From a cell to a value: trimming, nulls, and folding spellings.

mod date;
mod number;
mod survey;

use std::borrow::Cow;

#[cfg(any(feature = "parquet", feature = "xlsx"))]
pub(crate) use date::spell as spell_date;
pub use date::{parse_timestamp, spell_timestamp};
pub(crate) use number::is_plain_integer;
#[cfg(any(feature = "parquet", feature = "xlsx"))]
pub(crate) use number::plain as plain_number;
pub use number::{spell_decimal, spell_float};
pub(crate) use survey::{Conventions, survey};
use unicode_normalization::UnicodeNormalization;
use vesica_hash::Normalization;

use crate::{Options, Problem};

/// Trims values, drops nulls, and folds spellings.
#[derive(Clone, Debug, Default)]
pub struct Cleaner {
    nulls: Vec<String>,
    folds: Normalization,
}

/// What a value means under each of two conventions, where it is valid under them.
type Readings = [Option<String>; 2];

impl Cleaner {
    /// The cleaner that `options` ask for.
    pub fn new(options: &Options) -> Self {
        let nulls = options.nulls.iter().map(|null| null.trim().to_owned()).collect();
        Self { nulls, folds: options.normalization }
    }

    /// Whether cleaning is no more than trimming.
    #[inline]
    pub fn only_trims(&self) -> bool {
        self.nulls.is_empty() && self.folds == Normalization::NONE
    }

    /// Cleans a value that belongs to no column. The result is empty if the value is to be skipped.
    ///
    /// A date or number with two readings is left as typed.
    #[inline]
    pub fn clean<'a>(&self, value: &'a [u8]) -> Cow<'a, [u8]> {
        let value = trim(value);
        if self.only_trims() && !has_return(value) {
            return value.into();
        }
        self.clean_in_column(value, Conventions::default()).unwrap_or(value.into())
    }

    /// `value` is already trimmed.
    pub(crate) fn clean_in_column<'a>(
        &self,
        value: &'a [u8],
        conventions: Conventions,
    ) -> Result<Cow<'a, [u8]>, Problem> {
        if self.nulls.iter().any(|null| null.as_bytes() == value) {
            return Ok(Cow::Borrowed(&[]));
        }
        let mut value = self.fold_unicode(value);
        if has_return(&value) {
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

    pub(crate) fn fold_unicode<'a>(&self, value: &'a [u8]) -> Cow<'a, [u8]> {
        if self.folds.contains(Normalization::UNICODE) && !value.is_ascii() {
            map_text(value, |text| text.nfkc().collect()).into()
        } else {
            value.into()
        }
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

/// Whether there is a CR. Values are short, and a few overlapping words beat a call to `memchr`.
#[inline(always)]
pub(crate) fn has_return(value: &[u8]) -> bool {
    const ONES: u64 = u64::MAX / 255;
    let in_word = |word: &[u8; 8]| {
        let differences = u64::from_ne_bytes(*word) ^ (ONES * u64::from(b'\r'));
        differences.wrapping_sub(ONES) & !differences & ONES << 7 != 0
    };
    match value.last_chunk() {
        Some(last) => in_word(last) || value.as_chunks().0.iter().any(in_word),
        None => value.iter().fold(false, |any, &byte| any | (byte == b'\r')),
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

/// Without the white space around it, Unicode's included.
#[inline(always)]
pub(crate) fn trim(value: &[u8]) -> &[u8] {
    match (value.first(), value.last()) {
        (Some(first), Some(last)) if first.is_ascii_graphic() && last.is_ascii_graphic() => value,
        _ => trim_slowly(value),
    }
}

fn trim_slowly(value: &[u8]) -> &[u8] {
    let value = value.trim_ascii();
    // Only these bytes start a white-space character that is left, or a byte-order mark.
    let may_start_space = |byte: &u8| matches!(byte, 0x0b | 0xc2 | 0xe1..=0xe3 | 0xef);
    if !value.iter().take(1).chain(value.iter().rev().take(3)).any(may_start_space) {
        return value;
    }
    let is_space = |c: char| c.is_whitespace() || c == '\u{feff}';
    let first = value.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let value = &value[first.len() - first.trim_start_matches(is_space).len()..];
    let last = value.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
    let last = last.map_or("", |chunk| chunk.valid());
    &value[..value.len() - (last.len() - last.trim_end_matches(is_space).len())]
}
