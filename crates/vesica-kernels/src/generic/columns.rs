//! Summing bitmaps position by position.
//!
//! The sums are kept as planes of binary digits, so one operation adds 512 positions. Only the
//! finished planes are spread into counters.

use crate::{Counter, arch::Simd};

type Block = [u64; 8];

/// The digits of a sum, which is spread into a byte.
const PLANES: usize = 8;

#[inline(always)]
pub(crate) fn add(simd: impl Simd, columns: &[&[u64]], counts: &mut [impl Counter]) {
    for columns in columns.chunks((1 << PLANES) - 1) {
        let digits = columns.len().ilog2() as usize + 1;
        for (index, counts) in counts.chunks_mut(512).enumerate() {
            let planes = sum_blocks(columns, index);
            for (word, counts) in counts.chunks_mut(64).enumerate() {
                let sums =
                    simd.spread_planes(planes[..digits].iter().rev().map(|plane| plane[word]));
                // A known length lets the additions be whole vectors.
                match counts.first_chunk_mut::<64>() {
                    Some(counts) => add_sums(counts, &sums),
                    None => add_sums(counts, &sums),
                }
            }
        }
    }
}

#[inline(always)]
fn sum_blocks(columns: &[&[u64]], index: usize) -> [Block; PLANES] {
    let mut planes = [[0; 8]; PLANES];
    let (groups, rest) = columns.as_chunks::<4>();
    for [a, b, c, d] in groups {
        let first = carry_save(&mut planes[0], block(a, index), block(b, index));
        let second = carry_save(&mut planes[0], block(c, index), block(d, index));
        let carry = carry_save(&mut planes[1], first, second);
        ripple(&mut planes[2..], carry);
    }
    for column in rest {
        ripple(&mut planes, block(column, index));
    }
    planes
}

/// A column that ends early goes on as zeros.
#[inline(always)]
fn block(column: &[u64], index: usize) -> Block {
    match column.as_chunks().0.get(index) {
        Some(block) => *block,
        None => padded(column.get(8 * index..).unwrap_or_default()),
    }
}

#[inline(never)]
fn padded(words: &[u64]) -> Block {
    std::array::from_fn(|i| words.get(i).copied().unwrap_or(0))
}

/// Adds two digits to `plane`, and returns the carry.
#[inline(always)]
fn carry_save(plane: &mut Block, a: Block, b: Block) -> Block {
    let mut carry = [0; 8];
    for i in 0..8 {
        let odd = a[i] ^ b[i];
        (plane[i], carry[i]) = (plane[i] ^ odd, a[i] & b[i] | plane[i] & odd);
    }
    carry
}

#[inline(always)]
fn ripple(planes: &mut [Block], mut carry: Block) {
    for plane in planes {
        carry = carry_save(plane, carry, [0; 8]);
    }
}

#[inline(always)]
fn add_sums(counts: &mut [impl Counter], sums: &[u8; 64]) {
    for (count, &sum) in counts.iter_mut().zip(sums) {
        *count = count.plus(sum);
    }
}
