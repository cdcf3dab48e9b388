//! Keyword arguments that several functions take.

use std::{fmt::Display, path::PathBuf, str::FromStr};

use pyo3::{exceptions::PyTypeError, prelude::*, types::PyDict};
use vesica_apps::{
    near::Sampling,
    sketching::{Keep, Sketching, hasher_for},
};
use vesica_input::{Location, Options, SetReader};
use vesica_sketch::gapped::Gaps;

use crate::error::{Error, Result};

pub(crate) fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T> {
    text.parse().map_err(|error| Error::parameter(format!("{text:?}: {error}")))
}

/// A number or string as it prints, so that 0.28 is exactly 0.28.
pub(crate) fn as_typed<T: FromStr<Err: Display>>(value: &Bound<'_, PyAny>) -> Result<T> {
    parse(&value.str()?.to_cow()?)
}

pub(crate) fn reader(
    hash: &str,
    seed: u64,
    keys: &str,
    normalize: &str,
    nulls: Vec<String>,
) -> Result<SetReader> {
    let mut reader = SetReader::default();
    reader.hasher = hasher_for(Some(parse(hash)?), Some(seed)).unwrap_or_default();
    reader.keys = parse(keys)?;
    reader.options = options(normalize, nulls)?;
    Ok(reader)
}

pub(crate) fn options(normalize: &str, nulls: Vec<String>) -> Result<Options> {
    let mut options = Options::default();
    options.normalization = parse(normalize)?;
    options.nulls = nulls;
    Ok(options)
}

/// What is `None` follows the saved sketches among the sets.
pub(crate) fn sketching(
    k: Option<usize>,
    hash: Option<&str>,
    seed: Option<u64>,
    keys: Option<&str>,
    normalize: Option<&str>,
    nulls: Vec<String>,
) -> Result<Sketching> {
    let mut sketching = Sketching::default();
    sketching.keep = k.map(Keep::Smallest);
    sketching.hasher = hasher_for(hash.map(parse).transpose()?, seed);
    sketching.keys = keys.map(parse).transpose()?;
    sketching.normalization = normalize.map(parse).transpose()?;
    sketching.options.nulls = nulls;
    Ok(sketching)
}

pub(crate) fn keep(k: Option<usize>, exact: bool) -> Result<Option<Keep>> {
    match (k, exact) {
        (Some(_), true) => Err(Error::parameter("give k or exact, but not both")),
        (None, true) => Ok(Some(Keep::All)),
        (k, false) => Ok(k.map(Keep::Smallest)),
    }
}

/// A number of bytes, or a string such as "64MiB".
pub(crate) fn bytes(value: &Bound<'_, PyAny>) -> Result<usize> {
    let bytes =
        vesica_index::Budget::parse_bytes(&value.str()?.to_cow()?).map_err(Error::parameter)?;
    Ok(bytes.try_into().unwrap_or(usize::MAX))
}

/// The keyword arguments that say how files are read, as `**reading` collects them.
pub(crate) type Reading<'py> = Bound<'py, PyDict>;

pub(crate) const READING: [&str; 8] = [
    "input_format",
    "encoding",
    "delimiter",
    "skip_rows",
    "no_header",
    "no_trim",
    "quote",
    "sheet",
];

pub(crate) fn set_reading(options: &mut Options, reading: Option<&Reading<'_>>) -> Result {
    reading
        .into_iter()
        .flatten()
        .try_for_each(|(name, value)| set_one(options, name.extract()?, &value))
}

pub(crate) fn set_one(options: &mut Options, name: &str, value: &Bound<'_, PyAny>) -> Result {
    match name {
        "input_format" => options.format = optional(value, as_typed)?,
        "encoding" => options.encoding = optional(value, as_typed)?,
        "delimiter" => options.delimiter = optional(value, delimiter)?,
        "skip_rows" => options.skip_rows = value.extract()?,
        "no_header" => options.no_header = value.extract()?,
        "no_trim" => options.no_trim = value.extract()?,
        "quote" => options.quote = optional(value, as_typed)?,
        "sheet" => options.sheet = value.extract()?,
        other => {
            let message = format!("got an unexpected keyword argument '{other}'");
            return Err(PyTypeError::new_err(message).into());
        }
    }
    Ok(())
}

pub(crate) fn optional<'py, T>(
    value: &Bound<'py, PyAny>,
    convert: fn(&Bound<'py, PyAny>) -> Result<T>,
) -> Result<Option<T>> {
    if value.is_none() { Ok(None) } else { convert(value).map(Some) }
}

fn delimiter(value: &Bound<'_, PyAny>) -> Result<u8> {
    Options::parse_delimiter(value.extract()?).map_err(Error::parameter)
}

/// One path, or several.
#[derive(FromPyObject)]
pub(crate) enum Paths {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

impl Paths {
    pub(crate) fn locations(&self) -> Vec<Location> {
        match self {
            Self::One(path) => vec![Location::parse(path)],
            Self::Many(paths) => paths.iter().map(Location::parse).collect(),
        }
    }
}

/// Takes `no_header` out of `reading` if it is a list of inputs, and returns that list.
pub(crate) fn take_headless(reading: Option<&Reading<'_>>) -> Result<Vec<usize>> {
    let Some(reading) = reading else { return Ok(Vec::new()) };
    let Some(Ok(places)) = reading.get_item("no_header")?.map(|value| value.extract()) else {
        return Ok(Vec::new());
    };
    reading.del_item("no_header")?;
    Ok(places)
}

/// From 0 to a distance, or between two.
#[derive(FromPyObject)]
pub(crate) enum Within {
    UpTo(i64),
    Between(i64, i64),
}

pub(crate) fn gaps(gap: Option<i64>, within: Option<Within>) -> Result<Gaps> {
    match (gap, within) {
        (Some(gap), None) => Ok(Gaps::point(gap)),
        (None, Some(Within::UpTo(high))) => Ok(Gaps::new(0, high)?),
        (None, Some(Within::Between(low, high))) => Ok(Gaps::new(low, high)?),
        _ => Err(Error::parameter("give one distance: either one gap, or a range")),
    }
}

pub(crate) fn sampling(
    k: Option<usize>,
    method: &str,
    seed: Option<u64>,
) -> Result<Option<Sampling>> {
    let method = parse(method)?;
    Ok(k.map(|k| Sampling::new(k, method, seed)))
}
