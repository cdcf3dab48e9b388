//! From a table of values, or of sketches, to its groups.

use std::collections::BTreeMap;

use rayon::prelude::*;
use vesica_input::{Location, Problem, Records, SetReader};
use vesica_sketch::{Builder, DEFAULT_K};

use super::{
    Groups, KeyedRows, Samples, Table,
    sampler::{Lane, Sampler},
    shard::NO_VALUE,
};
use crate::{
    Error, Note, Noted,
    merging::Merger,
    sketching::{Keep, Sketching, scheme_of},
    stored::{Content, Look, Saved, note_on_first_value},
};

/// Rows that a program holds are shared among the threads this many at a time.
const BATCH: usize = 1 << 14;

impl Sketching {
    /// The groups of a table, for an answer now. With nothing said of what to keep, each is whole up
    /// to about a million values, or less if they would not all fit the budget. The
    /// [module](crate::grouping) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the table cannot be read or lacks a column, [`Error::InSet`] for a stored
    /// sketch at fault, and [`Error::Invalid`] if copies are to be counted.
    pub fn groups(&self, table: Table<'_>) -> Result<Noted<Groups>, Error> {
        let mut reader = self.reader(&[]);
        reader.hasher = self.passing_hasher();
        self.read_groups(table, &reader, self.keep)
    }

    /// The groups of a table, each with the sketch that its values alone would get.
    pub(crate) fn groups_to_store(&self, table: Table<'_>) -> Result<Noted<Groups>, Error> {
        self.read_groups(table, &self.reader(&[]), self.keep.or(Some(Keep::Smallest(DEFAULT_K))))
    }

    fn read_groups(
        &self,
        table: Table<'_>,
        reader: &SetReader,
        keep: Option<Keep>,
    ) -> Result<Noted<Groups>, Error> {
        if self.counted || !self.distinct.is_empty() {
            return Err(Error::Invalid(
                "with groups, values can be neither counted by copy nor declared distinct",
            ));
        }
        let k = match keep {
            Some(Keep::Smallest(k)) => Builder::new(k).map(|_| Some(k))?,
            Some(Keep::All) | None => None,
        };
        let sampler = Sampler::new(reader, keep);
        let mut notes = Vec::from_iter(self.note_on_memory());
        let (name, columns) = match table {
            Table::Rows { name, columns, rows } => {
                sample_rows(rows, &sampler).map_err(|problem| problem.at(name, None))?;
                let first = rows.ends.iter().find(|[middle, end]| middle < end);
                notes.extend(first.and_then(|&[middle, end]| {
                    note_on_first_value(name, &rows.bytes[middle..end])
                }));
                (name.into(), columns.to_vec())
            }
            Table::File { values, by } => {
                let look = Look { beside: &[by], ..Look::default() };
                match look.open(values, &reader.options)?.0 {
                    Content::Sketches(saved) => return self.merge_groups(values, saved),
                    Content::Values(records) => {
                        let columns = key_columns(&records);
                        sample_records(*records, &sampler)?;
                        (values.to_string(), columns)
                    }
                }
            }
        };
        let samples = Samples::Hashes { shards: sampler.finish(), scheme: scheme_of(reader), k };
        Ok(Noted { result: Groups::new(name, columns, samples), notes })
    }

    fn merge_groups(&self, location: &Location, saved: Saved) -> Result<Noted<Groups>, Error> {
        let columns = saved.records().map(key_columns).unwrap_or_default();
        let reader = self.reader_beside(saved.scheme());
        let mut mergers = BTreeMap::<Vec<u8>, Merger>::new();
        let mut scheme = None;
        saved.for_each(|key, bytes| {
            let sketch = self.parse(bytes, &reader)?;
            scheme = Some(scheme.unwrap_or(sketch.scheme()).combine(sketch.scheme())?);
            mergers.entry(key.into()).or_default().push(sketch)
        })?;
        let merge = |(key, merger): (Vec<u8>, Merger)| Ok((key, merger.finish()?));
        let sketches: Vec<_> = mergers.into_par_iter().map(merge).collect::<Result<_, Error>>()?;
        let is_inexact =
            self.keep == Some(Keep::All) && sketches.iter().any(|(_, sketch)| sketch.rate() < 1.0);
        let notes =
            Vec::from_iter(is_inexact.then(|| Note::SampleIsNotExact(location.to_string())));
        Ok(Noted {
            result: Groups::new(location.to_string(), columns, Samples::Sketches(sketches)),
            notes,
        })
    }
}

fn key_columns(records: &Records) -> Vec<String> {
    records.parts_of(records.columns_beside()[0]).into_iter().map(String::from).collect()
}

fn sample_records(records: Records, sampler: &Sampler<'_>) -> Result<(), Error> {
    let value_column = records.value_column()?;
    let key_column = records.columns_beside()[0];
    records.fold(Lane::default, |lane, parser, batch| {
        parser.rows(batch, |row| {
            let mut hash = NO_VALUE;
            row.with_value(value_column, |value| sampler.hash(value).map(|own| hash = own))?;
            let mut has_key = false;
            row.with_value(key_column, |key| {
                sampler.add(lane, key, hash);
                has_key = true;
                Ok(())
            })?;
            if !has_key {
                sampler.add(lane, &[], hash);
            }
            Ok(())
        })?;
        sampler.drain(lane);
        Ok(())
    })?;
    Ok(())
}

fn sample_rows(rows: &KeyedRows, sampler: &Sampler<'_>) -> Result<(), Problem> {
    rows.ends.par_chunks(BATCH).enumerate().try_for_each_init(
        Lane::default,
        |lane, (batch, ends)| {
            let mut start = (batch * BATCH).checked_sub(1).map_or(0, |before| rows.ends[before][1]);
            for &[middle, end] in ends {
                sampler.add(
                    lane,
                    &rows.bytes[start..middle],
                    sampler.hash(&rows.bytes[middle..end])?,
                );
                start = end;
            }
            sampler.drain(lane);
            Ok(())
        },
    )
}
