//! What can go wrong with a sketch.

use crate::Kind;

/// A bad parameter, an unlike sketch, or bytes that are no whole sketch.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A whole-number parameter lies outside its range.
    #[error("{name} must be from {least} to {most}, not {found}")]
    OutOfRange {
        /// The parameter.
        name: &'static str,
        /// Its least value.
        least: u64,
        /// Its greatest value.
        most: u64,
        /// What it was.
        found: u64,
    },
    /// The sketches hash their values differently.
    #[error("the sketches cannot be combined: {0}")]
    Mismatch(#[from] vesica_hash::Mismatch),
    /// The sketches were made with different parameters.
    #[error("the sketches cannot be combined: their {0} differ")]
    Unlike(&'static str),
    /// Ids that should ascend do not.
    #[error("the ids must ascend, without repeats")]
    NotAscending,
    /// A value was deleted that the multiset does not hold.
    #[error("a value was deleted more often than it was added")]
    NeverAdded,
    /// A range of gaps ends before it starts.
    #[error("the range {low}..{high} is empty; put the smaller gap first")]
    EmptyRange {
        /// Its start.
        low: i64,
        /// Its end.
        high: i64,
    },
    /// A gap is longer than the sketch was made for.
    #[error(
        "a gap of {gap} is above the sketch's limit N = {max_gap}; sketch again with a larger limit"
    )]
    GapTooLong {
        /// The gap asked for.
        gap: u64,
        /// The longest that the sketch answers.
        max_gap: u64,
    },
    /// The counts are impossible.
    #[error(transparent)]
    Estimate(#[from] vesica_estimate::Error),
    /// Input declared free of repeats has one.
    #[error("a value repeats, though the input was declared distinct")]
    Repeat,
    /// The bytes are in no sketch format.
    #[error("this is not a sketch")]
    NotASketch,
    /// The bytes hold a sketch of this family, which Vesica does not read.
    #[error("this is a sketch of the family {0}, which Vesica does not read; store compact Theta")]
    OtherFamily(&'static str),
    /// The bytes hold another kind of sketch than the one asked for.
    #[error(
        "this is a {found} sketch, where a {expected} sketch is needed; sketch the values again"
    )]
    WrongKind {
        /// The kind asked for.
        expected: Kind,
        /// The kind stored.
        found: Kind,
    },
    /// A later release wrote the bytes.
    #[error(
        "this sketch has the newer format version {0}, which this release cannot read; upgrade Vesica"
    )]
    NewerVersion(u16),
    /// The bytes are whole, but name a kind of sketch or of hashing that came after this release.
    #[error(
        "this sketch is from a later release: its {0} is not known to this one; upgrade Vesica"
    )]
    FromLaterRelease(&'static str),
    /// The bytes were cut or changed.
    #[error("the sketch is damaged: {0}")]
    Damaged(&'static str),
    /// A view needs its bytes at a multiple of 8, on a little-endian machine.
    #[error("these bytes cannot be viewed in place; copy them with Sketch::from_bytes")]
    Misaligned,
    /// A Theta sketch was made with another seed.
    #[error(
        "the Theta sketch was not made with seed {seed} (its seed hash is {found:#06x}); give the seed it was made with"
    )]
    ThetaSeed {
        /// The seed offered.
        seed: u64,
        /// The seed hash stored.
        found: u16,
    },
    /// The Theta format cannot express this sketch.
    #[error("the Theta format cannot hold {0}")]
    NotTheta(&'static str),
}

pub(crate) fn check_range(
    name: &'static str,
    found: u64,
    least: u64,
    most: u64,
) -> Result<(), Error> {
    let inside = (least..=most).contains(&found);
    if inside { Ok(()) } else { Err(Error::OutOfRange { name, least, most, found }) }
}

pub(crate) fn intact(holds: bool, otherwise: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Damaged(otherwise)) }
}
