//! The sample that sketches of any kinds have in common.

use std::borrow::Cow;

use vesica_estimate::{MAX_VENN_SETS, Size, VennSample};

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
            let (grid, threshold) =
                (a.grid.into_iter().chain(b.grid).min(), a.threshold.min(b.threshold));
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
    let (rate, sizes) = (rate_of(ground.threshold), samples.iter().map(Sample::size).collect());
    Ok(match ground.grid {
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
    })
}
