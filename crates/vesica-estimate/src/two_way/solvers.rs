//! The three estimators that maximise a likelihood under the margins.

use super::TwoWay;
use crate::solve;

/// How each cell of the table moves as the intersection grows.
const SIGNS: [f64; 4] = [1.0, -1.0, -1.0, 1.0];

impl TwoWay {
    /// The closed form that leaves out the last cell. It suits sets much smaller than the universe.
    pub fn quadratic(&self) -> f64 {
        let ([both, first, second, _], [f1, f2]) = (self.cells, self.margins);
        if both == 0.0 {
            return 0.0;
        }
        let p = f1 * (2.0 * both + second);
        let q = f2 * (2.0 * both + first);
        // The smaller root, in the form that subtracts no two nearly equal numbers.
        4.0 * both * f1 * f2 / (p + q + ((p - q).powi(2) + 4.0 * f1 * f2 * first * second).sqrt())
    }

    /// The maximum-likelihood estimate if the sample had been drawn with replacement.
    pub fn with_replacement(&self) -> f64 {
        let [f1, f2] = self.margins;
        let least = (f1 + f2 - self.universe).max(0.0);
        let most = f1.min(f2);
        if self.cells == [0.0; 4] {
            return self.independence();
        }
        let score = |shared| {
            let seen = self
                .cells
                .into_iter()
                .zip(self.table(shared))
                .zip(SIGNS)
                .filter(|((seen, _), _)| *seen > 0.0);
            seen.fold((0.0, 0.0), |(value, slope), ((seen, cell), sign)| {
                let pull = seen / cell.abs();
                (value + sign * pull, slope - pull / cell.abs())
            })
        };
        self.root(least, most, 1e-12 * most, score)
    }

    /// The whole number that makes the sample likeliest, drawn without replacement as it was.
    pub fn without_replacement(&self) -> f64 {
        let [least, most] = self.possible();
        if least >= most {
            return most;
        } else if self.cells == [0.0; 4] {
            return self.independence().round();
        }
        // L(a) / L(a - 1) falls as a grows. The answer is the last a at which it is above 1.
        let gain = |shared| {
            let [a, b, c, d] = self.table(shared);
            let [seen_a, seen_b, seen_c, seen_d] = self.cells;
            // Each factor is 1 + x, and x is kept apart from the 1 so that huge tables stay precise.
            let excess = |cell: f64, seen: f64| {
                let excess = seen / (cell - seen);
                (excess, excess / cell)
            };
            let a = excess(a, seen_a);
            let b = excess(b + 1.0, seen_b);
            let c = excess(c + 1.0, seen_c);
            let d = excess(d, seen_d);
            let up = a.0 + d.0 + a.0 * d.0;
            let down = b.0 + c.0 + b.0 * c.0;
            (((up - down) / (1.0 + down)).ln_1p(), -(a.1 + b.1 + c.1 + d.1))
        };
        if gain(least + 1.0).0 <= 0.0 {
            return least;
        }
        let near = self.root(least + 1.0, most, 0.25, gain).round();
        if gain(near).0 > 0.0 { near } else { near - 1.0 }
    }

    /// Where a falling score crosses zero, or the nearer end.
    fn root(
        &self,
        least: f64,
        most: f64,
        tolerance: f64,
        score: impl Fn(f64) -> (f64, f64),
    ) -> f64 {
        if least >= most || score(most).0 >= 0.0 {
            most
        } else if score(least).0 <= 0.0 {
            least
        } else {
            solve::newton(least, most, self.quadratic(), tolerance, score)
        }
    }
}
