//! Verifying a pair of documents, and recording it if it is a link.

use std::sync::Mutex;

use vesica_index::Threshold;
use vesica_kernels::Kernels;

use super::{Plan, groups::Groups};
use crate::{
    Error,
    sorting::{Run, Sorter},
    spill::{Spill, lock},
};

/// A similarity, as an exact fraction.
#[derive(Clone, Copy, Debug)]
pub(in crate::dedup) struct Fraction {
    pub(in crate::dedup) shared: u32,
    pub(super) whole: u32,
}

impl Fraction {
    /// Of two sets of distinct hashes in ascending order.
    pub(in crate::dedup) fn jaccard(a: &[u64], b: &[u64]) -> Self {
        let shared = Kernels::detect().intersect_count(a, b);
        Self { shared: shared as u32, whole: (a.len() + b.len() - shared) as u32 }
    }

    /// The same if it reaches `threshold`. Sizes alone often show that it cannot.
    pub(super) fn jaccard_reaching(a: &[u64], b: &[u64], threshold: Threshold) -> Option<Self> {
        let at_best =
            Self { shared: a.len().min(b.len()) as u32, whole: a.len().max(b.len()) as u32 };
        at_best
            .reaches(threshold)
            .then(|| Self::jaccard(a, b))
            .filter(|exact| exact.reaches(threshold))
    }

    pub(in crate::dedup) fn reaches(self, threshold: Threshold) -> bool {
        threshold.is_reached(self.shared.into(), self.whole.into())
    }

    pub(in crate::dedup) fn value(self) -> f64 {
        f64::from(self.shared) / f64::from(self.whole.max(1))
    }
}

/// Two documents, a shared count and a whole. Links sort in that order.
pub(in crate::dedup) type PackedLink = [u32; 4];

pub(super) struct Linker<'a> {
    pub(super) plan: &'a Plan,
    /// The documents below this are the references, if there are any.
    references: Option<u32>,
    pub(super) groups: Groups,
    links: Mutex<Sorter<PackedLink>>,
    spill: Spill,
}

impl<'a> Linker<'a> {
    pub(super) fn new(plan: &'a Plan, documents: u32, references: Option<u32>) -> Self {
        Self {
            plan,
            references,
            groups: Groups::new(documents),
            links: Mutex::default(),
            spill: Spill::default(),
        }
    }

    /// 0 for a reference and 1 for an input.
    pub(super) fn side(&self, id: u32) -> usize {
        usize::from(id >= self.references.unwrap_or(0))
    }

    /// The side of the documents that this one is compared with.
    pub(super) fn other_side(&self, id: u32) -> usize {
        if self.references.is_some() { 1 - self.side(id) } else { self.side(id) }
    }

    /// Whether a link between the two would add nothing.
    pub(super) fn is_settled(&self, a: u32, b: u32) -> bool {
        !self.plan.keeps_links && self.groups.are_joined(a, b)
    }

    pub(super) fn wants(&self, a: u32, b: u32) -> bool {
        self.other_side(a) == self.side(b) && !self.is_settled(a, b)
    }

    pub(super) fn link(
        &self,
        a: u32,
        b: u32,
        Fraction { shared, whole }: Fraction,
    ) -> Result<(), Error> {
        self.groups.join(a, b);
        if !self.plan.keeps_links {
            return Ok(());
        }
        // An input comes before a reference, and otherwise the earlier document first.
        let [a, b] =
            if self.references.is_some() { [a.max(b), a.min(b)] } else { [a.min(b), a.max(b)] };
        // Sorting uses the thread pool, and so must not run under the lock.
        let full = {
            let mut links = lock(&self.links);
            links.extend(&[[a, b, shared, whole]]);
            (links.bytes() > self.plan.room.sorting / 2).then(|| links.split_off())
        };
        if let Some(mut full) = full {
            full.spill(&self.spill)?;
            lock(&self.links).absorb(full);
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<(Groups, Links), Error> {
        let links = std::mem::take(&mut *lock(&self.links));
        Ok((self.groups, Links { run: links.finish(&self.spill)?, spill: self.spill }))
    }
}

#[derive(Debug)]
pub(in crate::dedup) struct Links {
    run: Run<PackedLink>,
    spill: Spill,
}

impl Links {
    pub(in crate::dedup) fn for_each<E: From<Error>>(
        &self,
        mut visit: impl FnMut(u32, u32, Fraction) -> Result<(), E>,
    ) -> Result<(), E> {
        self.run.for_each(&self.spill, |links| {
            links
                .iter()
                .try_for_each(|&[a, b, shared, whole]| visit(a, b, Fraction { shared, whole }))
        })
    }
}
