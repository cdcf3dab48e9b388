//! Many estimates of a truth, as a few figures.

use vesica_estimate::Estimate;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    count: f64,
    covered: f64,
    truths: f64,
    errors: f64,
    squared_errors: f64,
    widths: f64,
}

impl FromIterator<(Estimate, f64)> for Tally {
    fn from_iter<I: IntoIterator<Item = (Estimate, f64)>>(estimates: I) -> Self {
        let mut tally = Self::default();
        for (estimate, truth) in estimates {
            tally.count += 1.0;
            tally.covered += f64::from(estimate.contains(truth));
            tally.truths += truth;
            tally.errors += estimate.value - truth;
            tally.squared_errors += (estimate.value - truth).powi(2);
            tally.widths += estimate.high - estimate.low;
        }
        tally
    }
}

impl Tally {
    pub(crate) fn coverage(self) -> f64 {
        100.0 * self.covered / self.count
    }

    /// The root of the mean squared error.
    pub(crate) fn error(self) -> f64 {
        (self.squared_errors / self.count).sqrt()
    }

    pub(crate) fn half_width(self) -> f64 {
        self.widths / self.count / 2.0
    }

    pub(crate) fn bias(self) -> f64 {
        self.errors / self.count
    }

    pub(crate) fn as_percentage(self, amount: f64) -> f64 {
        100.0 * amount * self.count / self.truths.abs()
    }
}
