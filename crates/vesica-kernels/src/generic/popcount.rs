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

#[inline(always)]
pub(crate) fn add_columns(simd: impl Simd, columns: &[&[u64]], counts: &mut [u32]) {
    // The sums are kept in bytes, so 255 columns are the most that one pass can take.
    for columns in columns.chunks(255) {
        for (word, counts) in counts.chunks_mut(64).enumerate() {
            let words = columns.iter().map(|column| column.get(word).copied().unwrap_or(0));
            let sums = simd.count_positions(words);
            // A known length lets the additions be whole vectors.
            match counts.first_chunk_mut::<64>() {
                Some(counts) => add_sums(counts, &sums),
                None => add_sums(counts, &sums),
            }
        }
    }
}

#[inline(always)]
fn add_sums(counts: &mut [u32], sums: &[u8; 64]) {
    for (count, &sum) in counts.iter_mut().zip(sums) {
        *count = count.wrapping_add(sum.into());
    }
}
