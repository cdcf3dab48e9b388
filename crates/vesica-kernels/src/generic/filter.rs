//! Threshold filters, for when few values pass.

use super::ones;
use crate::arch::Simd;

#[inline(always)]
pub(crate) fn keep_below(simd: impl Simd, values: &[u64], limit: u64, kept: &mut Vec<u64>) {
    // One branch serves four vectors.
    let (blocks, tail) = values.as_chunks::<32>();
    for block in blocks {
        let mut mask = 0;
        for (index, vector) in block.as_chunks().0.iter().enumerate() {
            mask |= simd.below_u64(vector, limit) << (8 * index);
        }
        for lane in ones(mask.into()) {
            kept.push(block[lane]);
        }
    }
    kept.extend(tail.iter().filter(|&&value| value < limit));
}

#[inline(always)]
pub(crate) fn find_at_least<T: Copy + Ord, const LANES: usize>(
    values: &[T],
    least: T,
    reaching: impl Fn(&[T; LANES]) -> u64,
    places: &mut Vec<u32>,
) {
    let (blocks, tail) = values.as_chunks();
    for (index, block) in blocks.iter().enumerate() {
        for lane in ones(reaching(block)) {
            places.push((LANES * index + lane) as u32);
        }
    }
    let tail = ((LANES * blocks.len()) as u32..).zip(tail);
    places.extend(tail.filter(|&(_, &value)| value >= least).map(|(place, _)| place));
}
