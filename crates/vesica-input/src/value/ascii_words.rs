//! The words of ASCII text by the rules of UAX #29, found from masks of 64 bytes at a time.

use std::ops::Range;

use wide::u8x16;

const BLOCK: usize = 64;
/// A block's first and last bytes are only looked at, as the neighbours of the others.
const STEP: usize = BLOCK - 2;

/// A text with its ASCII in lower case, a space before it and a block of spaces after.
pub(super) struct Lowered(Vec<u8>);

impl Lowered {
    pub(super) fn new(text: &[u8]) -> Self {
        let mut padded = Vec::with_capacity(1 + text.len() + BLOCK);
        padded.push(b' ');
        padded.extend(text.iter().map(u8::to_ascii_lowercase));
        padded.extend([b' '; BLOCK]);
        Self(padded)
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.0[1..]
    }

    /// Visits each word as the text from its start on, and its length. `range` is all ASCII, and cuts no
    /// word.
    #[inline(always)]
    pub(super) fn split(&self, range: Range<usize>, visit: &mut impl FnMut(&[u8], usize)) {
        let text = self.text();
        let mut visit_word = |start: usize, end: usize| {
            // Underscores alone are no word.
            if text[start] != b'_' || text[start..end].iter().any(|&byte| byte != b'_') {
                visit(&text[start..], end - start);
            }
        };
        // The start of a word that has run on from the last block.
        let mut open = None;
        for first in range.clone().step_by(STEP) {
            let len = STEP.min(range.end - first);
            let within = within_words(self.0[first..].first_chunk().expect("the text is padded"))
                >> 1
                & ((1 << len) - 1);
            let after = within << 1 | u64::from(open.is_some());
            let mut starts = within & !after;
            let mut ends = !within & after & ((1 << len) - 1);
            let next = |mask: &mut u64| {
                let at = first + mask.trailing_zeros() as usize;
                *mask &= *mask - 1;
                at
            };
            if let Some(start) = open.take_if(|_| ends != 0) {
                visit_word(start, next(&mut ends));
            }
            while ends != 0 {
                visit_word(next(&mut starts), next(&mut ends));
            }
            if starts != 0 {
                open = Some(next(&mut starts));
            }
        }
        if let Some(start) = open {
            visit_word(start, range.end);
        }
    }
}

/// A bit for each byte that is part of a word.
#[inline(always)]
fn within_words(block: &[u8; BLOCK]) -> u64 {
    let letters = mask(block, |bytes| between(bytes, b'a', b'z'));
    let digits = mask(block, |bytes| between(bytes, b'0', b'9'));
    let underscores = mask(block, |bytes| is(bytes, b'_'));
    let join_letters = mask(block, |bytes| is(bytes, b'.') | is(bytes, b'\'') | is(bytes, b':'));
    let join_digits =
        mask(block, |bytes| is(bytes, b'.') | is(bytes, b'\'') | is(bytes, b',') | is(bytes, b';'));
    let between_two = |class: u64| class << 1 & class >> 1;
    letters
        | digits
        | underscores
        | join_letters & between_two(letters)
        | join_digits & between_two(digits)
}

#[inline(always)]
fn mask(block: &[u8; BLOCK], test: impl Fn(u8x16) -> u8x16) -> u64 {
    let lanes = block.as_chunks().0.iter().enumerate();
    lanes.fold(0, |mask, (place, &bytes)| {
        mask | u64::from(test(u8x16::from_array(bytes)).to_bitmask()) << (16 * place)
    })
}

#[inline(always)]
fn is(bytes: u8x16, byte: u8) -> u8x16 {
    bytes.simd_eq(u8x16::splat(byte))
}

#[inline(always)]
fn between(bytes: u8x16, least: u8, most: u8) -> u8x16 {
    bytes.max(u8x16::splat(least)).min(u8x16::splat(most)).simd_eq(bytes)
}

#[inline]
pub(super) fn first_not_ascii(text: &[u8]) -> Option<usize> {
    let start = BLOCK * text.chunks(BLOCK).position(|block| !block.is_ascii())?;
    text[start..].iter().position(|byte| !byte.is_ascii()).map(|at| start + at)
}
