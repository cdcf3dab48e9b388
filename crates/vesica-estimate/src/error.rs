//! What can be wrong with the counts.

/// Input that no real sample could have produced.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter lies outside its range.
    #[error("{name} must be {range}, not {found}")]
    OutOfRange {
        /// The parameter.
        name: &'static str,
        /// What it may be.
        range: &'static str,
        /// What it was.
        found: f64,
    },
    /// A sample holds more than the set it was drawn from.
    #[error("a sample of {sample} cannot come from a set of {size}")]
    SampleExceedsSize {
        /// The elements sampled.
        sample: u64,
        /// The elements there are.
        size: u64,
    },
    /// A set is said to be larger than a sample that left nothing out.
    #[error("a complete sample of {sample} cannot come from a set of {size}")]
    IncompleteSample {
        /// The elements sampled.
        sample: u64,
        /// The elements there are said to be.
        size: u64,
    },
    /// The sets need more elements than the universe has.
    #[error("the sets need at least {needed} elements, but the universe has {universe}")]
    UniverseTooSmall {
        /// The fewest elements that explain the counts.
        needed: u64,
        /// The elements there are said to be.
        universe: u64,
    },
    /// A budget cannot give every set its least part.
    #[error("the sets need at least {needed} entries, but the budget has {total}")]
    BudgetTooSmall {
        /// The fewest entries that meet the limits.
        needed: u64,
        /// The entries there are.
        total: u64,
    },
    /// The solver did not find the maximum.
    #[error("the maximum-likelihood solver did not converge; use the margin-free estimate")]
    NoConvergence,
}

pub(crate) fn check_universe(needed: u64, universe: u64) -> Result<(), Error> {
    if needed <= universe { Ok(()) } else { Err(Error::UniverseTooSmall { needed, universe }) }
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    range: &'static str,
    found: f64,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange { name, range, found }) }
}

/// A rate below one in 2^64 cannot come from a hash, and would overflow the variances.
pub(crate) fn check_rate(rate: f64) -> Result<(), Error> {
    require((5e-20..=1.0).contains(&rate), "the sampling rate", "above 0 and at most 1", rate)
}

pub(crate) fn check_sample(sample: u64, size: u64) -> Result<(), Error> {
    if sample <= size { Ok(()) } else { Err(Error::SampleExceedsSize { sample, size }) }
}
