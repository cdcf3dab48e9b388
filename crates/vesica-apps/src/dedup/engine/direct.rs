//! Breaking chains: a document is dropped only if it is like an earlier one that is kept.

use foldhash::HashMap;
use vesica_index::Threshold;

use super::{
    Plan,
    groups::Groups,
    linker::Fraction,
    rarity::{Lead, Rarity, largest_partner},
    store::Store,
};
use crate::Error;

/// In a group up to this size, a document is simply compared with each kept one.
const SMALL_GROUP: usize = 16;

/// Splits one group into those of its kept members. Each other member goes to the first that it is like.
pub(super) fn split(
    members: &[u32],
    sets: &Store,
    groups: &Groups,
    plan: &Plan,
) -> Result<(), Error> {
    let mut index =
        (members.len() > SMALL_GROUP).then(|| Index::new(members, sets, plan)).transpose()?;
    let mut kept = Vec::new();
    for &member in members {
        let set = sets.get(member)?;
        let set = set.hashes();
        let leads =
            index.as_ref().map(|index| index.rarity.leads(set, plan.threshold)).unwrap_or_default();
        let near = index.as_ref().map(|index| index.near(&leads, set.len() as u32));
        let mut first = member;
        for &other in near.as_ref().unwrap_or(&kept) {
            if Fraction::jaccard_reaching(set, sets.get(other)?.hashes(), plan.threshold).is_some()
            {
                first = other;
                break;
            }
        }
        groups.assign(member, first);
        match &mut index {
            _ if first != member => {}
            Some(index) => index.add(member, &leads, set.len() as u32),
            None => kept.push(member),
        }
    }
    Ok(())
}

/// The kept documents by their rarest shingles.
struct Index {
    rarity: Rarity,
    threshold: Threshold,
    /// By whether the shingle is early enough in the document to match one of its own size.
    holders: HashMap<(u64, bool), Vec<u32>>,
}

impl Index {
    fn new(members: &[u32], sets: &Store, plan: &Plan) -> Result<Self, Error> {
        let shingles = members.len().saturating_mul(sets.get(members[0])?.hashes().len());
        let rarity = Rarity::new(shingles, plan.room.sorting / 2 / rayon::current_num_threads());
        members
            .iter()
            .try_for_each(|&member| sets.get(member).map(|set| rarity.add(set.hashes())))?;
        Ok(Self { rarity, threshold: plan.threshold, holders: HashMap::default() })
    }

    fn is_early(&self, lead: &Lead, size: u32) -> bool {
        largest_partner(size, lead.rest, self.threshold) >= size
    }

    fn add(&mut self, id: u32, leads: &[Lead], size: u32) {
        for lead in leads.iter().filter(|lead| lead.count > 1) {
            self.holders.entry((lead.shingle, self.is_early(lead, size))).or_default().push(id);
        }
    }

    /// In ascending order. The first shingle that a linked pair shares is early in the smaller.
    fn near(&self, leads: &[Lead], size: u32) -> Vec<u32> {
        let mut near = Vec::new();
        for lead in leads {
            near.extend(self.holders.get(&(lead.shingle, true)).into_iter().flatten());
            if self.is_early(lead, size) {
                near.extend(self.holders.get(&(lead.shingle, false)).into_iter().flatten());
            }
        }
        near.sort_unstable();
        near.dedup();
        near
    }
}
