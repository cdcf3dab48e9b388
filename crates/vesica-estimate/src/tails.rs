//! Exact tail probabilities of small counts, as smooth functions of the population's size.

/// The distribution of a count.
pub(crate) trait Distribution {
    fn ln_probability(&self, count: f64) -> f64;

    /// P(count + 1) / P(count).
    fn step(&self, count: f64) -> f64;

    /// ln P(X <= count). Quick when `count` is small.
    fn ln_at_most(&self, count: f64) -> f64 {
        let steps = (1..=count as u64).map(|back| 1.0 / self.step(count - back as f64));
        self.ln_probability(count) + sum_of_products(steps).ln()
    }

    /// ln P(X >= count). Quick when the mean is small.
    fn ln_at_least(&self, count: f64) -> f64 {
        let steps = (0..10_000).map(|ahead| self.step(count + f64::from(ahead)));
        self.ln_probability(count) + sum_of_products(steps).ln()
    }
}

/// 1 + r1 + r1 r2 + ..., until the terms no longer matter or the support ends.
fn sum_of_products(ratios: impl Iterator<Item = f64>) -> f64 {
    let mut sum = 1.0;
    let mut term = 1.0;
    for ratio in ratios.take_while(|ratio| *ratio > 0.0 && ratio.is_finite()) {
        term *= ratio;
        sum += term;
        if term < 1e-7 * sum || sum.is_infinite() {
            break;
        }
    }
    sum
}

/// How many of `trials` elements are sampled, each with chance `rate`.
pub(crate) struct Binomial {
    pub(crate) trials: f64,
    pub(crate) rate: f64,
}

impl Distribution for Binomial {
    fn ln_probability(&self, count: f64) -> f64 {
        ln_choose(self.trials, count)
            + count * self.rate.ln()
            + (self.trials - count) * (-self.rate).ln_1p()
    }

    fn step(&self, count: f64) -> f64 {
        (self.trials - count) * self.rate / ((count + 1.0) * (1.0 - self.rate))
    }
}

/// How many of `draws` elements, taken without replacement, are marked.
pub(crate) struct Hypergeometric {
    pub(crate) population: f64,
    pub(crate) marked: f64,
    pub(crate) draws: f64,
}

impl Distribution for Hypergeometric {
    fn ln_probability(&self, count: f64) -> f64 {
        ln_choose(self.draws, count)
            + ln_falling(self.marked, count)
            + ln_falling(self.population - self.marked, self.draws - count)
            - ln_falling(self.population, self.draws)
    }

    fn step(&self, count: f64) -> f64 {
        let unmarked_left = self.population - self.marked - self.draws + count + 1.0;
        (self.marked - count) * (self.draws - count) / ((count + 1.0) * unmarked_left)
    }
}

fn ln_choose(n: f64, k: f64) -> f64 {
    ln_falling(n, k) - libm::lgamma(k + 1.0)
}

/// ln(n (n - 1) ... (n - k + 1)), accurate even where `n` dwarfs `k`.
fn ln_falling(n: f64, k: f64) -> f64 {
    let rest = (n - k).max(0.0);
    if rest < 20.0 {
        return libm::lgamma(n + 1.0) - libm::lgamma(rest + 1.0);
    }
    // Stirling's series for both factorials, with the large terms cancelled by hand.
    k * n.ln() - (rest + 0.5) * (-k / n).ln_1p() - k + (1.0 / n - 1.0 / rest) / 12.0
}
