//! A value for each id, stored where it changes.

use std::ops::Range;

use rkyv::{Archive, Deserialize, Serialize};

/// The ids are cut into at most this many equal stretches, each of which knows its first run.
const MAX_STRETCHES: u32 = 1 << 13;

#[derive(Archive, Debug, Default, Deserialize, Serialize)]
pub(super) struct StoredRuns {
    starts: Vec<u32>,
    values: Vec<u64>,
}

#[derive(Debug)]
pub(super) struct Runs {
    /// Where each run starts, and then where the last one ends.
    bounds: Vec<u32>,
    values: Vec<u64>,
    first_runs: Vec<u32>,
    stretch_bits: u32,
}

impl StoredRuns {
    pub(super) fn new(values: impl Iterator<Item = u64>) -> Self {
        let mut runs = Self::default();
        for (id, value) in (0..).zip(values) {
            if runs.values.last() != Some(&value) {
                runs.starts.push(id);
                runs.values.push(value);
            }
        }
        runs
    }

    /// The runs, if they cover `ids` ids with values from 1 to `most`.
    pub(super) fn open(self, ids: u32, most: u64) -> Option<Runs> {
        let Self { starts: mut bounds, values } = self;
        bounds.push(ids);
        let is_valid = bounds.len() == values.len() + 1
            && bounds[0] == 0
            && ids > 0
            && bounds.is_sorted_by(|a, b| a < b)
            && values.iter().all(|value| (1..=most).contains(value));
        is_valid.then(|| {
            let stretch_bits = ids.div_ceil(MAX_STRETCHES).next_power_of_two().ilog2();
            let mut run = 0;
            let first_run = |id| {
                run += bounds[run + 1..].iter().take_while(|&&start| start <= id).count();
                run as u32
            };
            let first_runs =
                (0..ids).step_by(1 << stretch_bits).chain([ids - 1]).map(first_run).collect();
            Runs { bounds, values, first_runs, stretch_bits }
        })
    }
}

impl Runs {
    #[inline]
    pub(super) fn get(&self, id: u32) -> u64 {
        let stretch = (id >> self.stretch_bits) as usize;
        let [first, last] = [stretch, stretch + 1].map(|stretch| self.first_runs[stretch] as usize);
        self.values[first + self.bounds[first + 1..=last].partition_point(|&start| start <= id)]
    }

    /// The number of ids whose values are `is_early`. They must come before all the others.
    pub(super) fn count_while(&self, is_early: impl Fn(u64) -> bool) -> usize {
        self.bounds[self.values.partition_point(|&value| is_early(value))] as usize
    }

    /// Each run's value and ids.
    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, Range<u32>)> {
        self.values
            .iter()
            .zip(self.bounds.windows(2))
            .map(|(&value, ends)| (value, ends[0]..ends[1]))
    }

    /// Those of `ids` that have this value. Their values must not ascend.
    pub(super) fn find_among(&self, ids: Range<u32>, value: u64) -> Range<u32> {
        let first = self.bounds.partition_point(|&start| start <= ids.start) - 1;
        let end = self.bounds.partition_point(|&start| start < ids.end);
        match self.values[first..end].binary_search_by(|other| value.cmp(other)) {
            Ok(run) => {
                self.bounds[first + run].max(ids.start)..self.bounds[first + run + 1].min(ids.end)
            }
            Err(_) => 0..0,
        }
    }

    pub(super) fn sum(&self) -> u64 {
        self.bounds.windows(2).zip(&self.values).fold(0, |sum, (ends, value)| {
            sum.saturating_add(value.saturating_mul((ends[1] - ends[0]).into()))
        })
    }
}
