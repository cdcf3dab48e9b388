//! The minimum of many hash functions at once. The compiler vectorises it for each back end.

/// Two AVX-512 vectors or four AVX2 ones, which stay in registers over all the hashes.
const LANES: usize = 32;

/// The hashes are split into halves this many at a time.
const BATCH: usize = 128;

#[inline(always)]
pub(crate) fn lower_minima(hashes: &[u64], multipliers: &[u32], minima: &mut [u32]) {
    // A lane is filled from memory much more cheaply than from a register.
    let (mut lows, mut highs) = ([0; BATCH], [0; BATCH]);
    for hashes in hashes.chunks(BATCH) {
        for ((low, high), &hash) in lows.iter_mut().zip(&mut highs).zip(hashes) {
            // An odd factor keeps the hash 0 from being the least under every function.
            (*low, *high) = (hash as u32 | 1, (hash >> 31) as u32);
        }
        lower_by_halves(&lows[..hashes.len()], &highs, multipliers, minima);
    }
}

#[inline(always)]
fn lower_by_halves(lows: &[u32], highs: &[u32], multipliers: &[u32], minima: &mut [u32]) {
    for (multipliers, minima) in multipliers.chunks(LANES).zip(minima.chunks_mut(LANES)) {
        let (mut lanes, mut least) = ([1; LANES], [u32::MAX; LANES]);
        match multipliers.first_chunk() {
            Some(whole) => lanes = *whole,
            None => lanes[..multipliers.len()].copy_from_slice(multipliers),
        }
        for (&low, &high) in lows.iter().zip(highs) {
            for (least, multiplier) in least.iter_mut().zip(lanes) {
                *least = (*least).min(low.wrapping_mul(multiplier) ^ high);
            }
        }
        for (minimum, least) in minima.iter_mut().zip(&least[..multipliers.len()]) {
            *minimum = (*minimum).min(*least);
        }
    }
}
