//! Intervals for a pair, from exact tails where counts are small.
//!
//! One set serves as the anchor. The share of its sample that lies in the other set has an exact
//! interval, and is independent of both the anchor's size and the rest of the other set. Every
//! quantity is a function of those three.

use super::{Likeliest, Overlap, PairSample, covariance::AMPLE_COUNT};
use crate::{
    Confidence, Estimate,
    estimate::ratio,
    interval::{marked, propagate, scale_up, score_interval},
};

/// With fewer draws, the true share often lies right at a limit of its interval. Both limits must
/// then be covered in full, and not in quadrature.
const FEW_DRAWS: u64 = 8;

pub(super) fn around(
    sample: &PairSample,
    sizes: [Estimate; 2],
    fit: Likeliest,
    confidence: Confidence,
) -> Overlap {
    let shared = fit.shared;
    let [least, most] = sample.possible();
    if sizes.iter().all(|size| size.exact) {
        let intersection = with_known_sizes(sample, shared.max(least).min(most), confidence);
        return Overlap::of_known_sizes(sizes, intersection.within(least, most));
    }

    let anchor = choose_anchor(sample);
    let other = 1 - anchor;
    let drawn = sample.sampled()[anchor];
    // An estimated size is not a whole number, so its upper limit stands in for it.
    let population = sizes[anchor].high.ceil();
    let share = if drawn == 0 {
        Estimate::between(0.0, 0.0, 1.0)
    } else {
        marked(sample.both, drawn, population, confidence).share_of(population)
    };
    // The truth also lies at a limit when the few that were seen may well be all that there are.
    let may_be_all =
        |seen: u64, least_share: f64| seen > 0 && least_share * population < seen as f64 + 0.5;
    let is_smooth = drawn >= FEW_DRAWS
        && !may_be_all(sample.both, share.low)
        && !may_be_all(sample.only[anchor], 1.0 - share.high);
    let other_is_known = sizes[other].exact;
    let rest = if other_is_known {
        sizes[other]
    } else {
        scale_up(sample.only[other], sample.rate, confidence)
    };
    let interval = |quantity: fn(f64, f64, f64) -> f64| {
        let given = |share| {
            propagate([share, sizes[anchor], rest], |[share, size, rest]| {
                let shared = share * size;
                quantity(shared, size, if other_is_known { rest } else { rest + shared })
            })
        };
        if is_smooth {
            return given(share);
        }
        let [a, b] =
            [share.low, share.high].map(|share| given(Estimate::between(share, share, share)));
        Estimate::between(a.value, a.low.min(b.low), a.high.max(b.high))
    };

    let mut fitted = [0, 1].map(|i| sizes[i].centred_on(fit.sizes[i]));
    if sample.learns_size(other) {
        fitted[other] = interval(|_, _, other| other)
            .centred_on(fit.sizes[other])
            .within(sample.sizes[other].kept(), sample.room());
    }
    let union = fit.union();
    let mut containment = [share; 2];
    containment[other] = interval(|shared, _, other| ratio(shared, other));
    let mut jaccard = interval(|shared, a, b| ratio(shared, a + b - shared));
    if sample.sampled()[other] == 0 {
        containment[other] = Estimate::between(0.0, 0.0, 1.0);
        jaccard.high = if drawn == 0 { 1.0 } else { jaccard.high };
    }
    Overlap {
        sizes: fitted,
        intersection: interval(|shared, _, _| shared)
            .centred_on(shared)
            .within(least, most.min(fitted[0].high).min(fitted[1].high)),
        union: interval(|shared, a, b| a + b - shared)
            .centred_on(union)
            .within(fitted[0].low.max(fitted[1].low), sample.room()),
        jaccard: jaccard.centred_on(ratio(shared, union)).within(0.0, 1.0),
        containment: [0, 1]
            .map(|i| containment[i].centred_on(ratio(shared, fitted[i].value)).within(0.0, 1.0)),
    }
}

fn with_known_sizes(sample: &PairSample, shared: f64, confidence: Confidence) -> Estimate {
    let [a, b] = sample.sizes.map(|size| size.value());
    if sample.both.min(sample.only[0]).min(sample.only[1]) < AMPLE_COUNT {
        let drawn = sample.sampled()[usize::from(b < a)];
        return marked(sample.both, drawn, a.min(b), confidence).centred_on(shared);
    }
    let harmonic = |x: f64| 1.0 / (1.0 / x + 1.0 / (a - x) + 1.0 / (b - x));
    let variance = |x| (1.0 / sample.rate - 1.0) * harmonic(x);
    // Half of what one more element in the smallest cell would change.
    let smallest = shared.min(a.min(b) - shared);
    let correction = 0.5 * harmonic(shared) / smallest / sample.rate;
    score_interval(shared, sample.possible(), confidence, variance, correction)
}

/// The set whose size and share pin the intersection down best.
fn choose_anchor(sample: &PairSample) -> usize {
    let [a, b] = sample.sizes;
    if !a.is_known() && !b.is_known() {
        // The denser sample says more than the common one does. On a tie, take the smaller set.
        return usize::from((b.own_sample().1, -b.value()) > (a.own_sample().1, -a.value()));
    }
    // The choice must not depend on the shared count, so compare variances at a fixed overlap.
    let shared = 0.5 * a.value().min(b.value());
    let [for_a, for_b] = sample.sizes.map(|size| {
        let share = ratio(shared, size.value());
        let own_rate = size.own_sample().1;
        (1.0 - share) * (1.0 / sample.rate - 1.0) + share * (1.0 / own_rate - 1.0)
    });
    usize::from(for_b < for_a)
}
