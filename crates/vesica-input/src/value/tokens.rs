//! Splitting text into tokens.

use std::str::FromStr;

use unicode_segmentation::UnicodeSegmentation;

use crate::ParseError;

/// Where text is split.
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
        let lowered;
        let text = if self == Self::Words {
            lowered = text.to_ascii_lowercase();
            &lowered
        } else {
            text
        };
        let mut start = 0;
        while start < text.len() {
            let (mut end, mut classes) = (start, 0);
            while let Some(class) =
                text.get(end).map(|&byte| class(byte)).filter(|&class| class != SPACE)
            {
                classes |= class;
                end += 1;
            }
            let stretch = &text[start..end];
            start = end + 1;
            match self {
                _ if stretch.is_empty() => {}
                _ if classes & NOT_ASCII != 0 => self.split_unicode(stretch, &mut visit),
                Self::Words if classes & !(LETTER | DIGIT) != 0 => {
                    split_ascii_words(stretch, &mut visit)
                }
                _ => visit(stretch),
            }
        }
    }

    /// Visits each run of `width` tokens, joined by single spaces. Shorter text is one run.
    pub fn shingles(self, text: &[u8], width: usize, mut visit: impl FnMut(&[u8])) {
        if width <= 1 {
            return self.split(text, visit);
        }
        let (mut joined, mut starts) = (Vec::with_capacity(text.len() + 1), vec![0]);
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

const SPACE: u8 = 0;
const LETTER: u8 = 1;
const DIGIT: u8 = 2;
const UNDERSCORE: u8 = 4;
const OTHER: u8 = 8;
const NOT_ASCII: u8 = 16;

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
                0x80.. => LETTER | NOT_ASCII,
                _ => OTHER,
            };
            byte += 1;
        }
        classes
    };
    CLASSES[usize::from(byte)]
}

/// The rules of UAX #29, as far as ASCII needs them.
fn split_ascii_words(stretch: &[u8], mut visit: impl FnMut(&[u8])) {
    let (mut start, mut classes) = (0, 0);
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
