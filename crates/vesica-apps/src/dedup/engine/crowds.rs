//! The links among the documents of crowded buckets, without trying every pair.
//!
//! Shared boilerplate puts thousands of documents in one bucket. Two of them are compared only if
//! they share one of their rarest shingles, early enough in both for the rest to make a link. That
//! is the prefix and position filter of Xiao, Wang, Lin and Yu (WWW 2008), and it loses no pair.

use rayon::prelude::*;
use vesica_hash::mix64;

use super::{
    groups::Marks,
    in_waves,
    linker::{Fraction, Linker},
    rarity::{Rarity, largest_partner},
    store::{Record, Store},
};
use crate::{Error, sorting::Sorter, spill::Spill};

/// Lists are compared side by side once they have so many entries in all.
const WAVE_ENTRIES: usize = 1 << 16;

/// A shingle's short hash, a document's size, the document, and its largest possible partner.
type Entry = [u32; 4];

#[derive(Clone, Copy)]
struct Holder {
    id: u32,
    size: u32,
    largest_partner: u32,
}

pub(super) fn link(sets: &Store, crowded: &Marks, linker: &Linker<'_>) -> Result<(), Error> {
    let spill = Spill::default();
    let entries = leading_entries(sets, crowded, linker, &spill)?;
    let compare_all =
        |lists: &[Vec<Holder>]| lists.par_iter().try_for_each(|list| compare(list, sets, linker));
    let mut lists: Vec<Vec<Holder>> = Vec::new();
    let mut waiting = 0;
    let mut current = None;
    entries.drain(&spill, |entries| {
        for &[shingle, size, id, largest_partner] in entries {
            if current != Some(shingle) {
                // Sizes ascend, so one that cannot match even its own size can start no list.
                if largest_partner < size {
                    continue;
                }
                lists.pop_if(|list| list.len() == 1);
                if waiting > WAVE_ENTRIES {
                    compare_all(&std::mem::take(&mut lists))?;
                    waiting = 0;
                }
                lists.push(Vec::new());
                current = Some(shingle);
            }
            lists.last_mut().expect("a list was begun").push(Holder { id, size, largest_partner });
            waiting += 1;
        }
        Ok(())
    })?;
    compare_all(&lists)
}

fn leading_entries(
    sets: &Store,
    crowded: &Marks,
    linker: &Linker<'_>,
    spill: &Spill,
) -> Result<Sorter<Entry>, Error> {
    let plan = linker.plan;
    let blocks: Vec<usize> =
        (0..sets.blocks()).filter(|&block| sets.ids_in(block).any(|id| crowded.has(id))).collect();
    let for_each_set = |block: usize, visit: &mut dyn FnMut(u32, &[u64])| {
        let records = sets.block(block)?;
        records
            .iter()
            .filter(|&(id, _)| crowded.has(id))
            .for_each(|(id, set)| visit(id, bytemuck::cast_slice(set)));
        Ok::<(), Error>(())
    };
    let shingles_in = |&block: &usize| {
        let mut shingles = 0;
        for_each_set(block, &mut |_, set| shingles += set.len()).map(|()| shingles)
    };
    let rarity = Rarity::new(
        blocks.par_iter().map(shingles_in).sum::<Result<_, _>>()?,
        plan.room.sorting / 2,
    );
    blocks.par_iter().try_for_each(|&block| for_each_set(block, &mut |_, set| rarity.add(set)))?;

    let entries_in = |place: usize| {
        let mut entries = Vec::new();
        for_each_set(blocks[place], &mut |id, set| {
            let size = set.len() as u32;
            for lead in rarity.leads(set, plan.threshold).into_iter().filter(|lead| lead.count > 1)
            {
                entries.push([
                    mix64(lead.shingle) as u32,
                    size,
                    id,
                    largest_partner(size, lead.rest, plan.threshold),
                ]);
            }
        })?;
        Ok(entries)
    };
    let mut sorter = Sorter::default();
    in_waves(blocks.len(), &plan.progress, entries_in, |entries| {
        sorter.add_within(&entries, plan.room.sorting / 2, spill)
    })?;
    Ok(sorter)
}

/// Compares the holders of one shingle, each with the smaller ones before it.
///
/// Those are kept in clusters of one group each, so that a crowd of near-copies takes linear time.
fn compare(holders: &[Holder], sets: &Store, linker: &Linker<'_>) -> Result<(), Error> {
    let mut sides: [Vec<Vec<Holder>>; 2] = Default::default();
    for &holder in holders {
        let clusters = &mut sides[linker.other_side(holder.id)];
        let mut own_set = None;
        for cluster in clusters.iter_mut() {
            if !linker.is_settled(holder.id, cluster[0].id) {
                link_to_cluster(holder, &mut own_set, cluster, sets, linker)?;
            }
        }
        clusters.retain(|cluster| !cluster.is_empty());
        merge_those_settled(clusters, holder.id, linker);

        if holder.largest_partner >= holder.size {
            let clusters = &mut sides[linker.side(holder.id)];
            match clusters.last_mut().filter(|last| linker.is_settled(holder.id, last[0].id)) {
                Some(cluster) => cluster.push(holder),
                None => clusters.push(vec![holder]),
            }
        }
    }
    Ok(())
}

/// Tries a cluster's members, the latest first, until one links. It drops those that are too small
/// for any later holder.
fn link_to_cluster<'a>(
    holder: Holder,
    own_set: &mut Option<Record<'a>>,
    cluster: &mut Vec<Holder>,
    sets: &'a Store,
    linker: &Linker<'_>,
) -> Result<(), Error> {
    for place in (0..cluster.len()).rev() {
        let other = cluster[place];
        if other.largest_partner < holder.size {
            cluster.swap_remove(place);
        } else if other.size <= holder.largest_partner && other.id != holder.id {
            let own = own_set.take().map_or_else(|| sets.get(holder.id), Ok)?;
            let own = own_set.insert(own).hashes();
            let theirs = sets.get(other.id)?;
            // Asking for a band too makes a link depend on its two documents alone, whatever the crowd.
            if let Some(similarity) =
                Fraction::jaccard_reaching(own, theirs.hashes(), linker.plan.threshold)
                && (similarity.shared == similarity.whole
                    || linker.plan.banding.share_a_band(own, theirs.hashes()))
            {
                return linker.link(holder.id, other.id, similarity);
            }
        }
    }
    Ok(())
}

/// Makes one cluster, the last, of those in the group of `id`.
fn merge_those_settled(clusters: &mut Vec<Vec<Holder>>, id: u32, linker: &Linker<'_>) {
    let settled = clusters.extract_if(.., |cluster| linker.is_settled(id, cluster[0].id));
    let merged = settled.reduce(|a, b| {
        let (mut larger, smaller) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        larger.extend(smaller);
        larger
    });
    clusters.extend(merged);
}
