//! Feeding a file's values to a sketch, on all cores.

use vesica_input::{Problem, Records, SetReader};
use vesica_sketch::{Builder, CountedSketch, KeyType};

use super::scheme_of;
use crate::Error;

/// The most values, and the longest, that are kept from the start of a file.
const HEAD_VALUES: usize = 10_000;
const HEAD_VALUE_BYTES: usize = 200;

/// A copy of `blank` with every value added, and the first values.
pub(super) fn fill(
    records: Records,
    reader: &SetReader,
    blank: &Builder,
) -> Result<(Builder, Vec<Vec<u8>>), Error> {
    let column = records.value_column()?;
    let mut parts = records.fold(
        || (blank.clone(), Vec::new()),
        |(builder, head), parser, batch| {
            if batch.is_first() {
                parser.rows(batch, |row| {
                    row.with_value(column, |value| {
                        head.extend(
                            (head.len() < HEAD_VALUES && value.len() <= HEAD_VALUE_BYTES)
                                .then(|| value.to_vec()),
                        );
                        Ok(())
                    })
                })?;
            }
            let is_text = reader.keys == KeyType::Text;
            if is_text && let Some(lines) = parser.plain_lines(batch) {
                builder.extend(lines);
            } else if is_text && let Some(cells) = parser.plain_cells(batch) {
                builder.extend(cells);
            } else {
                parser.rows(batch, |row| {
                    row.with_value(column, |value| {
                        reader.hash_value(value).map(|hash| builder.add_hash(hash))
                    })
                })?;
            }
            Ok(())
        },
    )?;
    rayon::scope(|scope| {
        parts.iter_mut().for_each(|(builder, _)| scope.spawn(|_| builder.settle()))
    });
    let (mut all, mut head) = parts.pop().unwrap_or_else(|| (blank.clone(), Vec::new()));
    for (builder, values) in parts {
        all.absorb(builder)?;
        head.extend(values);
    }
    Ok((all, head))
}

/// The counted sketch of a file's values, with every copy of each.
pub fn count_copies(
    records: Records,
    reader: &SetReader,
    k: usize,
) -> Result<CountedSketch, Error> {
    let (column, blank) = (records.value_column()?, CountedSketch::new(k, scheme_of(reader))?);
    let parts = records.fold(
        || blank.clone(),
        |sketch, parser, batch| {
            parser.rows(batch, |row| {
                row.with_value(column, |value| {
                    reader.hash_value(value).map(|hash| sketch.insert(hash))
                })
            })
        },
    )?;
    Ok(parts.iter().try_fold(blank.clone(), |all, part| all.multiset_union(part))?)
}

/// `sketch` without one copy of each of a file's values.
///
/// A value that the sample shows was never added is an error, with its line.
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
