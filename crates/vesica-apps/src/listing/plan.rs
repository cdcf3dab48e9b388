//! The order in which to read the sets, so that little is held and the output starts early.

use vesica_sketch::Expression;

/// A plan that streams its output is taken unless it holds this many times more.
const WORTH_STREAMING: f64 = 1.25;

/// Reading one set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    pub(super) set: usize,
    /// Whether a value that no earlier step has held must be held.
    pub(super) holds: bool,
    /// Whether a value of the result can be given out as soon as it is met.
    pub(super) streams: bool,
}

/// The steps for sets of these sizes in bytes. A pipe has none, and is taken to be the largest.
pub(super) fn steps(expression: &Expression, sizes: &[Option<u64>]) -> Vec<Step> {
    let size = |set: usize| sizes[set].unwrap_or(u64::MAX);
    let as_named: Vec<usize> = (0..sizes.len()).collect();
    let mut by_size = as_named.clone();
    by_size.sort_by_key(|&set| size(set));
    let cost = |steps: &Vec<Step>| {
        let held: f64 =
            steps.iter().filter(|step| step.holds).map(|step| size(step.set) as f64).sum();
        if steps.iter().any(|step| step.streams) { held } else { WORTH_STREAMING * held }
    };
    let [as_named, by_size] = [as_named, by_size].map(|order| in_order(expression, &order));
    if cost(&by_size) < cost(&as_named) { by_size } else { as_named }
}

fn in_order(expression: &Expression, order: &[usize]) -> Vec<Step> {
    let mut streamed = 0;
    let step = |(position, &set): (usize, &usize)| {
        let is_read = |other: usize| order[..position].contains(&other);
        // A new value can be forgotten if it is no result, and a later set cannot make it seem one.
        let is_never_wanted = |is_in_set| {
            expression.decides(|other| {
                if other == set { Some(is_in_set) } else { is_read(other).then_some(false) }
            }) == Some(false)
        };
        let is_decided = position + 1 == order.len()
            || expression.decides(|other| (other == set).then_some(true)) == Some(true);
        let streams = set == streamed && is_decided;
        streamed += usize::from(streams);
        Step { set, holds: !(is_never_wanted(true) && is_never_wanted(false)), streams }
    };
    order.iter().enumerate().map(step).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_large_set_is_held_only_if_the_result_is_drawn_from_it() {
        let plan = |text: &str, sizes: [u64; 2]| {
            let steps = super::steps(&text.parse().unwrap(), &sizes.map(Some));
            steps.iter().map(|step| (step.set, step.holds, step.streams)).collect::<Vec<_>>()
        };
        assert_eq!(plan("a & b", [1000, 1]), [(1, true, false), (0, false, true)]);
        assert_eq!(plan("a - b", [1, 1000]), [(0, true, false), (1, false, false)]);
        assert_eq!(plan("a - b", [1000, 1]), [(1, true, false), (0, true, true)]);
        assert_eq!(plan("a - b", [1000, 999]), [(0, true, false), (1, false, false)]);
        assert_eq!(plan("a | b", [1000, 1]), [(0, true, true), (1, true, true)]);
    }
}
