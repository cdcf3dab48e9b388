//! Events, which may share a time and may each have a key.

use rayon::prelude::*;
use vesica_sketch::gapped::{Gaps, Positions, pairs_in_sorted};

use crate::Error;

/// An event is its key's hash above this many bits, plus its time. No gap reaches from one key to the next.
const KEY_SHIFT: u32 = 66;
/// The bits of the hash that fit above those, with room for the sign and a gap.
const KEY_BITS: u32 = 60;
/// Events are first scattered by so many bits of their key, so that each share sorts in the cache.
const SHARE_BITS: u32 = 10;
/// The events of one input are counted in stretches of this many, side by side.
const STRETCH: usize = 1 << 16;

/// One input's events in ascending order.
#[derive(Clone, Debug)]
pub(super) struct Events(Vec<i128>);

impl Events {
    pub(super) fn new(mut times: Vec<i64>, keys: Option<&[u64]>) -> Self {
        let Some(keys) = keys else {
            times.sort_unstable();
            return Self(times.into_par_iter().map(Into::into).collect());
        };
        let short = |key: u64| key & ((1 << KEY_BITS) - 1);
        let share_of = |key: u64| (short(key) >> (KEY_BITS - SHARE_BITS)) as usize;
        let mut starts = vec![0; (1 << SHARE_BITS) + 1];
        keys.iter().for_each(|&key| starts[share_of(key) + 1] += 1);
        (1..starts.len()).for_each(|share| starts[share] += starts[share - 1]);
        let mut events = vec![0; times.len()];
        let mut next = starts.clone();
        for (&key, time) in keys.iter().zip(times) {
            let place = &mut next[share_of(key)];
            events[*place] = (i128::from(short(key)) << KEY_SHIFT) + i128::from(time);
            *place += 1;
        }
        let mut rest = &mut events[..];
        let shares: Vec<_> =
            starts.windows(2).filter_map(|ends| rest.split_off_mut(..ends[1] - ends[0])).collect();
        shares.into_par_iter().for_each(<[i128]>::sort_unstable);
        Self(events)
    }

    /// Leaves one of the events that have the same key and time, and returns how many went.
    pub(super) fn drop_repeats(&mut self) -> usize {
        let len = self.0.len();
        self.0.dedup();
        len - self.0.len()
    }

    pub(super) fn pairs(&self, other: &Self, gaps: Gaps) -> u64 {
        let of_stretch = |stretch: &[i128]| {
            let start =
                other.0.partition_point(|&event| event < stretch[0] + i128::from(gaps.low()));
            let end = other.0.partition_point(|&event| {
                event <= stretch[stretch.len() - 1] + i128::from(gaps.high())
            });
            pairs_in_sorted(stretch, &other.0[start..end], gaps)
        };
        self.0.par_chunks(STRETCH).map(of_stretch).sum()
    }
}

/// A way to turn events into sets of integers with the same pairs, which any gapped sketch can take.
///
/// A time becomes `stride` times its place, and its copies take the integers just after that. The
/// stride is so wide that the copies of two times are nearer to their own gap than to any other.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    most_copies: i64,
    /// The longest gap, before spacing.
    pub(super) max_gap: u64,
}

impl Spacing {
    pub(super) fn new(events: &[Events; 2], max_gap: u64) -> Self {
        let copies =
            events.iter().flat_map(|events| events.0.chunk_by(|a, b| a == b)).map(<[_]>::len);
        Self { most_copies: copies.max().unwrap_or(1) as i64, max_gap }
    }

    fn stride(self) -> i128 {
        (2 * self.most_copies - 1).into()
    }

    /// The gaps among the integers that stand for these among the events.
    pub(super) fn gaps(self, gaps: Gaps) -> Result<Gaps, Error> {
        let slack = i128::from(self.most_copies - 1);
        Ok(Gaps::new(
            narrow(self.stride() * i128::from(gaps.low()) - slack)?,
            narrow(self.stride() * i128::from(gaps.high()) + slack)?,
        )?)
    }

    pub(super) fn spaced_max_gap(self) -> Result<u64, Error> {
        Ok(self.gaps(Gaps::point(narrow(self.max_gap.into())?))?.reach())
    }

    pub(super) fn positions(
        self,
        events: &[Events; 2],
        have_keys: bool,
    ) -> Result<[Positions; 2], Error> {
        if self.most_copies == 1 && !have_keys {
            return Ok(events
                .each_ref()
                .map(|events| Positions::new(events.0.iter().map(|&time| time as i64).collect())));
        }
        let mut rest = events.each_ref().map(|events| &events.0[..]);
        let mut integers = [Vec::new(), Vec::new()];
        let mut place = 0;
        let mut last = None;
        while let Some(&event) = rest.iter().filter_map(|rest| rest.first()).min() {
            // A longer step, as to the next key, is cut to the shortest that no gap spans.
            place += (event - last.unwrap_or(event)).min(i128::from(self.max_gap) + 1);
            last = Some(event);
            let first = narrow(self.stride() * (place + 1))? - self.stride() as i64;
            for (rest, integers) in rest.iter_mut().zip(&mut integers) {
                let copies = rest.iter().take_while(|&&other| other == event).count();
                integers.extend(first..first + copies as i64);
                *rest = &rest[copies..];
            }
        }
        Ok(integers.map(Positions::new))
    }
}

fn narrow(wide: i128) -> Result<i64, Error> {
    wide.try_into().map_err(|_| {
        Error::Invalid(
            "these events are too many, for so fine a unit, to sketch; count them exactly",
        )
    })
}
