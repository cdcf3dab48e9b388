//! Disjoint groups that can be joined.

use crate::Error;

/// For each member, an earlier one of its group, or itself if it is the first.
pub(super) struct Groups(Vec<u32>);

impl Groups {
    pub(super) fn new(len: usize) -> Result<Self, Error> {
        let len = u32::try_from(len)
            .map_err(|_| Error::Invalid("the limit of 2^32 documents is passed"))?;
        Ok(Self((0..len).collect()))
    }

    /// Says whether they were apart.
    pub(super) fn join(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.first(a), self.first(b));
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }

    pub(super) fn are_joined(&mut self, a: u32, b: u32) -> bool {
        self.first(a) == self.first(b)
    }

    /// The groups of two or more.
    pub(super) fn into_lists(mut self) -> Vec<Vec<usize>> {
        let mut lists = std::collections::BTreeMap::new();
        for member in 0..self.0.len() {
            let first = self.first(member as u32) as usize;
            if first != member {
                lists.entry(first).or_insert_with(|| vec![first]).push(member);
            }
        }
        lists.into_values().collect()
    }

    fn first(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }
}
