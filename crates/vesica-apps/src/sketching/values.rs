//! Feeding a file's values to a sketch, on all cores.

use rayon::prelude::*;
use vesica_input::{Problem, Records, SetReader};
use vesica_sketch::{Builder, CountedSketch};

use super::{raw::Raw, scheme_of};
use crate::Error;

/// A copy of `blank` with every value added.
pub(super) fn fill(
    raw: &mut Raw<'_>,
    reader: &SetReader,
    blank: &Builder,
    watch: impl Fn(&[u64]) + Sync,
) -> Result<Builder, Error> {
    let mut parts = raw.fold_hashes(
        reader,
        || blank.clone(),
        |builder, hashes| {
            builder.add_hashes(hashes);
            watch(hashes);
        },
    )?;
    parts.par_iter_mut().for_each(Builder::settle);
    let mut all = parts.pop().unwrap_or_else(|| blank.clone());
    parts.into_iter().try_for_each(|part| all.absorb(part))?;
    Ok(all)
}

pub(super) fn count(
    raw: &mut Raw<'_>,
    reader: &SetReader,
    k: usize,
) -> Result<CountedSketch, Error> {
    let blank = CountedSketch::new(k, scheme_of(reader))?;
    let parts = raw.fold_hashes(reader, || blank.clone(), insert_all)?;
    sum(blank, &parts)
}

fn insert_all(sketch: &mut CountedSketch, hashes: &[u64]) {
    hashes.iter().for_each(|&hash| sketch.insert(hash));
}

fn sum(blank: CountedSketch, parts: &[CountedSketch]) -> Result<CountedSketch, Error> {
    Ok(parts.iter().try_fold(blank, |all, part| all.multiset_union(part))?)
}

/// The counted sketch of a file's values, with every copy of each.
///
/// # Errors
///
/// [`Error::Sketch`] if `k` is out of range, and [`Error::Input`] if the file cannot be read.
pub fn count_copies(
    records: Records,
    reader: &SetReader,
    k: usize,
) -> Result<CountedSketch, Error> {
    let blank = CountedSketch::new(k, scheme_of(reader))?;
    let parts = records.fold_keys(
        || blank.clone(),
        |sketch, keys| {
            keys.hash(reader.hasher, reader.keys, &mut |hashes| insert_all(sketch, hashes))
        },
    )?;
    sum(blank, &parts)
}

/// `sketch` without one copy of each of a file's values.
///
/// A value that the sample shows was never added is an error, with its line.
///
/// # Errors
///
/// [`Error::Input`] if the file cannot be read or has such a value, and [`Error::Sketch`] if the
/// reader hashes otherwise than the sketch.
pub fn delete_copies(
    mut sketch: CountedSketch,
    records: Records,
    reader: &SetReader,
) -> Result<CountedSketch, Error> {
    sketch.scheme().combine(scheme_of(reader)).map_err(vesica_sketch::Error::from)?;
    let column = records.value_column()?;
    records.for_each(|row| {
        row.with_value(column, |value| {
            sketch.delete(reader.hash_value(value)?).map_err(|_| {
                Problem::bad_value(
                    value,
                    "in the sketch: it was never added, or is already deleted",
                )
            })
        })
    })?;
    Ok(sketch)
}
