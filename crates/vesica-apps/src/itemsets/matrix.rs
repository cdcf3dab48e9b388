//! The bit sets that the depth-first miners work on.

use vesica_kernels::{BitSet, Kernels};

use super::Miner;

/// An item that can extend the current itemset.
#[derive(Clone, Copy)]
pub(super) struct Extension {
    pub(super) item: u32,
    /// The item's row in the [`Matrix`].
    pub(super) row: u32,
    pub(super) support: u64,
}

/// For each of some items, which of the baskets being mined hold it.
#[derive(Default)]
pub(super) struct Matrix {
    bits: BitSet,
    pub(super) words: usize,
}

impl Matrix {
    pub(super) fn new(rows: usize, baskets: usize) -> Self {
        // Rows of whole vectors are counted fastest, unless they would be mostly padding.
        let words = if baskets > 256 { baskets.div_ceil(512) * 8 } else { baskets.div_ceil(64) };
        Self { bits: BitSet::new(64 * words * rows), words }
    }

    #[inline]
    pub(super) fn insert(&mut self, row: u32, basket: usize) {
        self.bits.insert(64 * self.words * row as usize + basket);
    }

    #[inline]
    pub(super) fn row(&self, row: u32) -> &[u64] {
        &self.bits.words()[self.words * row as usize..][..self.words]
    }
}

impl Miner {
    /// On dense data, narrowing to each item's baskets costs more than it saves.
    pub(super) fn is_dense(&self) -> bool {
        4 * self.ranks.len() > self.items.len() * self.baskets()
    }

    /// The matrix of all baskets, and its items. Those in every basket go to `universal`, and not in it.
    pub(super) fn whole_matrix(&self, universal: &mut Vec<u32>) -> (Matrix, Vec<Extension>) {
        let mut matrix = Matrix::new(self.items.len(), self.baskets());
        let mut items = Vec::new();
        for (item, baskets) in (0..).zip(&self.postings) {
            if baskets.len() == self.baskets() {
                universal.push(item);
            } else {
                baskets.iter().for_each(|&id| matrix.insert(item, id as usize));
                items.push(Extension { item, row: item, support: baskets.len() as u64 });
            }
        }
        (matrix, items)
    }
}

impl Matrix {
    /// The matrix of `items`, which are given their rows, within some baskets. `rows` has a 0 for every
    /// item, before and after.
    pub(super) fn within<'a>(
        baskets: impl ExactSizeIterator<Item = &'a [u32]>,
        items: &mut [Extension],
        rows: &mut [u32],
    ) -> Self {
        // Row 0 takes the other items, which saves a branch.
        for (row, next) in (1..).zip(&mut *items) {
            next.row = row;
            rows[next.item as usize] = row;
        }
        let mut matrix = Self::new(items.len() + 1, baskets.len());
        for (place, basket) in baskets.enumerate() {
            basket.iter().for_each(|&item| matrix.insert(rows[item as usize], place));
        }
        items.iter().for_each(|next| rows[next.item as usize] = 0);
        matrix
    }
}

/// Visits each item that at least `least` of `baskets` hold, with their number. `counts` has a 0 for
/// every item, before and after.
pub(super) fn for_each_frequent<'a>(
    baskets: impl Iterator<Item = &'a [u32]> + Clone,
    least: u64,
    counts: &mut [u32],
    mut visit: impl FnMut(u32, u64),
) {
    /// A vector scan of the counters goes about so many times as fast as a second pass over the items.
    const SCAN_SPEED: usize = 8;
    let items = baskets.clone().flatten();
    items.clone().for_each(|&item| counts[item as usize] += 1);
    if baskets.map(<[_]>::len).sum::<usize>() < counts.len() / SCAN_SPEED {
        items.for_each(|&item| {
            let count = u64::from(std::mem::take(&mut counts[item as usize]));
            if count >= least {
                visit(item, count);
            }
        });
    } else {
        let mut frequent = Vec::new();
        Kernels::detect().find_at_least(counts, least as u32, &mut frequent);
        frequent.into_iter().for_each(|item| visit(item, counts[item as usize].into()));
        counts.fill(0);
    }
}
