//! Mining depth first, on bit sets.
//!
//! Each item is mined within its own baskets, so on sparse data the bit sets are a few words long.
//! An item that lies in all of an itemset's baskets is put aside as optional, which halves the
//! search below that itemset.

use std::ops::ControlFlow;

use vesica_kernels::{BitSet, Kernels};

use super::{Families, Miner};

/// An item that can extend the current itemset.
#[derive(Clone, Copy)]
struct Extension {
    item: u32,
    /// The item's row in the [`Matrix`].
    row: u32,
    support: u64,
}

/// For each of some items, which of the baskets being mined hold it.
#[derive(Default)]
struct Matrix {
    bits: BitSet,
    words: usize,
}

impl Matrix {
    fn new(rows: usize, baskets: usize) -> Self {
        // Rows of whole vectors are counted fastest, unless they would be mostly padding.
        let words = if baskets > 256 { baskets.div_ceil(512) * 8 } else { baskets.div_ceil(64) };
        Self { bits: BitSet::new(64 * words * rows), words }
    }

    #[inline]
    fn insert(&mut self, row: u32, basket: usize) {
        self.bits.insert(64 * self.words * row as usize + basket);
    }

    #[inline]
    fn row(&self, row: u32) -> &[u64] {
        &self.bits.words()[self.words * row as usize..][..self.words]
    }
}

/// The working memory of one depth.
#[derive(Default)]
struct Level {
    baskets: Vec<u64>,
    supports: Vec<u64>,
    extensions: Vec<Extension>,
}

struct Search<'a, 'v, B> {
    miner: &'a Miner,
    visit: Families<'v, B>,
    kernels: Kernels,
    given: Vec<u32>,
    optional: Vec<u32>,
    spare: Vec<Level>,
}

pub(super) fn mine<B>(miner: &Miner, visit: Families<'_, B>) -> ControlFlow<B> {
    let (given, optional, spare) = Default::default();
    let mut search = Search { miner, visit, kernels: Kernels::detect(), given, optional, spare };
    // On dense data, narrowing to each item's baskets costs more than it saves.
    if 4 * miner.ranks.len() > miner.items.len() * miner.baskets() {
        search.within_all_baskets()
    } else {
        search.within_each_item()
    }
}

impl<B> Search<'_, '_, B> {
    fn within_all_baskets(&mut self) -> ControlFlow<B> {
        let (all, mut first) = (self.miner.baskets(), Vec::new());
        let mut matrix = Matrix::new(self.miner.items.len(), all);
        for (item, baskets) in (0..).zip(&self.miner.postings) {
            if baskets.len() == all {
                self.optional.push(item);
            } else {
                baskets.iter().for_each(|&id| matrix.insert(item, id as usize));
                first.push(Extension { item, row: item, support: baskets.len() as u64 });
            }
        }
        self.start(&matrix, &first, all as u64)
    }

    fn within_each_item(&mut self) -> ControlFlow<B> {
        let miner = self.miner;
        let (mut counts, mut first) = (vec![0_u32; miner.items.len()], Vec::new());
        // Ranks ascend within a basket, so those before the current one are a prefix that grows by one.
        let mut ends = miner.starts.clone();
        for (rank, baskets) in miner.postings.iter().enumerate() {
            let earlier = |id: &u32| &miner.ranks[miner.starts[*id as usize]..ends[*id as usize]];
            self.given = vec![rank as u32];
            self.optional.clear();
            first.clear();
            if miner.max_size > 1 {
                self.extend_first(baskets.iter().map(earlier), &mut counts[..rank], &mut first);
            }
            let mut matrix = Matrix::default();
            if miner.max_size > 2 && first.len() > 1 {
                // The rarer come later, where they are combined with the most others and prune the most.
                first.sort_unstable_by_key(|next| (std::cmp::Reverse(next.support), next.item));
                // The counters briefly hold each item's row. Row 0 takes the items that have none.
                for (row, next) in (1..).zip(&mut first) {
                    (next.row, counts[next.item as usize]) = (row, row);
                }
                matrix = Matrix::new(first.len() + 1, baskets.len());
                for (place, id) in baskets.iter().enumerate() {
                    earlier(id)
                        .iter()
                        .for_each(|&other| matrix.insert(counts[other as usize], place));
                }
                first.iter().for_each(|next| counts[next.item as usize] = 0);
            }
            self.start(&matrix, &first, baskets.len() as u64)?;
            baskets.iter().for_each(|&id| ends[id as usize] += 1);
        }
        ControlFlow::Continue(())
    }

    /// Sorts the items of `baskets` into optional ones and extensions. `counts` are 0 before and after.
    fn extend_first<'b>(
        &mut self,
        baskets: impl ExactSizeIterator<Item = &'b [u32]> + Clone,
        counts: &mut [u32],
        extensions: &mut Vec<Extension>,
    ) {
        let (all, least, items) =
            (baskets.len() as u64, self.miner.min_support, baskets.clone().flatten());
        items.clone().for_each(|&item| counts[item as usize] += 1);
        let mut note = |item: u32, count: u32| match u64::from(count) {
            support if support == all => self.optional.push(item),
            support if support >= least => extensions.push(Extension { item, row: 0, support }),
            _ => {}
        };
        if baskets.map(<[_]>::len).sum::<usize>() < counts.len() / 8 {
            items.for_each(|&item| note(item, std::mem::take(&mut counts[item as usize])));
        } else {
            let mut frequent = Vec::new();
            self.kernels.find_at_least(counts, least as u32, &mut frequent);
            frequent.into_iter().for_each(|item| note(item, counts[item as usize]));
            counts.fill(0);
        }
    }

    fn start(&mut self, matrix: &Matrix, extensions: &[Extension], support: u64) -> ControlFlow<B> {
        (self.visit)(&self.given, &self.optional, support)?;
        self.descend(matrix, &vec![u64::MAX; matrix.words], extensions)
    }

    /// Visits all the itemsets that extend the current one, which lies in `baskets`.
    fn descend(
        &mut self,
        matrix: &Matrix,
        baskets: &[u64],
        extensions: &[Extension],
    ) -> ControlFlow<B> {
        let (optional_len, mut level) = (self.optional.len(), self.spare.pop().unwrap_or_default());
        for (index, &Extension { item, row, support }) in extensions.iter().enumerate() {
            self.given.push(item);
            level.extensions.clear();
            if index > 0 && self.given.len() < self.miner.max_size {
                level.baskets.clear();
                level.baskets.extend(baskets.iter().zip(matrix.row(row)).map(|(a, b)| a & b));
                level.supports.clear();
                let rows = extensions[..index].iter().map(|other| matrix.row(other.row));
                self.kernels.and_popcounts(&level.baskets, rows, &mut level.supports);
                for (&other, &together) in extensions.iter().zip(&level.supports) {
                    if together == support {
                        self.optional.push(other.item);
                    } else if together >= self.miner.min_support {
                        level.extensions.push(Extension { support: together, ..other });
                    }
                }
            }
            (self.visit)(&self.given, &self.optional, support)?;
            match level.extensions[..] {
                [] => {}
                // Most branches end in a lone extension, which is combined with nothing.
                [last] => {
                    self.given.push(last.item);
                    (self.visit)(&self.given, &self.optional, last.support)?;
                    self.given.pop();
                }
                _ => self.descend(matrix, &level.baskets, &level.extensions)?,
            }
            self.given.pop();
            self.optional.truncate(optional_len);
        }
        self.spare.push(level);
        ControlFlow::Continue(())
    }
}
