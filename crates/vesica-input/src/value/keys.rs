//! Keys in bulk.

use vesica_hash::{Hasher, KeyType};

use super::{
    clean::Cleaner,
    integers::{self, Slot, parse_integer},
    spell::Kind,
};
use crate::{
    Problem,
    format::{Cell, Column, Span},
    space::{has_return, trim},
};

/// This many are spelled or hashed at a time, which keeps them in the first-level cache.
const STEP: usize = 256;

/// Some clean values, none of which is empty. [`KeyBuffer`] has an example.
#[derive(Clone, Copy, Debug)]
pub struct Keys<'a>(Layout<'a>);

#[derive(Clone, Copy, Debug)]
enum Layout<'a> {
    Spelled(&'a [u8], &'a [Span]),
    /// They are spelled only if they are needed as text.
    Integers(&'a [i64]),
}

impl<'a> Keys<'a> {
    pub(crate) fn spelled(bytes: &'a [u8], spans: &'a [Span]) -> Self {
        Self(Layout::Spelled(bytes, spans))
    }

    /// The keys of a column's cells, if they need no more than trimming. `spans` are the cells'.
    pub(crate) fn in_place(
        column: Column<'a>,
        spans: &'a mut Vec<Span>,
        cleaner: &Cleaner,
    ) -> Option<Self> {
        let (bytes, is_text, may_hold_returns) = match column {
            _ if !cleaner.is_plain() => return None,
            Column::Integers(values) => return Some(Self(Layout::Integers(values))),
            Column::Tidy(bytes) => return Some(Self::spelled(bytes, spans)),
            Column::Line(bytes) => (bytes, true, false),
            Column::Text(bytes) => (bytes, true, memchr::memchr(b'\r', bytes).is_some()),
            Column::Binary(bytes) => (bytes, false, false),
        };
        let trims = is_text && cleaner.trims();
        let is_tidy = |&[start, end]: &Span| {
            start < end
                && (!trims || bytes[start].is_ascii_graphic() & bytes[end - 1].is_ascii_graphic())
        };
        if !spans.iter().all(is_tidy) {
            spans.retain_mut(|span| {
                if trims {
                    *span = trimmed(bytes, *span);
                }
                span[0] < span[1]
            });
        }
        let has_returns = trims
            && may_hold_returns
            && spans.iter().any(|&[start, end]| has_return(&bytes[start..end]));
        (!has_returns).then_some(Self::spelled(bytes, spans))
    }

    /// How many there are.
    pub fn len(self) -> usize {
        match self.0 {
            Layout::Spelled(_, spans) => spans.len(),
            Layout::Integers(values) => values.len(),
        }
    }

    /// Whether there is none.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The keys as numbers, if their column has a type of integers.
    pub fn as_integers(self) -> Option<&'a [i64]> {
        match self.0 {
            Layout::Spelled(..) => None,
            Layout::Integers(values) => Some(values),
        }
    }

    /// Visits each key.
    #[inline]
    pub fn for_each(self, mut visit: impl FnMut(&[u8])) {
        let Ok(()) = self.try_for_each(|key| {
            visit(key);
            Ok::<(), std::convert::Infallible>(())
        });
    }

    /// Visits each key.
    ///
    /// # Errors
    ///
    /// The first error of `visit`.
    #[inline]
    pub fn try_for_each<E>(self, mut visit: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        self.in_steps(|bytes, spans| {
            spans.iter().try_for_each(|&[start, end]| visit(&bytes[start..end]))
        })
    }

    /// Hands the keys' hashes to `take` in batches, in no particular order.
    ///
    /// # Errors
    ///
    /// [`Problem::BadValue`] if they are to be hashed as integers, and one is none.
    pub fn hash(
        self,
        hasher: Hasher,
        key_type: KeyType,
        take: &mut dyn FnMut(&[u64]),
    ) -> Result<(), Problem> {
        let mut hashes = [0; STEP];
        let mut hash_integers = |values: &[i64]| {
            hasher.hash_ints(values, &mut hashes[..values.len()]);
            take(&hashes[..values.len()]);
        };
        match (self.0, key_type) {
            (Layout::Integers(values), KeyType::Int) => values.chunks(STEP).for_each(hash_integers),
            (_, KeyType::Int) => self.in_steps(|bytes, spans| {
                let mut values = [0; STEP];
                for (value, &[start, end]) in values.iter_mut().zip(spans) {
                    *value = parse_integer(&bytes[start..end])?;
                }
                hash_integers(&values[..spans.len()]);
                Ok::<(), Problem>(())
            })?,
            _ => self.in_steps(|bytes, spans| {
                hasher.hash_spans(bytes, spans, &mut hashes[..spans.len()]);
                take(&hashes[..spans.len()]);
                Ok::<(), Problem>(())
            })?,
        }
        Ok(())
    }

    /// Visits the keys as text, at most [`STEP`] at a time.
    #[inline]
    fn in_steps<E>(self, mut visit: impl FnMut(&[u8], &[Span]) -> Result<(), E>) -> Result<(), E> {
        match self.0 {
            Layout::Spelled(bytes, spans) => {
                spans.chunks(STEP).try_for_each(|spans| visit(bytes, spans))
            }
            Layout::Integers(values) => {
                let mut slots = [Slot::default(); STEP];
                let mut spans = [[0; 2]; STEP];
                values.chunks(STEP).try_for_each(|values| {
                    integers::write_all(values, &mut slots, &mut spans);
                    visit(slots.as_flattened(), &spans[..values.len()])
                })
            }
        }
    }
}

fn trimmed(bytes: &[u8], [start, end]: Span) -> Span {
    let value = trim(&bytes[start..end]);
    let start =
        if value.is_empty() { start } else { value.as_ptr().addr() - bytes.as_ptr().addr() };
    [start, start + value.len()]
}

/// Collects the keys of cells that come from no file.
///
/// ```
/// use vesica_input::{Cell, Cleaner, KeyBuffer};
///
/// let mut buffer = KeyBuffer::default();
/// for cell in [Cell::Text(b" 42 "), Cell::Null, Cell::Double(42.0)] {
///     buffer.push(cell, &Cleaner::default());
/// }
/// assert_eq!(buffer.keys().len(), 2);
/// buffer.keys().for_each(|key| assert_eq!(key, b"42"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct KeyBuffer {
    bytes: Vec<u8>,
    spans: Vec<Span>,
    /// Room to spell a cell in.
    spelled: Vec<u8>,
}

impl KeyBuffer {
    /// Adds the key of a cell, unless it is empty or null. A date or number with two readings is
    /// left as typed.
    #[inline]
    pub fn push(&mut self, cell: Cell<'_>, cleaner: &Cleaner) {
        if let Cell::Text(text) = cell {
            return self.push_key(&cleaner.key_alone(text, Kind::Text));
        }
        let mut spelled = std::mem::take(&mut self.spelled);
        spelled.clear();
        let kind = cell.spell(&mut spelled);
        self.push_key(&cleaner.key_alone(&spelled, kind));
        self.spelled = spelled;
    }

    /// Adds a key that is clean already, unless it is empty.
    #[inline]
    pub fn push_key(&mut self, key: &[u8]) {
        if !key.is_empty() {
            let start = self.bytes.len();
            self.bytes.extend_from_slice(key);
            self.spans.push([start, self.bytes.len()]);
        }
    }

    /// The keys so far.
    pub fn keys(&self) -> Keys<'_> {
        Keys::spelled(&self.bytes, &self.spans)
    }

    /// The same, one by one.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> + Clone {
        self.spans.iter().map(|&[start, end]| &self.bytes[start..end])
    }

    /// The key at `place`, counted from 0.
    #[inline]
    pub fn get(&self, place: usize) -> Option<&[u8]> {
        self.spans.get(place).map(|&[start, end]| &self.bytes[start..end])
    }

    /// Adds keys that are clean already.
    pub fn extend(&mut self, keys: Keys<'_>) {
        self.spans.reserve(keys.len());
        keys.for_each(|key| self.push_key(key));
    }

    /// Forgets them, and keeps the memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.spans.clear();
    }
}
