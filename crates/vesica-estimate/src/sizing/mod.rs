//! How large a sample must be for a wanted error, and how to share a budget among sets.

mod allowance;
mod intersection;
mod standard_error;

use std::f64::consts::PI;

pub use allowance::Allowance;
pub use intersection::Pair;
pub use standard_error::standard_error;

use crate::{
    Confidence, Error,
    error::{check_sample, check_universe, require},
    two_way::{harmonic, table},
};

/// The sampling rate at which the estimate of an intersection of `shared` elements has the
/// coefficient of variation `cv`, when the sets' sizes are known.
///
/// ```
/// let rate = vesica_estimate::sizing::sampling_rate(10_000, [1_000_000; 2], None, 0.1)?;
/// assert!((0.009..0.011).contains(&rate));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `cv` and `shared` are above 0, [`Error::SampleExceedsSize`] if
/// `shared` is above a margin, and [`Error::UniverseTooSmall`] if the sets cannot fit in the
/// universe.
pub fn sampling_rate(
    shared: u64,
    margins: [u64; 2],
    universe: Option<u64>,
    cv: f64,
) -> Result<f64, Error> {
    check_positive("the coefficient of variation", cv)?;
    check_positive("the intersection", shared as f64)?;
    check_sample(shared, margins[0].min(margins[1]))?;
    check_universe(margins[0].saturating_add(margins[1] - shared), universe.unwrap_or(u64::MAX))?;
    let universe = universe.map_or(f64::INFINITY, |universe| universe as f64);
    // An empty cell would promise no error from no sample, so each counts as at least one element.
    let cells = table(shared as f64, margins.map(|margin| margin as f64), universe)
        .map(|cell| cell.max(1.0));
    Ok(1.0 / (1.0 + (cv * shared as f64).powi(2) / harmonic(cells)))
}

/// A bound on the chance that any of `comparisons` estimates is off by more than the share
/// `error`, if each is near normal with the coefficient of variation `cv`.
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `cv` and `error` are above 0.
pub fn tail_bound(cv: f64, error: f64, comparisons: u64) -> Result<f64, Error> {
    check_positive("the coefficient of variation", cv)?;
    check_positive("the error", error)?;
    Ok((2.0 * comparisons as f64 * (-0.5 * (error / cv).powi(2)).exp()).min(1.0))
}

/// The largest coefficient of variation at which [`tail_bound`] is no more than `risk`.
///
/// # Errors
///
/// [`Error::OutOfRange`] if an argument is 0, negative or not finite, or `risk` is 1 or more.
pub fn largest_cv(error: f64, risk: f64, comparisons: u64) -> Result<f64, Error> {
    check_positive("the error", error)?;
    check_positive("the number of comparisons", comparisons as f64)?;
    Confidence::new(1.0 - risk)?;
    Ok(error / (2.0 * (2.0 * comparisons as f64 / risk).ln()).sqrt())
}

/// The mean absolute relative error of a large set's count, from a sketch that keeps `k` hashes.
///
/// # Errors
///
/// [`Error::OutOfRange`] if `k` is below 2.
pub fn kmv_error(k: u64) -> Result<f64, Error> {
    require(k >= 2, "k", "at least 2", k as f64)?;
    // The papers' k is one higher, since they count the hash that sets the threshold.
    Ok((2.0 / (PI * (k - 1) as f64)).sqrt())
}

/// The k at which an estimate has the coefficient of variation `cv`, if it concerns the part
/// `share` of the largest set. For a plain count, `share` is 1.
///
/// It is `1 / (cv² share) + 1`.
///
/// ```
/// assert_eq!(vesica_estimate::sizing::kmv_size(0.125, 1.0)?, 65);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfRange`] if an argument is 0, negative or not finite, or `share` is above 1.
pub fn kmv_size(cv: f64, share: f64) -> Result<u64, Error> {
    check_positive("the coefficient of variation", cv)?;
    require(share > 0.0 && share <= 1.0, "the share", "above 0 and at most 1", share)?;
    Ok(((1.0 / (cv * cv * share)).ceil() as u64).saturating_add(1))
}

/// The k at which shifted sketches find `pairs` gapped pairs within the share `error`, except with
/// chance `risk`. This is Chen, Qin and Wang's bound, and is far from tight.
///
/// `elements` is the size of the larger set. `max_gap` is the sketches' N for a range of gaps, and
/// 1 for a single gap.
///
/// It is `(elements + 2) max_gap / pairs * (2 + error) / error² * ln(4 / risk)`. See Chen Chen,
/// Jianbin Qin and Wei Wang, "On Gapped Set Intersection Size Estimation", CIKM 2015,
/// <https://doi.org/10.1145/2806416.2806438>.
///
/// ```
/// use vesica_estimate::sizing::gapped_size;
///
/// assert!(gapped_size(1000, 1, 500, 0.1, 0.05)? < gapped_size(1000, 1, 50, 0.1, 0.05)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfRange`] unless `error` and `pairs` are above 0, and `risk` is between 0 and 1.
pub fn gapped_size(
    elements: u64,
    max_gap: u64,
    pairs: u64,
    error: f64,
    risk: f64,
) -> Result<u64, Error> {
    check_positive("the error", error)?;
    check_positive("the number of pairs", pairs as f64)?;
    Confidence::new(1.0 - risk)?;
    let rarity = (elements as f64 + 2.0) * max_gap.max(1) as f64 / pairs as f64;
    Ok((rarity * (2.0 + error) / (error * error) * (4.0 / risk).ln()).ceil() as u64)
}

fn check_positive(name: &'static str, value: f64) -> Result<(), Error> {
    require(value > 0.0 && value.is_finite(), name, "above 0", value)
}
