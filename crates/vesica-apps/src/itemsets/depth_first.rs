//! Mining depth first, on bit sets.
//!
//! Each item is mined within its own baskets, so on sparse data the bit sets are a few words long.
//! An item that lies in all of an itemset's baskets is put aside as optional, which halves the
//! search below that itemset.

use std::ops::ControlFlow;

use vesica_kernels::Kernels;

use super::{
    Families, Miner,
    matrix::{Extension, Matrix, for_each_frequent},
};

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
    let mut search = Search {
        miner,
        visit,
        kernels: Kernels::detect(),
        given: Vec::new(),
        optional: Vec::new(),
        spare: Vec::new(),
    };
    if miner.is_dense() { search.within_all_baskets() } else { search.within_each_item() }
}

impl<B> Search<'_, '_, B> {
    fn within_all_baskets(&mut self) -> ControlFlow<B> {
        let (matrix, first) = self.miner.whole_matrix(&mut self.optional);
        self.start(&matrix, &first, self.miner.baskets() as u64)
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
                for_each_frequent(
                    baskets.iter().map(earlier),
                    miner.min_support,
                    &mut counts[..rank],
                    |item, support| {
                        if support == baskets.len() as u64 {
                            self.optional.push(item);
                        } else {
                            first.push(Extension { item, row: 0, support });
                        }
                    },
                );
            }
            let mut matrix = Matrix::default();
            if miner.max_size > 2 && first.len() > 1 {
                // The rarer come later, where they are combined with the most others and prune the most.
                first.sort_unstable_by_key(|next| (std::cmp::Reverse(next.support), next.item));
                matrix = Matrix::within(baskets.iter().map(earlier), &mut first, &mut counts);
            }
            self.start(&matrix, &first, baskets.len() as u64)?;
            baskets.iter().for_each(|&id| ends[id as usize] += 1);
        }
        ControlFlow::Continue(())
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
        let optional_len = self.optional.len();
        let mut level = self.spare.pop().unwrap_or_default();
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
