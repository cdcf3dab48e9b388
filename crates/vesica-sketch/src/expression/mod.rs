//! Set expressions such as `((a | b) & c) - d`.

mod parse;

pub use parse::SyntaxError;
use vesica_estimate::MAX_VENN_SETS;

use crate::{
    AnySketch, Confidence, Error, Estimate, Estimator, Sketch,
    common::{Ground, Sample},
    error::check_range,
};

/// A parsed expression over named sets.
///
/// The operators are `|` (union), `&` (intersection), `-` (difference) and `^` (in one but not
/// the other). None binds tighter than another, so mixing them needs parentheses.
///
/// ```
/// use vesica_sketch::{Expression, Sketch};
///
/// let lapsed: Expression = "(may | june) - july".parse()?;
/// let [may, june, july] = [["ada", "bo"], ["bo", "cy"], ["cy", "di"]].map(Sketch::from_iter);
/// assert_eq!(lapsed.sketch(&[&may, &june, &july])?.count().value, 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    names: Vec<String>,
    root: Node,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Node {
    Set(usize),
    /// One operator, applied from the left. A long chain stays flat, so it cannot exhaust the stack.
    Chain(Box<Node>, Operator, Vec<Node>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Operator {
    Union,
    Intersection,
    Difference,
    SymmetricDifference,
}

impl Expression {
    /// The deepest that parentheses may nest.
    pub const MAX_NESTING: usize = 64;

    /// The names, in order of first use. Sets are passed in this order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether the result holds a value, given which of the sets do.
    pub fn holds(&self, is_in: impl Fn(usize) -> bool) -> bool {
        self.root.holds(&is_in)
    }

    /// The same where it is not known of every set whether it holds the value. The answer is
    /// `None` if those sets may decide.
    ///
    /// ```
    /// let expression: vesica_sketch::Expression = "a - b".parse()?;
    /// assert_eq!(expression.decides(|set| [Some(false), None][set]), Some(false));
    /// assert_eq!(expression.decides(|set| [Some(true), None][set]), None);
    /// # Ok::<(), vesica_sketch::SyntaxError>(())
    /// ```
    pub fn decides(&self, is_in: impl Fn(usize) -> Option<bool>) -> Option<bool> {
        self.root.decides(&is_in)
    }

    /// The sketch of the result.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless there is one set for each name, and [`Error::Mismatch`] if they
    /// hash or fold their values differently.
    pub fn sketch(&self, sets: &[&Sketch]) -> Result<Sketch, Error> {
        self.check(sets.len())?;
        self.root.sketch(sets)
    }

    /// The size of the result.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless there is one set for each name, and [`Error::Mismatch`] if they
    /// hash or fold their values differently.
    pub fn count(&self, sets: &[&AnySketch], confidence: Confidence) -> Result<Estimate, Error> {
        self.check(sets.len())?;
        if sets.len() > MAX_VENN_SETS {
            return AnySketch::with_samples(sets, |samples| self.count_many(samples, confidence));
        }
        let sample = AnySketch::venn_sample(sets)?;
        Ok(sample
            .fit(Estimator::default(), confidence)?
            .count(|pattern| self.holds(|set| pattern >> set & 1 == 1)))
    }

    fn count_many(
        &self,
        samples: &[Sample<'_>],
        confidence: Confidence,
    ) -> Result<Estimate, Error> {
        let ground = Ground::of(samples)?;
        let sketch = |sample: &Sample<'_>| {
            Sketch::from_hashes(ground.scheme, ground.threshold, sample.hashes(&ground).into())
        };
        let sets = samples.iter().map(sketch).collect::<Result<Vec<_>, _>>()?;
        let count = self.root.sketch(&sets.iter().collect::<Vec<_>>())?.count_at(confidence);
        let Some(grid) = ground.grid else { return Ok(count) };
        // Any collision among the codes may have changed the result by one.
        let all = sets.iter().try_fold(sets[0].clone(), |all, set| all.union(set))?;
        let collisions =
            grid.collision_chance(ground.threshold) * (all.hashes().len() as f64).powi(2) / 2.0;
        let spread = (collisions + confidence.z() * collisions.sqrt()) / all.rate();
        Ok(Estimate::between(count.value, (count.low - spread).max(0.0), count.high + spread))
    }

    fn check(&self, sets: usize) -> Result<(), Error> {
        check_range(
            "the number of sets",
            sets as u64,
            self.names.len() as u64,
            self.names.len() as u64,
        )
    }
}

impl Node {
    fn holds(&self, is_in: &dyn Fn(usize) -> bool) -> bool {
        match self {
            Self::Set(set) => is_in(*set),
            Self::Chain(first, operator, rest) => {
                rest.iter().fold(first.holds(is_in), |left, right| match operator {
                    Operator::Union => left || right.holds(is_in),
                    Operator::Intersection => left && right.holds(is_in),
                    Operator::Difference => left && !right.holds(is_in),
                    Operator::SymmetricDifference => left != right.holds(is_in),
                })
            }
        }
    }

    fn decides(&self, is_in: &dyn Fn(usize) -> Option<bool>) -> Option<bool> {
        let (first, operator, rest) = match self {
            Self::Set(set) => return is_in(*set),
            Self::Chain(first, operator, rest) => (first, operator, rest),
        };
        rest.iter().fold(first.decides(is_in), |left, right| {
            match (operator, left, right.decides(is_in)) {
                (Operator::Union, Some(true), _) | (Operator::Union, _, Some(true)) => Some(true),
                (Operator::Intersection | Operator::Difference, Some(false), _)
                | (Operator::Intersection, _, Some(false))
                | (Operator::Difference, _, Some(true)) => Some(false),
                (Operator::Union, left, right) => Some(left? | right?),
                (Operator::Intersection, left, right) => Some(left? & right?),
                (Operator::Difference, left, right) => Some(left? & !right?),
                (Operator::SymmetricDifference, left, right) => Some(left? ^ right?),
            }
        })
    }

    fn sketch(&self, sets: &[&Sketch]) -> Result<Sketch, Error> {
        match self {
            Self::Set(set) => Ok(sets[*set].without_k()),
            Self::Chain(first, operator, rest) => {
                rest.iter().try_fold(first.sketch(sets)?, |left, right| {
                    let right = right.sketch(sets)?;
                    match operator {
                        Operator::Union => left.union(&right),
                        Operator::Intersection => left.intersection(&right),
                        Operator::Difference => left.difference(&right),
                        Operator::SymmetricDifference => {
                            left.difference(&right)?.union(&right.difference(&left)?)
                        }
                    }
                })
            }
        }
    }
}
