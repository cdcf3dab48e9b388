//! Counting sorted lists by the region of their Venn diagram.

use std::collections::BTreeMap;

use vesica_kernels::{Element, Kernels};

/// How many values lie in each region of at most 64 strictly ascending lists, by pattern.
pub(crate) fn count<T: Element + Copy + Ord>(lists: &[&[T]]) -> Vec<(u64, u64)> {
    if let [a, b] = lists {
        let both = Kernels::detect().intersect_count(a, b);
        return [(1, a.len() - both), (2, b.len() - both), (3, both)]
            .map(|(pattern, count)| (pattern, count as u64))
            .into();
    }
    let (mut rests, mut counts) = (lists.to_vec(), BTreeMap::new());
    while let Some(&least) = rests.iter().filter_map(|rest| rest.first()).min() {
        let mut pattern = 0;
        for (set, rest) in rests.iter_mut().enumerate() {
            let holds = rest.first() == Some(&least);
            pattern |= u64::from(holds) << set;
            *rest = &rest[usize::from(holds)..];
        }
        *counts.entry(pattern).or_default() += 1;
    }
    counts.into_iter().collect()
}
