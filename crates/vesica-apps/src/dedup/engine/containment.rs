//! The inputs that hold most of some reference document.
//!
//! MinHash cannot see a short text within a long one. Instead each reference is indexed by its rarest
//! shingles, so many that an input which holds enough of it has one of them. No pair is lost.

use std::ops::Range;

use foldhash::HashMap;
use rayon::prelude::*;
use vesica_kernels::{Kernels, sort_distinct};

use super::{
    Documents, Shingle,
    linker::{Fraction, Linker},
    rarity::Rarity,
};
use crate::{Error, dedup::Pass};

/// Rarity is judged on the references, and on so many blocks of the inputs.
const SAMPLED_BLOCKS: usize = 64;
/// About what the index takes for each byte of a reference's set, with the set.
const INDEX_BYTES_A_SET_BYTE: usize = 4;

struct Reference {
    id: u32,
    set: Vec<u64>,
}

pub(super) fn link(
    documents: &Documents,
    shingle: Shingle<'_>,
    linker: &Linker<'_>,
) -> Result<(), Error> {
    let plan = linker.plan;
    let store = &documents.store;
    let first_input = (0..store.blocks())
        .take_while(|&block| linker.side(store.ids_in(block).start) == 0)
        .count();
    let inputs = first_input..store.blocks();
    let sets_in = |block: usize| {
        let mut sets = Vec::new();
        for (id, record) in store.block(block)?.iter().filter(|&(id, _)| !documents.is_void(id)) {
            let mut set = Vec::new();
            shingle(record, &mut set);
            sort_distinct(&mut set, &mut Vec::new());
            sets.push(Reference { id, set });
        }
        Ok::<_, Error>(sets)
    };

    let sampled = inputs.clone().step_by(inputs.len().div_ceil(SAMPLED_BLOCKS).max(1));
    let counted: Vec<usize> = (0..first_input).chain(sampled).collect();
    let rarity =
        Rarity::new(counted.len().saturating_mul(super::SHINGLES_A_BLOCK), plan.room.sorting / 2);
    counted.par_iter().try_for_each(|&block| {
        sets_in(block).map(|sets| sets.iter().for_each(|counted| rarity.add(&counted.set)))
    })?;

    // The inputs are read once for each share of the references that fits.
    let mut references = Vec::new();
    let mut bytes = 0;
    for block in 0..first_input {
        for reference in sets_in(block)? {
            bytes += INDEX_BYTES_A_SET_BYTE * size_of_val(&*reference.set) + size_of::<Reference>();
            references.push(reference);
        }
        if bytes > plan.room.sets || block + 1 == first_input {
            search(
                &std::mem::take(&mut references),
                &rarity,
                inputs.clone(),
                documents,
                shingle,
                linker,
            )?;
            bytes = 0;
        }
    }
    Ok(())
}

fn search(
    references: &[Reference],
    rarity: &Rarity,
    inputs: Range<usize>,
    documents: &Documents,
    shingle: Shingle<'_>,
    linker: &Linker<'_>,
) -> Result<(), Error> {
    let plan = linker.plan;
    let leads_of = |(place, reference): (usize, &Reference)| {
        rarity
            .leads(&reference.set, plan.threshold)
            .into_iter()
            .map(move |lead| (lead.shingle, place))
    };
    let mut leads: Vec<(u64, usize)> =
        references.par_iter().enumerate().flat_map_iter(leads_of).collect();
    leads.par_sort_unstable();
    let index: HashMap<u64, &[(u64, usize)]> =
        leads.chunk_by(|a, b| a.0 == b.0).map(|holders| (holders[0].0, holders)).collect();

    plan.progress.begin(Pass::Verifying, inputs.len() as u64);
    inputs.into_par_iter().try_for_each(|block| {
        let mut set = Vec::new();
        let mut room = Vec::new();
        for (id, record) in
            documents.store.block(block)?.iter().filter(|&(id, _)| !documents.is_void(id))
        {
            set.clear();
            shingle(record, &mut set);
            if !set.iter().any(|shingle| index.contains_key(shingle)) {
                continue;
            }
            sort_distinct(&mut set, &mut room);
            let holders = set.iter().filter_map(|shingle| index.get(shingle)).copied().flatten();
            let mut met: Vec<usize> = holders.map(|&(_, place)| place).collect();
            met.sort_unstable();
            met.dedup();
            for reference in met
                .into_iter()
                .map(|place| &references[place])
                .filter(|reference| linker.wants(id, reference.id))
            {
                let shared = Kernels::detect().intersect_count(&reference.set, &set) as u32;
                let held = Fraction { shared, whole: reference.set.len() as u32 };
                if held.reaches(plan.threshold) {
                    linker.link(id, reference.id, held)?;
                }
            }
        }
        plan.progress.advance(1);
        Ok(())
    })
}
