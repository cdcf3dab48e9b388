//! How estimates print.

use std::fmt;

use crate::{Estimate, Overlap};

/// The digits of an interval's width that are shown.
const DIGITS_OF_WIDTH: f64 = 2.0;

/// An exact value is a plain number. Any other is `~value (low to high)`, with as many decimals as its
/// interval calls for, unless the format gives a precision.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, low, high, exact } = *self;
        if exact {
            return value.fmt(f);
        }
        let width = if high > low { high - low } else { value.abs().max(1.0) };
        let decimals =
            f.precision().unwrap_or((DIGITS_OF_WIDTH - 1.0 - width.log10().floor()) as usize);
        write!(f, "~{value:.decimals$} ({low:.decimals$} to {high:.decimals$})")
    }
}

impl fmt::Display for Overlap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { intersection, union, jaccard, .. } = self;
        write!(f, "intersection {intersection}, union {union}, Jaccard {jaccard}")
    }
}
