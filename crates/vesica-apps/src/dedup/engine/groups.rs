//! Disjoint groups that any thread can join, and marks that any thread can set.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

/// For each member, an earlier one of its group, or itself if it is the first.
///
/// A member only ever points to an earlier one of the same group, so a stale read is merely slow.
#[derive(Debug)]
pub(in crate::dedup) struct Groups(Vec<AtomicU32>);

impl Groups {
    pub(in crate::dedup) fn new(len: u32) -> Self {
        Self((0..len).map(AtomicU32::new).collect())
    }

    pub(super) fn join(&self, a: u32, b: u32) {
        loop {
            let a = self.first(a);
            let b = self.first(b);
            let later = a.max(b);
            // It fails if another thread has given `later` a group meanwhile.
            if a == b
                || self.0[later as usize]
                    .compare_exchange(later, a.min(b), Relaxed, Relaxed)
                    .is_ok()
            {
                return;
            }
        }
    }

    pub(super) fn are_joined(&self, a: u32, b: u32) -> bool {
        self.first(a) == self.first(b)
    }

    pub(in crate::dedup) fn first(&self, mut member: u32) -> u32 {
        loop {
            let parent = self.0[member as usize].load(Relaxed);
            let grandparent = self.0[parent as usize].load(Relaxed);
            if parent == grandparent {
                return parent;
            }
            self.0[member as usize].store(grandparent, Relaxed);
            member = grandparent;
        }
    }

    /// Puts a member in the group of `first`, whatever was joined before.
    pub(super) fn assign(&self, member: u32, first: u32) {
        self.0[member as usize].store(first, Relaxed);
    }
}

/// A bit for each document.
pub(super) struct Marks(Vec<AtomicU64>);

impl Marks {
    pub(super) fn new(len: u32) -> Self {
        Self((0..len.div_ceil(u64::BITS)).map(|_| AtomicU64::new(0)).collect())
    }

    pub(super) fn set(&self, id: u32) {
        // Reading first keeps threads from fighting over a word that is already right.
        if !self.has(id) {
            self.0[(id / u64::BITS) as usize].fetch_or(1 << (id % u64::BITS), Relaxed);
        }
    }

    pub(super) fn has(&self, id: u32) -> bool {
        self.0[(id / u64::BITS) as usize].load(Relaxed) >> (id % u64::BITS) & 1 == 1
    }

    pub(super) fn count(&self) -> usize {
        self.0.iter().map(|word| word.load(Relaxed).count_ones() as usize).sum()
    }
}
