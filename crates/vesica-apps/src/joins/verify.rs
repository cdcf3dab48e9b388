//! The later passes, which count the values of a few keys exactly, within a limit on memory.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use rayon::prelude::*;
use vesica_kernels::Kernels;
use vesica_sketch::Hasher;

use super::{
    Column,
    head::with_part,
    profile::{Catalog, SMALL_TABLE_BYTES},
    table::{Cells, Table},
};
use crate::{
    Error,
    sorting::{Cursor, Run, Sorter},
    spill::Spill,
};

/// With less, the spilled runs would be too short to merge at any speed.
const LEAST_MEMORY: usize = 1 << 20;

/// The distinct hashes of the keys that have been read. A key is some columns of one table.
pub(super) struct Verifier {
    spill: Spill,
    /// The bytes for the tables being read, and as much again for the keys already read.
    room: usize,
    held: usize,
    keys: HashMap<Vec<usize>, Values>,
}

struct Values {
    run: Run,
    /// The rows that have every part of the key.
    rows: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Counts {
    pub(super) distinct: u64,
    pub(super) rows: u64,
}

impl Verifier {
    pub(super) fn new(memory: usize) -> Self {
        // A third is left for the copy that a growing vector makes.
        Self {
            spill: Spill::default(),
            room: memory.max(LEAST_MEMORY) / 3,
            held: 0,
            keys: HashMap::default(),
        }
    }

    /// Reads the keys whose values are not yet known, with one pass over each of their tables.
    pub(super) fn collect<'k>(
        &mut self,
        catalog: &Catalog<'_>,
        keys: impl Iterator<Item = &'k [usize]>,
    ) -> Result<(), Error> {
        let mut by_table = BTreeMap::<usize, BTreeSet<&[usize]>>::new();
        for key in keys.filter(|key| {
            !is_sketched_whole(key, &catalog.columns) && !self.keys.contains_key(*key)
        }) {
            by_table.entry(catalog.table_of(key[0])).or_default().insert(key);
        }
        let tables: Vec<(Table<'_>, Vec<&[usize]>)> = by_table
            .into_iter()
            .map(|(table, keys)| (catalog.tables[table].table, keys.into_iter().collect()))
            .collect();
        let is_small = |table: Table<'_>| table.bytes() <= SMALL_TABLE_BYTES;
        let waves = tables.chunk_by(|a, b| is_small(a.0) && is_small(b.0));
        for wave in waves.flat_map(|tables| tables.chunks(4 * rayon::current_num_threads())) {
            let room = self.room / wave.len();
            let read = wave
                .par_iter()
                .map(|(table, keys)| self.read(*table, keys, &catalog.columns, room));
            let read: Vec<Vec<Values>> = read.collect::<Result<_, _>>()?;
            for (key, values) in
                wave.iter().flat_map(|(_, keys)| keys).zip(read.into_iter().flatten())
            {
                self.keep(key, values)?;
            }
        }
        Ok(())
    }

    pub(super) fn forget(&mut self, key: &[usize]) {
        if let Some(Values { run: Run::Held(hashes), .. }) = self.keys.remove(key) {
            self.held -= size_of_val(&*hashes);
        }
    }

    /// Of a key that has been collected.
    pub(super) fn counts(&self, key: &[usize], columns: &[Column]) -> Counts {
        match self.keys.get(key) {
            Some(values) => Counts { distinct: values.run.len() as u64, rows: values.rows },
            None => Counts {
                distinct: columns[key[0]].sketch.hashes().len() as u64,
                rows: columns[key[0]].tally.values,
            },
        }
    }

    /// How many values of each child `parent` holds, in one pass over it. All have been collected.
    pub(super) fn shared(
        &self,
        parent: &[usize],
        children: &[&[usize]],
        columns: &[Column],
    ) -> Result<Vec<u64>, Error> {
        let cursor = |key: &[usize]| match self.keys.get(key) {
            Some(values) => values.run.cursor(&self.spill),
            None => Cursor::over(columns[key[0]].sketch.hashes()),
        };
        let mut parent = cursor(parent);
        let mut children: Vec<_> = children.iter().map(|child| cursor(child)).collect();
        let mut shared = vec![0; children.len()];
        let kernels = Kernels::detect();
        while let block @ [.., last] = parent.ahead()? {
            for (child, shared) in children.iter_mut().zip(&mut shared) {
                child.take_through(*last, |hashes| {
                    *shared += kernels.intersect_count(hashes, block) as u64
                })?;
            }
            let len = block.len();
            parent.skip(len);
        }
        Ok(shared)
    }

    fn read(
        &self,
        table: Table<'_>,
        keys: &[&[usize]],
        columns: &[Column],
        room: usize,
    ) -> Result<Vec<Values>, Error> {
        let add_row = |batch: &mut Vec<Vec<u64>>, cells: Cells<'_>| {
            for (key, hashes) in keys.iter().zip(batch) {
                let mut hash = Some(0);
                for &part in *key {
                    let of_part = cells
                        .map(columns[part].place, |value| Hasher::default().hash_bytes(value))?;
                    hash = hash.zip(of_part).map(|(key, part)| with_part(key, part));
                }
                hashes.extend(hash);
            }
            Ok(())
        };
        let mut sorters: Vec<Sorter> = keys.iter().map(|_| Sorter::default()).collect();
        let mut rows = vec![0; keys.len()];
        table.open()?.scan(
            || vec![Vec::new(); keys.len()],
            add_row,
            |batch| {
                for ((sorter, rows), hashes) in sorters.iter_mut().zip(&mut rows).zip(batch) {
                    *rows += hashes.len() as u64;
                    sorter.extend(&hashes);
                }
                if sorters.iter().map(Sorter::bytes).sum::<usize>() > room {
                    sorters.iter_mut().try_for_each(|sorter| sorter.spill(&self.spill))?;
                }
                Ok::<(), Error>(())
            },
        )?;
        let finish =
            |(sorter, rows): (Sorter, u64)| Ok(Values { run: sorter.finish(&self.spill)?, rows });
        sorters.into_par_iter().zip(rows).map(finish).collect()
    }

    fn keep(&mut self, key: &[usize], mut values: Values) -> Result<(), Error> {
        if let Run::Held(hashes) = &values.run {
            let bytes = size_of_val(&**hashes);
            if self.held + bytes <= self.room {
                self.held += bytes;
            } else {
                values.run = Run::Spilled(vec![self.spill.write_values(hashes)?]);
            }
        }
        self.keys.insert(key.to_vec(), values);
        Ok(())
    }
}

fn is_sketched_whole(key: &[usize], columns: &[Column]) -> bool {
    matches!(key, &[only] if columns[only].is_whole())
}
