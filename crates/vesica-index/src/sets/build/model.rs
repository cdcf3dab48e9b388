//! A small sample of the lists, on which the size and the variance of many plans can be tried.

use rayon::prelude::*;
use vesica_hash::mix64;

use super::{Contents, Plan};
use crate::Error;

/// About this many lists are sampled, with a chance in proportion to their length.
const SAMPLED_LISTS: u64 = 4000;

/// This many sets stand for all those of a list.
const SAMPLED_IDS: usize = 8;

pub(super) struct Model<'a> {
    contents: &'a Contents,
    lists: Vec<SampledList>,
    /// The bits of a key and its share of an offset.
    entry_bits: f64,
    shortest_buffered: u32,
}

struct SampledList {
    hash: u64,
    len: usize,
    ids: Vec<u32>,
    /// How many lists it stands for.
    weight: f64,
}

impl<'a> Model<'a> {
    pub(super) fn new(contents: &'a Contents) -> Result<Self, Error> {
        let mut postings = 0;
        let mut lists = Vec::new();
        let mut shortest_buffered = u32::MAX;
        contents.lists.for_each(|_, ids| postings += ids.len() as u64)?;
        let stride = (postings / SAMPLED_LISTS).max(1);
        contents.lists.for_each(|hash, ids| {
            if ids.len() < shortest_buffered as usize && contents.is_complete(hash) {
                shortest_buffered = ids.len() as u32;
            }
            if ((mix64(hash) >> 32) * stride) >> 32 < ids.len() as u64 {
                let sampled =
                    ids.iter().step_by(ids.len().div_ceil(SAMPLED_IDS)).copied().collect();
                lists.push(SampledList {
                    hash,
                    len: ids.len(),
                    ids: sampled,
                    weight: (stride as f64 / ids.len() as f64).max(1.0),
                });
            }
        })?;
        let entry_bits =
            (f64::from(contents.key_bits()) - (contents.distinct as f64).log2()).max(0.0) + 7.0;
        Ok(Self { contents, lists, entry_bits, shortest_buffered })
    }

    /// Plans that fill `room` bytes: buffers around the one of least variance, each with several floors.
    pub(super) fn candidates(&self, room: u64) -> Vec<Plan> {
        let sets = self.contents.sizes.len() as u64;
        let lens: Vec<u32> =
            std::iter::successors(Some(2_u64), |len| (*len <= sets).then(|| len * 3 / 2))
                .map(|len| len as u32)
                .collect();
        let variances = lens
            .par_iter()
            .filter_map(|&len| self.fit(len, 0, room).map(|plan| (self.variance(&plan), len)));
        let best = variances
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
            .map_or(u32::MAX, |(_, len)| len);

        let mean_size = self.contents.elements() / sets;
        let pivots = [0, mean_size / 4, mean_size, 4 * mean_size, 32 * mean_size];
        let grid: Vec<_> = [best.saturating_mul(2), best, best / 3 * 2]
            .into_iter()
            .flat_map(|len| pivots.map(|pivot| (len.max(2), pivot)))
            .collect();
        let mut plans: Vec<Plan> =
            grid.into_par_iter().filter_map(|(len, pivot)| self.fit(len, pivot, room)).collect();
        plans.dedup();
        plans
    }

    /// The plan of the segments that are merged, with a buffer that leaves some room for a sample.
    pub(super) fn inherit(&self, room: u64) -> Plan {
        let pivot = Plan::keeping_all(self.contents).pivot;
        let lens =
            std::iter::successors(Some(self.shortest_buffered), |len| len.checked_add(len / 8 + 1));
        let mut plans = lens.filter(|&len| {
            self.bytes(&Plan { buffer_len: Some(len), rate: 0.0, pivot }) <= 0.95 * room as f64
        });
        plans.find_map(|len| self.fit(len, pivot, room)).unwrap_or(Plan::NOTHING)
    }

    /// The plan with the highest rate that fits, unless the buffer alone does not.
    fn fit(&self, buffer_len: u32, pivot: u64, room: u64) -> Option<Plan> {
        let at = |rate| Plan { buffer_len: Some(buffer_len), rate, pivot };
        let fits = |rate| self.bytes(&at(rate)) <= room as f64;
        let mut ends = [1e-9, 1.0];
        if fits(1.0) || !fits(0.0) {
            return fits(1.0).then(|| at(1.0));
        }
        for _ in 0..10 {
            let middle = f64::sqrt(ends[0] * ends[1]);
            ends[usize::from(!fits(middle))] = middle;
        }
        Some(at(ends[0]))
    }

    fn bytes(&self, plan: &Plan) -> f64 {
        let coding = plan.coding(self.contents);
        let bits = self.lists.iter().map(|list| {
            let kept = if plan.buffers(self.contents, list.hash, list.len) {
                list.len
            } else if plan.pivot == 0 {
                list.len
                    * usize::from(list.hash < plan.threshold(self.contents, list.ids[0] as usize))
            } else {
                list.len
                    * list
                        .ids
                        .iter()
                        .filter(|&&id| list.hash < plan.threshold(self.contents, id as usize))
                        .count()
                    / list.ids.len()
            };
            if kept == 0 {
                0.0
            } else {
                list.weight * (self.entry_bits + coding.list_bits(kept as u64) as f64)
            }
        });
        bits.sum::<f64>() / 8.0
    }

    /// In proportion to the variance of a random pair's overlap. A pair shares an element with a
    /// chance that goes as the square of its frequency, and sampling it adds 1 / rate - 1.
    fn variance(&self, plan: &Plan) -> f64 {
        let sampled =
            self.lists.iter().filter(|list| !plan.buffers(self.contents, list.hash, list.len));
        (1.0 / plan.rate - 1.0)
            * sampled.map(|list| list.weight * (list.len as f64).powi(2)).sum::<f64>()
    }
}
