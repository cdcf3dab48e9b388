//! Counting sorted lists by the region of their Venn diagram.

use std::collections::BTreeMap;

use vesica_estimate::MAX_VENN_SETS;
use vesica_kernels::{Element, Kernels};

use crate::{Error, error::check_range};

/// How many values lie in each region of at most 64 strictly ascending lists, by pattern.
pub(crate) fn count<T: Element + Copy + Ord>(lists: &[&[T]]) -> Vec<(u64, u64)> {
    if let [only] = lists {
        return vec![(1, only.len() as u64)];
    }
    if let [a, b] = lists {
        let both = Kernels::detect().intersect_count(a, b);
        return [(1, a.len() - both), (2, b.len() - both), (3, both)]
            .map(|(pattern, count)| (pattern, count as u64))
            .into();
    }
    let mut rests = lists.to_vec();
    let mut counts = BTreeMap::new();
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

/// How many hashes lie in each region of the Venn diagram of some strictly ascending lists. Bit `i`
/// of a region's pattern says that it lies in list `i`.
///
/// ```
/// assert_eq!(vesica_sketch::count_regions(&[&[1, 2, 3], &[3]])?, [(0b01, 2), (0b10, 0), (0b11, 1)]);
/// # Ok::<(), vesica_sketch::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfRange`] unless there are 1 to 64 lists.
pub fn count_regions(lists: &[&[u64]]) -> Result<Vec<(u64, u64)>, Error> {
    check_range("the number of sets", lists.len() as u64, 1, MAX_VENN_SETS as u64)?;
    Ok(count(lists))
}
