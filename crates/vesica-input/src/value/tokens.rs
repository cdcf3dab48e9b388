//! Splitting text into tokens.

use std::str::FromStr;

use unicode_segmentation::UnicodeSegmentation;

use super::ascii_words::{Lowered, first_not_ascii};
use crate::{Hasher, ParseError};

/// Where text is split.
///
/// ```
/// let mut words = Vec::new();
/// vesica_input::Tokens::Words.split(b"It's 3.5 km.", |word| words.push(word.to_vec()));
/// assert_eq!(words, [&b"it's"[..], b"3.5", b"km"]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tokens {
    /// Unicode words (UAX #29), lower-cased. Each Chinese character is a word.
    #[default]
    Words,
    /// The stretches between white space, as typed.
    Whitespace,
}

impl Tokens {
    /// The name that [`FromStr`] takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Words => "words",
            Self::Whitespace => "whitespace",
        }
    }

    /// Visits the tokens of `text` in order.
    #[inline]
    pub fn split(self, text: &[u8], mut visit: impl FnMut(&[u8])) {
        self.split_padded(text, |padded, len| visit(&padded[..len]));
    }

    /// Appends a hash of each token, several times quicker than [`Tokens::split`] and a hasher would.
    /// The function may change between versions, so its hashes must not be stored.
    ///
    /// ```
    /// let mut hashes = Vec::new();
    /// vesica_input::Tokens::Words.push_hashes(b"Tea, or tea?", &mut hashes);
    /// assert!(hashes[0] == hashes[2] && hashes[0] != hashes[1]);
    /// ```
    pub fn push_hashes(self, text: &[u8], hashes: &mut Vec<u64>) {
        self.split_padded(
            text,
            #[inline(always)]
            |padded, len| hashes.push(quick_hash(padded, len)),
        );
    }

    /// Visits each token as its length, and bytes that start with it and often go on past it.
    #[inline(always)]
    fn split_padded(self, text: &[u8], mut visit: impl FnMut(&[u8], usize)) {
        if self == Self::Whitespace {
            return self.split_stretches(text, |token| visit(token, token.len()));
        }
        let lowered = Lowered::new(text);
        let mut start = 0;
        while start < text.len() {
            // Words never span white space, so only a stretch with other bytes than ASCII goes the slow way.
            let is_space = |byte: &u8| class(*byte) == SPACE;
            let Some(odd) = first_not_ascii(&text[start..]).map(|at| start + at) else {
                return lowered.split(start..text.len(), &mut visit);
            };
            let odd_start = text[start..odd]
                .iter()
                .rposition(is_space)
                .map_or(start, |space| start + space + 1);
            let odd_end =
                text[odd..].iter().position(is_space).map_or(text.len(), |space| odd + space);
            lowered.split(start..odd_start, &mut visit);
            self.split_unicode(&lowered.text()[odd_start..odd_end], &mut |token| {
                visit(token, token.len())
            });
            start = odd_end + 1;
        }
    }

    /// Visits the stretches between white space.
    #[inline]
    fn split_stretches(self, text: &[u8], mut visit: impl FnMut(&[u8])) {
        for stretch in
            text.split(|&byte| class(byte) == SPACE).filter(|stretch| !stretch.is_empty())
        {
            if stretch.is_ascii() {
                visit(stretch)
            } else {
                self.split_unicode(stretch, &mut visit)
            }
        }
    }

    /// Visits each run of `width` tokens, joined by single spaces. Shorter text is one run.
    pub fn shingles(self, text: &[u8], width: usize, mut visit: impl FnMut(&[u8])) {
        if width <= 1 {
            return self.split(text, visit);
        }
        let mut joined = Vec::with_capacity(text.len() + 1);
        let mut starts = vec![0];
        self.split(text, |token| {
            joined.extend(token);
            joined.push(b' ');
            starts.push(joined.len());
        });
        if !joined.is_empty() {
            let width = width.min(starts.len() - 1);
            starts.windows(width + 1).for_each(|run| visit(&joined[run[0]..run[width] - 1]));
        }
    }

    /// A script of `text` whose words would be cut into letters, since it has no spaces.
    ///
    /// ```
    /// use vesica_input::Tokens;
    ///
    /// assert_eq!(Tokens::Words.unspaced_script("สวัสดี".as_bytes()), Some("Thai"));
    /// assert_eq!(Tokens::Whitespace.unspaced_script("สวัสดี".as_bytes()), None);
    /// ```
    pub fn unspaced_script(self, text: &[u8]) -> Option<&'static str> {
        // Each of these Unicode blocks has its own first two bytes in UTF-8.
        let script_at = |at: usize| match text[at..] {
            [0xe0, 0xb8 | 0xb9, ..] => Some("Thai"),
            [0xe0, 0xba | 0xbb, ..] => Some("Lao"),
            [0xe1, 0x80 | 0x81, ..] => Some("Burmese"),
            [0xe1, 0x9e | 0x9f, ..] => Some("Khmer"),
            _ => None,
        };
        match self {
            Self::Words => memchr::memchr2_iter(0xe0, 0xe1, text).find_map(script_at),
            Self::Whitespace => None,
        }
    }

    /// A whole value, spelled as it would be if it were a token.
    pub fn spell(self, value: &[u8]) -> Vec<u8> {
        match (self, str::from_utf8(value)) {
            (Self::Whitespace, _) => value.to_vec(),
            (Self::Words, Ok(text)) => text.to_lowercase().into_bytes(),
            (Self::Words, Err(_)) => value.to_ascii_lowercase(),
        }
    }

    #[inline(never)]
    fn split_unicode(self, stretch: &[u8], visit: &mut dyn FnMut(&[u8])) {
        match (self, str::from_utf8(stretch)) {
            (Self::Words, Ok(text)) => {
                for word in text.unicode_words() {
                    if word.is_ascii() {
                        visit(word.as_bytes());
                    } else {
                        visit(word.to_lowercase().as_bytes());
                    }
                }
            }
            (Self::Whitespace, Ok(text)) => {
                text.split_whitespace().for_each(|token| visit(token.as_bytes()))
            }
            // Stray bytes count as letters, so that words which differ only in them stay apart.
            (Self::Words, Err(_)) => split_ascii_words(stretch, visit),
            (Self::Whitespace, Err(_)) => visit(stretch),
        }
    }
}

impl FromStr for Tokens {
    type Err = ParseError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let known =
            [Self::Words, Self::Whitespace].into_iter().find(|tokens| tokens.name() == name);
        known.ok_or(ParseError::new("the choices are words and whitespace"))
    }
}

/// A short token is masked out of its first 16 bytes, with no branch on its length.
#[inline(always)]
fn quick_hash(padded: &[u8], len: usize) -> u64 {
    const WORD: usize = size_of::<u128>();
    /// The first digits of the fractions of pi and e.
    const KEYS: [u64; 2] = [0x243f_6a88_85a3_08d3, 0xb7e1_5162_8aed_2a6b];
    const FOR_LONG_TOKENS: Hasher = Hasher::fast(KEYS[0]);
    if len > WORD {
        return FOR_LONG_TOKENS.hash_bytes(&padded[..len]);
    }
    let bytes = padded
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|at| padded.get(at).copied().unwrap_or(0)));
    // Shifting the other bytes out at the top leaves zeros at the bottom.
    let token = u128::from_le_bytes(bytes) << (8 * (WORD - len));
    let product = u128::from(token as u64 ^ KEYS[0] ^ len as u64)
        * u128::from((token >> u64::BITS) as u64 ^ KEYS[1]);
    product as u64 ^ (product >> u64::BITS) as u64
}

const SPACE: u8 = 0;
const LETTER: u8 = 1;
const DIGIT: u8 = 2;
const UNDERSCORE: u8 = 4;
const OTHER: u8 = 8;

#[inline(always)]
fn class(byte: u8) -> u8 {
    const CLASSES: [u8; 256] = {
        let (mut classes, mut byte) = ([0; 256], 0);
        while byte < 256 {
            classes[byte] = match byte as u8 {
                b' ' | b'\t'..=b'\r' => SPACE,
                b'a'..=b'z' | b'A'..=b'Z' => LETTER,
                b'0'..=b'9' => DIGIT,
                b'_' => UNDERSCORE,
                0x80.. => LETTER,
                _ => OTHER,
            };
            byte += 1;
        }
        classes
    };
    CLASSES[usize::from(byte)]
}

/// The rules of UAX #29, as far as ASCII needs them, a byte at a time.
fn split_ascii_words(stretch: &[u8], mut visit: impl FnMut(&[u8])) {
    let mut start = 0;
    let mut classes = 0;
    for (at, &byte) in stretch.iter().enumerate() {
        if class(byte) != OTHER {
            classes |= class(byte);
            continue;
        }
        let around = match stretch.get(at + 1) {
            Some(&next) if at > start => class(stretch[at - 1]) & class(next),
            _ => 0,
        };
        let joins = match byte {
            b'.' | b'\'' => LETTER | DIGIT,
            b':' => LETTER,
            b',' | b';' => DIGIT,
            _ => 0,
        };
        if around & joins == 0 {
            if classes & (LETTER | DIGIT) != 0 {
                visit(&stretch[start..at]);
            }
            (start, classes) = (at + 1, 0);
        }
    }
    if classes & (LETTER | DIGIT) != 0 {
        visit(&stretch[start..]);
    }
}

#[cfg(test)]
mod tests {
    use proptest::{
        prelude::*,
        test_runner::{Config, RngSeed},
    };
    use unicode_segmentation::UnicodeSegmentation;

    use super::{Tokens, quick_hash};

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() })]

        #[test]
        fn words_are_those_of_unicode(text in "([aZ09_ .:,;'-]{1,40}|é|\n|[a-c]{14,70}){0,12}") {
            let mut words = Vec::new();
            Tokens::Words.split(text.as_bytes(), |word| words.push(word.to_vec()));
            let expected: Vec<_> = text.unicode_words().map(|word| word.to_lowercase().into_bytes()).collect();
            prop_assert_eq!(&words, &expected);

            let mut hashes = Vec::new();
            Tokens::Words.push_hashes(text.as_bytes(), &mut hashes);
            prop_assert_eq!(hashes, Vec::from_iter(words.iter().map(|word| quick_hash(word, word.len()))));
        }
    }
}
