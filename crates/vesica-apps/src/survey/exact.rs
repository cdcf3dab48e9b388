//! Every hash of every input, by partition, in memory or spilled.

use std::{
    ops::Range,
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
};

use vesica_input::{Problem, SetReader};
use vesica_kernels::sort_distinct;
use vesica_sketch::HASH_LIMIT;

use super::lane::{Lane, PARTITION_WIDTH, PARTITIONS, partition_of};
use crate::{
    Error,
    sketching::{Raw, map_inputs},
    spill::{Extent, Spill, lock},
};

/// With less, the spilled pieces would be too small to read back at any speed.
const LEAST_MEMORY: usize = 1 << 20;
/// A slice takes this many times its hashes' bytes: as it is read, as it grows, and to sort in.
const SLICE_OVERHEAD: usize = 4;

#[derive(Debug)]
pub(super) struct AllHashes {
    /// For each input, its partitions.
    inputs: Vec<Vec<Mutex<Partition>>>,
    memory: usize,
    held_bytes: AtomicUsize,
    spill: Spill,
    has_spilled: AtomicBool,
    /// Held while one thread makes room, so that the others wait.
    making_room: Mutex<()>,
}

#[derive(Debug, Default)]
struct Partition {
    hashes: Vec<u64>,
    spilled: Vec<Extent>,
}

impl AllHashes {
    /// Reads the inputs, and returns how many values each had, repeats included.
    pub(super) fn read(
        reader: &SetReader,
        inputs: &mut [Raw<'_>],
        memory: usize,
    ) -> Result<(Self, Vec<u64>), Error> {
        let partitions = || (0..PARTITIONS).map(|_| Mutex::default()).collect();
        let all = Self {
            inputs: inputs.iter().map(|_| partitions()).collect(),
            // The allocator keeps much of what growing vectors leave behind.
            memory: memory.max(LEAST_MEMORY) / 2,
            held_bytes: 0.into(),
            spill: Spill::default(),
            has_spilled: false.into(),
            making_room: Mutex::default(),
        };
        let values = map_inputs(inputs, |raw| all.add_input(reader, raw))?;
        if all.has_spilled.load(Relaxed) {
            all.spill_all()?;
        }
        Ok((all, values))
    }

    /// Ranges that cover all hashes, each small enough for every thread to hold one.
    pub(super) fn slices(&self) -> Vec<Range<u64>> {
        let allowance = self.memory / (SLICE_OVERHEAD * rayon::current_num_threads());
        let slices_of = |number: usize| {
            let spilled = |input: &Vec<Mutex<Partition>>| {
                lock(&input[number]).spilled.iter().map(|extent| extent.len).sum::<usize>()
            };
            let bytes: usize = self.inputs.iter().map(spilled).sum();
            let count = bytes.div_ceil(allowance).next_power_of_two() as u64;
            let width = PARTITION_WIDTH / count;
            let start = number as u64 * PARTITION_WIDTH;
            (0..count).map(move |slice| start + slice * width..start + (slice + 1) * width)
        };
        (0..PARTITIONS).flat_map(slices_of).collect()
    }

    /// Each input's hashes in a range that lies within one partition, ascending.
    pub(super) fn lists(
        &self,
        range: &Range<u64>,
        room: &mut Vec<u64>,
    ) -> Result<Vec<Vec<u64>>, Error> {
        let list = |input: &Vec<Mutex<Partition>>| {
            let (mut hashes, spilled) = {
                let partition = lock(&input[partition_of(range.start)]);
                (partition.hashes.clone(), partition.spilled.clone())
            };
            if range.end - range.start < PARTITION_WIDTH {
                hashes.retain(|hash| range.contains(hash));
            }
            for extent in spilled {
                hashes.extend(
                    self.spill.read_values(extent)?.into_iter().filter(|hash| range.contains(hash)),
                );
            }
            sort_distinct(&mut hashes, room);
            Ok(hashes)
        };
        self.inputs.iter().map(list).collect()
    }

    fn add_input(&self, reader: &SetReader, raw: &mut Raw<'_>) -> Result<u64, Error> {
        let input = raw.place;
        let failure = Mutex::new(None);
        let read =
            raw.fold_keys(&reader.options, <(Lane, u64)>::default, |(lane, values), keys| {
                *values += keys.len() as u64;
                keys.hash(reader.hasher, reader.keys, &mut |hashes| {
                    if lane.add(hashes, HASH_LIMIT)
                        && let Err(error) = self.drain(input, lane)
                    {
                        lock(&failure).get_or_insert(error);
                    }
                })?;
                // Any problem stops the reader.
                if lock(&failure).is_some() { Err(Problem::Missing) } else { Ok(()) }
            });
        lock(&failure).take().map_or(Ok(()), Err)?;
        read?
            .into_iter()
            .map(|(mut lane, values)| self.drain(input, &mut lane).map(|()| values))
            .sum()
    }

    fn drain(&self, input: usize, lane: &mut Lane) -> Result<(), Error> {
        lane.drain(|number, hashes, _| {
            self.change(&self.inputs[input][number], |partition| {
                partition.hashes.extend_from_slice(hashes)
            });
        });
        if self.held_bytes.load(Relaxed) > self.memory { self.make_room() } else { Ok(()) }
    }

    /// Drops repeats, and spills everything if that frees too little.
    fn make_room(&self) -> Result<(), Error> {
        let _alone = lock(&self.making_room);
        if self.held_bytes.load(Relaxed) <= self.memory {
            return Ok(());
        }
        let mut room = Vec::new();
        for partition in self.inputs.iter().flatten() {
            self.change(partition, |partition| {
                sort_distinct(&mut partition.hashes, &mut room);
                partition.hashes.shrink_to_fit();
            });
        }
        if self.held_bytes.load(Relaxed) > self.memory / 4 { self.spill_all() } else { Ok(()) }
    }

    fn spill_all(&self) -> Result<(), Error> {
        self.has_spilled.store(true, Relaxed);
        self.inputs.iter().flatten().try_for_each(|partition| {
            self.change(partition, |partition| {
                let hashes = std::mem::take(&mut partition.hashes);
                if !hashes.is_empty() {
                    partition.spilled.push(self.spill.write_values(&hashes)?);
                }
                Ok(())
            })
        })
    }

    /// Changes a partition, and keeps count of the memory.
    fn change<T>(
        &self,
        partition: &Mutex<Partition>,
        change: impl FnOnce(&mut Partition) -> T,
    ) -> T {
        let mut partition = lock(partition);
        let before = partition.hashes.capacity();
        let result = change(&mut partition);
        let growth = partition.hashes.capacity().wrapping_sub(before);
        if growth != 0 {
            self.held_bytes.fetch_add(growth.wrapping_mul(size_of::<u64>()), Relaxed);
        }
        result
    }
}
