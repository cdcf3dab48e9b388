//! The first bytes by which [`Input::open`](super::Input::open) sets a saved sketch aside, unread.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::Problem;

/// Whether `head` starts as Vesica's sketches or compact Theta do.
pub(super) fn is_binary(head: &[u8]) -> bool {
    const MAGIC: &[u8] = b"\x89VSK";
    let is_theta = matches!(head, [words, 1..=8, 3, ..] if (1..=3).contains(&(words & 0x3f)));
    is_theta || head.starts_with(MAGIC) || !head.is_empty() && MAGIC.starts_with(head)
}

/// Whether `head` is nothing but Base64, perhaps quoted or wrapped, that starts as a sketch does.
pub(super) fn is_base64(head: &[u8]) -> bool {
    let letters = base64_letters(head);
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
    // Encoders wrap at 64 or 76 columns. Shorter lines are a list of values.
    let mut lines = head.trim_ascii().rsplit(|&byte| byte == b'\n').skip(1);
    letters.len() >= 12
        && letters.iter().all(is_letter)
        && lines.all(|line| line.len() >= 60)
        && STANDARD.decode(&letters[..8]).is_ok_and(|start| is_binary(&start))
}

fn base64_letters(text: &[u8]) -> Vec<u8> {
    let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text);
    text.iter().copied().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'"').collect()
}

pub(super) fn from_base64(text: &[u8]) -> Result<Vec<u8>, Problem> {
    STANDARD.decode(base64_letters(text)).map_err(|cause| Problem::malformed("Base64", cause))
}
