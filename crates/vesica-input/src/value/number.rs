//! One spelling for each number. The digits never pass through a float, so long ids stay apart.

use super::conventions::Readings;

/// Past this many zeros, a number keeps an exponent.
const MAX_ZEROS: i64 = 40;

/// With a decimal point, and with a decimal comma.
pub(super) fn readings(text: &str) -> Readings {
    [read(text, '.', ','), read(text, ',', '.')]
}

/// Whether this is a whole number that has its one spelling already, as most do.
#[inline]
pub(super) fn is_plain_integer(text: &[u8]) -> bool {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    matches!(digits, [b'1'..=b'9', rest @ ..] if rest.len() as i64 <= MAX_ZEROS && rest.iter().all(u8::is_ascii_digit))
}

/// The one spelling of a number that a program wrote.
pub(super) fn plain(text: &str) -> Option<String> {
    read(text, '.', ',')
}

/// A decimal that a program printed, with a point and perhaps an exponent, as a value.
pub fn spell_decimal(text: &str) -> String {
    plain(text).unwrap_or_else(|| text.into())
}

/// A float as a value. A whole one has no point, and NaN is empty, as pandas writes them.
pub fn spell_float(value: impl ToString + Into<f64> + Copy) -> String {
    match value.into() {
        0.0 => "0".into(),
        number if number.is_nan() => String::new(),
        _ => value.to_string(),
    }
}

fn read(text: &str, point: char, separator: char) -> Option<String> {
    let (sign, unsigned) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == point) {
        return None;
    }
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, i64::from(exponent.parse::<i16>().ok()?)),
        None => (unsigned, 0),
    };
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let digits = ungroup(whole, separator)? + fraction;
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }

    let without_trailing = digits.trim_end_matches('0');
    let exponent =
        exponent + (digits.len() - without_trailing.len()) as i64 - fraction.len() as i64;
    let digits = without_trailing.trim_start_matches('0');
    let before_point = digits.len() as i64 + exponent;
    Some(if digits.is_empty() {
        "0".into()
    } else if exponent > MAX_ZEROS || before_point < -MAX_ZEROS {
        format!("{sign}{digits}e{exponent}")
    } else if exponent >= 0 {
        format!("{sign}{digits}{}", "0".repeat(exponent as usize))
    } else if before_point > 0 {
        let (whole, fraction) = digits.split_at(before_point as usize);
        format!("{sign}{whole}.{fraction}")
    } else {
        format!("{sign}0.{}{digits}", "0".repeat(-before_point as usize))
    })
}

/// Without its thousands separators, provided that they stand where such separators do.
fn ungroup(whole: &str, separator: char) -> Option<String> {
    let separators = [separator, ' ', '\'', '\u{a0}', '\u{202f}', '\u{2019}'];
    let Some(used) = whole.chars().find(|c| separators.contains(c)) else {
        return Some(whole.into());
    };
    let (first, rest) = whole.split_once(used)?;
    let starts_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
    (starts_well && rest.split(used).all(|group| group.len() == 3)).then(|| whole.replace(used, ""))
}
