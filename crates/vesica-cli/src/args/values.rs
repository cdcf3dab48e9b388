//! Parsers of single arguments.

use std::ffi::OsString;

use clap::builder::{OsStringValueParser, RangedU64ValueParser, TypedValueParser};
use vesica_index::Threshold;
use vesica_input::Location;
use vesica_sketch::{Confidence, MAX_K};

type Parsed<T> = Result<T, String>;

/// `-:column` would be taken for a flag, so it gets a NUL in front, which no argument can hold.
pub(crate) fn shield_stdin(argument: OsString) -> OsString {
    argument
        .to_str()
        .filter(|text| text.starts_with("-:"))
        .map(|text| format!("\0{text}").into())
        .unwrap_or(argument)
}

pub(crate) fn parse_location(argument: &OsString) -> Location {
    argument
        .to_str()
        .and_then(|text| text.strip_prefix('\0'))
        .map_or_else(|| Location::parse(argument), Location::parse)
}

pub(crate) fn location() -> impl TypedValueParser<Value = Location> {
    OsStringValueParser::new().map(|argument| parse_location(&argument))
}

pub(crate) fn k() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=MAX_K as u64)
}

pub(crate) fn at_least_one<T: TryFrom<u64>>(text: &str) -> Parsed<T> {
    let number = text
        .parse()
        .ok()
        .filter(|&number: &u64| number > 0)
        .ok_or("expected a whole number of 1 or more")?;
    T::try_from(number)
        .map_err(|_| format!("the limit is {}", u64::MAX >> (64 - 8 * size_of::<T>())))
}

/// A number from 0 to 1, or a percentage.
pub(crate) fn share(text: &str) -> Parsed<Threshold> {
    text.parse()
        .ok()
        .filter(|share: &Threshold| share.is_share())
        .ok_or("expected a share from 0 to 1, such as 0.5 or 50%".into())
}

pub(crate) fn bytes(text: &str) -> Parsed<usize> {
    vesica_index::Budget::parse_bytes(text)
        .map(|bytes| bytes.try_into().unwrap_or(usize::MAX))
        .map_err(|error| error.to_string())
}

pub(super) fn confidence(text: &str) -> Parsed<Confidence> {
    Confidence::new(share(text)?.value()).map_err(|error| error.to_string())
}
