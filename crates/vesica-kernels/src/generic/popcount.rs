//! Counting set bits.

use crate::arch::Simd;

/// The set bits of `combine(a[i], b[i])`, over the length of the shorter slice.
#[inline(always)]
pub(crate) fn combined(
    simd: impl Simd,
    a: &[u64],
    b: &[u64],
    combine: impl Fn(u64, u64) -> u64,
) -> u64 {
    let len = a.len().min(b.len());
    let ((a, a_tail), (b, b_tail)) = (a[..len].as_chunks::<8>(), b[..len].as_chunks::<8>());
    let blocks = a.iter().zip(b).map(|(a, b)| std::array::from_fn(|i| combine(a[i], b[i])));
    let mut count = simd.popcount(blocks);
    for (&a, &b) in a_tail.iter().zip(b_tail) {
        count += u64::from(combine(a, b).count_ones());
    }
    count
}
