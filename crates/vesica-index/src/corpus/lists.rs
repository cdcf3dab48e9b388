//! JoinedLists of ids as a build holds them, and as it stores them.

use super::layout::Part;
use crate::{
    Error,
    coding::{BitWriter, ListShape},
    store::SegmentWriter,
};

/// Many lists in one vector.
pub(super) struct JoinedLists {
    pub(super) values: Vec<u32>,
    pub(super) starts: Vec<u64>,
}

impl JoinedLists {
    /// Sorts values by key, keeping their order within each. `lens` says how many each key has.
    pub(super) fn invert(lens: &[u32], pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut starts = vec![0];
        lens.iter().for_each(|&len| starts.push(starts[starts.len() - 1] + u64::from(len)));
        let (mut values, mut next) = (vec![0; starts[lens.len()] as usize], starts.clone());
        pairs.for_each(|(key, value)| {
            values[next[key as usize] as usize] = value;
            next[key as usize] += 1;
        });
        Self { values, starts }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn get(&self, key: usize) -> &[u32] {
        &self.values[self.starts[key] as usize..self.starts[key + 1] as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.len()).map(|key| self.get(key))
    }

    pub(super) fn encode(&self, shape: ListShape) -> Coded {
        Coded::new(self.iter(), |list, out| shape.write(list, out))
    }
}

/// One stretch of bits for each term.
pub(super) struct Coded {
    pub(super) words: Vec<u64>,
    offsets: Vec<u64>,
}

impl Coded {
    pub(super) fn new<T>(
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(T, &mut BitWriter),
    ) -> Self {
        let mut out = BitWriter::default();
        let mut offsets = vec![0];
        for item in items {
            write(item, &mut out);
            offsets.push(out.len());
        }
        Self { words: out.finish(), offsets }
    }

    pub(super) fn write(
        self,
        [offsets, lists]: [Part; 2],
        out: &mut SegmentWriter,
    ) -> Result<(), Error> {
        out.section(offsets, &self.offsets)?;
        out.section(lists, &self.words)
    }
}
