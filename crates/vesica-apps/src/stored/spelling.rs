//! The ways in which programs print a sketch's bytes.

use std::borrow::Cow;

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use vesica_sketch::Likeness;

/// How a value stands for bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spelling {
    Binary,
    /// Two digits a byte, bare, or after `\x`, `0x` or `X'`.
    Hex,
    /// In the standard alphabet or the one for URLs, padded or not.
    Base64,
    /// Text with `\x89` for the other bytes, as DuckDB and Python print them.
    Escaped,
}

impl Spelling {
    /// The spelling under which `value` starts as a sketch does, and how surely it is one.
    pub(super) fn of(value: &[u8]) -> Option<(Self, Likeness)> {
        [Self::Binary, Self::Hex, Self::Base64, Self::Escaped].into_iter().find_map(|spelling| {
            let likeness = Likeness::of(&spelling.decode(value)?);
            (likeness > Likeness::None).then_some((spelling, likeness))
        })
    }

    /// The bytes of `value`. A last, partial byte is dropped, since a wrapped line may end so.
    pub(super) fn decode(self, value: &[u8]) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Binary => Some(value.into()),
            Self::Hex => from_hex(value).map(Cow::from),
            Self::Base64 => from_base64(value).map(Cow::from),
            Self::Escaped => from_escaped(value.trim_ascii()).map(Cow::from),
        }
    }
}

/// Without white space, and the quotes or brackets around it.
fn letters_of(text: &[u8]) -> Vec<u8> {
    text.iter().copied().filter(|byte| !b" \t\r\n\"'[]".contains(byte)).collect()
}

fn from_hex(text: &[u8]) -> Option<Vec<u8>> {
    const PREFIXES: [&[u8]; 6] = [br"\\x", br"\x", b"0x", b"0X", b"x", b"X"];
    let letters = letters_of(text);
    let digits = PREFIXES.iter().find_map(|prefix| letters.strip_prefix(*prefix));
    digits.unwrap_or(&letters).as_chunks().0.iter().map(|&pair| hex_byte(pair)).collect()
}

fn hex_byte(digits: [u8; 2]) -> Option<u8> {
    let [high, low] = digits.map(|digit| char::from(digit).to_digit(16));
    Some((high? * 16 + low?) as u8)
}

fn from_base64(text: &[u8]) -> Option<Vec<u8>> {
    let lenient = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    let mut letters = letters_of(text);
    if letters.len() % 4 == 1 {
        letters.pop();
    }
    [alphabet::STANDARD, alphabet::URL_SAFE]
        .iter()
        .find_map(|alphabet| GeneralPurpose::new(alphabet, lenient).decode(&letters).ok())
}

fn from_escaped(text: &[u8]) -> Option<Vec<u8>> {
    let mut rest = match text {
        [b'b', b'\'', inner @ .., b'\''] | [b'b', b'"', inner @ .., b'"'] => inner,
        [b'\\', b'x', ..] => text,
        _ => return None,
    };
    let mut bytes = Vec::new();
    loop {
        let (byte, len) = match *rest {
            [] => return Some(bytes),
            [b'\\', b'x', high, low, ..] => (hex_byte([high, low])?, 4),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', other, ..] => (other, 2),
            [plain, ..] => (plain, 1),
        };
        bytes.push(byte);
        rest = &rest[len..];
    }
}
