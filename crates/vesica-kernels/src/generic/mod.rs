//! The algorithms, each written once over the steps of [`Simd`](crate::arch::Simd).

pub(crate) mod columns;
pub(crate) mod filter;
pub(crate) mod intersect;
pub(crate) mod min_hash;
pub(crate) mod popcount;

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(crate) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}
