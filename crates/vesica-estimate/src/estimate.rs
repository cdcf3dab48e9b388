//! A number with its interval.

/// A quantity that is either exact or estimated with an interval.
///
/// ```
/// use vesica_estimate::Estimate;
///
/// let visitors = Estimate::between(1000.0, 950.0, 1060.0);
/// assert!(visitors.contains(1040.0));
/// assert_eq!(visitors.to_string(), "~1000 (950 to 1060)");
/// assert_eq!(format!("{:.1}", visitors.share_of(2000.0)), "~0.5 (0.5 to 0.5)");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Estimate {
    /// The best guess.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
    /// Whether the value is certain.
    pub exact: bool,
}

impl Estimate {
    /// A value that is certain.
    pub const fn exact(value: f64) -> Self {
        Self { value, low: value, high: value, exact: true }
    }

    /// An uncertain value. The interval is widened if need be to include it.
    pub fn between(value: f64, low: f64, high: f64) -> Self {
        Self { value, low: low.min(value), high: high.max(value), exact: false }
    }

    /// Whether the interval includes `truth`, rounding error aside.
    pub fn contains(&self, truth: f64) -> bool {
        let slack = 1e-12 * truth.abs();
        self.low - slack <= truth && truth <= self.high + slack
    }

    /// The image under a function that only rises or only falls.
    #[must_use]
    pub fn map(self, monotone: impl Fn(f64) -> f64) -> Self {
        let a = monotone(self.low);
        let b = monotone(self.high);
        Self { value: monotone(self.value), low: a.min(b), high: a.max(b), exact: self.exact }
    }

    /// Brought within what is possible. If the limits cross, `most` wins.
    #[must_use]
    pub fn within(self, least: f64, most: f64) -> Self {
        self.map(|x| x.max(least).min(most))
    }

    /// The same interval around a better guess. An exact value stays as it is.
    #[must_use]
    pub fn centred_on(self, value: f64) -> Self {
        if self.exact { self } else { Self::between(value, self.low, self.high) }
    }

    /// With its interval, but not its value, brought within limits.
    pub(crate) fn narrowed(self, least: f64, most: f64) -> Self {
        Self {
            low: self.low.max(least).min(self.value),
            high: self.high.min(most).max(self.value),
            ..self
        }
    }

    /// With a further, independent uncertainty on each side. The result is never exact.
    #[must_use]
    pub fn widened(self, below: f64, above: f64) -> Self {
        let Self { value, low, high, .. } = self;
        Self::between(
            value,
            value - (value - low).hypot(below),
            value + (high - value).hypot(above),
        )
    }

    /// This as a share of a known total. A share of nothing is 0.
    #[must_use]
    pub fn share_of(self, total: f64) -> Self {
        self.map(|part| ratio(part, total))
    }
}

/// The errors of estimates that share a sample may agree, so their limits add too.
impl std::ops::Add for Estimate {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        let low = self.low + other.low;
        let high = self.high + other.high;
        Self { value, low, high, exact: self.exact && other.exact }
    }
}

impl std::iter::Sum for Estimate {
    fn sum<I: Iterator<Item = Self>>(estimates: I) -> Self {
        estimates.fold(Self::exact(0.0), |sum, estimate| sum + estimate)
    }
}

/// A share between 0 and 1. A share of nothing is 0.
pub(crate) fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).clamp(0.0, 1.0) } else { 0.0 }
}
