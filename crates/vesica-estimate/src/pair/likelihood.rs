//! The most likely intersection, under what is known of each set's size.
//!
//! Each sampled cell is treated as a Poisson count. A set's unshared part is either fixed by its
//! known size or profiled out, which leaves one concave function of the intersection.

use super::PairSample;
use crate::{Size, estimate::ratio, solve};

/// The likeliest intersection and sizes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Likeliest {
    pub(super) shared: f64,
    pub(super) sizes: [f64; 2],
}

impl Likeliest {
    pub(super) fn union(self) -> f64 {
        self.sizes[0] + self.sizes[1] - self.shared
    }
}

/// Takes no account of the universe.
pub(super) fn maximise(sample: &PairSample) -> Likeliest {
    let sides = [0, 1].map(|i| Side::new(sample, i));
    let shared = likeliest_shared(sample, &sides);
    let size = |i: usize| {
        if sample.learns_size(i) {
            shared + sides[i].unshared(shared, sample.rate)
        } else {
            sample.sizes[i].value()
        }
    };
    Likeliest { shared, sizes: [size(0), size(1)] }
}

fn likeliest_shared(sample: &PairSample, sides: &[Side; 2]) -> f64 {
    let both = sample.both as f64;
    if sample.both == 0 && sample.only.contains(&0) {
        // One set is absent from the sample, so the likelihood reflects only noise in the other.
        return 0.0;
    }
    let by_share_of = |i: usize| sample.sizes[i].value() * ratio(both, sample.sampled()[i] as f64);
    if let Some(sparse) = (0..2).find(|&i| sample.sizes[i].own_rate() == sample.rate) {
        return by_share_of(1 - sparse);
    }
    let score = |shared: f64| {
        let direct = if both > 0.0 { both / shared } else { 0.0 };
        let own = (direct - sample.rate, -direct / shared.max(1.0));
        let sides = sides.iter().map(|side| side.score(shared, sample.rate));
        sides.fold(own, |sum, side| (sum.0 + side.0, sum.1 + side.1))
    };
    let [a, b] = sample.sizes.map(Size::value);
    let most = sample.possible()[1].min(a + b + both / sample.rate);
    if both >= most || score(both).0 <= 0.0 {
        both
    } else if score(most).0 >= 0.0 {
        most
    } else {
        solve::newton(both, most, by_share_of(usize::from(b < a)), 1e-10 * most, score)
    }
}

/// One set's evidence about the intersection, beyond the shared count.
enum Side {
    Known {
        only: f64,
        size: f64,
    },
    /// The set's own sample saw `extra` more elements, in `exposure` more of the hash range.
    Sampled {
        only: f64,
        extra: f64,
        exposure: f64,
    },
}

impl Side {
    fn new(sample: &PairSample, i: usize) -> Self {
        let only = sample.only[i] as f64;
        let size = sample.sizes[i];
        if size.is_known() {
            return Self::Known { only, size: size.value() };
        }
        // Weighting by odds makes a nearly complete sample count as a nearly known size.
        let own_rate = size.own_sample().1;
        let exposure = (own_rate - sample.rate) / (1.0 - own_rate);
        let extra = size.value() * (sample.rate + exposure) - sample.sampled()[i] as f64;
        Self::Sampled { only, extra: extra.max(0.0), exposure }
    }

    /// The likeliest number of this set's elements that the other lacks.
    fn unshared(&self, shared: f64, rate: f64) -> f64 {
        match *self {
            Self::Known { size, .. } => size - shared,
            Self::Sampled { only, exposure: 0.0, .. } => only / rate,
            Self::Sampled { only, extra, exposure } => {
                // The root of only / x + extra / (shared + x) = total.
                let total = rate + exposure;
                let half = (only + extra - total * shared) / 2.0;
                (half + (half * half + total * only * shared).sqrt()) / total
            }
        }
    }

    /// The first two derivatives of this side's log-likelihood.
    fn score(&self, shared: f64, rate: f64) -> (f64, f64) {
        match *self {
            Self::Known { only: 0.0, .. } => (rate, 0.0),
            Self::Known { only, size } => {
                let pull = only / (size - shared);
                (rate - pull, -pull / (size - shared))
            }
            Self::Sampled { exposure: 0.0, .. } => (0.0, 0.0),
            Self::Sampled { only, extra, exposure } => {
                let unshared = self.unshared(shared, rate);
                let size = (shared + unshared).max(f64::MIN_POSITIVE);
                let of_size = extra / size / size;
                let slack = if unshared > 0.0 { of_size * unshared * unshared / only } else { 0.0 };
                (extra / size - exposure, -of_size / (1.0 + slack))
            }
        }
    }
}
