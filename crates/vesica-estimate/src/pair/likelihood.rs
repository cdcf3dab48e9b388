//! The most likely intersection, under what is known of each set's size.
//!
//! Each sampled cell is treated as a Poisson count. A set's unshared part is either fixed by its
//! known size or profiled out, which leaves one concave function of the intersection.

use super::PairSample;
use crate::solve;

pub(super) fn maximise(sample: &PairSample) -> f64 {
    let [least, most] = sample.possible();
    if sample.both == 0 && sample.only.contains(&0) {
        // One set is absent from the sample, so the likelihood reflects only noise in the other.
        return least;
    }
    let both = sample.both as f64;
    let sides = [0, 1].map(|i| Side::new(sample, i));
    let score = |shared: f64| {
        let direct = if both > 0.0 { both / shared } else { 0.0 };
        let own = (direct - sample.rate, -direct / shared.max(1.0));
        let sides = sides.iter().map(|side| side.score(shared, sample.rate));
        sides.fold(own, |sum, side| (sum.0 + side.0, sum.1 + side.1))
    };
    let most = most.min(sample.sizes[0].value()).min(sample.sizes[1].value());
    if least >= most || score(least).0 <= 0.0 {
        least
    } else if score(most).0 >= 0.0 {
        most
    } else {
        let smaller = usize::from(sample.sizes[1].value() < sample.sizes[0].value());
        let start = sample.sizes[smaller].value() * both / sample.sampled()[smaller] as f64;
        solve::newton(least, most, start, 1e-10 * most, score)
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
        let (only, size) = (sample.only[i] as f64, sample.sizes[i]);
        if size.is_known() {
            return Self::Known { only, size: size.value() };
        }
        // Weighting by odds makes a nearly complete sample count as a nearly known size.
        let own_rate = size.own_sample().1;
        let exposure = (own_rate - sample.rate) / (1.0 - own_rate);
        let extra = size.value() * (sample.rate + exposure) - sample.sampled()[i] as f64;
        Self::Sampled { only, extra: extra.max(0.0), exposure }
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
                // The likeliest unshared part solves only / x + extra / (shared + x) = total.
                let total = rate + exposure;
                let half = (only + extra - total * shared) / 2.0;
                let unshared = (half + (half * half + total * only * shared).sqrt()) / total;
                let size = (shared + unshared).max(f64::MIN_POSITIVE);
                let of_size = extra / size / size;
                let slack = if unshared > 0.0 { of_size * unshared * unshared / only } else { 0.0 };
                (extra / size - exposure, -of_size / (1.0 + slack))
            }
        }
    }
}
