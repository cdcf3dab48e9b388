//! Going through one line of JSON in place, and checking it on the way.
//!
//! `serde_json` refuses the `NaN` and `Infinity` that Python writes, and is slower at passing over
//! the fields that are not wanted.

use std::borrow::Cow;

use wide::u8x16;

use crate::{Problem, format::reader::Span};

/// What should have stood at the scanner's place.
pub(super) type Expected = &'static str;

/// A place in some JSON. An LF is no white space to it, so it never leaves its line.
pub(super) struct Scanner<'a> {
    text: &'a [u8],
    pub(super) at: usize,
}

/// The text of a value or a key, with its quotes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) span: Span,
    pub(super) has_escapes: bool,
}

impl Token {
    /// What a string stands for.
    pub(super) fn unquoted(self, text: &str) -> Result<Cow<'_, str>, Problem> {
        let [start, end] = self.span;
        if !self.has_escapes {
            return Ok(text[start + 1..end - 1].into());
        }
        serde_json::from_str::<String>(&text[start..end]).map(Cow::Owned).map_err(|cause| {
            malformed(cause.to_string().split(" at line").next().unwrap_or_default())
        })
    }
}

pub(super) fn malformed(cause: impl std::fmt::Display) -> Problem {
    Problem::malformed("JSON Lines", cause)
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    pub(super) fn problem(&self, expected: Expected) -> Problem {
        malformed(format!("expected {expected} at column {}", self.at + 1))
    }

    /// The next byte that is no white space, or 0 at the end.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> u8 {
        loop {
            let byte = self.byte();
            if byte > b' ' || !matches!(byte, b' ' | b'\t' | b'\r') {
                return byte;
            }
            self.at += 1;
        }
    }

    /// Passes over `mark`, if it comes next.
    #[inline(always)]
    pub(super) fn take(&mut self, mark: u8) -> bool {
        let is_next = self.peek() == mark;
        if is_next {
            self.at += 1;
        }
        is_next
    }

    /// After a member or an element, says whether another follows, or else passes over `closing`.
    #[inline(always)]
    pub(super) fn has_more(&mut self, closing: u8) -> Result<bool, Expected> {
        if self.take(b',') {
            Ok(true)
        } else if self.take(closing) {
            Ok(false)
        } else {
            Err("a comma or a closing bracket")
        }
    }

    /// Passes over a key and its colon.
    #[inline(always)]
    pub(super) fn key(&mut self) -> Result<Token, Expected> {
        if self.peek() != b'"' {
            return Err("a key");
        }
        let key = self.string()?;
        if self.take(b':') { Ok(key) } else { Err("a colon") }
    }

    /// Passes over any value.
    #[inline(always)]
    pub(super) fn value(&mut self) -> Result<Token, Expected> {
        let first = self.peek();
        let start = self.at;
        match first {
            b'"' => return self.string(),
            b'{' | b'[' => self.nested()?,
            _ => self.number_or_word()?,
        }
        Ok(Token { span: [start, self.at], has_escapes: false })
    }

    /// An object or a list, of any depth.
    #[inline(never)]
    fn nested(&mut self) -> Result<(), Expected> {
        let mut closings = Vec::new();
        loop {
            match self.peek() {
                opening @ (b'{' | b'[') => {
                    self.at += 1;
                    let closing = if opening == b'{' { b'}' } else { b']' };
                    if !self.take(closing) {
                        closings.push(closing);
                        self.key_within(closing)?;
                        continue;
                    }
                }
                b'"' => _ = self.string()?,
                _ => self.number_or_word()?,
            }
            loop {
                let Some(&closing) = closings.last() else { return Ok(()) };
                if self.has_more(closing)? {
                    self.key_within(closing)?;
                    break;
                }
                closings.pop();
            }
        }
    }

    fn key_within(&mut self, closing: u8) -> Result<(), Expected> {
        if closing == b'}' { self.key().map(drop) } else { Ok(()) }
    }

    #[inline(always)]
    fn string(&mut self) -> Result<Token, Expected> {
        let start = self.at;
        let mut has_escapes = false;
        self.at += 1;
        loop {
            self.pass_plain_text();
            match self.byte() {
                b'"' => break,
                b'\\' => self.escape()?,
                _ => return Err("a closing quote"),
            }
            has_escapes = true;
        }
        self.at += 1;
        Ok(Token { span: [start, self.at], has_escapes })
    }

    /// Stops at a quote, a backslash or a control character.
    #[inline(always)]
    fn pass_plain_text(&mut self) {
        const LAST_CONTROL: u8 = 0x1f;
        while let Some(&lanes) = self.text.get(self.at..).and_then(<[u8]>::first_chunk) {
            let lanes = u8x16::from_array(lanes);
            let is = |byte| lanes.simd_eq(u8x16::splat(byte));
            let is_control = lanes.min(u8x16::splat(LAST_CONTROL)).simd_eq(lanes);
            let stops = (is(b'"') | is(b'\\') | is_control).to_bitmask();
            if stops != 0 {
                self.at += stops.trailing_zeros() as usize;
                return;
            }
            self.at += 16;
        }
        while !matches!(self.byte(), b'"' | b'\\' | 0..=LAST_CONTROL) {
            self.at += 1;
        }
    }

    fn escape(&mut self) -> Result<(), Expected> {
        self.at += match self.text[self.at + 1..] {
            [b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            [b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => 6,
            _ => return Err("an escape"),
        };
        Ok(())
    }

    #[inline(always)]
    fn number_or_word(&mut self) -> Result<(), Expected> {
        let start = self.at;
        if self.byte() == b'-' {
            self.at += 1;
        }
        match self.byte() {
            b'0' => self.at += 1,
            b'1'..=b'9' => self.digits()?,
            _ => return self.word(start),
        }
        if self.byte() == b'.' {
            self.at += 1;
            self.digits()?;
        }
        if matches!(self.byte(), b'e' | b'E') {
            self.at += 1;
            self.at += usize::from(matches!(self.byte(), b'+' | b'-'));
            self.digits()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn digits(&mut self) -> Result<(), Expected> {
        let start = self.at;
        if let Some(&lanes) = self.text.get(start..).and_then(<[u8]>::first_chunk) {
            let values = u8x16::from_array(lanes) - u8x16::splat(b'0');
            self.at +=
                values.min(u8x16::splat(9)).simd_eq(values).to_bitmask().trailing_ones() as usize;
        }
        while self.byte().is_ascii_digit() {
            self.at += 1;
        }
        if self.at > start { Ok(()) } else { Err("a digit") }
    }

    fn word(&mut self, start: usize) -> Result<(), Expected> {
        const WORDS: [&[u8]; 6] = [b"null", b"true", b"false", b"NaN", b"Infinity", b"-Infinity"];
        let word = WORDS.iter().find(|word| self.text[start..].starts_with(word));
        self.at = start + word.ok_or("a value")?.len();
        Ok(())
    }

    #[inline(always)]
    fn byte(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use vesica_hash::mix64;

    use super::*;

    #[test]
    fn it_accepts_what_serde_json_accepts() {
        const PIECES: [&str; 20] = [
            "{",
            "}",
            "[",
            "]",
            ",",
            ":",
            " ",
            "\"",
            "\"k\":",
            "\"a text of over sixteen bytes\"",
            "\\",
            "\\u00e9",
            "-",
            "0",
            "12345678901234567",
            ".5",
            "e+1",
            "true",
            "null",
            "\t",
        ];
        let mut valid = 0;
        for seed in 0..300_000_u64 {
            let piece = |place: u64| PIECES[(mix64(seed << 8 | place) % 20) as usize];
            let text: String = (0..=seed % 7).map(piece).collect();
            let mut scanner = Scanner::new(text.as_bytes());
            let is_valid = scanner.value().is_ok() && scanner.peek() == 0;
            let expected = serde_json::from_str::<serde_json::Value>(&text);
            let is_out_of_range =
                expected.as_ref().is_err_and(|error| error.to_string().contains("range"));
            assert_eq!(is_valid, expected.is_ok() || is_out_of_range && is_valid, "{text}");
            valid += usize::from(is_valid);
        }
        assert!(valid > 10_000);
    }
}
