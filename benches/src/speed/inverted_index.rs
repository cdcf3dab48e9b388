//! The peer of exact search: a hash table of `Vec<u32>` postings, all in memory.

use std::cmp::Reverse;

use foldhash::HashMap;

pub(super) struct InvertedIndex<'a> {
    names: Vec<&'a str>,
    postings: HashMap<u64, Vec<u32>>,
    counts: Vec<u32>,
    touched: Vec<u32>,
}

impl<'a> InvertedIndex<'a> {
    /// The sets are in order of name.
    pub(super) fn new(sets: &'a [(String, Vec<u64>)]) -> Self {
        let mut postings = HashMap::<u64, Vec<u32>>::default();
        for (id, (_, set)) in (0..).zip(sets) {
            set.iter().for_each(|&hash| postings.entry(hash).or_default().push(id));
        }
        let names = sets.iter().map(|(name, _)| name.as_str()).collect();
        Self { names, postings, counts: vec![0; sets.len()], touched: Vec::new() }
    }

    /// The name and overlap of each set that holds half of the query, best first.
    pub(super) fn search(&mut self, query: &[u64]) -> Vec<(&'a str, u32)> {
        let lists: Vec<_> = query.iter().filter_map(|hash| self.postings.get(hash)).collect();
        let need = query.len().div_ceil(2) as u32;
        for &id in lists.iter().copied().flatten() {
            self.counts[id as usize] += 1;
            if self.counts[id as usize] == need {
                self.touched.push(id);
            }
        }
        let mut found: Vec<_> =
            self.touched.drain(..).map(|id| (id as usize, self.counts[id as usize])).collect();
        if 16 * lists.iter().map(|list| list.len()).sum::<usize>() > self.counts.len() {
            self.counts.fill(0);
        } else {
            lists.into_iter().flatten().for_each(|&id| self.counts[id as usize] = 0);
        }
        found.sort_unstable_by_key(|&(id, shared)| (Reverse(shared), id));
        found.into_iter().map(|(id, shared)| (self.names[id], shared)).collect()
    }
}
