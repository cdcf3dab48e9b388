//! What is learnt of each column in one pass.

use std::{
    collections::HashSet,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use vesica_input::{Emit, Event, Options, Records, Source, Stop, read_many};
use vesica_sketch::{Builder, Hasher, Sketch};

use super::names::Name;
use crate::Error;

/// A column of up to this many distinct values is compared exactly.
const K: usize = 1 << 16;
/// The first values of a column that are kept for the advice on spellings, and the longest.
const HEAD_VALUES: usize = 200;
const HEAD_VALUE_BYTES: usize = 64;

/// One column of a table.
#[derive(Clone, Debug)]
pub struct Column {
    pub(super) name: String,
    table_len: usize,
    pub(super) words: Name,
    pub(super) sketch: Sketch,
    pub(super) distinct: f64,
    pub(super) tally: Tally,
    pub(super) head: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub(super) rows: u64,
    /// The cells that are not empty, and how many of those are whole numbers, or other quantities.
    pub(super) values: u64,
    pub(super) integers: u64,
    pub(super) quantities: u64,
    pub(super) bytes: u64,
}

impl Tally {
    fn add_value(&mut self, value: &[u8]) {
        let is_integer = value.iter().all(u8::is_ascii_digit);
        self.values += 1;
        self.integers += u64::from(is_integer);
        self.quantities +=
            u64::from(!is_integer && value.iter().all(|byte| b"0123456789+-.,:/% ".contains(byte)));
        self.bytes += value.len() as u64;
    }

    fn absorb(&mut self, other: Self) {
        self.rows += other.rows;
        self.values += other.values;
        self.integers += other.integers;
        self.quantities += other.quantities;
        self.bytes += other.bytes;
    }
}

impl Column {
    /// `path/in/folder.csv:column`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The table's part of the name.
    pub fn table(&self) -> &str {
        &self.name[..self.table_len]
    }

    /// The column's part of the name.
    pub fn column(&self) -> &str {
        &self.name[self.table_len + 1..]
    }
}

/// The columns of the tables among `files`, and the errors of the files that could not be read.
///
/// Files of plain lines are not tables, and are passed over.
pub fn profile(
    files: &[Source],
    options: &Options,
) -> Result<(Vec<Column>, Vec<vesica_input::Error>), Error> {
    let (mut columns, mut failures, blank) =
        (Vec::new(), Vec::new(), Builder::new(K)?.normalization(options.normalization));
    let consume = |_: &Source, event| {
        match event {
            Event::Part(column) => columns.push(column),
            Event::Failed(error) => failures.push(error),
            Event::Done => {}
        }
        Ok::<(), Error>(())
    };
    read_many(files, |source, emit| read_table(source, options, &blank, emit), consume)?;
    let mut seen = HashSet::new();
    match columns.iter().find(|column: &&Column| !seen.insert(&column.name)) {
        Some(repeated) => Err(Error::DuplicateName(repeated.name.clone())),
        None => Ok((columns, failures)),
    }
}

fn read_table(
    source: &Source,
    options: &Options,
    blank: &Builder,
    emit: Emit<'_, Column>,
) -> Result<(), Stop> {
    let records = Records::open(&source.location, options)?;
    let Some(names) = records.columns().map(<[_]>::to_vec) else { return Ok(()) };
    let wanted = records.chosen_column().map_or(0..names.len(), |chosen| chosen..chosen + 1);
    let mut columns = vec![(blank.clone(), Tally::default(), Vec::new()); wanted.len()];
    let wants_head = AtomicBool::new(true);
    records.map_in_order(
        |parser, batch| {
            let (mut parts, mut rows) =
                (vec![(Vec::new(), Tally::default(), Vec::new()); wanted.len()], 0);
            let head_len = if wants_head.load(Relaxed) { HEAD_VALUES } else { 0 };
            parser.rows(batch, |row| {
                let mut has_value = false;
                for (column, (hashes, tally, head)) in (wanted.start..row.len()).zip(&mut parts) {
                    row.with_value(column, |value| {
                        hashes.push(Hasher::default().hash_bytes(value));
                        tally.add_value(value);
                        if head.len() < head_len && value.len() <= HEAD_VALUE_BYTES {
                            head.push(value.to_vec());
                        }
                        has_value = true;
                        Ok(())
                    })?;
                }
                rows += u64::from(has_value);
                Ok(())
            })?;
            Ok((parts, rows))
        },
        |(parts, rows)| {
            let is_first = wants_head.swap(false, Relaxed);
            for ((builder, tally, head), (hashes, part, values)) in columns.iter_mut().zip(parts) {
                if is_first {
                    *head = values;
                }
                builder.add_hashes(&hashes);
                tally.absorb(Tally { rows, ..part });
            }
            Ok::<(), Stop>(())
        },
    )?;
    for (name, (builder, tally, mut head)) in
        names[wanted].iter().zip(columns).filter(|(_, (_, tally, _))| tally.values > 0)
    {
        let sketch = builder.finish();
        head.sort_unstable();
        head.dedup();
        emit(Column {
            name: format!("{}:{name}", source.name),
            table_len: source.name.len(),
            words: Name::new(&source.name, name),
            distinct: sketch.count().value.min(tally.values as f64),
            sketch,
            tally,
            head,
        })?;
    }
    Ok(())
}
