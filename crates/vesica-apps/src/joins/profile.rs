//! The first pass, which sketches every column.

use std::{
    collections::HashSet,
    ops::Range,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use rayon::prelude::*;
use vesica_input::{Normalization, Options, Problem, Source};
use vesica_sketch::{Builder, Hasher};

use super::{
    Column,
    head::{self, HEAD_ROWS, MOST_KEY_PARTS, NULL},
    keys,
    names::{self, Name},
    table::{Cells, Table},
    tally::{Kind, Tally},
};
use crate::Error;

/// The sketch of a column of up to this many distinct values holds them all.
const K: usize = 1 << 16;
/// The first values of a column that are kept for the advice on spellings, and the longest.
const HEAD_VALUES: usize = 200;
const HEAD_VALUE_BYTES: usize = 64;
/// A hierarchy is sought over so many of a table's first unique columns.
const MOST_HIERARCHY_KEYS: usize = 2;
/// Tables up to this size are read side by side. A larger one is itself shared among threads.
pub(super) const SMALL_TABLE_BYTES: u64 = 1 << 20;

/// The columns of the tables among `files`, and the errors of the files that could not be read.
///
/// Files of plain lines are not tables, and are passed over. [`JoinQuery`](super::JoinQuery) has an
/// example.
///
/// # Errors
///
/// [`Error::DuplicateName`] if two columns have the same name, table included.
pub fn profile(
    files: &[Source],
    options: &Options,
) -> Result<(Vec<Column>, Vec<vesica_input::Error>), Error> {
    let tables: Vec<_> = files.iter().map(|file| Table::File(file, options)).collect();
    let (catalog, failures) = Catalog::read(&tables, options.normalization)?;
    Ok((catalog.columns, failures))
}

/// The tables that have rows.
#[derive(Default)]
pub(super) struct Catalog<'a> {
    pub(super) columns: Vec<Column>,
    pub(super) tables: Vec<Entry<'a>>,
}

pub(super) struct Entry<'a> {
    pub(super) table: Table<'a>,
    /// Its stretch of the catalog's columns.
    pub(super) columns: Range<usize>,
    /// The groups of the catalog's columns that may be its composite keys.
    pub(super) combinations: Vec<Vec<usize>>,
}

impl<'a> Catalog<'a> {
    pub(super) fn read(
        tables: &[Table<'a>],
        normalization: Normalization,
    ) -> Result<(Self, Vec<vesica_input::Error>), Error> {
        let blank = Builder::new(K)?.normalization(normalization);
        let mut catalog = Self::default();
        let mut failures = Vec::new();
        let is_small = |table: &Table<'_>| table.bytes() <= SMALL_TABLE_BYTES;
        for wave in tables.chunk_by(|a, b| is_small(a) && is_small(b)) {
            let profiles: Vec<_> =
                wave.par_iter().map(|&table| read_table(table, &blank)).collect();
            for (&table, profile) in wave.iter().zip(profiles) {
                match profile {
                    Ok(profile) => catalog.add(table, profile),
                    Err(error) => failures.push(error),
                }
            }
        }
        let mut seen = HashSet::new();
        if let Some(repeated) = catalog.columns.iter().find(|column| !seen.insert(&column.name)) {
            return Err(Error::DuplicateName(repeated.name.clone()));
        }
        names::read(&mut catalog.columns);
        keys::mark_identifiers(&mut catalog);
        Ok((catalog, failures))
    }

    /// The place among the tables of the one that holds a column.
    pub(super) fn table_of(&self, column: usize) -> usize {
        self.tables.partition_point(|entry| entry.columns.end <= column)
    }

    fn add(&mut self, table: Table<'a>, Profile { columns, mut combinations }: Profile) {
        let start = self.columns.len();
        if !columns.is_empty() {
            combinations.iter_mut().flatten().for_each(|part| *part += start);
            self.columns.extend(columns);
            self.tables.push(Entry { table, columns: start..self.columns.len(), combinations });
        }
    }
}

#[derive(Default)]
struct Profile {
    columns: Vec<Column>,
    combinations: Vec<Vec<usize>>,
}

/// Some rows of one column.
#[derive(Clone, Default)]
struct Stretch {
    /// One for each row, null or not.
    hashes: Vec<u64>,
    tally: Tally,
    values: Vec<Vec<u8>>,
}

/// Some rows of a table.
struct Batch {
    columns: Vec<Stretch>,
    /// How many values to keep of each column.
    values_wanted: usize,
}

impl Batch {
    fn add(&mut self, cells: Cells<'_>, wanted: &[(usize, String)]) -> Result<(), Problem> {
        let mut has_value = false;
        for (column, &(place, _)) in self.columns.iter_mut().zip(wanted) {
            let hash = cells.map(place, |value| {
                column.tally.add(value);
                if column.values.len() < self.values_wanted && value.len() <= HEAD_VALUE_BYTES {
                    column.values.push(value.to_vec());
                }
                Hasher::default().hash_bytes(value)
            })?;
            has_value |= hash.is_some();
            column.hashes.push(hash.unwrap_or(NULL));
        }
        // A blank line is not a row.
        if !has_value {
            self.columns.iter_mut().for_each(|column| _ = column.hashes.pop());
        }
        Ok(())
    }
}

fn read_table(table: Table<'_>, blank: &Builder) -> Result<Profile, vesica_input::Error> {
    let open = table.open()?;
    let wanted = open.columns();
    if wanted.is_empty() {
        return Ok(Profile::default());
    }
    // Each stretch has the tally of all rows, and the hashes and values of the first.
    let mut read = vec![(blank.clone(), Stretch::default()); wanted.len()];
    let mut rows = 0;
    let wants_values = AtomicBool::new(true);
    let start = || Batch {
        columns: vec![Stretch::default(); wanted.len()],
        values_wanted: if wants_values.load(Relaxed) { HEAD_VALUES } else { 0 },
    };
    open.scan(
        start,
        |batch, cells| batch.add(cells, &wanted),
        |batch| {
            let is_first = wants_values.swap(false, Relaxed);
            rows += batch.columns[0].hashes.len() as u64;
            for ((builder, all), mut stretch) in read.iter_mut().zip(batch.columns) {
                if is_first {
                    all.values = stretch.values;
                }
                all.tally.absorb(&stretch.tally);
                all.hashes.extend(stretch.hashes.iter().take(HEAD_ROWS - all.hashes.len()));
                stretch.hashes.retain(|&hash| hash != NULL);
                builder.add_hashes(&stretch.hashes);
            }
            Ok::<(), vesica_input::Error>(())
        },
    )?;

    let mut columns = Vec::new();
    let mut heads = Vec::new();
    for ((place, name), (builder, Stretch { hashes, tally, mut values })) in
        wanted.into_iter().zip(read)
    {
        if tally.values == 0 {
            continue;
        }
        let sketch = builder.finish();
        values.sort_unstable();
        values.dedup();
        heads.push(hashes);
        columns.push(Column {
            name: format!("{}:{name}", table.name()),
            table_len: table.name().len(),
            table_id: Hasher::default().hash_bytes(table.name().as_bytes()),
            place,
            rank: columns.len(),
            words: Name::default(),
            distinct: sketch.count().value.min(tally.values as f64),
            sketch,
            rows,
            tally,
            kind: tally.kind(),
            head: values,
            hierarchy_over: Vec::new(),
            is_identifier: false,
        });
    }
    mark_hierarchies(&mut columns, &heads);
    let combinations = combinations(&columns, &heads, rows);
    Ok(Profile { columns, combinations })
}

fn mark_hierarchies(columns: &mut [Column], heads: &[Vec<u64>]) {
    let unique = columns.iter().filter(|column| column.is_nearly_unique() && column.nulls() == 0);
    let keys: Vec<usize> = unique.take(MOST_HIERARCHY_KEYS).map(|column| column.rank).collect();
    for key in keys {
        let place = columns[key].place;
        let row_of_key = heads[key].iter().copied().zip(0..).collect();
        for (column, links) in columns.iter_mut().zip(heads) {
            if column.rank != key
                && column.kind != Kind::Fraction
                && head::is_hierarchy(links, &row_of_key)
            {
                column.hierarchy_over.push(place);
            }
        }
    }
}

fn combinations(columns: &[Column], heads: &[Vec<u64>], rows: u64) -> Vec<Vec<usize>> {
    let mut parts: Vec<&Column> =
        columns.iter().filter(|column| keys::may_be_part(column)).collect();
    parts.sort_by_key(|column| !names::has_common_marker(column.column()));
    let mut parts: Vec<usize> =
        parts.iter().take(MOST_KEY_PARTS).map(|column| column.rank).collect();
    parts.sort_unstable();
    let mut unique = head::unique_combinations(heads, &parts, rows <= HEAD_ROWS as u64);
    // With fewer combinations than rows, one must repeat. The half allows for the sketches' error.
    unique.retain(|parts| {
        parts.iter().map(|&part| columns[part].distinct).product::<f64>() >= rows as f64 / 2.0
    });
    unique
}
