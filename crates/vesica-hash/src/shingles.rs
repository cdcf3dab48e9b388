//! Hashes of overlapping runs of words or characters, each in constant time.

use std::num::NonZeroUsize;

use crate::mix64;

/// Odd, so that multiplying by it loses nothing.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// Turns a stream of words or characters into the 63-bit hashes of its shingles.
///
/// The hash is a rolling polynomial, so no shingle is ever put together.
///
/// ```
/// let mut shingler = vesica_hash::Shingler::new(2.try_into()?);
/// let mut shingles = Vec::new();
/// shingler.extend("abab".chars().map(u64::from), &mut shingles);
/// assert!(shingles.len() == 3 && shingles[0] == shingles[2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shingler {
    width: usize,
    /// The last `width` units, in a ring.
    window: Vec<u64>,
    oldest: usize,
    /// `BASE` to the length of the window.
    reach: u64,
    sum: u64,
}

impl Shingler {
    /// For shingles of `width` units.
    pub fn new(width: NonZeroUsize) -> Self {
        Self { width: width.get(), window: Vec::new(), oldest: 0, reach: 1, sum: 0 }
    }

    /// Takes a word's hash, or a character, and returns the shingle that ends with it.
    #[inline]
    pub fn push(&mut self, unit: u64) -> Option<u64> {
        let unit = mix64(!unit);
        self.sum = self.sum.wrapping_mul(BASE).wrapping_add(unit);
        if self.window.len() < self.width {
            self.window.push(unit);
            self.reach = self.reach.wrapping_mul(BASE);
        } else {
            let dropped = std::mem::replace(&mut self.window[self.oldest], unit);
            self.sum = self.sum.wrapping_sub(dropped.wrapping_mul(self.reach));
            self.oldest = if self.oldest + 1 == self.width { 0 } else { self.oldest + 1 };
        }
        (self.window.len() == self.width).then(|| self.hash())
    }

    /// Ends a text. One that was shorter than a shingle is returned as one.
    pub fn finish(&mut self) -> Option<u64> {
        let short = (1..self.width).contains(&self.window.len()).then(|| self.hash());
        self.window.clear();
        (self.oldest, self.reach, self.sum) = (0, 1, 0);
        short
    }

    /// Appends the shingles of one whole text, such as `text.chars().map(u64::from)`.
    pub fn extend(&mut self, units: impl IntoIterator<Item = u64>, shingles: &mut Vec<u64>) {
        shingles.extend(units.into_iter().filter_map(|unit| self.push(unit)));
        shingles.extend(self.finish());
    }

    fn hash(&self) -> u64 {
        mix64(self.sum) >> 1
    }
}
