//! Mining closed and maximal itemsets, without visiting the other frequent ones.
//!
//! As in the depth-first miner, an item is extended only by the items before it. The items after it are
//! *excluded*: their itemsets are found elsewhere. If an excluded item lies in all of an itemset's
//! baskets, then neither that itemset nor any below it is closed, and the branch ends. So nothing that
//! was found has to be remembered.

use std::{cmp::Reverse, ops::ControlFlow};

use vesica_kernels::Kernels;

use super::{
    Families, Miner, Selection,
    matrix::{Extension, Matrix, for_each_frequent},
};

/// An itemset's frequent neighbours.
#[derive(Default)]
struct Node {
    /// Which of the matrix's baskets hold the itemset.
    baskets: Vec<u64>,
    support: u64,
    /// The extensions, the most frequent first, and then the excluded items.
    items: Vec<Extension>,
    extensions: usize,
}

struct Search<'a, 'v, B> {
    miner: &'a Miner,
    visit: Families<'v, B>,
    kernels: Kernels,
    set: Vec<u32>,
    supports: Vec<u64>,
    spare: Vec<Node>,
}

/// The empty itemset is visited too, if it is of the kind that is wanted.
pub(super) fn mine<B>(miner: &Miner, visit: Families<'_, B>) -> ControlFlow<B> {
    let mut search = Search {
        miner,
        visit,
        kernels: Kernels::detect(),
        set: Vec::new(),
        supports: Vec::new(),
        spare: Vec::new(),
    };
    if !miner.is_dense() {
        return search.within_each_item();
    }
    let (matrix, items) = miner.whole_matrix(&mut search.set);
    let root = Node {
        baskets: vec![u64::MAX; matrix.words],
        support: miner.baskets() as u64,
        extensions: items.len(),
        items,
    };
    search.explore(&matrix, &root)
}

impl<B> Search<'_, '_, B> {
    fn within_each_item(&mut self) -> ControlFlow<B> {
        let miner = self.miner;
        let universal =
            miner.postings.iter().take_while(|baskets| baskets.len() == miner.baskets()).count();
        if miner.selection == Selection::Closed || universal == miner.items.len() {
            self.set.extend(0..universal as u32);
            self.report(miner.baskets() as u64)?;
        }
        let mut counts = vec![0; miner.items.len()];
        let mut node = Node::default();
        for (rank, baskets) in (0..).zip(&miner.postings).skip(universal) {
            let contents = || baskets.iter().map(|&id| miner.ranks_in(id));
            node.support = baskets.len() as u64;
            node.items.clear();
            self.set.clear();
            for_each_frequent(contents(), miner.min_support, &mut counts, |item, support| {
                if support == node.support {
                    self.set.push(item);
                } else {
                    node.items.push(Extension { item, row: 0, support });
                }
            });
            if self.set.iter().any(|&item| item > rank) {
                continue;
            }
            node.items
                .sort_unstable_by_key(|next| (next.item > rank, Reverse(next.support), next.item));
            node.extensions = node.items.partition_point(|next| next.item < rank);
            let matrix = if node.extensions > 0 && node.items.len() > 1 {
                Matrix::within(contents(), &mut node.items, &mut counts)
            } else {
                Matrix::default()
            };
            node.baskets.clear();
            node.baskets.resize(matrix.words, u64::MAX);
            self.explore(&matrix, &node)?;
        }
        ControlFlow::Continue(())
    }

    /// Visits the current itemset, which is closed, and those below it.
    fn explore(&mut self, matrix: &Matrix, node: &Node) -> ControlFlow<B> {
        let wants_maximal = self.miner.selection == Selection::Maximal;
        if !wants_maximal || node.items.is_empty() {
            self.report(node.support)?;
        }
        if node.extensions == 0 || self.set.len() >= self.miner.max_size {
            return ControlFlow::Continue(());
        }
        let len = self.set.len();
        if let [only] = node.items[..] {
            self.set.push(only.item);
            self.report(only.support)?;
            self.set.truncate(len);
            return ControlFlow::Continue(());
        }
        let mut child = self.spare.pop().unwrap_or_default();
        let first = if wants_maximal { self.leap(matrix, node, &mut child)? } else { 0 };
        for place in first..node.extensions {
            if self.step(matrix, node, place, &mut child) {
                self.explore(matrix, &child)?;
            }
            self.set.truncate(len);
        }
        self.spare.push(child);
        ControlFlow::Continue(())
    }

    /// Takes as many of the first extensions as are frequent together, and returns their number. Among
    /// those, only all of them can make a maximal itemset.
    fn leap(&mut self, matrix: &Matrix, node: &Node, room: &mut Node) -> ControlFlow<B, usize> {
        room.baskets.clone_from(&node.baskets);
        let mut support = node.support;
        let mut taken = 0;
        for next in &node.items[..node.extensions] {
            let together = self.kernels.and_popcount(&room.baskets, matrix.row(next.row));
            if together < self.miner.min_support {
                break;
            }
            room.baskets.iter_mut().zip(matrix.row(next.row)).for_each(|(held, row)| *held &= row);
            support = together;
            taken += 1;
        }
        let is_frequent = |other: &Extension| {
            self.kernels.and_popcount(&room.baskets, matrix.row(other.row))
                >= self.miner.min_support
        };
        if !node.items[taken..].iter().any(is_frequent) {
            let len = self.set.len();
            self.set.extend(node.items[..taken].iter().map(|next| next.item));
            self.report(support)?;
            self.set.truncate(len);
        }
        ControlFlow::Continue(taken)
    }

    /// Adds the extension at `place` to the itemset, with whatever its baskets all hold, and fills `child`.
    /// It returns false if an excluded item is among that.
    fn step(&mut self, matrix: &Matrix, node: &Node, place: usize, child: &mut Node) -> bool {
        let Extension { item, row, support } = node.items[place];
        let earlier = &node.items[..place];
        let excluded = &node.items[place + 1..];
        child.baskets.clear();
        child.baskets.extend(node.baskets.iter().zip(matrix.row(row)).map(|(a, b)| a & b));
        self.supports.clear();
        self.kernels.and_popcounts(
            &child.baskets,
            excluded.iter().map(|other| matrix.row(other.row)),
            &mut self.supports,
        );
        if self.supports.contains(&support) {
            return false;
        }
        self.kernels.and_popcounts(
            &child.baskets,
            earlier.iter().map(|other| matrix.row(other.row)),
            &mut self.supports,
        );
        let (of_excluded, of_earlier) = self.supports.split_at(excluded.len());

        self.set.push(item);
        child.support = support;
        child.items.clear();
        for (&other, &together) in earlier.iter().zip(of_earlier) {
            if together == support {
                self.set.push(other.item);
            } else if together >= self.miner.min_support {
                child.items.push(Extension { support: together, ..other });
            }
        }
        child.items.sort_unstable_by_key(|next| Reverse(next.support));
        child.extensions = child.items.len();
        let still_frequent = excluded
            .iter()
            .zip(of_excluded)
            .filter(|&(_, &together)| together >= self.miner.min_support);
        child.items.extend(still_frequent.map(|(&other, _)| other));
        true
    }

    fn report(&mut self, support: u64) -> ControlFlow<B> {
        if self.set.len() > self.miner.max_size {
            return ControlFlow::Continue(());
        }
        (self.visit)(&self.set, &[], support)
    }
}
