//! The sample that sketches of any kinds have in common.

use std::{borrow::Cow, collections::BTreeMap};

use vesica_estimate::{MAX_VENN_SETS, MAX_WAYS, Size, VennSample};

use crate::{Error, Scheme, SketchView, error::check_range, grid::Grid, rate_of, regions};

/// One sketch's entries.
#[derive(Clone, Copy)]
pub(crate) enum Sample<'a> {
    Hashes(SketchView<'a>),
    Codes(Codes<'a>),
}

/// The entries of a packed sketch.
#[derive(Clone, Copy)]
pub(crate) struct Codes<'a> {
    pub(crate) scheme: Scheme,
    pub(crate) grid: Grid,
    pub(crate) threshold: u64,
    pub(crate) size: Size,
    pub(crate) codes: &'a [u32],
}

impl<'a> Codes<'a> {
    /// The codes below an aligned threshold, on a grid that is no finer than their own.
    pub(crate) fn on_grid(self, grid: Grid, threshold: u64) -> Cow<'a, [u32]> {
        if grid == self.grid {
            let end = self.codes.partition_point(|&code| code < grid.end(threshold));
            return self.codes[..end].into();
        }
        grid.codes(self.codes.iter().map(|&code| self.grid.start(code)), threshold).into()
    }
}

/// Where all the sketches are complete: below one threshold, and on one grid if any is packed.
pub(crate) struct Ground {
    pub(crate) scheme: Scheme,
    pub(crate) threshold: u64,
    pub(crate) grid: Option<Grid>,
}

impl Ground {
    /// `samples` is not empty.
    pub(crate) fn of(samples: &[Sample<'_>]) -> Result<Self, Error> {
        let own = |sample: &Sample<'_>| match sample {
            Sample::Hashes(sketch) => {
                Self { scheme: sketch.scheme(), threshold: sketch.threshold(), grid: None }
            }
            Sample::Codes(packed) => {
                Self { scheme: packed.scheme, threshold: packed.threshold, grid: Some(packed.grid) }
            }
        };
        samples.iter().map(own).try_fold(own(&samples[0]), |a, b| {
            let grid = a.grid.into_iter().chain(b.grid).min();
            let threshold = a.threshold.min(b.threshold);
            let threshold = grid.map_or(threshold, |grid| grid.align(threshold));
            Ok(Self { scheme: a.scheme.combine(b.scheme)?, threshold, grid })
        })
    }
}

impl Sample<'_> {
    pub(crate) fn codes(&self, grid: Grid, threshold: u64) -> Cow<'_, [u32]> {
        match self {
            Self::Hashes(sketch) => grid.codes(sketch.hashes().iter().copied(), threshold).into(),
            Self::Codes(packed) => packed.on_grid(grid, threshold),
        }
    }

    /// The hashes on common ground. On a grid, each is the start of its cell.
    pub(crate) fn hashes(&self, ground: &Ground) -> Cow<'_, [u64]> {
        match (self, ground.grid) {
            (Self::Hashes(sketch), None) => sketch.hashes_below(ground.threshold).into(),
            (_, Some(grid)) => {
                self.codes(grid, ground.threshold).iter().map(|&code| grid.start(code)).collect()
            }
            (Self::Codes(_), None) => unreachable!("a packed sketch gives the ground a grid"),
        }
    }

    fn size(&self) -> Size {
        match self {
            Self::Hashes(sketch) => sketch.size(),
            Self::Codes(packed) => packed.size,
        }
    }
}

pub(crate) fn venn_sample(samples: &[Sample<'_>]) -> Result<VennSample, Error> {
    check_range("the number of sets", samples.len() as u64, 1, MAX_VENN_SETS as u64)?;
    let ground = Ground::of(samples)?;
    let rate = rate_of(ground.threshold);
    let sizes = samples.iter().map(Sample::size).collect();
    let common = match ground.grid {
        None => {
            let lists: Vec<_> = samples.iter().map(|sample| sample.hashes(&ground)).collect();
            VennSample::new(
                regions::count(&lists.iter().map(Cow::as_ref).collect::<Vec<_>>()),
                rate,
                sizes,
            )?
        }
        Some(grid) => {
            let lists: Vec<_> =
                samples.iter().map(|sample| sample.codes(grid, ground.threshold)).collect();
            let regions = regions::count(&lists.iter().map(Cow::as_ref).collect::<Vec<_>>());
            VennSample::with_collisions(
                regions,
                rate,
                sizes,
                grid.collision_chance(ground.threshold),
            )?
        }
    };
    // Packed codes collide, and too many sets are not fitted. Whole sets still set limits there.
    let is_fitted = ground.grid.is_none() && samples.len() <= MAX_WAYS;
    let denser = samples.iter().enumerate().filter_map(|(set, sample)| match sample {
        Sample::Hashes(sketch) if is_fitted || sketch.is_complete() => Some((set, *sketch)),
        Sample::Hashes(_) | Sample::Codes(_) => None,
    });
    add_denser(common, denser.collect())
}

/// Adds each sample that two or more of the sketches, given with their places, have in common
/// beyond `sample`. One sketch alone adds only its size, which is known already.
fn add_denser(
    mut sample: VennSample,
    mut sketches: Vec<(usize, SketchView<'_>)>,
) -> Result<VennSample, Error> {
    let mut counts = BTreeMap::<u64, u64>::new();
    let mut counted_below = 0;
    let mut rate = sample.rate();
    loop {
        sketches.retain(|(_, sketch)| sketch.rate() > rate);
        let lowest = sketches.iter().map(|(_, sketch)| sketch.threshold()).min();
        let Some(threshold) = lowest.filter(|_| sketches.len() >= 2) else { return Ok(sample) };
        let widened = |pattern: u64| -> u64 {
            sketches.iter().enumerate().map(|(place, (set, _))| (pattern >> place & 1) << set).sum()
        };
        let sets = widened(u64::MAX);
        let uncounted: Vec<&[u64]> = sketches
            .iter()
            .map(|(_, sketch)| {
                &sketch.hashes_below(threshold)[sketch.hashes_below(counted_below).len()..]
            })
            .collect();
        let new = regions::count(&uncounted)
            .into_iter()
            .map(|(pattern, count)| (widened(pattern), count));
        for (pattern, count) in std::mem::take(&mut counts).into_iter().chain(new) {
            if pattern & sets != 0 {
                *counts.entry(pattern & sets).or_default() += count;
            }
        }
        counted_below = threshold;
        rate = rate_of(threshold);
        sample = sample.with_denser(sets, rate, counts.clone())?;
    }
}
