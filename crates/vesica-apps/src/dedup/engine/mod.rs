//! From stored documents to their groups, within a limit on memory.
//!
//! 1. As documents come, each is stored, and so are its keys in the bands.
//! 2. Each band gives its buckets. Their members are the *candidates*, and those of a large bucket
//!    are *crowded* too.
//! 3. The candidates are shingled again, and their sorted sets are stored.
//! 4. Each pair in a small bucket is verified, and `crowds` finds the links among the crowded.
//!
//! Two documents are linked if they share a bucket and reach the threshold. Nothing else bears on
//! that, so the groups are the same whatever the memory, the threads or the other documents.

mod bands;
mod containment;
mod crowds;
mod direct;
mod groups;
mod linker;
mod rarity;
mod store;

use std::{ops::Range, sync::Mutex};

pub(super) use bands::Banding;
use bands::Keys;
use groups::{Groups, Marks};
use linker::Linker;
pub(super) use linker::{Fraction, Links};
use rayon::prelude::*;
use store::{Block, Store};
use vesica_index::Threshold;
use vesica_kernels::sort_distinct;

use super::{Pass, Progress};
use crate::{
    Error,
    sorting::Sorter,
    spill::{Spill, lock},
};

/// A larger bucket is crowded.
const SMALL_BUCKET: usize = 24;
/// Documents are mostly read in order, and sets at random.
const DOCUMENT_PAGE_BYTES: usize = 16 << 10;
const SET_PAGE_BYTES: usize = 1 << 10;
/// The size that a batch of documents, or of buckets, should have.
pub(super) const BLOCK_BYTES: usize = 256 << 10;
/// About what such a batch of text has.
const SHINGLES_A_BLOCK: usize = BLOCK_BYTES / 6;
/// With less, what is spilled would be in pieces too small to read back at any speed.
const LEAST_MEMORY: usize = 1 << 20;

/// Appends the shingles of a stored document, in any order.
pub(super) type Shingle<'a> = &'a (dyn Fn(&[u8], &mut Vec<u64>) + Sync);

/// The bytes that each part may hold.
#[derive(Clone, Copy, Debug)]
struct Room {
    documents: usize,
    keys: usize,
    buckets: usize,
    sets: usize,
    sorting: usize,
}

#[derive(Debug)]
pub(super) struct Plan {
    threshold: Threshold,
    pub(super) banding: Banding,
    room: Room,
    pub(super) keeps_links: bool,
    pub(super) is_by_containment: bool,
    pub(super) progress: Progress,
}

impl Plan {
    pub(super) fn new(threshold: Threshold, memory: usize) -> Result<Self, Error> {
        if !threshold.is_share() || threshold.value() == 0.0 {
            return Err(Error::Invalid("the threshold must be above 0 and at most 1"));
        }
        let sixteenth = memory.max(LEAST_MEMORY) / 16;
        // The sets take the place of the keys, and a little is left for the groups.
        let room = Room {
            documents: 5 * sixteenth,
            keys: 3 * sixteenth,
            buckets: sixteenth,
            sets: 3 * sixteenth,
            sorting: 4 * sixteenth,
        };
        let banding = Banding::new(threshold.value())?;
        Ok(Self {
            threshold,
            banding,
            room,
            keeps_links: false,
            is_by_containment: false,
            progress: Progress::default(),
        })
    }
}

/// Some documents and their keys, which any thread can make.
#[derive(Debug, Default)]
pub(super) struct Batch {
    records: Block,
    keys: Vec<u32>,
    shingles: Vec<u64>,
}

impl Batch {
    pub(super) fn push(&mut self, document: &[u8], shingle: Shingle<'_>, plan: &Plan) {
        self.records.push(document);
        if !plan.is_by_containment {
            self.shingles.clear();
            shingle(document, &mut self.shingles);
            plan.banding.push_keys(&self.shingles, &mut self.keys);
        }
    }
}

/// The documents so far, numbered from 0.
#[derive(Debug)]
pub(super) struct Documents {
    pub(super) store: Store,
    keys: Keys,
    /// The documents below this are the references, if there are any.
    pub(super) references: Option<u32>,
    /// Those of files that failed part of the way through, in ascending order.
    pub(super) void: Vec<Range<u32>>,
}

impl Documents {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            store: Store::new(plan.room.documents, DOCUMENT_PAGE_BYTES),
            keys: Keys::new(plan.banding.bands, plan.room.keys),
            references: None,
            void: Vec::new(),
        }
    }

    pub(super) fn append(&mut self, batch: Batch) -> Result<(), Error> {
        self.store.append(batch.records)?;
        self.keys.append(&batch.keys)
    }

    fn is_void(&self, id: u32) -> bool {
        self.void
            .get(self.void.partition_point(|range| range.end <= id))
            .is_some_and(|range| range.contains(&id))
    }

    pub(super) fn link(&mut self, shingle: Shingle<'_>, plan: &Plan) -> Result<Linked, Error> {
        let linker = Linker::new(plan, self.store.len(), self.references);
        let mut sets = Store::new(plan.room.sets, SET_PAGE_BYTES);
        if plan.is_by_containment {
            containment::link(self, shingle, &linker)?;
        } else {
            let buckets = self.buckets(&linker)?;
            self.keys = Keys::new(0, 0);
            self.store_sets(&buckets.candidates, shingle, plan, &mut sets)?;
            verify_small(&buckets, &sets, &linker)?;
            if buckets.crowded.count() > 0 {
                crowds::link(&sets, &buckets.crowded, &linker)?;
            }
        }
        let (groups, links) = linker.finish()?;
        Ok(Linked { groups, links, sets, len: self.store.len(), room: plan.room.sorting / 2 })
    }

    fn buckets(&self, linker: &Linker<'_>) -> Result<Buckets, Error> {
        let plan = linker.plan;
        let len = self.store.len();
        let small = Mutex::new(Store::new(plan.room.buckets, BLOCK_BYTES));
        let candidates = Marks::new(len);
        let crowded = Marks::new(len);
        let threads = rayon::current_num_threads();
        let of_band = |&band: &usize| {
            let mut block = Block::default();
            self.keys.for_each_bucket(band, len, plan.room.sorting / threads, |bucket| {
                bucket.retain(|&id| !self.is_void(id));
                if !matches!(bucket[..], [first, .., last] if linker.other_side(first) == linker.side(last)) {
                    return Ok(());
                }
                bucket.iter().for_each(|&id| candidates.set(id));
                if bucket.len() > SMALL_BUCKET {
                    bucket.iter().for_each(|&id| crowded.set(id));
                } else {
                    block.push(bytemuck::cast_slice(bucket));
                }
                if block.bytes() < BLOCK_BYTES { Ok(()) } else { lock(&small).append(std::mem::take(&mut block)) }
            })?;
            plan.progress.advance(1);
            lock(&small).append(block)
        };
        plan.progress.begin(Pass::Matching, plan.banding.bands as u64);
        // A thread that waits within one band must not begin another, with room of its own.
        Vec::from_iter(0..plan.banding.bands)
            .chunks(threads)
            .try_for_each(|bands| bands.par_iter().try_for_each(of_band))?;
        let small = std::mem::replace(&mut *lock(&small), Store::new(0, 0));
        Ok(Buckets { small, candidates, crowded })
    }

    /// The set of a document that is no candidate is stored as empty.
    fn store_sets(
        &self,
        candidates: &Marks,
        shingle: Shingle<'_>,
        plan: &Plan,
        sets: &mut Store,
    ) -> Result<(), Error> {
        let sets_of_block = |block: usize| {
            let mut sets = Block::default();
            let mut set = Vec::new();
            let mut room = Vec::new();
            for (id, document) in self.store.block(block)?.iter() {
                set.clear();
                if candidates.has(id) {
                    shingle(document, &mut set);
                    sort_distinct(&mut set, &mut room);
                }
                sets.push(bytemuck::cast_slice(&set));
            }
            Ok(sets)
        };
        in_waves(self.store.blocks(), &plan.progress, sets_of_block, |block| sets.append(block))
    }
}

struct Buckets {
    /// The members of each bucket that is not crowded.
    small: Store,
    candidates: Marks,
    crowded: Marks,
}

fn verify_small(buckets: &Buckets, sets: &Store, linker: &Linker<'_>) -> Result<(), Error> {
    let verify_bucket = |members: &[u32]| {
        let mut loaded = [const { None }; SMALL_BUCKET];
        for (later, &b) in members.iter().enumerate() {
            for (earlier, &a) in members[..later].iter().enumerate() {
                if buckets.crowded.has(a) && buckets.crowded.has(b) || !linker.wants(a, b) {
                    continue;
                }
                for place in [earlier, later] {
                    if loaded[place].is_none() {
                        loaded[place] = Some(sets.get(members[place])?);
                    }
                }
                if let (Some(of_a), Some(of_b)) = (&loaded[earlier], &loaded[later])
                    && let Some(similarity) = Fraction::jaccard_reaching(
                        of_a.hashes(),
                        of_b.hashes(),
                        linker.plan.threshold,
                    )
                {
                    linker.link(a, b, similarity)?;
                }
            }
        }
        Ok::<(), Error>(())
    };
    linker.plan.progress.begin(Pass::Verifying, buckets.small.blocks() as u64);
    (0..buckets.small.blocks()).into_par_iter().try_for_each(|block| {
        buckets
            .small
            .block(block)?
            .iter()
            .try_for_each(|(_, members)| verify_bucket(bytemuck::cast_slice(members)))?;
        linker.plan.progress.advance(1);
        Ok(())
    })
}

/// Maps `0..len` on all threads, a few at a time, and hands the results to `consume` in order.
fn in_waves<T: Send>(
    len: usize,
    progress: &Progress,
    map: impl Fn(usize) -> Result<T, Error> + Sync,
    mut consume: impl FnMut(T) -> Result<(), Error>,
) -> Result<(), Error> {
    let wave_len = 4 * rayon::current_num_threads();
    progress.begin(Pass::Shingling, len as u64);
    for start in (0..len).step_by(wave_len) {
        let wave: Vec<T> = (start..len.min(start + wave_len))
            .into_par_iter()
            .map(&map)
            .collect::<Result<_, _>>()?;
        progress.advance(wave.len() as u64);
        wave.into_iter().try_for_each(&mut consume)?;
    }
    Ok(())
}

/// The result.
#[derive(Debug)]
pub(super) struct Linked {
    pub(super) groups: Groups,
    pub(super) links: Links,
    /// Those of the members of groups, unless links are by containment.
    pub(super) sets: Store,
    len: u32,
    room: usize,
}

impl Linked {
    /// Visits the groups of two or more. The groups, and the members of each, ascend.
    pub(super) fn for_each_group<E: From<Error>>(
        &self,
        mut visit: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let spill = Spill::default();
        let mut sorter = Sorter::<[u32; 2]>::default();
        for member in 0..self.len {
            let first = self.groups.first(member);
            if first != member {
                sorter.add_within(&[[first, member]], self.room, &spill)?;
            }
        }
        let mut group = Vec::new();
        sorter.finish(&spill)?.for_each(&spill, |pairs| {
            for &[first, member] in pairs {
                if group.first() != Some(&first) {
                    if !group.is_empty() {
                        visit(&group)?;
                    }
                    group.clear();
                    group.push(first);
                }
                group.push(member);
            }
            Ok::<(), E>(())
        })?;
        if group.is_empty() { Ok(()) } else { visit(&group) }
    }

    /// Splits the groups, so that every member is like the first of its own.
    pub(super) fn break_chains(&self, plan: &Plan) -> Result<(), Error> {
        const WAVE_GROUPS: usize = 1 << 12;
        let split_all = |wave: Vec<Vec<u32>>| {
            wave.par_iter()
                .try_for_each(|members| direct::split(members, &self.sets, &self.groups, plan))
        };
        let mut wave = Vec::new();
        self.for_each_group(|members| {
            // Two members are each other's link.
            if members.len() > 2 {
                wave.push(members.to_vec());
            }
            if wave.len() < WAVE_GROUPS { Ok(()) } else { split_all(std::mem::take(&mut wave)) }
        })?;
        split_all(wave)
    }
}
