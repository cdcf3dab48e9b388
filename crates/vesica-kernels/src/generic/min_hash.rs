//! The minimum of many hash functions at once. The compiler vectorises it for each back end.

/// Two AVX-512 vectors or four AVX2 ones, which stay in registers over all the hashes.
const LANES: usize = 32;

#[inline(always)]
pub(crate) fn lower_minima(hashes: &[u64], multipliers: &[u32], minima: &mut [u32]) {
    for (multipliers, minima) in multipliers.chunks(LANES).zip(minima.chunks_mut(LANES)) {
        let (mut lanes, mut least) = ([1; LANES], [u32::MAX; LANES]);
        lanes[..multipliers.len()].copy_from_slice(multipliers);
        for &hash in hashes {
            // An odd factor keeps the hash 0 from being the least under every function.
            let (low, high) = (hash as u32 | 1, (hash >> 31) as u32);
            for (least, multiplier) in least.iter_mut().zip(lanes) {
                *least = (*least).min(low.wrapping_mul(multiplier) ^ high);
            }
        }
        for (minimum, least) in minima.iter_mut().zip(least).take(multipliers.len()) {
            *minimum = (*minimum).min(least);
        }
    }
}
