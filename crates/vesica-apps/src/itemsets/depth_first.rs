//! Mining depth first, on bit sets.
//!
//! Each item is mined within its own baskets, so on sparse data the bit sets are a few words long.
//! An item that lies in all of an itemset's baskets is put aside as optional, which halves the
//! search below that itemset.

use std::ops::ControlFlow;

use vesica_kernels::{BitSet, Kernels};

use super::{Families, Miner};

/// The items that can extend the current itemset, each with its support and its baskets then.
#[derive(Default)]
struct Extensions {
    items: Vec<(u32, u64)>,
    bits: Vec<u64>,
}

struct Search<'a, 'v, B> {
    miner: &'a Miner,
    visit: Families<'v, B>,
    kernels: Kernels,
    given: Vec<u32>,
    optional: Vec<u32>,
    /// The length of each bit set, under the current first item.
    words: usize,
    spare: Vec<Extensions>,
}

pub(super) fn mine<B>(miner: &Miner, visit: Families<'_, B>) -> ControlFlow<B> {
    let (given, optional, spare) = Default::default();
    let mut search =
        Search { miner, visit, kernels: Kernels::detect(), given, optional, words: 0, spare };
    if 4 * miner.ranks.len() > miner.items.len() * miner.baskets() {
        return search.descend_from_all_baskets();
    }
    let (mut counts, mut first) = (vec![0_u32; miner.items.len()], Extensions::default());
    // Ranks ascend within a basket, so those before the current one are a prefix that grows by one.
    let mut ends = miner.starts.clone();
    for (rank, baskets) in miner.postings.iter().enumerate() {
        let support = baskets.len() as u64;
        let earlier = |id: &u32| &miner.ranks[miner.starts[*id as usize]..ends[*id as usize]];
        (search.given, search.words) = (vec![rank as u32], baskets.len().div_ceil(64));
        search.optional.clear();
        first.items.clear();
        if miner.max_size > 1 {
            baskets.iter().flat_map(earlier).for_each(|&other| counts[other as usize] += 1);
            let mut note = |other: u32, count: u32| match u64::from(count) {
                count if count == support => search.optional.push(other),
                count if count >= miner.min_support => first.items.push((other, count)),
                _ => {}
            };
            if baskets.iter().map(|id| earlier(id).len()).sum::<usize>() < rank / 8 {
                baskets
                    .iter()
                    .flat_map(earlier)
                    .for_each(|&other| note(other, std::mem::take(&mut counts[other as usize])));
            } else {
                let mut frequent = Vec::new();
                search.kernels.find_at_least(
                    &counts[..rank],
                    miner.min_support as u32,
                    &mut frequent,
                );
                frequent.into_iter().for_each(|other| note(other, counts[other as usize]));
                counts[..rank].fill(0);
            }
        }

        if miner.max_size > 2 && first.items.len() > 1 {
            // The rarer come later, where they are combined with the most others and prune the most.
            first.items.sort_unstable_by_key(|&(other, count)| (std::cmp::Reverse(count), other));
            // The counters briefly hold each item's row. Row 0 takes the items that have none.
            (1..).zip(&first.items).for_each(|(row, &(other, _))| counts[other as usize] = row);
            first.bits.clear();
            first.bits.resize((first.items.len() + 1) * search.words, 0);
            for (place, id) in baskets.iter().enumerate() {
                earlier(id).iter().for_each(|&other| {
                    first.bits[counts[other as usize] as usize * search.words + place / 64] |=
                        1 << (place % 64)
                });
            }
            first.bits.drain(..search.words);
            first.items.iter().for_each(|&(other, _)| counts[other as usize] = 0);
        }
        search.descend(&first, support)?;
        baskets.iter().for_each(|&id| ends[id as usize] += 1);
    }
    ControlFlow::Continue(())
}

impl<B> Search<'_, '_, B> {
    /// On dense data, narrowing to each item's baskets costs more than it saves.
    fn descend_from_all_baskets(&mut self) -> ControlFlow<B> {
        let (all, mut first) = (self.miner.baskets(), Extensions::default());
        self.words = all.div_ceil(64);
        for (rank, baskets) in (0..).zip(&self.miner.postings) {
            if baskets.len() == all {
                self.optional.push(rank);
                continue;
            }
            let mut bits = BitSet::new(all);
            baskets.iter().for_each(|&id| _ = bits.insert(id as usize));
            first.items.push((rank, baskets.len() as u64));
            first.bits.extend(bits.words());
        }
        self.descend(&first, all as u64)
    }

    /// Visits the current itemset, and then all that extend it.
    fn descend(&mut self, extensions: &Extensions, support: u64) -> ControlFlow<B> {
        (self.visit)(&self.given, &self.optional, support)?;
        let (words, optional_len, mut next) =
            (self.words, self.optional.len(), self.spare.pop().unwrap_or_default());
        for (index, &(item, support)) in extensions.items.iter().enumerate() {
            self.given.push(item);
            next.items.clear();
            next.bits.clear();
            if index > 0 && self.given.len() < self.miner.max_size {
                let (earlier, ours) =
                    extensions.bits[..(index + 1) * words].split_at(index * words);
                let (mut first_kept, mut keep) = (&[][..], |theirs: &[u64]| {
                    next.bits.extend(ours.iter().zip(theirs).map(|(a, b)| a & b))
                });
                for (&(other, _), theirs) in
                    extensions.items.iter().zip(earlier.chunks_exact(words))
                {
                    let count = self.kernels.and_popcount(ours, theirs);
                    if count == support {
                        self.optional.push(other);
                    } else if count >= self.miner.min_support {
                        next.items.push((other, count));
                        // A lone extension is combined with nothing, so it needs no bit set.
                        match next.items.len() {
                            1 => first_kept = theirs,
                            2 => [first_kept, theirs].into_iter().for_each(&mut keep),
                            _ => keep(theirs),
                        }
                    }
                }
            }
            if next.items.is_empty() {
                (self.visit)(&self.given, &self.optional, support)?;
            } else {
                self.descend(&next, support)?;
            }
            self.given.pop();
            self.optional.truncate(optional_len);
        }
        self.spare.push(next);
        ControlFlow::Continue(())
    }
}
