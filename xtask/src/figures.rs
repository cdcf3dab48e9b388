//! What the measurements, their tables and their plots all speak of.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Speed,
    Accuracy,
}

/// To three digits.
pub(crate) fn rounded(value: f64) -> String {
    let decimals = if value == value.trunc() {
        0.0
    } else {
        (2.0 - value.abs().log10().floor()).clamp(0.0, 3.0)
    };
    format!("{value:.*}", decimals as usize)
}
