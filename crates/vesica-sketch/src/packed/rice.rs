//! Rice coding of ascending codes: the first in full, then the gaps in blocks, each block with its
//! own parameter.

use crate::{Error, error::intact};

const BLOCK: usize = 64;
const PARAMETER_BITS: u32 = 5;

fn gaps(codes: &[u32]) -> Vec<u32> {
    codes.windows(2).map(|pair| pair[1] - pair[0] - 1).collect()
}

/// The bits that a block takes at best, and the parameter for that.
fn cheapest(gaps: &[u32]) -> (usize, u32) {
    let mean = gaps.iter().map(|&gap| u64::from(gap)).sum::<u64>() / gaps.len() as u64;
    let bits = |shift: u32| {
        gaps.iter().map(|&gap| (gap >> shift) as usize + 1 + shift as usize).sum::<usize>()
    };
    let near = (mean | 1).ilog2();
    let choices = (near.saturating_sub(1)..=(near + 1).min(31))
        .map(|shift| (PARAMETER_BITS as usize + bits(shift), shift));
    choices.min().expect("the range holds `near`")
}

/// How many of the first codes fit in `bytes`, which is at least 4.
pub(super) fn fitting(codes: &[u32], bytes: usize) -> usize {
    let mut room = 8 * bytes - 32;
    let mut count = codes.len().min(1);
    for block in gaps(codes).chunks(BLOCK) {
        let Some(left) = room.checked_sub(cheapest(block).0) else {
            return count
                + (1..block.len()).take_while(|&len| cheapest(&block[..len]).0 <= room).count();
        };
        (room, count) = (left, count + block.len());
    }
    count
}

pub(super) fn encode(codes: &[u32], bytes: &mut Vec<u8>) {
    let mut window = 0_u64;
    let mut held = 0;
    let mut put = |value: u32, bits: u32| {
        (window, held) = (window | u64::from(value) << held, held + bits);
        while held >= 8 {
            bytes.push(window as u8);
            (window, held) = (window >> 8, held - 8);
        }
    };
    codes.iter().take(1).for_each(|&first| put(first, 32));
    for block in gaps(codes).chunks(BLOCK) {
        let shift = cheapest(block).1;
        put(shift, PARAMETER_BITS);
        for &gap in block {
            (0..gap >> shift).for_each(|_| put(0, 1));
            put(1 | (gap & ((1 << shift) - 1)) << 1, 1 + shift);
        }
    }
    put(0, 7);
}

pub(super) fn decode(bytes: &[u8], count: u64) -> Result<Vec<u32>, Error> {
    const CUT_SHORT: &str = "its codes are cut short";
    let mut codes = Vec::<u32>::new();
    let mut at = 0;
    let mut shift = 0;
    let mut take = |bits: u32| {
        intact(at + bits as usize <= 8 * bytes.len(), CUT_SHORT)?;
        let window = bytes[at / 8..]
            .iter()
            .take(5)
            .rev()
            .fold(0, |window, &byte| window << 8 | u64::from(byte));
        let value = window >> (at % 8) & ((1 << bits) - 1);
        at += bits as usize;
        Ok::<u64, Error>(value)
    };
    for index in 0..count {
        let code = match codes.last() {
            None => take(32)?,
            Some(&last) => {
                if (index - 1) % BLOCK as u64 == 0 {
                    shift = take(PARAMETER_BITS)? as u32;
                }
                let mut high = 0_u64;
                while take(1)? == 0 {
                    high += 1;
                }
                (u64::from(last) + 1 + take(shift)?).saturating_add(high.saturating_mul(1 << shift))
            }
        };
        codes.push(code.try_into().map_err(|_| Error::Damaged("a code is out of range"))?);
    }
    intact(at.div_ceil(8) == bytes.len(), "bytes follow its end")?;
    Ok(codes)
}
