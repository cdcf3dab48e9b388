//! The values of an expression themselves, compared by their bytes.
//!
//! It joins values in one hash table. Past its memory it spills that by hash, joins each share, and
//! merges the results by place.
//!
//! ```
//! use vesica_apps::{listing::Listing, sketching::Set};
//!
//! let [a, b] = [["tea", "jam", "mug", "tea"], ["mug", "pot", "lid", "cup"]];
//! let mut only_in_a = Vec::new();
//! Listing::default().list(&"a - b".parse()?, &[Set::Values("a", &a), Set::Values("b", &b)], |value| {
//!     only_in_a.push(value.key.to_vec());
//!     Ok(())
//! })?;
//! assert_eq!(only_in_a, [b"tea", b"jam"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod overflow;
mod plan;
mod table;

use std::{hash::BuildHasher, ops::ControlFlow};

use foldhash::quality::RandomState;
use overflow::Overflow;
use plan::Step;
use table::{EMITTED, Record, Table};
use vesica_estimate::MAX_VENN_SETS;
use vesica_input::{KeyBuffer, Keys, Options, key_parts};
use vesica_sketch::{Builder, Expression};

use crate::{
    Error, Note,
    advice::spellings,
    sketching::{DEFAULT_MEMORY, Raw, Set, SketchedSet, Sketching},
};

/// With less, the spilled pieces would be too small to read back at any speed.
const LEAST_MEMORY: usize = 1 << 20;
/// The table's size is looked at after so many values.
const VALUES_A_CHECK: usize = 64;
/// A value's place is its set, above this many bits of its place within that.
const PLACE_BITS: u32 = 56;

/// A request for the values of an expression. The [module](self) has an example.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Listing {
    /// How to read files, and the spellings to fold.
    pub options: Options,
    /// The most values to give.
    pub limit: Option<u64>,
    /// The bytes to hold before spilling. By default [`DEFAULT_MEMORY`].
    pub memory: Option<usize>,
}

vesica_hash::setters!(Listing {
    with_options(options: Options),
    with_limit(limit: u64),
    with_memory(memory: usize),
});

/// One value of the result.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Value<'a> {
    /// Its key: trimmed, and folded if that was asked for.
    pub key: &'a [u8],
    is_composite: bool,
}

impl Value<'_> {
    /// Its value in each column, if it is a key of several.
    pub fn parts(self) -> Option<Vec<Vec<u8>>> {
        self.is_composite.then(|| key_parts(self.key))
    }
}

impl Listing {
    /// Hands each value of the result to `emit` once, in order of first appearance, and returns the
    /// notes. The sets come in the order of [`Expression::names`].
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless there is a set for each name and at most 64, [`Error::Input`] if
    /// one cannot be read or is a sketch, [`Error::Spill`], and the first error of `emit`.
    pub fn list(
        &self,
        expression: &Expression,
        sets: &[Set<'_>],
        mut emit: impl FnMut(Value<'_>) -> Result<(), Error> + Send,
    ) -> Result<Vec<Note>, Error> {
        if sets.len() != expression.names().len() || sets.len() > MAX_VENN_SETS {
            return Err(Error::Invalid(
                "give one set for each name of the expression, and at most 64",
            ));
        }
        let sketching = Sketching {
            options: self.options.clone(),
            normalization: Some(self.options.normalization),
            ..Sketching::default()
        };
        let mut inputs = sketching.open_values(sets)?;
        let is_composite = inputs.iter().any(|raw| raw.is_composite);
        let mut left = self.limit.unwrap_or(u64::MAX);
        if left > 0 {
            self.run(expression, &mut inputs, |key| {
                emit(Value { key, is_composite })?;
                left -= 1;
                Ok(if left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
        }
        Ok(self.notes_on(inputs))
    }

    fn run(
        &self,
        expression: &Expression,
        inputs: &mut [Raw<'_>],
        emit: impl FnMut(&[u8]) -> Result<ControlFlow<()>, Error> + Send,
    ) -> Result<(), Error> {
        let hasher = RandomState::default();
        let most = usize::try_from(table::MOST_BYTES).unwrap_or(usize::MAX);
        // The rest is for the pieces that are being spilled.
        let memory = self.memory.unwrap_or(DEFAULT_MEMORY).clamp(LEAST_MEMORY, most) / 4 * 3;
        let mut join = Join {
            expression,
            hasher: &hasher,
            memory,
            table: Table::default(),
            overflow: None,
            emit,
        };
        let hash = |keys: Keys<'_>| {
            let mut batch = KeyBuffer::default();
            batch.extend(keys);
            let hashes: Vec<u64> = batch.iter().map(|key| hasher.hash_one(key)).collect();
            (batch, hashes)
        };
        for step in plan::steps(expression, &inputs.iter().map(Raw::bytes).collect::<Vec<_>>()) {
            let mut place = (step.set as u64) << PLACE_BITS;
            let add = |(batch, hashes): (KeyBuffer, Vec<u64>)| {
                join.add(step, &mut place, &batch, &hashes)
            };
            if inputs[step.set].map_in_order(&self.options, hash, add)?.is_break() {
                return Ok(());
            }
        }
        join.finish()
    }

    /// Nothing was sketched, so the advice has only the first values to go by.
    fn notes_on(&self, inputs: Vec<Raw<'_>>) -> Vec<Note> {
        let blank = Builder::exact().normalization(self.options.normalization).finish();
        let sets: Vec<_> =
            inputs.into_iter().map(|raw| SketchedSet::of_raw(raw, blank.clone().into())).collect();
        sets[1..]
            .iter()
            .filter_map(|other| spellings::between(sets[0].operand(), other.operand()))
            .collect()
    }
}

/// The values that have been read so far.
struct Join<'a, F> {
    expression: &'a Expression,
    hasher: &'a RandomState,
    memory: usize,
    table: Table,
    /// Once there is one, a value that the table lacks may still have been seen.
    overflow: Option<Overflow<'a>>,
    emit: F,
}

impl<F: FnMut(&[u8]) -> Result<ControlFlow<()>, Error>> Join<'_, F> {
    fn add(
        &mut self,
        step: Step,
        place: &mut u64,
        batch: &KeyBuffer,
        hashes: &[u64],
    ) -> Result<ControlFlow<()>, Error> {
        let mut is_wanted = verdicts(self.expression);
        let mut values = batch.iter().enumerate();
        for stretch in hashes.chunks(VALUES_A_CHECK) {
            let has_spilled = self.overflow.is_some();
            for (&hash, (index, value)) in stretch.iter().zip(&mut values) {
                self.table.look_ahead(&hashes[index..]);
                *place += 1;
                let record = Record { sets: 1 << step.set, place: *place, value };
                let offset = self.table.merge(hash, record, step.holds || has_spilled);
                let Some(offset) = offset.filter(|_| step.streams && !has_spilled) else {
                    continue;
                };
                let Record { sets, place, .. } = self.table.get(offset);
                if place != EMITTED && is_wanted(sets) {
                    self.table.set(offset, sets, EMITTED);
                    if (self.emit)(value)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
            if self.table.bytes() > self.memory {
                let overflow =
                    self.overflow.get_or_insert_with(|| Overflow::new(self.hasher, self.memory));
                overflow.add(&self.table)?;
                self.table.clear();
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn finish(mut self) -> Result<(), Error> {
        let is_wanted = verdicts(self.expression);
        if let Some(mut overflow) = self.overflow {
            overflow.add(&self.table)?;
            drop(self.table);
            return overflow.finish(is_wanted, self.emit);
        }
        for record in self.table.results(is_wanted) {
            if (self.emit)(record.value)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// Whether the result holds a value of these sets. It remembers its last answer.
fn verdicts(expression: &Expression) -> impl FnMut(u64) -> bool {
    let mut last = (0, false);
    move |sets| {
        if sets != last.0 {
            last = (sets, expression.holds(|set| sets >> set & 1 == 1));
        }
        last.1
    }
}
